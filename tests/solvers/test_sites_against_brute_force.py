"""Each way to solve a site, on its own and together."""

from functools import partial

import pytest

from touaco import solve
from touaco._solvers import exact, proving

from support.brute_force import assert_solves
from support.random_instances import OVEN_RULES, RULES, site_instance
from support.searching import deadline_hits, hits


def drawn(seed, max_jobs):
    """In turn alone, with a shop's rules, and with an oven's whole bill."""
    return site_instance(seed, max_jobs=max_jobs, rules=[(), RULES, RULES + OVEN_RULES][seed % 3])


@pytest.mark.parametrize("seed", range(9))
def test_hybrid_proves_the_true_front(seed):
    front = assert_solves(drawn(seed, 5), partial(solve, effort=0.02))
    assert front is None or all(point.proven for point in front.points)


@pytest.mark.parametrize("seed", range(9, 18))
def test_the_model_proves_the_true_front_from_cold(monkeypatch, seed):
    monkeypatch.setattr(exact, "hybrid", lambda problem, *_: proving.nothing_known(problem))
    front = assert_solves(drawn(seed, 3), partial(solve, algo="exact"))
    assert front is None or all(point.proven for point in front.points)


def test_the_search_is_valid_and_mostly_finds_the_true_front():
    found = hits([drawn(seed, 5) for seed in range(24)], 0.01)
    assert sum(found) >= 0.7 * len(found) > 12


def test_for_a_deadline_the_search_mostly_finds_the_cheapest_plan():
    found = deadline_hits({seed: drawn(seed, 4) for seed in range(24, 42)})
    assert sum(found) >= 0.8 * len(found) > 9
