from touaco._model.arrays import Floats, Ints, Longs
from touaco._problem.plans import Batches
from touaco._problem.view import ProblemView
from touaco._runtime.stop import Stop

def best_loads(size: Longs, value: Floats, ends: Longs, capacity: int) -> tuple[Floats, Ints]: ...
def repack(
    problem: ProblemView, work: int, goal: int, stop: Stop, seed: int, leader: Ints, stream: int
) -> tuple[Ints, int]: ...

class Recutter:
    def __init__(
        self, problem: ProblemView, deadline: int, lengths: Ints, batches: Batches
    ) -> None: ...
    def anneal(
        self,
        multiplier: Floats,
        work: int,
        heat: float,
        firmness: float,
        goal: float,
        seed: int,
        stop: Stop,
    ) -> tuple[Ints, Ints] | None: ...

class Subsets:
    def __init__(self, problem: ProblemView, lanes: int) -> None: ...
    def solve(self, stop: Stop) -> Floats: ...
    def plan(self, deadline: int) -> tuple[Ints, Ints]: ...
