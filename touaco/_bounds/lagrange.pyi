from touaco._bounds.inequalities import Inequalities
from touaco._model.arrays import Floats
from touaco._problem.costs import Costs
from touaco._runtime.stop import Stop

class Relaxation:
    def __init__(self, costs: Costs, rows: Inequalities, bound: Floats) -> None: ...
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
