"""The late fees that come of queues, with no other bound to cover for them."""

import math
import random
from dataclasses import replace

import pytest

from touaco import Instance, Job, Machine, Series, Step, solve
from touaco._bounds.cheapest_slots import late_fees
from touaco._bounds.queues import queueing_fees
from touaco._problem.plans import Candidate
from touaco._runtime.stop import Stop
from touaco._solvers.prepare import prepare

from support.brute_force import assert_bounds, assert_valid, least_costs
from support.random_instances import route_instance


def in_a_hurry(seed, price=0):
    """Every job pays for each hour that it takes."""
    draw = random.Random(seed)
    instance = route_instance(seed, max_steps=4, off_grid=seed % 3 == 0)
    jobs = [
        replace(job, due=draw.randint(0, 3), late_per_hour=draw.randint(1, 9))
        for job in instance.jobs
    ]
    tariff = replace(instance.tariff, prices=[price * at for at in instance.tariff.prices])
    return replace(instance, jobs=jobs, tariff=tariff)


def test_no_plan_pays_less_wherever_the_multipliers_end():
    gains = 0
    for seed in range(40):
        problem, least = prepare(instance := in_a_hurry(seed)), least_costs(instance)[-1]
        for last in (problem.slots, problem.slots // 3) if least < math.inf else ():
            fees = queueing_fees(problem, Candidate(last, 2 * least + 5, None), 1e9, Stop())
            assert_bounds([fees], [least])
            gains += fees > late_fees(problem) + 0.1
    assert gains > 5


@pytest.mark.parametrize("seed", range(6))
def test_it_adds_to_the_bound_on_the_energy(seed):
    instance = in_a_hurry(seed, price=0.01)
    if least_costs(instance)[-1] < math.inf:
        assert_valid(instance, solve(instance, "asap"))


def test_a_bottleneck_in_the_middle_of_the_routes_is_seen():
    steps = [Step({"bench": 1}), Step({"oven": 5}), Step({"bench": 1})]
    jobs = [Job(f"j{at}", steps=steps, due=0, late_per_hour=1) for at in range(10)]
    machines = [Machine(10, name="bench"), Machine(1, name="oven")]
    (point,) = solve(Instance(jobs, machines, Series([0] * 3000)), deadline=3000, effort=0.1).points
    assert 0.95 * point.cost < point.cost_bound <= point.cost == sum(range(7, 53, 5))
