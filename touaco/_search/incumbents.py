"""The best schedule known for every deadline."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import partial

import numpy as np

from touaco._problem.problem import Floats, Longs, Plan, Problem
from touaco._search.snapshot import Snapshot, to_plan
from touaco._search.solution import Solution
from touaco._search.timing import Timing
from touaco._solvers import Candidate

MIN_BAND = 16
_MAX_WORK = 50_000_000  # that a band grows with, since every schedule is rebuilt by its timing


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A snapshot whose batches may each move `band` slots. It serves many deadlines."""

    snapshot: Snapshot
    band: int


def band_for(problem: Problem, work: int) -> int:
    """How far batches may move in a timing that takes a small part of `work`."""
    return max(MIN_BAND, min(min(work, _MAX_WORK) // (3 * problem.jobs), problem.slots))


class Workbench:
    """A solution with its timing, for one thread."""

    def __init__(self, problem: Problem) -> None:
        self.solution = Solution(problem.view)
        self.timing = Timing(self.solution)

    def restore(self, source: Incumbent, deadline: int) -> None:
        self.solution.load(source.snapshot)
        self.timing.retime(source.band, deadline)


class Incumbents:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.cost: Floats = np.full(problem.slots + 1, np.inf)
        self.source = np.empty(problem.slots + 1, dtype=object)

    def copy(self) -> "Incumbents":
        other = Incumbents(self._problem)
        other.cost[:], other.source[:] = self.cost, self.source
        return other

    def offer(self, bench: Workbench, band: int) -> None:
        """Time the bench's order of batches for all deadlines, and keep what is better."""
        first, costs = bench.timing.costs(band)
        end, tolerance = first + len(costs), self._problem.tolerance
        better = first + np.flatnonzero(costs + tolerance < self.cost[first:end])
        if len(better):
            source = Incumbent(bench.solution.snapshot(), band)
            self.cost[better], self.source[better] = costs[better - first], source
            beaten = bisect_left(self.cost, True, end, key=lambda old: old <= costs[-1] + tolerance)
            self.cost[end:beaten], self.source[end:beaten] = costs[-1], source

    def merge(self, other: "Incumbents") -> None:
        better = other.cost + self._problem.tolerance < self.cost
        self.cost[better], self.source[better] = other.cost[better], other.source[better]

    def makespans(self) -> Longs:
        return self._problem.drops(self.cost)

    @property
    def fastest(self) -> Incumbent:
        source: Incumbent = self.source[self.makespans()[0]]
        return source

    def candidates(self) -> list[Candidate]:
        return [
            Candidate(at, float(self.cost[at]), partial(_plan, self._problem, self.source[at], at))
            for at in self.makespans().tolist()
        ]


def _plan(problem: Problem, source: Incumbent, deadline: int) -> Plan:
    bench = Workbench(problem)
    bench.restore(source, deadline)
    return to_plan(bench.solution.snapshot())
