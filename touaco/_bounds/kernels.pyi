from touaco._bounds.inequalities import Inequalities
from touaco._bounds.job_rows import JobRows
from touaco._bounds.kinds import Kinds
from touaco._bounds.site_draws import SiteDraws
from touaco._model.arrays import Floats, Longs, Words
from touaco._problem.costs import Costs
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop

class Ascent:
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

class Adam(Ascent): ...
class Shor(Ascent): ...

class Relaxation(Shor):
    def __init__(self, costs: Costs, rows: Inequalities, bound: Floats) -> None: ...

class SlotPrices:
    def __init__(self, problem: Problem, draws: SiteDraws, usual: float) -> None: ...
    def under(self, rises: Floats, deadline: int) -> int: ...

class JobPrices(Adam):
    rows: int
    price: memoryview
    def __init__(self, problem: Problem, kinds: Kinds, rows: JobRows, bound: Floats) -> None: ...
    def under(self, site: SlotPrices, bound: Floats) -> None: ...
    def take_work(self) -> int: ...

class FullBatches:
    def __init__(
        self, size: Longs, groups: Words, conflicts: Words, capacity: Longs, most: int, steps: int
    ) -> None: ...
    def led_by(self, leader: int, sets: Words) -> Words | None: ...
