"""Huge prices, huge powers and endless digits."""

import math
from dataclasses import replace
from decimal import Decimal

import pytest

from touaco import Instance, Job, Machine, NoScheduleError, Periods, Series, check, generate, solve
from touaco._solvers.prepare import prepare

from support.searching import search

PRICES = [
    *(0.127, 0.269, 0.253, 0.151, 0.199, 0.19, 0.23, 0.258, 0.119, 0.106, 0.267, 0.187, 0.252),
    *(0.1, 0.189, 0.244, 0.146, 0.289, 0.28, 0.106, *[None] * 6, 0.106, 0.144, 0.188, 0.199),
    *(0.147, 0.146, 0.144, 0.192, 0.158, 0.104, 0.268, 0.211, 0.228, 0.137, 0.299, 0.272, 0.124),
    *(0.167, 0.244, 0.242, 0.287, 0.184),
]
LOTS = [(2, 5), (3, 7), (4, 9), (4, 7), (1, 6), (2, 8), (4, 6), (2, 5), (3, 3), (4, 8)]
THIRD = Decimal(1) / 3


def with_spike(price):
    jobs = [Job(f"j{n}", *lot) for n, lot in enumerate(LOTS)]
    return Instance(jobs, [Machine(10, 45)], Series([each or price for each in PRICES]))


def ordinary_points(front):
    return [(point.makespan, point.cost) for point in front.points if point.cost < 1e4]


@pytest.mark.parametrize("price", [1e6, 1e9, 1e12, 1e15])
@pytest.mark.parametrize("solver", [solve, search])
def test_a_prohibitive_price_changes_no_plan_that_avoids_it(price, solver):
    expected = ordinary_points(solve(with_spike(1000)))
    front = solver(with_spike(price), effort=0.2)
    assert ordinary_points(front) == expected
    assert check(with_spike(price), front.points[-1].schedule()).cost == expected[-1][1] == 172.035


def test_the_hours_may_be_closed_for_most_of_the_day():
    tariff = Periods([(3, 0.11), (5, 0.237), (16, 1e12)])
    instance = replace(generate(duration=(1, 4)), tariff=tariff)
    cheapest = solve(instance, effort=0.2).points[-1]
    assert cheapest.cost_bound <= cheapest.cost == check(instance, cheapest.schedule()).cost < 20


def test_an_oven_of_prohibitive_power_blurs_no_other_cost():
    instance = with_spike(1)
    spare = replace(instance, machines=[*instance.machines, Machine(10, 1e12, name="spare")])
    assert ordinary_points(solve(spare)) == ordinary_points(solve(instance))


def test_huge_prices_that_cancel_leave_the_small_ones():
    instance = Instance([Job("a", 4)], [Machine(1)], Series([0.1, 1e15, -1e15, 0.2]))
    (point,) = solve(instance).points
    assert point.cost == check(instance, point.schedule()).cost == 0.3


@pytest.mark.parametrize(
    ("prices", "power", "step"),
    [([2, 6], 1, 2), ([0.15, -0.1], 45, 2.25), ([300, 500], 3, 300), ([1, math.pi], 1, 0)],
)
def test_costs_come_in_steps_where_prices_have_few_digits(prices, power, step):
    problem = prepare(Instance([Job("a", 1)], [Machine(1, power)], Series(prices)))
    assert problem.precision.step == pytest.approx(step)


@pytest.mark.parametrize("prices", [[1e9, 0.1, 1e-17], [1e15, 0.1, 0.2, 1e-9], [0.1, 0.2, 1e-30]])
def test_a_tiny_price_behind_a_large_one_passes_the_verifier(prices):
    cheapest = solve(Instance([Job("a", 1)], [Machine(1)], Series(prices))).points[-1]
    assert (cheapest.makespan, cheapest.cost) == (len(prices), round(prices[-1], 12))


def test_a_tiny_price_lets_no_noise_make_a_point():
    prices = Series([0.1, 0.2, -0.3, 9, 0.3, -0.1, -0.2, 9, 1e-9])
    assert ordinary_points(solve(Instance([Job("a", 3)], [Machine(1)], prices))) == [(3, 0)]


@pytest.mark.parametrize("algo", ["jpaco", "bpaco"])
def test_the_residue_of_a_sum_acts_as_a_price_of_zero(algo):
    def front(price):
        prices = ([0.0731] * 7 + [0.2113] * 12 + [0.13] * 5) * 7
        jobs = [Job(f"j{n}", 1 + n % 6, 1 + n * 3 % 8) for n in range(25)]
        tariff = Series([*prices[:160], price, *prices[161:]])
        return ordinary_points(solve(Instance(jobs, [Machine(10, 45)], tariff), algo, effort=0.2))

    assert front(1e-17) == front(0)


@pytest.mark.parametrize("algo", ["hybrid", "exact", "fflpt", "jpaco", "bpaco"])
def test_a_job_may_fill_its_oven_to_the_last_digit(algo):
    jobs = [Job("a", 1, THIRD), Job("b", 1, Decimal("1e-28"))]
    assert solve(Instance(jobs, [Machine(THIRD)], Series([1, 1])), algo).points[0].makespan == 2


def test_an_oven_may_be_smaller_than_the_last_digit_of_another():
    speck = Decimal("1e-28")
    ovens = [Machine(1, name="large"), Machine(speck, name="small")]
    jobs = [Job("a", 1, 1), *(Job(name, 1, speck, machines=["small"]) for name in "bc")]
    assert solve(Instance(jobs, ovens, Series([1, 1])), effort=0.01).points[0].makespan == 2


def thirds(last, slots):
    jobs = [Job(name, 1, size) for name, size in zip("abc", (THIRD, THIRD, last), strict=True)]
    return Instance(jobs, [Machine(1)], Series([1] * slots))


@pytest.mark.parametrize("algo", ["hybrid", "exact"])
def test_sizes_that_fit_only_unrounded_make_one_batch(algo):
    (point,) = solve(thirds(1 - 2 * THIRD, 1), algo, effort=0.01).points
    assert [batch.jobs for batch in point.schedule().batches] == [("a", "b", "c")]


@pytest.mark.parametrize("algo", ["fflpt", "jpaco", "bpaco"])
def test_rounded_sizes_prove_nothing_false(algo):
    with pytest.raises(NoScheduleError) as refusal:
        solve(thirds(1 - 2 * THIRD, 1), algo)
    assert not refusal.value.proven
    assert solve(thirds(1 - 2 * THIRD, 2), algo).points[0].cost_bound == 1


def test_sizes_that_miss_by_the_last_digit_are_impossible():
    with pytest.raises(NoScheduleError) as refusal:
        solve(thirds(1 - 2 * THIRD + Decimal("1e-28"), 1), effort=0.01)
    assert refusal.value.proven


def test_a_job_that_just_fits_the_cheap_oven_is_not_proven_dearer():
    ovens = [Machine(THIRD, name="small"), Machine(1, 5, name="large")]
    instance = Instance([Job("a", 1, THIRD), Job("b", 1, 1)], ovens, Series([1, 1]))
    assert solve(instance, effort=0.01).points[-1].cost_bound <= 6
    assert solve(instance, "exact", effort=0.01).points[-1].cost == 6
