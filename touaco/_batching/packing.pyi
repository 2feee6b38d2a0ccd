from touaco._model.arrays import Ints
from touaco._problem.view import ProblemView
from touaco._runtime.stop import Stop

def repack(
    problem: ProblemView, leader: Ints, work: int, goal: int, seed: int, stream: int, stop: Stop
) -> tuple[Ints, int]: ...
