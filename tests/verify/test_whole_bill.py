"""Power steps, rests, set-ups and late fees, against figures worked out by hand."""

import warnings
from dataclasses import astuple, replace
from datetime import UTC, datetime

import numpy as np
import pytest

from touaco import (
    Hours,
    InputError,
    Instance,
    Job,
    LateJob,
    Machine,
    Notice,
    Phase,
    Placement,
    Series,
    Setup,
    Standby,
    Verdict,
    check,
)
from touaco._verify.ledger import ledger_of
from touaco._verify.verdict import judge

OVEN = Machine(
    1, [Phase(1, 60), Phase(None, 30)], idle_power=12, warm_up=Phase(2, 50), cool_down=Phase(1, 2)
)
JOBS = [Job("a", 3, family="hot"), Job("b", 2, family="cold")]
PRICES = Series([0.1] * 6 + [0.3] * 6 + [0.1] * 12)
LOW = Standby("low", 1, Phase(1, 10))


def shop(jobs=JOBS, slot=None, horizon=None, start=None, **oven):
    return Instance(jobs, [replace(OVEN, **oven)], PRICES, slot=slot, horizon=horizon, start=start)


def plan(start=14, *pause, first=("off", None, 0)):
    return [Placement("a", 2, None, None, None, *first), Placement("b", start, *[None] * 3, *pause)]


def bill(verdict):
    assert verdict.violations == ()
    return {item.name: (item.kwh, item.cost) for item in verdict.bill if item.kwh or item.cost}


def test_a_long_pause_is_spent_off():
    verdict = check(shop(), [Placement("a", 2), Placement("b", 14)])
    assert verdict == Verdict(16, 41.4, (), verdict.bill) != Verdict(16, 41.4, ())
    assert repr(verdict) == "Verdict(makespan=16.0, cost=41.4, violations=())"
    assert bill(verdict) == {"runs": (210, 21), "warm-ups": (200, 20), "cool-downs": (4, 0.4)}


def test_a_short_pause_is_spent_ready():
    verdict = check(shop(), plan(7))
    assert (verdict.cost, bill(verdict)["idling"]) == (54.4, (24, 4.8))


@pytest.mark.parametrize(
    ("pause", "cost"),
    [
        (("off", 5, 12), 41.4),
        ((" OFF",), 41.4),
        (("",), 41.4 - 10.2 + 1.2 + 21.6 + 2.4),
        (("off", 6, 12), 41.4 + 1.2 + 0.4),
        (("off", 5, 11), 41.4 + 10 + 1.2),
        ((None, None, 11), 41.4 + 10 + 1.2),
        (("off", 5, 11.5), 41.4 + 5 + 0.6),
    ],
)
def test_a_pause_is_priced_as_far_as_it_is_stated(pause, cost):
    verdict = check(shop(), plan(14, *pause))
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(cost))


def test_only_an_open_pause_gets_a_notice():
    with pytest.warns(Notice, match="cheapest energy"):
        check(shop(), plan())
    with warnings.catch_warnings(action="error"):
        assert check(shop(), plan(14, "off", 5, 12)).cost == 41.4


def test_a_standby_is_taken_where_it_is_cheaper():
    items = bill(check(shop(standby=[LOW]), plan()))
    assert (items["standby"], items["warm-ups"]) == ((8, 2), (110, 11))


def test_an_oven_warms_up_early_on_cheap_power_and_waits():
    items = bill(check(shop(JOBS[:1]), [Placement("a", 8)]))
    assert (items["warm-ups"], items["idling"]) == ((100, 10), (24, 7.2))


def test_an_unused_oven_that_starts_warm_cools_down_at_once():
    ovens = [OVEN, replace(OVEN, name="warm", starts_warm=True), replace(OVEN, name="cold")]
    rows = [replace(row, machine="m1") for row in plan()]
    assert check(replace(shop(), machines=ovens), rows).cost == 41.6


def test_a_family_has_its_own_power_and_a_short_batch_cuts_it_off():
    instance = shop(family_power={"cold": [Phase(1, 5), Phase(4, 7), Phase(None, 100)]})
    assert bill(check(instance, plan()))["runs"] == (120 + 12, 13.2)


@pytest.mark.parametrize(
    ("setups", "last_family", "expected"),
    [
        ([Setup(1, 10)], None, (12, 11.2)),
        ([Setup(0, 10)], "hot", (0, 10)),
        ([Setup(0, 10)], "other", (0, 20)),
        ([Setup(0, 10), Setup(0, 3, from_family="hot")], "hot", (0, 3)),
        ([Setup(0, 3, from_family="hot"), Setup(0, 10)], "hot", (0, 10)),
        ([Setup(0, 3, from_family="hot", to_family="hot")], "hot", (0, 3)),
    ],
)
def test_the_last_matching_set_up_counts(setups, last_family, expected):
    assert bill(check(shop(setups=setups, last_family=last_family), plan()))["set-ups"] == expected


def test_late_jobs_are_listed_with_their_fees():
    jobs = [
        replace(JOBS[0], due=5, late_fee=9),
        replace(JOBS[1], due=13.5, late_fee=7, late_per_hour=2),
    ]
    verdict = check(shop(jobs), plan())
    assert verdict.late == (LateJob("b", 2.5, 12),)
    assert (verdict.cost, bill(verdict)["late fees"]) == (53.4, (0, 12))


