"""The packing into busy blocks: its bound, and the plans that it offers."""

import math
from dataclasses import replace

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Phase, Series
from touaco._plain.blocks import fill_blocks
from touaco._problem.plans import Candidate
from touaco._problem.rules import REST_RULES
from touaco._runtime.stop import Stop
from touaco._search.incumbents import Incumbents
from touaco._solvers.prepare import prepare

from support.brute_force import about, assert_bounds, least_costs
from support.random_instances import awkward_instance
from support.searching import dispatched, violations


def filled(instance):
    """The bound, and the plans known after it. None if the quick plan passes the horizon."""
    problem = prepare(instance)
    incumbents, plan = Incumbents(problem), dispatched(problem)
    if (plan.start + problem.duration).max() > problem.slots or violations(problem, plan):
        return None
    incumbents.offer(plan)
    bound, found = fill_blocks(problem, incumbents, Stop()), incumbents.candidates()
    assert [Candidate.of(problem, at.plan()).cost for at in found] == about(
        [at.cost for at in found]
    )
    return bound, incumbents.cost


def test_where_no_jobs_can_share_a_batch_it_is_a_true_bound_that_is_met_at_times():
    met = []
    for seed in range(40):
        drawn = awkward_instance(seed, max_jobs=4, rules=[*sorted(REST_RULES), "down", "family"])
        jobs = [replace(job, size=drawn.machines[0].capacity) for job in drawn.jobs]
        instance = replace(drawn, jobs=jobs)
        if instance.machines[0].warm_up and (result := filled(instance)):
            (bound, cost), least = result, least_costs(instance)
            assert_bounds([*bound, *least], [*least, *cost])
            met.append(bound[-1] == about(cost[-1]))
    assert len(met) > 25
    assert sum(met) > 5


def test_it_fills_blocks_that_no_timing_of_the_given_order_meets():
    jobs = [Job("a", 4), Job("b", 3), Job("c", 2)]
    prices = [1, 1, 1, 99, 99, 1, 1, 1, 1, 1, 1, 1, 1]  # a warm-up, and then 2 and 7 hours
    bound, cost = filled(
        Instance(jobs, [Machine(1, idle_power=1, warm_up=Phase(1, 2))], Series(prices))
    )
    assert bound[-1] == cost[-1] == 2 * 2 + 9


@pytest.mark.parametrize("hours", [4, 9])
def test_a_changeover_does_not_part_the_slots_of_a_single_job(hours):
    oven = Machine(1, changeover=1, idle_power=1, warm_up=Phase(1, 2))
    bound, _ = filled(Instance([Job("a", 3)], [oven], Series([1] * hours)))
    assert bound.tolist() == [math.inf] * 4 + [2 + 3] * (hours - 3)


def test_under_other_rules_it_bounds_nothing():
    oven = Machine(1, [Phase(1, 5), Phase(None, 1)], warm_up=Phase(1, 2))
    assert np.isneginf(filled(Instance([Job("a", 3)], [oven], Series([1] * 9)))[0]).all()
