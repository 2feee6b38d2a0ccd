"""The ideal point and the reference point."""

import math
from dataclasses import astuple

import pytest

from touaco import Instance, Job, Machine, Periods, Series, bounds

from support.brute_force import true_front
from support.random_instances import RULES, route_instance, tiny_instance

# As unit pieces, cut every ten: 5555554444 4333333322 22, so at least 5 + 4 + 2 = 11 hours.
# One after another they take 14.
JOBS = [Job("a", 3, 7), Job("b", 5, 6), Job("c", 2, 4), Job("d", 4, 5)]


@pytest.mark.parametrize(
    ("tariff", "expected"),
    [
        # Cheap periods begin at 0, 12, 24 and 36, and the last holds the 2-hour job.
        (Periods([(6, 1), (6, 2)]), (11, 11, 38, 28)),
        (Periods([(6, 2), (6, 1)]), (11, 11, 44, 28)),
        # Two cheap periods a cycle: 0, 6, 14 and 20.
        (Periods([(5, 1), (1, 3), (5, 1), (3, 2)]), (11, 11, 22, 42)),
        # The 5-hour job outlasts the cheap period: 14 hours, and a cycle for each job.
        (Periods([(4, 1), (4, 2)]), (11, 11, 14 + 4 * 8, 28)),
        # Below zero, the most work earns the most, and the least work the least.
        (Periods([(6, -1), (6, 2)]), (11, -14, 38, 28)),
        (Periods([(6, -3), (6, -2)]), (11, -42, 38, -22)),
        (Series([4, 0, 5] * 10), (11, 0, 30, 70)),
    ],
)
def test_cases_worked_by_hand(tariff, expected):
    assert astuple(bounds(Instance(JOBS, [Machine(10)], tariff))) == expected


def test_power_and_a_horizon():
    instance = Instance(JOBS, [Machine(10, 45)], Periods([(6, 1), (6, 2)]), horizon=20)
    assert astuple(bounds(instance)) == (11, 45 * 11, 20, 45 * 28)


def test_pieces_are_counted_and_not_built():
    jobs = [Job(job.id, job.duration, job.size * 10**14 - 1) for job in JOBS]
    assert bounds(Instance(jobs, [Machine(10**15)], Periods([(6, 1)]))).ideal_makespan == 11


@pytest.mark.parametrize("rules", [(), RULES])
def test_the_true_front_lies_between_the_two_points(rules):
    points = 0
    for seed in range(40):
        instance = tiny_instance(seed, max_jobs=5, rules=rules)
        box = bounds(instance)
        for makespan, cost in true_front(instance):
            noise = 1e-9 * math.hypot(box.ideal_cost, box.ref_cost)
            assert box.ideal_makespan <= makespan <= box.ref_makespan
            assert box.ideal_cost - noise <= cost <= box.ref_cost + noise
            points += 1
    assert points > 40


@pytest.mark.parametrize("seed", range(40))
def test_so_it_does_with_routes(seed):
    instance = route_instance(seed, max_steps=3, site=seed % 5 == 0, off_grid=seed % 3 == 0)
    box = bounds(instance)
    for makespan, cost in true_front(instance):
        assert box.ideal_makespan <= makespan <= box.ref_makespan
        assert box.ideal_cost - 1e-9 <= cost <= box.ref_cost + 1e-9


def test_a_slow_oven_earns_the_most_at_a_negative_price():
    ovens = [Machine(1, name="fast"), Machine(1, name="slow")]
    instance = Instance([Job("a", {"fast": 1, "slow": 4})], ovens, Series([-1] * 6))
    assert bounds(instance).ideal_cost == true_front(instance)[-1][1] == -4
