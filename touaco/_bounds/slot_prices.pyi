from touaco._bounds.site_draws import SiteDraws
from touaco._model.arrays import Floats
from touaco._problem.problem import Problem

class SlotPrices:
    def __init__(self, problem: Problem, draws: SiteDraws, usual: float) -> None: ...
    def under(self, rises: Floats, deadline: int) -> int: ...
