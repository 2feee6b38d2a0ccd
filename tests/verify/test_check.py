from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from touaco import (
    Batch,
    Hours,
    InputError,
    Instance,
    Job,
    Machine,
    Periods,
    Placement,
    Schedule,
    Series,
    check,
)
from touaco._model.tariff import Market

BERLIN = ZoneInfo("Europe/Berlin")
MONDAY = datetime(2024, 3, 25, 6, tzinfo=BERLIN)
SHOP = Instance(
    jobs=[
        Job("a", 3, 4, family="hot"),
        Job("b", 2, 6, family="hot", max_duration=3),
        Job("c", 2, 5, family="cold", release=2, due=12),
        Job("d", 1, 1, family="hot", machines=["big"]),
        Job("e", 4, 1, family="hot"),
    ],
    machines=[
        Machine(10, 2, name="big", changeover=0.5),
        Machine(8, 1, name="small", down=[(14, 15), (13, 14.5)]),
    ],
    tariff=Series([1] * 4 + [3] * 4 + [-1] * 32),
    start=MONDAY,
    staffed=[Hours(6, 22, frozenset(range(5)))],
    horizon=30,
)
PLAN = {"a": (0, "big"), "b": (0, "big"), "c": (4, "small"), "d": (8, "big"), "e": (0, "small")}


def rows(**changes):
    return [Placement(job, *place) for job, place in (PLAN | changes).items() if place]


def one_machine(*jobs, capacity=1, tariff=None, **more):
    return Instance(jobs, [Machine(capacity)], tariff or Periods([(1, 1)]), **more)


def test_a_good_plan_is_priced_as_by_hand():
    verdict = check(SHOP, rows())
    assert (verdict.makespan, verdict.violations) == (9, ())
    assert verdict.cost == 2 * 3 + 4 + 2 * 3 - 2


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"e": None}, "job 'e' is missing"),
        ({"z": (10, "big")}, "job 'z' is unknown"),
        ({"e": (0, "huge")}, "unknown machine 'huge'"),
        ({"e": (0,)}, "job 'e' has no machine"),
        ({"d": (8, "small")}, "job 'd' is not allowed on the machine 'small'"),
        ({"d": (0, "big")}, "holds 4 + 6 + 1, more than the capacity 10"),
        ({"c": (8, "big")}, "more than one family: 'cold' and 'hot'"),
        ({"d": (2, "big")}, "overlaps the batch of 'a', 'b'"),
        ({"d": (3.25, "big")}, "a pause of 15min; the changeover is 30min"),
        ({"e": (9.5, "small")}, "down, from Mon 2024-03-25 19:00 to Mon 2024-03-25 21:00"),
        ({"d": (16, "big")}, "outside the staffed hours"),
        ({"c": (1, "small"), "e": (4, "small")}, "before its release, Mon 2024-03-25 08:00"),
        ({"c": (10.25, "small")}, "but is due at Mon 2024-03-25 18:00"),
        ({"b": (0, "small")}, "longer than its max_duration of 3h"),
        ({"d": (-10, "big", None)}, "starts before the plan does"),
        ({"d": (8, "big", 10)}, "stated to end at Mon 2024-03-25 16:00"),
        ({"a": (0, "big", 3, 1), "d": (8, "big", 9, "1")}, "'1' on 'big' has more than one start"),
        ({"a": (0, "big", 3, 1), "b": (0, "big", 3, 2)}, "batches '1' and '2' overlap"),
        ({"d": (29.5, "big")}, "after the horizon"),
        ({"d": (39.5, "big")}, "after the horizon|the prices end at Tue 2024-03-26 22:00"),
    ],
)
def test_each_violation_is_named_and_no_other(changes, words):
    violations = check(SHOP, rows(**changes)).violations
    assert len(violations) == len(words.split("|"))
    for part in words.split("|"):
        assert any(part in violation for violation in violations)


def test_a_repeated_job():
    violations = check(SHOP, [*rows(), Placement("d", 10, "big")]).violations
    assert violations == ("job 'd' is repeated: it is planned 2 times",)


