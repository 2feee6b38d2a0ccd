"""The default slot and horizon, and the arrays on that grid."""

from datetime import UTC, datetime
from decimal import Decimal

import numpy as np
import pytest

from touaco import (
    Calendar,
    Hours,
    InputError,
    Instance,
    Job,
    Load,
    Machine,
    NoScheduleError,
    Notice,
    Periods,
    Phase,
    Series,
    Setup,
    Site,
    solve,
)
from touaco._model.limits import MAX_SLOTS
from touaco._model.tariff import Market
from touaco._solvers.prepare import prepare

MONDAY = datetime(2024, 1, 1, tzinfo=UTC)
CYCLE = Periods([(4, 1), (4, 2)])
NIGHTS = Calendar(2, [(Hours(22, 6), 1)])
JOB, OVEN = Job("a", 2), Machine(1)


def prepared(*jobs, tariff=CYCLE, oven=OVEN, **settings):
    return prepare(Instance(jobs or [JOB], [oven], tariff, **settings))


@pytest.mark.parametrize(
    ("job", "settings", "minutes"),
    [
        (JOB, {}, 60),
        (Job("a", 1.5), {}, 30),
        (Job("a", 1, release=0.25), {}, 15),
        (Job("a", 1, release=-0.25), {}, 60),
        (Job("a", 50 / 60), {}, 15),
        (JOB, {"tariff": Series([1, 2] * 4, step=0.5)}, 30),
        (JOB, {"tariff": Series([1, 1, 2, 2], step=0.5)}, 60),
        (JOB, {"tariff": Periods([(1, 1), (0.5, 2)])}, 30),
        (JOB, {"tariff": NIGHTS, "start": MONDAY.replace(minute=45)}, 15),
        (JOB, {"staffed": [Hours(6.5, 14)], "start": MONDAY}, 30),
        (JOB, {"slot": 2}, 120),
    ],
)
def test_the_slot(job, settings, minutes):
    assert prepared(job, **settings).grid == minutes * 60


@pytest.mark.parametrize(
    ("job", "settings", "hours"),
    [
        (JOB, {}, 2),
        (Job("a", 2, release=9), {}, 18),
        (JOB, {"oven": Machine(1, down=[(0, 20)])}, 26),
        (Job("a", 1), {"tariff": Periods([(1.5, 2), (1.5, 1)])}, 2.5),
        (JOB, {"tariff": Series([1, 2, 3])}, 3),
        (JOB, {"tariff": NIGHTS, "start": MONDAY}, 168),
        (Job("a", 2, release=98), {"tariff": NIGHTS, "start": MONDAY}, 300),
        # Staffed only from 1 February, 744 hours later.
        (JOB, {"staffed": [Hours(months={2})], "start": MONDAY}, 3 * 746),
        (JOB, {"site": Site(base_load=5)}, 2),
        (JOB, {"site": Site(generation=Load([0, 9], 12, repeat=True))}, 168),
    ],
)
def test_the_default_horizon(job, settings, hours):
    assert prepared(job, **settings).horizon == hours


@pytest.mark.parametrize(("limit", "turns"), [(None, 1), (50, 1), (49, 2), (29, 4), (1, 4)])
def test_the_default_horizon_lets_the_ovens_take_turns_under_a_limit(limit, turns):
    jobs, ovens = [Job(at, 60) for at in "abcd"], [Machine(1, 10, name=at) for at in "abcd"]
    site = Site(max_power=limit, base_load=Load([0, 10], repeat=True))
    assert prepare(Instance(jobs, ovens, NIGHTS, start=MONDAY, site=site)).horizon == 180 * turns


def test_one_notice_says_where_a_load_ends_the_plan():
    with pytest.warns(Notice, match="planning up to hour 9 only, where the base_load") as notices:
        assert prepared(site=Site(base_load=Load([1] * 9))).horizon == 9
    assert len(notices) == 1


def test_the_slot_meets_down_time_that_recurs_only_in_a_later_month():
    down = [Hours(0, 0.5, months={2}), Hours(1.5, 2, months={2})]
    job, oven = Job("a", 1, release=744, due=746), Machine(1, down=down)
    (point,) = solve(Instance([job], [oven], NIGHTS, start=MONDAY)).points
    assert point.makespan == 745.5


def test_a_job_that_outlasts_every_open_stretch_is_named_without_a_horizon():
    instance = Instance([Job("a", 20)], [Machine(1, down=[Hours(0, 8)])], NIGHTS, start=MONDAY)
    with pytest.raises(NoScheduleError, match="job 'a' takes 20 hours: no oven is open"):
        solve(instance)


