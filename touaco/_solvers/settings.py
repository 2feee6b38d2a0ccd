"""The table of algorithms, and the settings of a run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module

from touaco._model.errors import InputError
from touaco._model.limits import as_number, as_whole, require, require_type, settle
from touaco._paper.parameters import Colony
from touaco._problem.plans import Outcome
from touaco._problem.problem import Problem
from touaco._runtime.control import Control

ASAP = "asap"
# Each is a function of that name, of the type `Solver`, in this module beside this one.
ALGORITHMS = {
    "hybrid": "hybrid",
    "jpaco": "paper",
    "bpaco": "paper",
    "exact": "exact",
    "fflpt": "paper",
    ASAP: "asap",
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All that decides a run's result, and nothing that does not."""

    algo: str = "hybrid"
    seed: int = 0
    effort: float = 1
    gap: float = 0
    time_limit: float | None = None
    points: int = 1000
    colony: Colony = field(default_factory=Colony)

    def __post_init__(self) -> None:
        settle(self, as_whole, "seed", "points")
        settle(self, as_number, "effort", "gap", "time_limit")
        require_type(self.colony, Colony, "colony")
        require(0 <= self.seed < 2**63, "seed", "from 0 to 2^63 - 1")
        require(0 < self.effort <= 1e6, "effort", "above 0 and at most 1,000,000")
        require(0 <= self.gap < 1, "gap", "at least 0, and below 100 %")
        if self.gap and not _is_general(self.algo):
            cause = f"{self.algo} cannot stop at a gap; hybrid and exact can"
            raise InputError(cause, ("gap",))
        require(self.points >= 2, "points", "at least 2, for the two ends")
        if self.time_limit is not None:
            require(0 < self.time_limit < math.inf, "time_limit", "above 0")


Solver = Callable[[Problem, Settings, Control], Outcome]


def find_solver(algo: str) -> Solver:
    if algo not in ALGORITHMS:
        known = f"{', '.join(ALGORITHMS)}, or give your own as module:function"
        raise InputError(f"unknown algorithm {algo!r}; choose from {known}")
    solver: Solver = getattr(import_module(f"{__package__}.{ALGORITHMS[algo]}"), algo)
    return solver


def is_own(algo: str) -> bool:
    """Whether it names a researcher's function, as module:function."""
    return ":" in algo


def _is_general(algo: str) -> bool:
    return ALGORITHMS.get(algo, "paper") != "paper"


def require_replanning(algo: str) -> None:
    if not _is_general(algo):
        raise InputError(f"{algo} cannot keep a plan's past; hybrid, exact and asap can", ("algo",))
