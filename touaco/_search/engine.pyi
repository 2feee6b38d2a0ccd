from enum import IntEnum
from typing import TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Floats, Ints, Longs
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop
from touaco._search.params import Params
from touaco._search.places import Places

MAX_BAND: int
MAX_IN_BIN: int
REQUEST: np.dtype[np.void]

class Move(IntEnum):
    SHIFT = 0
    RELOCATE = 1
    EXCHANGE = 2
    TRADE = 3
    RESPLIT = 4
    SPLIT = 5
    TRADE_ROUTES = 6
    REROUTE = 7
    RESTORE = 8
    REPAUSE = 9

@type_check_only
class Schedule(TypedDict):
    heat: float
    cold: float
    weight: float
    stage_work: int
    stress: float
    concession: float
    presses: bool

class Engine:
    work: int
    scale: float
    best_cost: float
    best_end: int
    def __init__(
        self, problem: Problem, params: Params, stop: Stop, seed: int, stream: int
    ) -> None: ...
    def load(self, plan: Plan, deadline: int, rises: Floats | None = None) -> bool: ...
    def plan(self) -> Plan | None: ...
    def forget(self) -> None: ...
    def rises(self) -> Floats: ...
    def faulty_steps(self) -> list[int]: ...
    def anneal(self, schedule: Schedule, lots: Ints, work: int, goal: float) -> None: ...

class Timing:
    def __init__(self, problem: Problem) -> None: ...
    def costs(self, plan: Plan, band: int) -> tuple[int, Floats]: ...
    def plan(self, deadline: int) -> Plan: ...

class Rebatcher:
    def __init__(
        self, places: Places, requests: NDArray[np.void], partners: Ints, seed: int, stop: Stop
    ) -> None: ...
    def assign(self, batch: Ints | Longs) -> None: ...
    def batching(self) -> tuple[Ints, Floats, Ints]: ...
    def anneal(self, temperatures: Floats, softnesses: Floats, step: float, moves: int) -> None: ...

def dispatch(problem: Problem) -> tuple[Plan, int]: ...
