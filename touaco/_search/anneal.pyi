from touaco._model.arrays import Floats
from touaco._runtime.stop import Stop
from touaco._search.drawing import Drawing
from touaco._search.solution import Solution

def reseed(solution: Solution, seed: int, stream: int) -> None: ...
def reduce_cost(
    solution: Solution,
    deadline: int,
    work: int,
    heat: float,
    cold: float,
    goal: float,
    stop: Stop,
    keep_batches: bool = False,
) -> None: ...
def reduce_lateness(
    solution: Solution,
    deadline: int,
    work: int,
    heat: float,
    stop: Stop,
    keep_batches: bool = False,
) -> tuple[int, int]: ...
def search_site(
    drawing: Drawing,
    deadline: int,
    work: int,
    temperatures: Floats,
    stress: float,
    stop: Stop,
    keep_batches: bool = False,
) -> int: ...
def cooling(heat: float, cold: float) -> Floats: ...
