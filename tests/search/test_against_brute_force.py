"""The search on its own, without the programme over sets and without HiGHS."""

import pytest

from touaco import NoScheduleError
from touaco._solvers.prepare import prepare

from support.brute_force import (
    assert_valid,
    cheapest_by_deadline,
    costs_by_deadline,
    true_front,
)
from support.random_instances import RULES, awkward_instance
from support.searching import search


@pytest.mark.parametrize("rules", [(), RULES], ids=["paper", "shop"])
def test_it_is_valid_and_nearly_always_finds_the_true_front(rules):
    """The search is a heuristic, so it may miss; its schedules and bounds may never be wrong."""
    found, refusals = [], []
    for seed in range(100, 140):
        instance = awkward_instance(seed, rules=rules)
        is_exact = not prepare(instance).sizes.are_rounded  # else the true front is out of reach
        try:
            front = search(instance, effort=0.04)
        except NoScheduleError as error:
            refusals.append((is_exact or error.proven) and true_front(instance))
            continue
        assert_valid(instance, front)
        cheapest = cheapest_by_deadline(instance)
        if is_exact:  # and the search stops within a few millionths of its bound
            least = pytest.approx([*cheapest.values()], rel=1e-6, abs=1e-8)
            found.append(costs_by_deadline(front.points, cheapest) == least)
    assert not any(refusals)
    assert sum(found) >= 0.9 * len(found) > 20
