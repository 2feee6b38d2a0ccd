"""Each bound on its own: no other bound, and no rounding, can cover for it."""

import math
from functools import cache

import numpy as np
import pytest

from touaco import bounds
from touaco._bounds.cheapest_slots import cheapest_slots
from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import earliest_end, least_batches
from touaco._plain.shortest import by_patterns
from touaco._problem.plans import Candidate
from touaco._runtime.control import controlled
from touaco._solvers.prepare import prepare

from support.brute_force import about, assert_bounds, least_batch_time, least_costs
from support.random_instances import (
    ALL_RULES,
    OVEN_RULES,
    RULES,
    awkward_instance,
    route_instance,
    site_instance,
)

DRAWS = [
    ("paper", (), 50),
    ("shop", RULES, 50),
    ("ovens", RULES + OVEN_RULES, 30),
    ("site", ("site",), 10),
    ("all", (*RULES, *OVEN_RULES, "site"), 20),
    ("routes", ALL_RULES, 25),
]
pytestmark = [
    pytest.mark.parametrize(
        ("seed", "rules"),
        [
            pytest.param(seed, rules, id=f"{seed}-{name}")
            for name, rules, count in DRAWS
            for seed in range(200, 200 + count)
        ],
    )
]


@cache
def case(seed, rules):
    if "routes" in rules:
        instance = route_instance(seed, max_steps=4, site=seed % 5 == 0, off_grid=seed % 3 == 0)
    elif "site" in rules:
        instance = site_instance(seed, max_jobs=4, rules=rules[:-1])
    else:
        instance = awkward_instance(seed, max_jobs=4 if "warm_up" in rules else 6, rules=rules)
    return prepare(instance), least_costs(instance)


def test_the_cheapest_slots(seed, rules):
    problem, least = case(seed, rules)
    assert_bounds(cheapest_slots(problem, least_batches(problem).total)[0], least)


def test_all_cost_bounds_together(seed, rules):
    problem, least = case(seed, rules)
    with controlled(1) as control:
        bound = CostBound(problem, least_batches(problem), control)
        bound.tighten([Candidate(at, 1e20, None) for at in range(1, problem.slots + 1)], 1e7)
    assert_bounds(bound.values, least)


def test_rounding_up_leaves_a_true_cost_as_it_is(seed, rules):
    problem, least = case(seed, rules)
    assert problem.precision.rounded_up(least) == about(least)


def test_the_earliest_end(seed, rules):
    problem, least = case(seed, rules)
    assert np.isinf(least[: earliest_end(problem, least_batches(problem))]).all()


def test_the_counts_and_the_patterns(seed, rules):
    problem, _ = case(seed, () if "routes" in rules else rules)  # that oracle knows no steps
    with controlled(1) as control:
        _, total = by_patterns(problem, np.arange(problem.steps, dtype=np.int32), 7e4, control.stop)
    assert least_batches(problem).total <= least_batch_time(problem.instance)
    assert total <= least_batch_time(problem.instance)


def test_the_papers_reference_points(seed, rules):
    problem, least = case(seed, rules)
    box, possible = bounds(problem.instance), np.flatnonzero(least < math.inf)
    assert (box.ideal_makespan <= problem.hours(possible)).all()
    assert_bounds(np.full(len(least), box.ideal_cost), least)
    assert_bounds(least[possible], np.full(len(possible), box.ref_cost))
