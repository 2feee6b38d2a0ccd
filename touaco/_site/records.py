"""The best plan known for every deadline, at a site."""

import numpy as np

from touaco._model.arrays import Longs
from touaco._problem.plans import Candidate, front_of
from touaco._problem.problem import Problem
from touaco._site.walker import Found


class Records:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.cost = np.full(problem.slots + 1, np.inf)
        self._found = np.empty(problem.slots + 1, dtype=object)

    def copy(self) -> "Records":
        other = Records(self._problem)
        other.cost[:], other._found[:] = self.cost, self._found
        return other

    def offer(self, found: Found) -> bool:
        """Whether it is better by some deadline."""
        later = slice(found.makespan, None)
        better = self._problem.precision.is_below(found.cost, self.cost[later])
        self.cost[later][better], self._found[later][better] = found.cost, found
        return bool(better.any())

    def merge(self, other: "Records") -> None:
        better = self._problem.precision.is_below(other.cost, self.cost)
        self.cost[better], self._found[better] = other.cost[better], other._found[better]

    def by(self, deadline: int) -> Found:
        found: Found = self._found[deadline]
        return found

    def makespans(self) -> Longs:
        return self._problem.precision.drops(self.cost)

    def candidates(self) -> list[Candidate]:
        """Priced afresh, since the search's running sums have drifted."""
        plans = (self.by(each).plan for each in self.makespans())
        return front_of(self._problem, [Candidate.of(self._problem, plan) for plan in plans])
