from touaco._runtime.stop import Stop
from touaco._search.solution import Solution

def reseed(solution: Solution, seed: int, stream: int) -> None: ...
def reduce_cost(
    solution: Solution, deadline: int, work: int, heat: float, cold: float, goal: float, stop: Stop
) -> None: ...
def reduce_lateness(
    solution: Solution, deadline: int, work: int, heat: float, stop: Stop
) -> tuple[int, int]: ...
