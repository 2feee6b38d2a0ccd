"""`solve`: its settings, and costs that agree with a hand calculation and with the verifier."""

import random
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import touaco
from touaco import Calendar, Colony, Hours, InputError, Instance, Job, Machine, Series, solve

JOBS = [Job("a", 2, 6), Job("b", 1, 6)]
PLAIN = Instance(JOBS, [Machine(10)], Series([7, 3, 2, 1, 1, 1]))


def pairs(front):
    return [(point.makespan, point.cost) for point in front.points]


@pytest.mark.parametrize("exponent", [-12, -1, 0, 12])
def test_costs_are_clean_at_any_scale(exponent):
    def scaled(number):
        return float(f"{number}e{exponent}")

    front = solve(replace(PLAIN, tariff=Series([scaled(price) for price in PLAIN.tariff.prices])))
    assert pairs(front) == [(3, scaled(12)), (4, scaled(6)), (5, scaled(4)), (6, scaled(3))]
    assert all(point.proven and point.gap == 0 for point in front.points)


def test_zero_and_negative_prices():
    assert pairs(solve(replace(PLAIN, tariff=Series([0] * 6)))) == [(3, 0)]
    assert pairs(solve(replace(PLAIN, tariff=Series([-1, -1, -2, -5])))) == [(3, -4), (4, -8)]


def test_noise_makes_no_point_on_a_long_flat_tariff():
    flat = Instance([Job("a", 1000)], [Machine(1)], Series([0.1], repeat=True), horizon=500_000)
    assert pairs(solve(flat, effort=0.1)) == [(1000, 100)]


def test_a_night_of_the_clock_change_is_priced_by_its_true_hours():
    start = datetime(2024, 3, 30, 22, tzinfo=ZoneInfo("Europe/Berlin"))
    tariff = Calendar(0.3, [(Hours(22, 6), 0.1)])
    instance = Instance([Job("a", 8)], [Machine(1, 45)], tariff, start=start, horizon=8)
    assert pairs(solve(instance)) == [(8, 45)]  # 45 kW x (7 x 0.1 + 0.3)


@pytest.mark.parametrize("seed", range(12))
def test_schedules_from_rounded_times_pass_the_verifier_at_their_cost(seed):
    draw = random.Random(seed).uniform
    jobs = [Job(f"j{n}", draw(0.2, 3), 4, release=draw(0, 9), due=draw(60, 90)) for n in range(5)]
    instance = Instance(
        jobs,
        [Machine(10, 4.5, changeover=draw(0, 1), down=[(draw(5, 9), draw(9, 14))])],
        Calendar(0.31, [(Hours(draw(20, 24), draw(3, 7)), -0.07)]),
        start=datetime(2024, 10, 26, 15, seed, tzinfo=ZoneInfo("Europe/Berlin")),
        slot=(None, 1, 1 / 3)[seed % 3],
        staffed=[Hours(draw(4, 8), draw(0, 3))],
    )
    front = solve(instance, effort=0.1)
    assert all(one.cost > other.cost for one, other in pairwise(front.points))
    for point in front.points[::5]:
        verdict = touaco.check(instance, point.schedule())
        assert (verdict.violations, verdict.makespan) == ((), point.makespan)
        assert verdict.cost == pytest.approx(point.cost, abs=1e-9)


def test_the_ideal_makespan_counts_room_that_no_whole_job_can_use():
    jobs = [Job(name, 2, 6) for name in "abc"]
    assert touaco.bounds(replace(PLAIN, jobs=jobs)).ideal_makespan == 4


def test_thinning_keeps_the_ends_and_numpy_settings_are_taken():
    front = solve(PLAIN, points=np.int64(2), seed=np.uint8(3), threads=np.int32(1))
    assert (pairs(front), repr(front.seed)) == ([(3, 12), (6, 3)], "3")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("algo", "best"),
        ("seed", 1.5),
        ("effort", "high"),
        ("time_limit", "3"),
        ("time_limit", 0),
        ("points", 1),
        ("threads", 2.0),
        ("colony", {"ants": 3}),
        ("stop", True),
        ("progress", True),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        solve(PLAIN, **{name: value})


def test_arguments_of_the_wrong_type_are_refused():
    for call in (solve, touaco.bounds, lambda path: touaco.check(path, [])):
        with pytest.raises(InputError, match="Instance"):
            call("shop.yaml")
    with pytest.raises(InputError, match="Placement"):
        touaco.check(PLAIN, [("a", 0)])
    with pytest.raises(InputError, match="ants must be a whole number"):
        Colony(ants=2.5)
