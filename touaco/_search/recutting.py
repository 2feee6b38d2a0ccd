"""The way to anneal a deadline where any batch may run anywhere."""

import numpy as np

from touaco._batching.variants import other_batchings
from touaco._bounds.cost_bound import CostBound
from touaco._model.arrays import Ints
from touaco._problem.plans import Batches, Plan, batch_lengths
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop
from touaco._search.annealers import Annealer, Visit
from touaco._search.fastest import deal_out
from touaco._search.recut import Recutter
from touaco._search.timing import Timing


class Recutting(Annealer):
    """Cuts the busy time anew, led by the bound's multipliers. Batches must be interchangeable."""

    firmness = 0.3

    def __init__(
        self, problem: Problem, leader: Ints, bound: CostBound, work: int = 12_000
    ) -> None:
        """`work` is for each batch."""
        super().__init__(problem, work * len(np.unique(leader)), range(6, 11))
        self._problem, self._leader, self._bound = problem, leader, bound
        self._variants: list[Plan] | None = None

    def learn(self, has_paid: bool) -> None:
        """Once it stops paying, what is left of the gap is mostly for moves to close."""
        self.zeal = 1 if has_paid else self.zeal / 4

    def prepare(self, control: Control) -> None:
        if self._variants is None:
            others = other_batchings(self._problem, self._leader, control)
            dealt = (deal_out(self._problem, leader) for leader in others)
            self._variants = [plan for plan in dealt if plan is not None]

    def anneal(self, timing: Timing, visit: Visit, goal: float, stop: Stop) -> bool:
        problem, deadline = self._problem, visit.deadline
        # Recutting draws slots at random, so it is lost on a time line that is mostly empty.
        if 20 * problem.machines * deadline > visit.work:
            return super().anneal(timing, visit, goal, stop)
        plan = timing.solution.plan()
        turn, waits = divmod(deadline + int(self.visits[deadline]), 2)
        if self._variants and not waits:
            timing.solution.load(self._variants[turn % len(self._variants)])
            plan = timing.solution.plan() if timing.squeeze(deadline, spread=True) else plan
        cutter = Recutter(problem.view, deadline, problem.lengths, Batches(problem, plan))
        rewards, manner = self._bound.rewards(deadline), (visit.work, visit.heat, self.firmness)
        found = cutter.anneal(rewards, *manner, goal, visit.seed, visit.stream, stop)
        timing.solution.load(_fill_pieces(problem, *found))
        return True


class FirmRecutting(Recutting):
    """So cold and firm that it stays near its plan, and only fits that to the deadline."""

    def __init__(
        self, problem: Problem, leader: Ints, bound: CostBound, work: int, firmness: float
    ) -> None:
        super().__init__(problem, leader, bound, work)
        self.heats, self.firmness = self.heats[:1] / 2, firmness


def _fill_pieces(problem: Problem, leader: Ints, kind_at: Ints) -> Plan:
    """Give each piece a batch of its length."""
    length = batch_lengths(problem, leader)
    heads = np.flatnonzero(length)
    pieces = np.argwhere(kind_at >= 0)[np.argsort(kind_at[kind_at >= 0], kind="stable")]
    place = np.zeros((problem.jobs, 2), dtype=np.int32)
    place[heads[np.argsort(length[heads], kind="stable")]] = pieces
    return Plan(*place[leader].T)
