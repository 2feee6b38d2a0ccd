import itertools

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Series
from touaco._problem.plans import Plan
from touaco._search.engine import Timing
from touaco._search.incumbents import Incumbents
from touaco._solvers.prepare import prepare

PRICES = [5, 1, 4, -2, 6, 1, 1, 7, 0, 3, 2, 9, 1, 1]


def offered(jobs, machine, starts):
    problem = prepare(Instance(jobs, [machine], Series(PRICES)))
    incumbents = Incumbents(problem)
    assert incumbents.offer(Plan(np.zeros(len(jobs), np.int32), np.array(starts, np.int32)))
    return incumbents


def test_one_timing_gives_the_best_starts_of_an_order_for_every_deadline():
    jobs = [Job("a", 2), Job("b", 1, release=4), Job("c", 2, due=13)]
    incumbents = offered(jobs, Machine(1, changeover=1, down=[(6, 7)]), [0, 4, 7])
    expected = np.full(len(PRICES) + 1, np.inf)
    for a, b, c in itertools.product(range(12), repeat=3):
        busy = [a, a + 1, b, c, c + 1]
        if a + 3 <= b and b >= 4 and b + 2 <= c and 6 not in busy:
            expected[c + 2 :] = np.minimum(expected[c + 2 :], sum(PRICES[slot] for slot in busy))
    assert incumbents.cost.tolist() == expected.tolist()
    for candidate in incumbents.candidates():
        a, b, c = candidate.plan().start
        assert c + 2 == candidate.makespan
        assert sum(PRICES[slot] for slot in (a, a + 1, b, c, c + 1)) == candidate.cost


@pytest.mark.parametrize(("band", "first", "costs"), [(0, 3, [4]), (1, 2, [1, 1, -2])])
def test_a_batch_moves_no_further_than_the_band(band, first, costs):
    problem = prepare(Instance([Job("a", 1)], [Machine(1)], Series(PRICES)))
    plan = Plan(np.zeros(1, np.int32), np.array([2], np.int32))
    soonest, found = Timing(problem).costs(plan, band)
    assert (soonest, found.tolist()) == (first, costs)


def test_a_merge_keeps_the_cheaper_schedule_of_each_deadline():
    jobs = [Job("a", 1), Job("b", 2)]
    one, other = (offered(jobs, Machine(1), starts) for starts in ([0, 1], [2, 0]))
    least = np.minimum(one.cost, other.cost)
    assert one.cost.tolist() != other.cost.tolist()
    copy = one.copy()
    one.merge(other)
    other.merge(copy)
    assert one.cost.tolist() == other.cost.tolist() == least.tolist()
