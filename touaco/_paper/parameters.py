"""What a user may set in a colony, with the paper's defaults."""

from dataclasses import dataclass

from touaco._model.limits import as_number, as_whole, require, settle


@dataclass(frozen=True, kw_only=True)
class Colony:
    """The parameters of J-PACO and B-PACO."""

    ants: int = 30
    iterations: int = 200
    alpha: float = 1
    beta: float = 2
    q0: float = 0.9
    rho: float = 0.1
    polish: bool = False

    def __post_init__(self) -> None:
        settle(self, as_whole, "ants", "iterations")
        settle(self, as_number, "alpha", "beta", "q0", "rho")
        require(1 <= self.ants <= 10_000, "ants", "from 1 to 10,000")
        require(1 <= self.iterations <= 10**9, "iterations", "from 1 to 1,000,000,000")
        for name in ("alpha", "beta"):
            require(0 <= getattr(self, name) <= 20, name, "from 0 to 20")
        for name in ("q0", "rho"):
            require(0 <= getattr(self, name) <= 1, name, "from 0 to 1")
