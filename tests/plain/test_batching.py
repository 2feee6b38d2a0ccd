import random
from functools import cache

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Periods, generate
from touaco._bounds.counting import least_batches
from touaco._plain.diving import pack_by_patterns
from touaco._plain.patterns import Budget, Kinds
from touaco._plain.shortest import shortest_batchings
from touaco._problem.plans import Batches, batch_lengths
from touaco._runtime.control import controlled
from touaco._runtime.stop import Stop
from touaco._solvers.prepare import prepare

from support.searching import dispatched


def problem_of(jobs, capacity):
    jobs = [Job(str(n), duration, size) for n, (duration, size) in enumerate(jobs)]
    return prepare(Instance(jobs, [Machine(capacity)], Periods([(1, 1)])))


def random_problem(seed):
    draw = random.Random(seed)
    capacity = draw.choice((7, 10, 20, 5000))
    sizes = [draw.randint(1, capacity * 3 // 4) for _ in range(9)]
    return problem_of([(draw.randint(1, 6), size) for size in sizes], capacity)


def least(problem, worth):
    """The least sum of `worth(length)` over the batches of any batching."""

    @cache
    def best(jobs):
        if not jobs:
            return 0
        options = []
        for others in range(2 ** (len(jobs) - 1)):
            batch = [job for bit, job in enumerate(jobs) if (2 * others + 1) >> bit & 1]
            if problem.size[batch].sum() <= problem.capacity[0]:
                rest = tuple(job for job in jobs if job not in batch)
                options.append(worth(problem.duration[batch].max()) + best(rest))
        return min(options)

    return best(tuple(range(problem.steps)))


def total(problem, leader):
    assert (leader[leader] == leader).all()
    assert np.bincount(leader, problem.size).max() <= problem.capacity[0]
    return batch_lengths(problem, leader).sum()


@pytest.mark.parametrize("seed", range(20))
def test_the_least_counts_are_true(seed):
    problem = random_problem(seed)
    needed = least_batches(problem)
    assert needed.total <= least(problem, int)
    for length, count in zip(needed.lengths, needed.at_least, strict=True):
        assert 1 <= count <= least(problem, lambda other, length=length: int(other >= length))


def test_the_least_counts_see_that_large_jobs_cannot_share():
    assert least_batches(problem_of([(2, 6)] * 3 + [(1, 1)], 10)).total == 6


@pytest.mark.parametrize("seed", range(30))
def test_the_patterns_bound_the_least_total_from_both_sides(seed):
    problem = random_problem(seed)
    kinds, leader = Kinds.of(problem, np.arange(9)), np.arange(9, dtype=np.int32)
    bound, best = (
        pack_by_patterns(problem, kinds, leader, Budget(10**5, Stop())),
        least(problem, int),
    )
    assert best - 1 <= bound <= best
    assert total(problem, leader) == (best if kinds.is_faithful else problem.duration.sum())


@pytest.mark.parametrize("effort", [1e-6, 0.01, 0.05])
def test_a_spent_budget_leaves_the_batching_no_worse(effort):
    problem = prepare(generate("J3P2L2"))
    leader = Batches(problem, dispatched(problem)).leader
    with controlled(1) as control:
        batchings, needed = shortest_batchings(problem, leader, 0, effort, control)
    assert needed.total <= total(problem, batchings[0]) <= total(problem, leader)


def test_highs_closes_the_gap_that_the_patterns_leave():
    problem = prepare(generate("J3P2L1", seed=7))
    with controlled() as control:
        leader = Batches(problem, dispatched(problem)).leader
        batchings, needed = shortest_batchings(problem, leader, 0, 1, control)
    assert total(problem, batchings[0]) == needed.total
