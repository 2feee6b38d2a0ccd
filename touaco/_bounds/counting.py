"""What any batching of the jobs takes, whenever and wherever it runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from touaco._model.arrays import Ints, Longs
from touaco._problem.problem import Problem
from touaco._problem.rules import ROUTE_RULES

_THRESHOLDS = 24
_FINEST = 2**40  # size units in a batch, so that sums over all jobs stay inside 64 bits


@dataclass(frozen=True, eq=False)
class LeastBatches:
    """At least `at_least[i]` batches last `lengths[i]` slots or more, and `total` slots in all."""

    lengths: Ints  # the jobs' durations, each once and rising
    at_least: Longs
    total: int
    is_final: bool = False  # whether asking HiGHS for a larger total is known to be in vain


def least_batches(problem: Problem, jobs: Longs | None = None) -> LeastBatches:
    """For some jobs, or for all. O(n log n)."""
    jobs = np.arange(problem.steps) if jobs is None else jobs
    jobs = jobs[np.lexsort((-problem.duration[jobs], problem.family[jobs]))]
    duration = problem.duration[jobs]
    capacities = problem.sizes.capacities[problem.eligible[jobs].any(axis=0)].max(axis=0).tolist()
    opens_family = np.diff(problem.family[jobs], prepend=-1) != 0
    family_start = np.flatnonzero(opens_family)[np.cumsum(opens_family) - 1]
    # How many batches each job and the longer ones of its family fill.
    filled = np.ones(len(jobs), dtype=np.int64)
    columns = map(_resizings, problem.sizes.vectors_down[jobs].T, capacities)
    for size, full in chain.from_iterable(columns):
        load = np.cumsum(size)
        load -= (load - size)[family_start]
        np.maximum(filled, -(-load // full), out=filled)
    opened = np.where(opens_family, filled, np.diff(filled, prepend=0))
    lengths, level = np.unique(duration, return_inverse=True)
    per_length = np.bincount(level, weights=opened).astype(np.int64)
    if not problem.rules <= ROUTE_RULES:
        per_length[:] = 0
    return LeastBatches(lengths, np.cumsum(per_length[::-1])[::-1], int(per_length @ lengths))


def _resizings(size: Longs, capacity: int) -> Iterator[tuple[Longs, int]]:
    """Other sizes and capacities under which every batch still fits: dual feasible functions.

    The first kind is Martello and Toth's; the second is Carlier, Clautiaux and Moukrim's.
    """
    unit = -(-capacity // _FINEST)
    size, capacity = size // unit, capacity // unit
    large = 2 * size > capacity
    # A small job's size, or the least size that a large job shuts out.
    steps = np.unique(np.maximum(np.where(large, capacity - size + 1, size), 1))
    for step in {1, *steps[:: len(steps) // _THRESHOLDS + 1].tolist()}:
        yield np.where(size > capacity - step, capacity, np.where(size < step, 0, size)), capacity
        parts = capacity // step
        halves = np.where(large, 2 * (parts - (capacity - size) // step), 2 * (size // step))
        yield np.where(2 * size == capacity, parts, halves), 2 * parts


def most_time(problem: Problem) -> int:
    """No schedule's batches last longer in all."""
    if "durations by machine" not in problem.rules:
        return int(problem.duration.sum(dtype=np.int64))
    return int((problem.duration_on * problem.eligible).max(axis=1).sum(dtype=np.int64))


def earliest_end(problem: Problem, needed: LeastBatches) -> int:
    """No schedule ends before this slot."""
    if not problem.rules <= ROUTE_RULES:
        return 0
    pauses = max(int(needed.at_least[0]) - problem.machines, 0)
    shared = -(-(needed.total + pauses * int(problem.costs.least_pauses.min())) // problem.machines)
    first = max(int(problem.release.min()), int(problem.costs.first_readies.min()))
    return max(shared + first, int((problem.release + problem.duration).max()))


def earliest_ends(problem: Problem) -> Longs:
    """By job: when it could end with the ovens to itself, and no set-up."""
    ends = (problem.release + problem.duration).astype(np.int64)
    has_calendar = (problem.room != np.arange(problem.slots, -1, -1)).any()
    if not (has_calendar or problem.limits_stays or problem.costs.first_readies.any()):
        return ends
    starts = np.array([problem.view.first_starts(machine) for machine in range(problem.machines)])
    soonest: Longs = np.where(problem.eligible.T, starts, starts.max()).min(axis=0)
    return (soonest + problem.duration).astype(np.int64)
