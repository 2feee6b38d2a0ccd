from touaco._model.arrays import Floats, Ints
from touaco._problem.plans import Batches
from touaco._problem.view import ProblemView
from touaco._runtime.stop import Stop

class Recutter:
    def __init__(
        self, problem: ProblemView, deadline: int, lengths: Ints, batches: Batches
    ) -> None: ...
    def anneal(
        self,
        reward: Floats,
        work: int,
        heat: float,
        firmness: float,
        goal: float,
        seed: int,
        stream: int,
        stop: Stop,
    ) -> tuple[Ints, Ints]: ...
