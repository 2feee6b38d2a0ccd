from touaco._model.arrays import Floats, Ints
from touaco._problem.view import ProblemView
from touaco._runtime.stop import Stop

class Recutter:
    def __init__(
        self, problem: ProblemView, deadline: int, lengths: Ints, leader: Ints, batches: Ints
    ) -> None: ...
    def anneal(
        self,
        reward: Floats,
        work: int,
        heat: float,
        bound: float,
        seed: int,
        stream: int,
        stop: Stop,
    ) -> tuple[Ints, Ints]: ...