def test_warm_ups_and_steps_off_the_grid_are_paid_for_their_true_times():
    instance = shop(slot=1, warm_up=Phase(1.5, 50), power=[Phase(0.5, 60), Phase(None, 30)])
    assert check(instance, plan()).cost == 34
    items = bill(check(instance, plan(first=("off", None, 0.5))))
    assert (items["warm-ups"], items["runs"]) == ((150, 15), (180, 18))


def hot(down):
    return shop(down=down, stays_hot=down)


MONDAY = datetime(2024, 3, 25, tzinfo=UTC)


@pytest.mark.parametrize(
    ("instance", "rows", "words"),
    [
        (shop(), plan(14, "off", 4, 12), "begins at hour 4, before the oven is free, at hour 5"),
        (shop(), plan(14, "off", 5, 5.5), "before the oven has gone to rest, at hour 6"),
        (
            shop(),
            plan(14, "off", 5, 13),
            "ends at hour 15, but the oven must be ready for it at hour 14",
        ),
        (
            shop(),
            plan(7, "off"),
            "needs 3h for the oven to rest and warm up, but the pause leaves 2h",
        ),
        (shop(), plan(14, "nap"), "a rest that its machine does not have"),
        (shop(), plan(14, "", 5), "but no rest"),
        (shop(), plan(first=("",)), "its rest must be 'off'"),
        (shop(), plan(first=("off", 0, 0)), "it can have no rest_start"),
        (
            shop(),
            plan(first=("off", None, -1)),
            "begins at hour -1, before the oven has gone to rest",
        ),
        (shop(warm_up=Phase(3, 1)), plan(first=()), "warm up, but the pause leaves 2h"),
        (hot(down=[(0, 1)]), plan(first=()), "with down time in it"),
        (shop(down=[(5, 7)]), plan(7), "is cold unless it `stays_hot`"),
        (shop(down=[(8, 9)]), plan(14, ""), "stays hot while it is down, from hour 8 to hour 9"),
        (shop(down=[(5, 7)]), plan(14, "off", 6, 12), "stays hot while it is down"),
        (shop(down=[(12, 13)]), plan(14, "off", 5, 9), "stays hot while it is down"),
        (shop(down=[(12, 13)]), plan(14, "off", 5, 12), "the warm-up for the batch of 'b'"),
        (shop(down=[(13, 14)], setups=[Setup(1)]), plan(), "the set-up for the batch of 'b'"),
        (shop(down=[Hours(15, 16)], start=MONDAY), plan(), "down, from Mon 2024-03-25 15:00"),
        (shop(setups=[Setup(3)]), plan(7), "set-up of 3h, but the pause leaves 2h"),
        (shop(setups=[Setup(1)]), plan(14, "off", 5, 12), "must be ready for it at hour 13"),
        (shop(horizon=16), plan(), "last cool-down of 'm1' ends at hour 17, after the horizon"),
        (shop(), plan(22), "ends at hour 25, but the prices end"),
        (shop([replace(JOBS[0], size=0.4), JOBS[1]], min_load=0.5), plan(), "the min_load 0.5"),
    ],
)
def test_each_fault_is_named_once(instance, rows, words):
    (violation,) = check(instance, rows).violations
    assert words in violation


def test_a_cool_down_may_run_into_down_time():
    assert astuple(check(shop(down=[(5, 7), (16, 20)]), plan(14)))[:3] == (16, 41.4, ())


def test_an_oven_that_stays_hot_may_idle_in_down_time():
    instance = hot(down=[(5, 7), (16, 20)])
    assert astuple(check(instance, plan(7)))[:3] == (9, 54.4, ())
    assert astuple(check(instance, plan(14)))[:3] == (16, 41.4, ())


def test_the_rows_of_a_batch_must_agree():
    instance = shop([Job("a", 1), Job("b", 1)], capacity=2)
    rows = [Placement("a", 4, warm_up_start=1), Placement("b", 4, warm_up_start=2)]
    (violation,) = check(instance, rows).violations
    assert "disagree on its warm_up_start" in violation


@pytest.mark.parametrize("pause", [{"rest": False}, {"rest": 1}, {"rest_start": float("nan")}])
def test_a_bad_pause_is_refused_by_its_field(pause):
    with pytest.raises(InputError, match=next(iter(pause))):
        Placement("a", 0, **pause)


def test_a_solver_s_pauses_are_priced_as_claimed():
    hour, first = 3600, (0, -1, 0)
    seconds = [(0, 5 * hour, 12 * hour), (-1, -1, -1), (0, 5 * hour, -1), (1, 5 * hour, 12 * hour)]
    rests = np.array([(first, second) for second in seconds])
    starts = np.tile([2 * hour, 14 * hour], (4, 1))
    faults, _, costs, *_ = zip(*judge(ledger_of(shop(), 0 * starts, starts, rests)), strict=True)
    assert (faults[:2], costs[:2]) == (([], []), pytest.approx((41.4, 56.4)))
    assert "lacks its times" in faults[2][0]
    assert "a rest that its machine does not have" in faults[3][0]


def test_a_pause_may_span_a_hundred_thousand_prices():
    prices = [1, 2] * 50_000
    prices[70_000:70_002] = -1e6, -1e6
    instance = Instance(JOBS[:1], [replace(OVEN, idle_power=0)], Series(prices))
    assert bill(check(instance, [Placement("a", 99_000)]))["warm-ups"] == (100, -1e8)
