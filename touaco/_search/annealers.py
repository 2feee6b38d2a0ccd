"""The ways to anneal one deadline, and the order in which the rounds of a sweep use them."""

from dataclasses import dataclass

import numpy as np

from touaco._batching.variants import other_batchings
from touaco._bounds.cost_bound import CostBound
from touaco._model.arrays import Ints
from touaco._problem.plans import Batches, Plan, batch_lengths
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop
from touaco._search.anneal import reduce_cost
from touaco._search.fastest import deal_out
from touaco._search.heat import lump_heat, usual_heat
from touaco._search.recut import Recutter
from touaco._search.timing import Timing


@dataclass(frozen=True)
class Visit:
    deadline: int
    work: int
    heat: float
    seed: int
    stream: int


class Annealer:
    """Moves batches and jobs, and keeps the schedule valid at every step."""

    def __init__(self, problem: Problem, work: int, halvings: range, least: float = 0) -> None:
        """The temperatures are the usual heat, or the `least`, halved so many times."""
        self.work = work  # that a visit usually takes
        usual = max(usual_heat(problem), least)
        # Far below the least change of cost, all temperatures act alike.
        lowest = 0.12 * problem.precision.step
        self.heats = np.unique(np.maximum(usual / 2.0 ** np.array(halvings), lowest))
        self.visits = np.zeros(problem.slots + 1, dtype=np.int64)  # so far, by deadline

    def prepare(self, control: Control) -> None:
        """Called before each round."""

    def anneal(self, timing: Timing, visit: Visit, goal: float, stop: Stop) -> None:
        heat = visit.heat
        reduce_cost(timing.solution, visit.deadline, visit.work, heat, heat / 16, goal, stop)


class Recutting(Annealer):
    """Cuts the busy time anew, led by the bound's multipliers. Batches must be interchangeable."""

    def __init__(self, problem: Problem, leader: Ints, bound: CostBound) -> None:
        super().__init__(problem, 12_000 * len(np.unique(leader)), range(6, 11))
        self._problem, self._leader, self._bound = problem, leader, bound
        self._variants: list[Plan] | None = None

    def prepare(self, control: Control) -> None:
        if self._variants is None:
            others = other_batchings(self._problem, self._leader, control)
            dealt = (deal_out(self._problem, leader) for leader in others)
            self._variants = [plan for plan in dealt if plan is not None]

    def anneal(self, timing: Timing, visit: Visit, goal: float, stop: Stop) -> None:
        problem, deadline = self._problem, visit.deadline
        # Recutting draws slots at random, so it is lost on a time line that is mostly empty.
        if 20 * problem.machines * deadline > visit.work:
            super().anneal(timing, visit, goal, stop)
            return
        plan = timing.solution.plan()
        turn, waits = divmod(deadline + int(self.visits[deadline]), 2)
        if self._variants and not waits:
            timing.solution.load(self._variants[turn % len(self._variants)])
            plan = timing.solution.plan() if timing.squeeze(deadline, spread=True) else plan
        cutter = Recutter(problem.view, deadline, problem.lengths, Batches(problem, plan))
        rewards = self._bound.rewards(deadline)
        found = cutter.anneal(rewards, visit.work, visit.heat, goal, visit.seed, visit.stream, stop)
        timing.solution.load(_fill_pieces(problem, *found))


def _fill_pieces(problem: Problem, leader: Ints, kind_at: Ints) -> Plan:
    """Give each piece a batch of its length."""
    length = batch_lengths(problem, leader)
    heads = np.flatnonzero(length)
    pieces = np.argwhere(kind_at >= 0)[np.argsort(kind_at[kind_at >= 0], kind="stable")]
    place = np.zeros((problem.jobs, 2), dtype=np.int32)
    place[heads[np.argsort(length[heads], kind="stable")]] = pieces
    return Plan(*place[leader].T)


def plan_rounds(problem: Problem, fastest: Plan, bound: CostBound) -> list[Annealer]:
    """Deep visits find the good schedules, and short ones spread them to the deadlines between."""
    short = Annealer(problem, 800 * problem.jobs, range(3, 9))
    long = Annealer(problem, 8000 * problem.jobs, range(1, 7))
    if not problem.batches_are_interchangeable:
        # Such a shop's batchings lie far apart, and only high temperatures lead between them.
        # On a large one, a few slow coolings beat many quick ones.
        work = 100_000 * max(problem.jobs, problem.jobs**4 // 120**3)
        hot = Annealer(problem, work, range(-1, 2), lump_heat(problem))
        return [short, *[hot, hot, long, hot, short] * 3]
    recut = Recutting(problem, Batches(problem, fastest).leader, bound)
    return [short, *[recut, recut, recut, short, recut, recut, long] * 2, short]
