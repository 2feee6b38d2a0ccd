from typing import Any

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Floats, Ints, Longs
from touaco._runtime.stop import Stop
from touaco._search.places import Places
from touaco._search.solution import Solution

MAX_RIDERS: int
CARGO: np.dtype[Any]

class Rebatcher:
    def __init__(
        self,
        solution: Solution,
        places: Places,
        cargo: NDArray[np.void],
        partners: Ints,
        batch: Longs,
    ) -> None: ...
    def anneal(
        self, temperatures: Floats, cold: float, moves: int, stop: Stop
    ) -> tuple[Ints, Ints]: ...