def test_a_set_up_that_never_fits_only_forbids_its_order():
    never = Setup(200, from_family="A", to_family="B")
    oven = Machine(1, setups=[never], down=[Hours(days={5, 6})])
    jobs = [Job("a", 1, family="A"), Job("b", 1, family="B")]
    assert solve(Instance(jobs, [oven], NIGHTS, start=MONDAY)).points[0].makespan == 2


def test_a_default_horizon_is_cut_where_a_market_ends_and_a_stated_one_is_refused():
    market = Market(round(MONDAY.timestamp()) + np.array([0, 3600, 9000]), np.array([1.0, 2]))
    with pytest.warns(Notice, match="planning up to Mon 2024-01-01 02:30"):
        assert prepared(tariff=market, start=MONDAY).price.tolist() == [1, 2]
    with pytest.raises(InputError, match="prices end at Mon 2024-01-01 02:30"):
        prepared(tariff=market, start=MONDAY, horizon=3)


def test_only_the_time_needed_of_very_long_periods_is_laid_out():
    problem = prepared(Job("a", 2, release=5), Job("b", 3), tariff=Periods([(1e7, 1), (1e7, 2)]))
    assert problem.slots == 5 + 2 + 3


def test_only_a_stated_horizon_trips_the_limit():
    with pytest.warns(Notice, match="planning up to hour 2000000 only"):
        assert prepared(tariff=Periods([(1e7, 2), (1e7, 1)])).slots == MAX_SLOTS
    with pytest.raises(InputError, match="limit is 2,000,000 slots"):
        prepared(horizon=MAX_SLOTS + 1)


def test_staffed_hours_that_the_grid_never_meets_are_named():
    with pytest.raises(InputError, match="no 24h slot begins in the staffed hours"):
        prepared(start=MONDAY, slot=24, staffed=[Hours(6, 14)])


@pytest.mark.parametrize(
    ("job", "oven", "seconds"),
    [
        (Job("a", 1, release=0.1, due=7.9, max_duration=3.9), Machine(1, changeover=0.1), 3600),
        (Job("a", 50 / 60), Machine(1), 600),
        (Job("a", 1), Machine(1, [Phase(0.25, 2), Phase(None, 1)]), 900),
        (Job("a", 1), Machine(1, down=[(3.9, 4.1)]), 3600),
        (Job("a", 1), Machine(1, down=[(3.9, 4.1)], warm_up=Phase(1, 1)), 360),
    ],
)
def test_slots_are_just_fine_enough_for_true_costs_and_ends(job, oven, seconds):
    problem = prepared(job, oven=oven, slot=1, horizon=9)
    assert (problem.slot, problem.grid, problem.is_rounded) == (seconds, 3600, False)


def test_times_that_are_too_fine_round_to_the_safe_side():
    job = Job("a", 1 + 1 / 3600, release=0.1, due=7.9, max_duration=3.9)
    oven = Machine(1, changeover=0.1, down=[(3.9, 4.1)])
    at = prepared(job, oven=oven, slot=1, horizon=20.9)
    assert (at.is_rounded, at.slots) == (True, 20)
    rounded = (at.duration, at.release, at.due, at.max_duration, at.ovens.changeover)
    assert np.concatenate(rounded).tolist() == [2, 1, 7, 3, 1]
    assert at.room[0, :7].tolist() == [3, 2, 1, 0, 0, 15, 14]


def test_a_long_slot_pays_the_mean_price():
    assert prepared(tariff=Series([1, 3, 5, 9], step=0.75), slot=1).price.tolist() == [1.5, 4, 8]


def test_sizes_are_exact():
    problem = prepared(Job("a", 1, 0.1), Job("b", 1, Decimal("0.2")), oven=Machine(0.3))
    assert (problem.size.tolist(), problem.capacity.tolist()) == ([1, 2], [3])


def test_digits_beyond_64_bits_round_up():
    with pytest.warns(Notice, match="rounded up to multiples of 1e-18"):
        problem = prepared(Job("a", 1, 1e-20), Job("b", 1, 1))
    assert (problem.size.tolist(), problem.capacity.tolist()) == ([1, 10**18], [10**18])
    long = Decimal("0." + "7" * 25)
    full = prepared(Job("a", 1, long), Job("b", 1, 0.5), oven=Machine(long))
    assert full.size[0] == full.capacity[0]
