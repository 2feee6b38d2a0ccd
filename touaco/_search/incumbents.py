"""The store of plans: the cheapest one known for every deadline."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._problem.plans import Candidate, Plan, Source
from touaco._problem.problem import Problem
from touaco._search.engine import Timing

_MIN_BAND = 16
_MAX_WORK = 2e7  # that a band grows with, since every schedule is rebuilt by its timing


@dataclass(frozen=True, eq=False)
class TimedOrder:
    """A plan whose batches may each move `band` slots. It serves many deadlines."""

    problem: Problem
    plan: Plan
    band: int

    def plans(self, deadlines: list[int]) -> list[Plan]:
        timing = Timing(self.problem)
        timing.costs(self.plan, self.band)
        return list(map(timing.plan, deadlines))


class Incumbents:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.cost: Floats = np.full(problem.slots + 1, np.inf)
        self.source = np.empty(problem.slots + 1, dtype=object)

    def copy(self) -> "Incumbents":
        other = Incumbents(self._problem)
        other.cost[:], other.source[:] = self.cost, self.source
        return other

    def offer(self, plan: Plan, work: float = 0, found: Candidate | None = None) -> bool:
        """Keep a valid plan where it is better; false if it is nowhere.

        If the ovens are independent, its order of batches is timed for all deadlines, in a small
        part of this `work`. Otherwise it counts as it is, as which it may have been `found`.
        """
        problem = self._problem
        if problem.ovens_are_coupled:
            found = found or Candidate.of(problem, plan)
            return self._keep(found.makespan, np.array([found.cost]), plan)
        band = max(_MIN_BAND, min(int(min(work, _MAX_WORK) / problem.steps), problem.slots))
        first, costs = Timing(problem).costs(plan, band)
        return self._keep(first, costs, TimedOrder(problem, plan, band))

    def _keep(self, first: int, costs: Floats, source: Source) -> bool:
        """`costs` are by deadline from the `first`, and the last holds for all later ones."""
        precision, end = self._problem.precision, first + len(costs)
        better = first + np.flatnonzero(precision.is_below(costs, self.cost[first:end]))
        if len(better):
            self.cost[better], self.source[better] = costs[better - first], source
            equal = costs[-1] + precision.noise(costs[-1])
            beaten = bisect_left(self.cost, True, end, key=lambda old: old <= equal)
            self.cost[end:beaten], self.source[end:beaten] = costs[-1], source
        return len(better) > 0

    def merge(self, other: "Incumbents") -> None:
        better = self._problem.precision.is_below(other.cost, self.cost)
        self.cost[better], self.source[better] = other.cost[better], other.source[better]

    def plan_by(self, deadline: int) -> Plan:
        source: Source = self.source[deadline]
        return source.plans([deadline])[0]

    def makespans(self) -> Longs:
        return self._problem.precision.drops(self.cost)

    def candidates(self) -> list[Candidate]:
        ends = self.makespans().tolist()
        return [Candidate(at, float(self.cost[at]), self.source[at]) for at in ends]
