"""The search on its own, without the programme over sets and without HiGHS.

It is a heuristic, so it may miss; its schedules and bounds may never be wrong.
"""

from dataclasses import replace

import pytest

from touaco import Instance, Job, Machine, Series, Step, solve
from touaco._problem.rules import REST_RULES
from touaco._solvers.prepare import prepare

from support.random_instances import (
    OVEN_RULES,
    RULES,
    awkward_instance,
    route_instance,
    tiny_instance,
)
from support.searching import deadline_hits, hits, search


@pytest.mark.parametrize("rules", [(), RULES], ids=["paper", "shop"])
def test_it_is_valid_and_nearly_always_finds_the_true_front(rules):
    found = hits([awkward_instance(seed, rules=rules) for seed in range(100, 140)], 0.06)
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
    drawn = {at: tiny_instance(at, max_jobs=5, rules=RULES + OVEN_RULES) for at in range(50, 85)}
    found = deadline_hits(drawn)
    assert sum(found) >= 0.9 * len(found) > 15


@pytest.mark.parametrize("site", [False, True])
def test_it_plans_routes_with_all_that_batches_hold_and_share(site):
    found = hits([route_instance(seed, max_steps=5, site=site) for seed in range(24)], 0.02)
    assert sum(found) >= 0.8 * len(found) > 10


def test_it_finds_what_the_model_proves_for_orders_that_come_back_to_an_oven():
    machines, jobs = [Machine(2, name="oven"), Machine(1, name="bench")], []
    for at in range(3):
        bake = Step(duration=3, family="ab"[at % 2], machines=["oven"])
        steps = [bake, Step(duration=1 + at, machines=["bench"], min_wait=1), bake]
        jobs.append(Job(f"j{at}", steps=steps, due=4, late_per_hour=1 + at * 7 % 5))
    shop = Instance(jobs, machines, Series([0] * 80), horizon=80)
    (best,) = solve(shop, "exact", deadline=30).points
    assert best.proven
    assert search(shop, deadline=30, effort=0.05).points[0].cost == best.cost
