from functools import partial
from unittest.mock import patch

import pytest

from touaco import Colony, NoScheduleError, solve
from touaco._solvers import hybrid

from support.brute_force import assert_solves, assert_valid, true_front
from support.random_instances import OVEN_RULES, RULES, awkward_instance, tiny_instance

PROBLEMS = pytest.mark.parametrize("rules", [(), RULES], ids=["paper", "shop"])


@PROBLEMS
@pytest.mark.parametrize("algo", ["hybrid", "exact"])
@pytest.mark.parametrize("seed", range(25))
def test_the_front_is_the_true_one(seed, algo, rules):
    front = assert_solves(tiny_instance(seed, rules=rules), partial(solve, algo=algo))
    assert algo == "hybrid" or front is None or all(point.proven for point in front.points)


@PROBLEMS
@pytest.mark.parametrize("seed", range(30, 40))
def test_exact_proves_the_true_front_from_a_brief_search(seed, rules):
    with patch.object(hybrid, "is_tiny", return_value=False):
        instance = awkward_instance(seed, max_jobs=6, rules=rules)
        front = assert_solves(instance, partial(solve, algo="exact", effort=1e-4, threads=1))
    assert front is None or all(point.proven for point in front.points)


@pytest.mark.parametrize("seed", range(6))
def test_exact_proves_an_ovens_whole_bill_from_a_brief_search(seed):
    with patch.object(hybrid, "is_tiny", return_value=False):
        instance = tiny_instance(seed, max_jobs=4, rules=RULES + OVEN_RULES)
        front = assert_solves(instance, partial(solve, algo="exact", effort=1e-4, threads=1))
    assert front is None or all(point.proven for point in front.points)


@pytest.mark.parametrize("algo", ["fflpt", "jpaco", "bpaco"])
@pytest.mark.parametrize("seed", range(20))
def test_the_papers_algorithms_give_valid_schedules_and_true_bounds(seed, algo):
    instance = awkward_instance(seed, rules=())
    try:
        front = solve(
            instance, algo, colony=Colony(iterations=5, polish=algo == "bpaco" and seed % 2 == 0)
        )
    except NoScheduleError as error:
        front, proven = None, error.proven
    if front is None:
        assert not (proven and true_front(instance))
    else:
        assert_valid(instance, front)
