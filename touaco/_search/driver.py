"""The one driver: a first plan, and then rounds of visits to the deadlines.

Each round is a whole search in small, and longer than the one before, so a run that is cut short
still has an even front. Its tasks do not depend on the number of threads, and their stores are
merged in order.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from touaco._model.arrays import Floats, Longs, spread_by
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._search.incumbents import Incumbents
from touaco._search.params import Params
from touaco._search.visitor import Setting, Visitor
from touaco._search.visits import adapt, hurry, improve

Result = TypeVar("Result")
_TASKS = 8  # at most, side by side
_COST_BEFORE_END = 4  # by how much a gap in the costs outweighs one in the earliest end
_LAST_AT_A_SITE = 4
# As shares of the work: about the first round, a usual one, and the most of all that is left.
_FIRST_ROUND, _USUAL_ROUND, _LONGEST_ROUND = 1 / 200, 1 / 8, 3 / 4


@dataclass(frozen=True)
class Method:
    """A long and a short visit, each with the work from which on more of them beat longer ones."""

    visit: Callable[[Visitor, int, float, float], None]
    work: float
    short_visit: Callable[[Visitor, int, int, float, float], None]
    short_work: float


class Search:
    def __init__(self, problem: Problem, params: Params, seed: int, control: Control) -> None:
        self.problem, self.params, self.seed, self._control = problem, params, seed, control
        self._setting = Setting(problem, params, seed, control.stop)
        self.known, self._streams = Incumbents(problem), 0
        self._in_vain = np.zeros(problem.slots + 1)  # visits, by deadline
        long = params.visit_work * problem.steps * math.sqrt(problem.steps / 100)
        short = min(params.spread_work * problem.steps, long / 20)
        if not problem.waiting_pays:  # Routes are then annealed much hotter, which takes longer.
            long *= problem.steps_per_job
        self.method = Method(improve, long, adapt, short)

    def visitor(self) -> Visitor:
        self._streams += 1
        return Visitor(self._setting, self.known, self._streams)

    def start_from(self, plans: Sequence[Plan], work: float, gently: bool = False) -> list[int]:
        """Store these plans, each repaired with up to this `work` if it breaks a rule.

        If none becomes valid, it returns the steps at fault in the best attempt. To change a plan
        `gently` is to keep its cost in view, and so to succeed less often.
        """
        everyone = list(range(self.problem.steps))

        def repair(plan: Plan, visitor: Visitor) -> list[int]:
            if not visitor.engine.load(plan, self.problem.last_end):
                return everyone
            if gently:
                visitor.cool(work, self.params.spread_heat)
            else:
                visitor.repair(work)
            visitor.offer(work)
            return visitor.engine.faulty_steps() or everyone

        faults = min(self._run([partial(repair, plan) for plan in plans]), key=len)
        return [] if self.known.cost[-1] < math.inf else faults

    def rounds(self, work: float) -> list[float]:
        """The shares of the `work`: they grow until a round holds a few whole visits."""
        largest, left = max(_USUAL_ROUND, 4 * self.method.work / work), 1.0
        shares = []
        while left > _FIRST_ROUND:
            shares.append(min(largest, _LONGEST_ROUND * left))
            left -= shares[-1]
        return shares[::-1]

    def run_round(self, number: int, work: float, goal: Floats) -> bool:
        """`goal` is a cost that is good enough, by deadline; infinite where no plan can end.

        False if nothing is left to do.
        """
        problem, soonest = self.problem, int(np.argmax(goal < math.inf))
        is_slow = problem.deadline is None and soonest < self.known.makespans()[0]
        if is_slow:
            each = work / 2 * self._hurry_share(soonest, goal)
            spent = self._run([partial(hurry, soonest=soonest, work=each)] * 2)
            work = max(work - sum(spent), work / 16)
        if not self._shortfalls(goal).any():
            return is_slow
        short = self.params.spread_share * work if problem.deadline is None else 0
        self._visit(number, work - short, goal)
        if short and self._shortfalls(goal).any():
            self._spread(number, short, goal)
        return True

    def _hurry_share(self, soonest: int, goal: Floats) -> float:
        """Where ovens are coupled, an early end is hard to reach. It then gets the more work, the
        further it is from its bound, beside the costs from theirs.
        """
        shortfalls, least = self._shortfalls(goal), self.params.hurry_share
        if not self.problem.ovens_are_coupled:
            return least
        slowness = 1 - soonest / int(self.known.makespans()[0])
        dearness = float(shortfalls.sum()) / max(int(np.count_nonzero(shortfalls)), 1)
        return max(slowness / (slowness + _COST_BEFORE_END * dearness), least)

    def _visit(self, number: int, work: float, goal: Floats) -> None:
        """Where few deadlines are open, the visits are fewer and somewhat longer."""
        count = 2 * max(round(work / self.method.work / 2), 1)
        deadlines = self._choose(goal, count, number)
        each = work / max(len(deadlines), count / 4)

        def visit_all(chain: Longs, visitor: Visitor) -> None:
            for deadline in self._open(chain, visitor, goal):
                self.method.visit(visitor, deadline, each, goal[deadline])

        self._run([partial(visit_all, chain) for chain in _chains(deadlines, number, _TASKS)])

    def _spread(self, number: int, work: float, goal: Floats) -> None:
        """Short visits carry each plan to the next deadline, upwards and downwards by turns."""
        count = max(int(work / self.method.short_work), 3 * _TASKS)
        deadlines = np.unique(self._choose(goal, count, number))
        each = work / max(len(deadlines), count / 4)

        def adapt_all(chain: Longs, visitor: Visitor) -> None:
            source = int(chain[0])
            for deadline in self._open(chain, visitor, goal):
                self.method.short_visit(visitor, source, deadline, each, goal[deadline])
                source = deadline

        chains = _chains(deadlines, number, 2 * min(len(deadlines) // 16 + 1, _TASKS // 2))
        self._run([partial(adapt_all, chain) for chain in chains])

    def _open(self, deadlines: Longs, visitor: Visitor, goal: Floats) -> Iterator[int]:
        for deadline in deadlines.tolist():
            is_open = self.problem.precision.is_below(goal[deadline], visitor.known.cost[deadline])
            if is_open and not self._control.stop.is_set():
                yield deadline

    def _shortfalls(self, goal: Floats) -> Floats:
        """By deadline of interest: how far its cost is from the goal, as a share of that cost.

        The first and the last deadline each count for a good part of the whole front. At a site
        the last one counts for more, since the lowest peaks are found there and spread from there.
        """
        problem, cost = self.problem, self.known.cost
        ends, last = self.known.makespans(), problem.last_end
        first = ends[0] if problem.deadline is None else last
        gaps = np.zeros(last + 1)
        for span in (slice(first, ends[-1] + 1), slice(last, last + 1)):
            is_open = problem.precision.is_below(goal[span], cost[span])
            gap = (cost[span] - goal[span]) / np.abs(cost[span]).clip(1e-100)
            gaps[span] = np.where(is_open, gap.clip(max=1), 0)
        gaps[[first, last]] *= max((ends[-1] - first) / _TASKS, 1)
        gaps[last] *= 1 if problem.site is None else _LAST_AT_A_SITE
        return gaps

    def _choose(self, goal: Floats, count: int, number: int) -> Longs:
        """Rising deadlines, each about as often as its share of the shortfall.

        A shortfall may be the bound's, so it counts for less after each visit that leaves it.
        """
        shortfalls = self._shortfalls(goal)
        if self.problem.deadline is None:
            count = min(count, 2 * int(np.count_nonzero(shortfalls)))
        chosen = spread_by(shortfalls / (1 + self._in_vain[: len(shortfalls)]), count, number + 1)
        np.add.at(self._in_vain, chosen, 1)
        return chosen

    def _run(self, tasks: Sequence[Callable[[Visitor], Result]]) -> list[Result]:
        visitors = [self.visitor() for _ in tasks]
        results = self._control.map(lambda at: tasks[at](visitors[at]), range(len(tasks)))
        for visitor in visitors:
            self._in_vain[visitor.known.cost < self.known.cost] = 0
            self.known.merge(visitor.known)
        return results


def _chains(deadlines: Longs, number: int, most: int) -> list[Longs]:
    """Runs of neighbouring deadlines, which fall in every other round."""
    chains = np.array_split(deadlines, min(most, len(deadlines)))
    return [chain[:: 1 if number % 2 else -1] for chain in chains]
