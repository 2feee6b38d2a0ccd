"""The fees that no plan escapes, on their own."""

from dataclasses import replace

import pytest

from touaco import Instance, Job, Machine, Phase, Series, Setup
from touaco._bounds.cheapest_slots import late_fees, setup_fees
from touaco._solvers.prepare import prepare

from support.brute_force import assert_bounds, least_costs
from support.random_instances import OVEN_RULES, RULES, awkward_instance

FREE = Series([0] * 20)


def unavoidable_fees(problem):
    return late_fees(problem) + setup_fees(problem)


def test_no_plan_costs_less_where_power_is_free():
    met = 0
    for seed in range(80):
        drawn = awkward_instance(seed, max_jobs=3, rules=RULES + OVEN_RULES)
        tariff = replace(drawn.tariff, prices=[0] * len(drawn.tariff.prices))
        instance = replace(drawn, tariff=tariff)
        fees, least = unavoidable_fees(prepare(instance)), least_costs(instance)[-1]
        assert_bounds([fees], [least])
        met += 0 < fees == least
    assert met > 5


@pytest.mark.parametrize(("last_family", "fees"), [("Z", 3 * 7), ("A", 2 * 7), (None, 2 * 7)])
def test_families_that_no_oven_names_each_pay_unless_first(last_family, fees):
    jobs = [Job(family, 1, family=family) for family in "ABC"]
    oven = Machine(1, setups=[Setup(0, 7)], last_family=last_family)
    instance = Instance(jobs, [oven], FREE)
    assert unavoidable_fees(prepare(instance)) == least_costs(instance)[-1] == fees


def test_a_job_is_late_by_at_least_the_warm_up_and_its_own_time():
    job = Job("a", 3, due=-1, late_fee=10, late_per_hour=2)
    instance = Instance([job], [Machine(1, warm_up=Phase(2, 1))], FREE)
    assert unavoidable_fees(prepare(instance)) == 10 + 2 * (1 + 2 + 3)
