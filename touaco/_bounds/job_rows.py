"""The rows that get a multiplier: each job rides once, and each family fills so many batches."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Self

import numpy as np

from touaco._bounds.batchings import Batchings
from touaco._bounds.counting import least_batches
from touaco._bounds.inequalities import confining_sets
from touaco._bounds.kinds import Kinds
from touaco._model.arrays import Flags, Floats, Ints
from touaco._problem.problem import Problem
from touaco._runtime.stop import Stop

_MAX_COUNT_ROWS = 200
_TREND, _COUNT, _REBATE = 0.025, 0.15, 0.6  # their scales, beside that of one job


@dataclass(frozen=True, eq=False)
class JobRows:
    """A multiplier times its scale is a price. The scales make equal steps matter equally."""

    job_row: Ints
    job_scale: Floats
    # [trend, job]: ways to change many prices at once. They allow no new prices, but without them
    # the ascent takes long to get near the top on a large shop.
    trends: Floats
    # weight . (the number of batches of each kind) >= required
    weight: Floats
    required: Floats
    rebate_row: Ints  # [group, job]: as in `Campaigns`; negative if it has none
    batchings: Batchings
    usual: float  # what a job costs
    cold_start: Floats

    @classmethod
    def of(
        cls, problem: Problem, kinds: Kinds, least_time: int, cost: float, arcs: int, stop: Stop
    ) -> Self:
        """At first, the jobs share a plan's `cost` by the room and the time that they take. The
        batchings get so many `arcs` at most.
        """
        bulk = (problem.size + 0.01 * problem.capacity.max()) * problem.duration
        usual = max(abs(cost) / problem.jobs, problem.precision.spread) or 1
        row, scale = _rows_of_jobs(problem), usual * np.sqrt(bulk / bulk.mean())
        start = np.bincount(row, 0.9 * cost * bulk / bulk.sum()) / np.bincount(row, scale)
        counts = [*islice(_count_rows(problem, kinds, least_time), _MAX_COUNT_ROWS)]
        weight, required = (_COUNT * usual * np.array(each) for each in zip(*counts, strict=True))
        trends = _TREND * usual * bulk / bulk.mean() * np.unique([*_sets_of_jobs(problem)], axis=0)
        rebate_row = _rebate_rows(problem, kinds)
        others = np.zeros(len(trends) + len(required) + rebate_row.max() + 1)
        cold_start = np.append(start, others)
        batchings = Batchings.of(problem, kinds, arcs, stop)
        return cls(row, scale, trends, weight, required, rebate_row, batchings, usual, cold_start)

    @property
    def rebate_scale(self) -> float:
        return _REBATE * self.usual

    @property
    def rebates(self) -> int:
        return int(self.rebate_row.max()) + 1


def _rebate_rows(problem: Problem, kinds: Kinds) -> Ints:
    has_campaigns = kinds.has_layers + problem.ovens.rest_count[kinds.machine] > 0
    has_row = (problem.eligible.T[kinds.machine] > 0) & has_campaigns[:, None]
    rows = np.full(has_row.shape, -1, dtype=np.int32)
    rows[has_row] = np.arange(has_row.sum())
    return rows


def _rows_of_jobs(problem: Problem) -> Ints:
    first = problem.family, problem.duration, problem.size, problem.due, problem.release
    late = (problem.lateness[name] for name in ("due", "fee", "rate"))
    table = np.column_stack([*first, problem.max_duration, *late, np.packbits(problem.eligible, 1)])
    return np.unique(table, axis=0, return_inverse=True)[1].astype(np.int32)


def _sets_of_jobs(problem: Problem) -> Iterator[Flags]:
    """Jobs that compete for the same hours or ovens, or that share batches."""
    due, eligible = np.minimum(problem.due, problem.soft_due), problem.eligible.astype(bool)
    for trait, count in ((due, 9), (-problem.release, 9), (problem.duration, 5), (problem.size, 3)):
        levels = np.unique(trait)
        yield from (trait <= level for level in levels[:: -(len(levels) // count + 1)])
    commonest = np.argsort(-np.bincount(problem.family), kind="stable")[:8]
    yield from (problem.family == family for family in commonest)
    yield from (eligible[:, ~ovens].sum(axis=1) == 0 for ovens in confining_sets(eligible))


def _count_rows(problem: Problem, kinds: Kinds, least_time: int) -> Iterator[tuple[Floats, float]]:
    """Fractions of batches would otherwise do. A single job's row says as much already."""
    yield kinds.length / kinds.length.mean(), least_time / kinds.length.mean()
    for family in np.flatnonzero(np.bincount(problem.family) > 1).tolist():
        needed = least_batches(problem, np.flatnonzero(problem.family == family))
        for level in np.flatnonzero(np.diff(needed.at_least, append=0)).tolist():
            is_long = (kinds.family == family) & (kinds.length >= needed.lengths[level])
            yield is_long.astype(float), needed.at_least[level]
