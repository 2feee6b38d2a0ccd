"""The best schedule known for every deadline."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._problem.plans import Candidate, Plan
from touaco._problem.problem import Problem
from touaco._search.timing import Timing

MIN_BAND = 16
_MAX_WORK = 50_000_000  # that a band grows with, since every schedule is rebuilt by its timing


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A plan whose batches may each move `band` slots. It serves many deadlines."""

    problem: Problem
    plan: Plan
    band: int

    def load_into(self, timing: Timing) -> None:
        """`timing.retime` then gives the schedule of any of those deadlines."""
        timing.solution.load(self.plan)
        timing.costs(self.band)

    def plans(self, deadlines: list[int]) -> list[Plan]:
        timing, plans = Timing(self.problem.view), []
        self.load_into(timing)
        for deadline in deadlines:
            timing.retime(deadline)
            plans.append(timing.solution.plan())
        return plans


def band_for(problem: Problem, work: int) -> int:
    """How far batches may move in a timing that takes a small part of `work`."""
    return max(MIN_BAND, min(min(work, _MAX_WORK) // (3 * problem.jobs), problem.slots))


class Incumbents:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.cost: Floats = np.full(problem.slots + 1, np.inf)
        self.source = np.empty(problem.slots + 1, dtype=object)

    def copy(self) -> "Incumbents":
        other = Incumbents(self._problem)
        other.cost[:], other.source[:] = self.cost, self.source
        return other

    def offer(self, timing: Timing, band: int) -> None:
        """Time a solution's order of batches for all deadlines, and keep what is better."""
        (first, costs), precision = timing.costs(band), self._problem.precision
        end = first + len(costs)
        better = first + np.flatnonzero(precision.is_below(costs, self.cost[first:end]))
        if len(better):
            source = Incumbent(self._problem, timing.solution.plan(), band)
            self.cost[better], self.source[better] = costs[better - first], source
            equal = costs[-1] + precision.noise(costs[-1])
            beaten = bisect_left(self.cost, True, end, key=lambda old: old <= equal)
            self.cost[end:beaten], self.source[end:beaten] = costs[-1], source

    def merge(self, other: "Incumbents") -> None:
        better = self._problem.precision.is_below(other.cost, self.cost)
        self.cost[better], self.source[better] = other.cost[better], other.source[better]

    def makespans(self) -> Longs:
        return self._problem.precision.drops(self.cost)

    @property
    def fastest(self) -> Incumbent:
        source: Incumbent = self.source[self.makespans()[0]]
        return source

    def candidates(self) -> list[Candidate]:
        ends = self.makespans().tolist()
        return [Candidate(at, float(self.cost[at]), self.source[at]) for at in ends]
