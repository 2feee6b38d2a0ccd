from touaco._bounds.inequalities import Inequalities
from touaco._model.arrays import Floats
from touaco._problem.view import ProblemView
from touaco._runtime.stop import Stop

class Relaxation:
    def __init__(self, problem: ProblemView, rows: Inequalities, bound: Floats) -> None: ...
    def tighten(
        self,
        multipliers: Floats,
        deadline: int,
        reach: int,
        goal: float,
        passes: int,
        step: float,
        stop: Stop,
    ) -> int: ...
