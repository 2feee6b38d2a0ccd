from touaco._bounds.ascent import Adam
from touaco._bounds.job_rows import JobRows
from touaco._bounds.kinds import Kinds
from touaco._bounds.slot_prices import SlotPrices
from touaco._model.arrays import Floats
from touaco._problem.problem import Problem

class JobPrices(Adam):
    rows: int
    price: memoryview
    def __init__(self, problem: Problem, kinds: Kinds, rows: JobRows, bound: Floats) -> None: ...
    def under(self, site: SlotPrices, bound: Floats) -> None: ...
    def take_work(self) -> int: ...
