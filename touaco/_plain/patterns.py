"""The least total batch time of one family's jobs, as a linear programme over loading patterns.

Columns are generated as they pay (Gilmore and Gomory, 1961). The total depends only on how many
batches reach each length, so branching on those counts closes nearly all of the programme's gap.
"""

import heapq
import math
from dataclasses import dataclass, field

import highspy
import numpy as np

from touaco._bounds.counting import least_batches
from touaco._model.arrays import Floats, Longs
from touaco._plain.kernels import best_loads
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop

SLACK = 1e-6
_MAX_UNITS = 500  # of capacity; finer sizes are rounded down, which keeps the bound true
_MAX_KINDS = 2500
_MAX_ITEMS = 20_000

# A batch's jobs by kind, rising. A kind is a pair (duration, size).
Load = tuple[int, ...]
Uses = list[tuple[Load, float]]  # how many batches have each load, in fractions


class Budget:
    """Rows x solves, which stands in for time. Finishing a batching may overdraw it."""

    def __init__(self, work: int, stop: Stop) -> None:
        self.left, self._overdraft, self._stop = work, work, stop

    def is_down_to(self, reserve: int) -> bool:
        return self.left <= max(reserve, 0) or self._stop.is_set()

    @property
    def is_gone(self) -> bool:
        return self.left <= -self._overdraft or self._stop.is_set()


@dataclass(frozen=True, eq=False)
class Kinds:
    """Jobs that are alike for packing."""

    jobs: Longs
    kind: Longs  # by position in `jobs`
    duration: Longs
    size: Longs
    capacity: int
    is_faithful: bool  # otherwise a load may break a rule, and serves only the bound

    @classmethod
    def of(cls, problem: Problem, jobs: Longs) -> "Kinds":
        capacity = int(problem.capacity.max())
        unit = -(-capacity // _MAX_UNITS)
        traits = np.column_stack((problem.duration[jobs], problem.sizes.down[jobs] // unit))
        kinds, kind = np.unique(traits, axis=0, return_inverse=True)
        duration, size = kinds.astype(np.int64).T
        faithful = unit == 1 and bool(problem.max_duration[jobs].min() >= duration[-1])
        return cls(jobs, kind, duration, size, capacity // unit, faithful)

    @property
    def are_few(self) -> bool:
        items = self.copies(np.bincount(self.kind)).sum()
        return len(self.size) <= _MAX_KINDS and bool(items <= _MAX_ITEMS)

    def copies(self, count: Longs) -> Longs:
        """How many of `count` jobs of each kind one batch can take."""
        fit = self.capacity // np.maximum(self.size, 1)
        return np.where(self.size > 0, np.minimum(count, fit), count)


@dataclass(order=True)
class Node:
    """Limits on the number of batches that reach each length, and the programme's answer."""

    total: int  # no batching within the limits takes less
    value: float
    at_least: Floats = field(compare=False)
    at_most: Floats = field(compare=False)
    reached: Floats = field(compare=False)
    uses: Floats = field(compare=False)  # by load


class Patterns:
    """Rows: one for each kind, then one for each length."""

    def __init__(self, problem: Problem, kinds: Kinds, left: Longs, loads: list[Load]) -> None:
        """For the jobs at the positions `left` of `kinds`, all of which the `loads` cover."""
        self._loads: list[Load] = []
        self._kinds, self._needed = kinds, least_batches(problem, kinds.jobs[left])
        self._count = np.bincount(kinds.kind[left], minlength=len(kinds.size))
        self._level = np.searchsorted(self._needed.lengths, kinds.duration)
        self._items = np.repeat(np.arange(len(self._count)), kinds.copies(self._count))
        self._levels = np.arange(len(self._needed.lengths))
        self._ends = np.searchsorted(self._level[self._items], self._levels, side="right")
        self._model = highspy.Highs()
        self._model.silent()
        self._model.setOptionValue("presolve", "off")
        least = np.concatenate((self._count, self._needed.at_least)).astype(float)
        self._model.addRows(len(least), least, np.full(len(least), np.inf), 0, [], [], [])
        # A way past each upper limit, at a high price, keeps every node feasible.
        penalty = 10.0 * int(self._needed.lengths[-1])
        for row in len(self._count) + self._levels:
            self._model.addCol(penalty, 0, np.inf, 1, [row], [-1.0])
        self._add([(self._level[load[-1]], load) for load in loads])

    def branch(self, budget: Budget, share: float, known: int) -> tuple[int, Uses]:
        """A bound on the total, up to a `known` one, and the most promising node's answer.

        Branching takes at most a `share` of what the first solve leaves of the budget.
        """
        unlimited = np.full(len(self._levels), np.inf)
        floor = self._needed.total
        nodes = [self._solve(self._needed.at_least.astype(float), unlimited, floor, budget)]
        reserve = int(budget.left * (1 - share))
        while nodes[0].total < known and not budget.is_down_to(reserve):
            node = nodes[0]
            doubt = np.abs(node.reached - np.round(node.reached))
            if doubt.max() < 10 * SLACK:
                break
            level = int(np.argmax(doubt * np.diff(self._needed.lengths, prepend=0)))
            more, fewer = node.at_least.copy(), node.at_most.copy()
            more[level], fewer[level] = np.ceil(node.reached[level]), np.floor(node.reached[level])
            heapq.heapreplace(nodes, self._solve(more, node.at_most, node.total, budget))
            heapq.heappush(nodes, self._solve(node.at_least, fewer, node.total, budget))
        uses = zip(self._loads, nodes[0].uses.tolist(), strict=False)
        return min(nodes[0].total, known), [at for at in uses if at[0] and at[1] > SLACK]

    def _solve(self, at_least: Floats, at_most: Floats, floor: int, budget: Budget) -> Node:
        kinds = len(self._count)
        self._model.changeRowsBounds(len(at_least), kinds + self._levels, at_least, at_most)
        while True:
            self._model.run()
            budget.left -= kinds + 100
            solution = self._model.getSolution()
            duals = np.array(solution.row_dual)
            worth = np.maximum(duals[:kinds], 0)
            bonus = np.where(np.isinf(at_most), np.maximum(duals[kinds:], 0), duals[kinds:])
            sizes = self._kinds.size[self._items]
            values, chosen = best_loads(sizes, worth[self._items], self._ends, self._kinds.capacity)
            returns = (values + np.cumsum(bonus)) / self._needed.lengths
            # Scaled down until no load pays, any duals give a true bound.
            earned = worth @ self._count + bonus @ np.where(bonus < 0, at_most, at_least)
            floor = max(floor, math.ceil(earned / max(returns.max(), 1) * (1 - 1e-10)))
            paying = np.flatnonzero(returns > 1 + SLACK)
            if not len(paying) or budget.is_gone:
                break
            rows = (self._items[row[row >= 0][::-1]].tolist() for row in chosen[paying])
            self._add(list(zip(paying, map(tuple, rows), strict=True)))
        reached = np.array(solution.row_value[kinds:])
        uses = np.array(solution.col_value[len(self._levels) :])
        return Node(floor, self._model.getObjectiveValue(), at_least, at_most, reached, uses)

    def _add(self, columns: list[tuple[int, Load]]) -> None:
        for level, load in columns:
            rows = [*dict.fromkeys(load), *range(len(self._count), len(self._count) + level + 1)]
            times = [load.count(row) or 1 for row in rows]
            self._model.addCol(self._needed.lengths[level], 0, np.inf, len(rows), rows, times)
            self._loads.append(load)
