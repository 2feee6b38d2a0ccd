from touaco._bounds.ascent import Shor
from touaco._bounds.inequalities import Inequalities
from touaco._model.arrays import Floats
from touaco._problem.costs import Costs

class Relaxation(Shor):
    def __init__(self, costs: Costs, rows: Inequalities, bound: Floats) -> None: ...