@pytest.mark.parametrize(
    "changes",
    [
        {"d": (3.5, "big")},
        {"e": (9, "small")},
        {"e": (15, "small")},
        {"c": (10, "small")},
        {"d": (29, "big")},
        {"a": (0, "big", 3, 1), "e": (0, "small", 4, 1)},
    ],
)
def test_a_plan_may_touch_every_limit(changes):
    assert check(SHOP, rows(**changes)).violations == ()


def test_an_empty_plan_lacks_every_job():
    assert len(check(SHOP, []).violations) == len(SHOP.jobs)


def test_a_long_batch_overlaps_all_that_start_within_it():
    instance = one_machine(Job("a", 9), Job("b", 1), Job("c", 1))
    plan = [Placement("a", 0), Placement("b", 1), Placement("c", 5)]
    assert len(check(instance, plan).violations) == 2


@pytest.mark.parametrize(("last", "fits"), [(0.2, True), (Decimal("0.2" + "0" * 40 + "1"), False)])
def test_sizes_are_compared_exactly(last, fits):
    instance = one_machine(Job("a", 1, 0.1), Job("b", 1, last), capacity=0.3)
    assert (not check(instance, [Placement("a", 0), Placement("b", 0)]).violations) == fits


@pytest.mark.parametrize("end", [None, 1, 0.9])
def test_a_stated_end_may_be_rounded_but_the_true_one_counts(end):
    verdict = check(one_machine(Job("a", 0.9, due=0.9)), [Placement("a", 0, end=end)])
    assert (verdict.makespan, verdict.cost, verdict.violations) == (0.9, 0.9, ())


@pytest.mark.parametrize(
    ("minutes", "ends"),
    [((0, 50, 100), False), ((0, 60, 130), False), ((0, 60, 120), False), ((0, 50, 110), True)],
    ids=["back to back", "off the grid", "on the grid", "rounded ends that would overlap"],
)
def test_just_the_true_minutes_are_billed(minutes, ends):
    instance = one_machine(*(Job(str(start), 50 / 60) for start in minutes))
    plan = [Placement(str(at), at / 60, end=at / 60 + 1 if ends else None) for at in minutes]
    verdict = check(instance, plan)
    assert verdict.violations == ()
    assert (verdict.cost, verdict.makespan) == pytest.approx((2.5, (minutes[-1] + 50) / 60))


def test_only_a_stated_slot_binds_the_starts():
    instance, plan = one_machine(Job("a", 1)), [Placement("a", 0.1)]
    assert not check(instance, plan).violations
    assert "off the grid of 30min" in check(replace(instance, slot=0.5), plan).violations[0]


def test_a_default_horizon_is_not_enforced():
    instance = one_machine(Job("a", 2), tariff=Periods([(20, 1), (20, 2)]))
    for start, cost in ((0, 2), (4019, 3), (20, 4)):
        assert check(instance, [Placement("a", start)]).cost == cost


@pytest.mark.parametrize(("start", "staffed"), [(3, False), (4, True), (10.5, True), (11, False)])
def test_a_night_shift_belongs_to_the_day_on_which_it_began(start, staffed):
    saturday = datetime(2024, 3, 30, 18, tzinfo=BERLIN)  # the night is an hour short
    instance = one_machine(Job("a", 1), start=saturday, staffed=[Hours(22, 6, frozenset({5}))])
    assert (not check(instance, [Placement("a", start)]).violations) == staffed


def test_a_gap_in_the_prices_matters_only_inside_the_plan():
    edges = int(MONDAY.timestamp()) + 3600 * np.arange(5)
    instance = one_machine(
        Job("a", 1), tariff=Market(edges, np.array([1, 2, np.nan, 4])), start=MONDAY
    )
    assert [check(instance, [Placement("a", start)]).cost for start in (0, 1)] == [1, 2]
    with pytest.raises(InputError, match="no price"):
        check(instance, [Placement("a", 2)])


def test_a_schedule_is_checked_like_its_rows():
    instance = one_machine(Job("a", 1), Job("b", 2))
    schedule = Schedule(0, 0, (Batch("m1", 1, 3, ("a", "b"), 1, 0),))
    verdict = check(instance, schedule)
    assert verdict == check(instance, [Placement("a", 1), Placement("b", 1)])
    assert "capacity" in verdict.violations[0]


def test_a_start_must_be_a_number():
    with pytest.raises(InputError, match="start"):
        Placement("a", float("nan"))
