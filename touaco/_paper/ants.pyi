from typing import Any

from touaco._model.arrays import Floats, Ints, Longs
from touaco._paper.parameters import Colony
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop

Found = tuple[int, float, Ints]  # a makespan, a cost, and the start of each item

def non_dominated(schedules: list[Found], tolerance: float) -> list[Found]: ...

class Pheromone:
    def __init__(self, items: int, initial: float, floor: float, rho: float) -> None: ...
    def update(self, deposits: list[tuple[float, Ints]]) -> None: ...

class Ant:
    def __init__(
        self, problem: Problem, colony: Colony, length: Ints, least: int, tau: Pheromone, stop: Stop
    ) -> None: ...

class JobAnt(Ant):
    def __init__(self, size: Longs, problem: Problem, *terms: Any) -> None: ...

class StartWeights:
    def __init__(
        self, price: Floats, cycle: int, length: Ints, slot_hours: float, beta: float
    ) -> None: ...

class BatchAnt(Ant):
    def __init__(self, weights: StartWeights, *terms: Any) -> None: ...

class Wave:
    def __init__(self, seed: int, first: int, ants: int, items: int) -> None: ...
    def work(self, ant: Ant) -> None: ...
    def best(self, tolerance: float) -> list[Found]: ...
