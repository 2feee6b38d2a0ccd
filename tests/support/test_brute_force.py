"""The oracle itself, against the verifier's word on every conceivable plan."""

import math
from itertools import product

import pytest

from touaco import Placement, check

from support.brute_force import about, cheapest_by_deadline, true_front
from support.random_instances import awkward_instance, tiny_instance


@pytest.mark.parametrize("seed", range(20))
def test_the_oracle_agrees_with_trying_every_plan(seed):
    instance = awkward_instance(seed, max_jobs=2)
    cheapest = cheapest_by_deadline(instance, true_times=True)
    choices = [
        [Placement(job.id, start, each.name) for start in cheapest for each in instance.machines]
        for job in instance.jobs
    ]
    verdicts = [check(instance, plan) for plan in product(*choices)]
    for deadline, cost in cheapest.items():
        costs = [
            each.cost for each in verdicts if not each.violations and each.makespan <= deadline
        ]
        assert cost == about(min(costs, default=math.inf))


def test_some_random_instances_are_impossible_and_most_are_not():
    assert 2 <= sum(not true_front(tiny_instance(seed)) for seed in range(40)) <= 10
