"""A search for lateness that reports none has a valid plan."""

import random

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Series
from touaco._problem.plans import Plan
from touaco._runtime.stop import Stop
from touaco._search.anneal import reduce_lateness, reseed
from touaco._search.solution import Solution
from touaco._solvers.prepare import prepare

from support.searching import violations


def tight_windows(draw, ovens):
    """Around a hidden plan, so that a batch in the wrong order is late by more than its length."""
    jobs, free = [], [0] * ovens
    for at in range(4 * ovens):
        start, length = free[at % ovens] + draw.randint(0, 2), draw.randint(1, 6)
        free[at % ovens] = end = start + length
        release, due = max(start - draw.choice([0, 0, 9]), 0), end + draw.choice([0, 0, 9])
        jobs.append(Job(f"j{at}", length, release=release, due=due))
    machines = [Machine(1, name=f"m{at}") for at in range(ovens)]
    return prepare(Instance(jobs, machines, Series([1, 2] * 25)))


@pytest.mark.parametrize("ovens", [1, 2])
@pytest.mark.parametrize("keep_batches", [True, False])
def test_no_batches_overlap_however_late_they_were(keep_batches, ovens):
    on_time = 0
    for seed in range(300):
        problem = tight_windows(draw := random.Random(seed), ovens)
        order = np.array(draw.sample(range(problem.jobs), problem.jobs), np.int32)
        solution = Solution(problem.view)
        solution.load(Plan(order % ovens, order))
        reseed(solution, seed, 0)
        if not reduce_lateness(solution, problem.slots, 5000, 1, Stop(), keep_batches)[0]:
            assert violations(problem, solution.plan()) == ()
            on_time += 1
    assert on_time > 150
