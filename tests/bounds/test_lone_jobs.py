from dataclasses import replace

import numpy as np

from touaco._bounds.lone_jobs import lone_runs
from touaco._solvers.prepare import prepare

from support.brute_force import assert_bounds, least_costs
from support.random_instances import OVEN_RULES, RULES, site_instance, tiny_instance


def unshared(instance):
    return replace(
        instance,
        jobs=[replace(each, size=1) for each in instance.jobs],
        machines=[replace(each, capacity=1, min_load=0) for each in instance.machines],
    )


def test_no_plan_undercuts_each_jobs_cheapest_run():
    used = 0
    for seed in range(40):
        rules = RULES + OVEN_RULES if seed % 3 else (*RULES, "family_power", "setups")
        drawn = (tiny_instance, site_instance)[seed % 2](seed, max_jobs=3, rules=rules)
        for instance in (drawn, unshared(drawn)):
            if np.isfinite(bound := lone_runs(prepare(instance))).any():
                assert_bounds(bound, least_costs(instance))
                used += 1
    assert used > 8
