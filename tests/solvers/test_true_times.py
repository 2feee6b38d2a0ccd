"""Costs, ends and bounds are those of the true times, however the solvers count."""

from dataclasses import replace
from functools import partial
from unittest.mock import patch

import pytest

from touaco import Colony, Instance, Job, Machine, NoScheduleError, Notice, Periods, check, solve
from touaco._solvers import hybrid, prepare

from support.brute_force import assert_solves, assert_valid, true_front
from support.random_instances import OVEN_RULES, RULES, shop_off_the_grid, site_instance
from support.searching import hits

FIFTY_MINUTES = Instance(
    [Job(str(number), 50 / 60) for number in range(6)], [Machine(1, 100)], Periods([(1, 0.2)])
)


def site_off_the_grid(seed):
    return site_instance(seed, max_jobs=3, rules=RULES + OVEN_RULES, off_grid=True)


@pytest.mark.parametrize("algo", ["hybrid", "exact", "fflpt", "jpaco", "bpaco"])
def test_fifty_minutes_pay_for_fifty_minutes(algo):
    front = solve(FIFTY_MINUTES, algo, colony=Colony(iterations=3))
    (point,) = front.points
    assert (point.makespan, point.cost, point.proven) == (350 / 60, 100, True)
    assert (front.bounds.ideal_makespan, front.bounds.ideal_cost) == (5, 100)
    assert [batch.end - batch.start for batch in point.schedule().batches] == pytest.approx(
        [50 / 60] * 6
    )


def test_a_changeover_counts_from_the_true_end():
    ovens = [Machine(1, 100, changeover=10 / 60)]
    assert solve(replace(FIFTY_MINUTES, machines=ovens)).points[0].makespan == 350 / 60


@pytest.mark.parametrize("seed", range(15))
def test_hybrid_gives_the_true_front(seed):
    assert_solves(shop_off_the_grid(seed), solve)


@pytest.mark.parametrize("seed", range(4))
def test_exact_proves_the_true_front_from_a_brief_search(seed):
    with patch.object(hybrid, "is_tiny", return_value=False):
        exact = partial(solve, algo="exact", effort=1e-4, threads=1)
        front = assert_solves(shop_off_the_grid(seed, max_jobs=3), exact)
    assert front is None or all(point.proven for point in front.points)


def test_the_search_alone_is_valid_and_mostly_finds_the_true_front():
    found = hits([shop_off_the_grid(seed, max_jobs=4) for seed in range(20)], 0.002)
    assert sum(found) >= 0.8 * len(found) > 8


@pytest.mark.parametrize("seed", range(6))
def test_a_site_gives_the_true_front(seed):
    assert_solves(site_off_the_grid(seed), partial(solve, threads=1))


@pytest.mark.parametrize("draw", [shop_off_the_grid, site_off_the_grid])
@pytest.mark.parametrize("seed", range(8))
def test_where_times_are_rounded_the_costs_and_bounds_are_still_true(seed, draw):
    instance = draw(seed)
    with patch.multiple(prepare, _FINE_SLOTS=0, _FINE_CELLS=0):
        try:
            front = solve(instance, effort=0.01, threads=1)
        except NoScheduleError as error:
            front, proven = None, error.proven
    if front is None:
        assert not (proven and true_front(instance))
    else:
        assert_valid(instance, front)


def test_seconds_over_a_long_horizon_are_rounded_for_the_search_alone():
    jobs = [Job(str(number), 0.5 + 1 / 3600) for number in range(3)]
    instance = replace(FIFTY_MINUTES, jobs=jobs, tariff=Periods([(1, 3.6)]), horizon=100)
    with pytest.warns(Notice, match="searched with the times rounded up to the 15min grid"):
        (point,) = solve(instance).points
    assert (point.makespan, point.cost, point.proven) == (7201 / 3600, 540.3, True)
    assert check(instance, point.schedule()).cost == 540.3
