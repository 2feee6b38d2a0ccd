"""The search on its own, without the programme over sets and without HiGHS.

It is a heuristic, so it may miss; its schedules and bounds may never be wrong.
"""

import math
from dataclasses import replace

import pytest

from touaco import NoScheduleError, check
from touaco._problem.rules import REST_RULES
from touaco._solvers.prepare import prepare

from support.brute_force import (
    about,
    assert_bounds,
    assert_valid,
    cheapest_by_deadline,
    costs_by_deadline,
    true_front,
)
from support.random_instances import OVEN_RULES, RULES, awkward_instance, tiny_instance
from support.searching import search


def nearly(least):
    """The search stops within a few millionths of its bound."""
    return pytest.approx(least, rel=1e-6, abs=1e-8)


def hits(instances, effort):
    """For each that has a plan: whether the search finds the true front."""
    found, refusals = [], []
    for instance in instances:
        is_exact = not prepare(instance).sizes.are_rounded  # else the true front is out of reach
        try:
            front = search(instance, effort=effort)
        except NoScheduleError as error:
            refusals.append((is_exact or error.proven) and true_front(instance))
            continue
        assert_valid(instance, front)
        cheapest = cheapest_by_deadline(instance)
        if is_exact:
            found.append(costs_by_deadline(front.points, cheapest) == nearly([*cheapest.values()]))
    assert not any(refusals)
    return found


@pytest.mark.parametrize("rules", [(), RULES], ids=["paper", "shop"])
def test_it_is_valid_and_nearly_always_finds_the_true_front(rules):
    found = hits([awkward_instance(seed, rules=rules) for seed in range(100, 140)], 0.04)
    assert sum(found) >= 0.9 * len(found) > 20


def test_it_pays_an_ovens_whole_bill():
    rules = RULES + OVEN_RULES
    found = hits([awkward_instance(seed, max_jobs=5, rules=rules) for seed in range(26)], 0.005)
    assert sum(found) >= 0.9 * len(found) > 15


def test_at_a_flat_price_it_packs_the_batches():
    rules = [rule for rule in RULES + OVEN_RULES if rule not in REST_RULES]
    drawn = [tiny_instance(seed, max_jobs=5, rules=rules) for seed in range(30)]
    flat = [
        replace(each, tariff=replace(each.tariff, prices=[price] * len(each.tariff.prices)))
        for each, price in zip(drawn, [2, 0, -1] * 10, strict=True)
    ]
    found = hits([each for each in flat if not prepare(each).waiting_pays], 0.01)
    assert sum(found) >= 0.9 * len(found) > 10


def test_for_a_deadline_it_nearly_always_finds_the_cheapest_plan():
    found = []
    for seed in range(50, 85):
        instance = tiny_instance(seed, max_jobs=5, rules=RULES + OVEN_RULES)
        deadline = instance.horizon - seed % 6 * instance.slot
        if (least := cheapest_by_deadline(instance)[deadline]) == math.inf:
            with pytest.raises(NoScheduleError):
                search(instance, deadline=deadline)
            continue
        (point,) = search(instance, deadline=deadline).points
        verdict = check(instance, point.schedule())
        assert (verdict.violations, verdict.cost) == ((), about(point.cost))
        assert verdict.makespan == point.makespan <= deadline
        assert_bounds([point.cost_bound, least], [least, point.cost])
        found.append(point.cost == nearly(least))
    assert sum(found) >= 0.9 * len(found) > 15
