import math
import pickle
import threading
from dataclasses import replace

import pytest

from touaco import (
    DemandCharge,
    InputError,
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Notice,
    Periods,
    Phase,
    Placement,
    Series,
    Setup,
    Site,
    Standby,
    check,
    generate,
    solve,
)

FLAT = Series([1] * 24)
WARM = Machine(
    1,
    10,
    idle_power=2,
    warm_up=Phase(2, 5),
    cool_down=Phase(1, 1),
    standby=[Standby("low", 1, Phase(1, 3))],
    setups=[Setup(2, 7)],
)
SPARE = Machine(1, 10, name="spare")
A, B = Job("a", 2, family="x"), Job("b", 2, family="y")
FIRST = Placement("a", 2, "m1", rest="off", warm_up_start=0)  # it ends at 4, for 10 + 20


def rows(point):
    return [(at.machine, at.start, *at.jobs) for at in point.schedule().batches]


def cheapest(instance, keep, now, **settings):
    settings = {"deadline": math.inf, "move_fee": 0} | settings
    return solve(instance, keep=keep, now=now, threads=1, **settings).points[-1]


@pytest.mark.parametrize(
    ("pause", "now", "mark", "spent"),
    [
        ({"rest": ""}, 6, (6, "(no load)"), 4 + 1),
        ({"rest": ""}, 11, (11, "(no load)"), 14 + 1),
        ({"rest": "low", "rest_start": 5, "warm_up_start": 9}, 7, (7, "(switched off)"), 2 + 2),
        ({"rest": "off", "rest_start": 4, "warm_up_start": 8}, 9, (9, "(no load)"), 1 + 5 + 1),
        ({"rest": "off", "rest_start": 4, "warm_up_start": 8}, 7, None, 1),
    ],
    ids=["ready", "setting up", "in a standby", "warming up", "off"],
)
def test_the_wait_for_a_batch_stays_paid_when_the_oven_breaks_down(pause, now, mark, spent):
    instance = Instance([A, B], [replace(WARM, down=[(now, 24)]), SPARE], FLAT, slot=1)
    point = cheapest(instance, [FIRST, Placement("b", 12, "m1", **pause)], now)
    marks = [("m1", *mark)] if mark else []
    assert sorted(rows(point)) == [("m1", 2, "a"), *marks, ("spare", now, "b")]
    assert (point.makespan, point.cost, point.proven) == (now + 2, 30 + spent + 20, True)
    assert check(instance, point.schedule()).cost == point.cost


def test_a_job_that_is_done_still_holds_its_oven_and_leaves_its_family():
    before = Instance([A], [WARM], FLAT)
    old = solve(before).points[0].schedule()
    point = cheapest(after := replace(before, jobs=[B]), old, 3)
    assert (rows(point), point.cost) == ([("m1", 2, "a"), ("m1", 6, "b")], 30 + 4 + 7 + 20 + 1)
    assert check(after, new := point.schedule()).violations == ()
    assert "job 'a' is unknown" in check(after, replace(new, now=None)).violations[0]
    assert pickle.loads(pickle.dumps(point)).schedule() == new


def test_what_is_not_known_of_a_done_batch_is_told():
    keep = [FIRST, Placement("c", 6, "m1", end=7)]
    with pytest.warns(Notice) as told:
        point = cheapest(Instance([B], [WARM], FLAT), keep, 7)
    assert rows(point) == [("m1", 2, "a"), ("m1", 6, "c"), ("m1", 9, "b")]
    assert all(
        any(f"the {what} of" in str(at.message) for at in told) for what in ("end", "family")
    )


def test_the_peak_reached_is_free_and_a_running_batch_takes_its_room():
    site = Site(interval=1, max_power=25, demand_charges=[DemandCharge(100, peak_so_far=0)])
    ovens = [Machine(1, 10, name=name) for name in "pqr"]
    instance = Instance([Job(name, 2) for name in "abcd"], ovens, FLAT, site=site)
    keep = [Placement("a", 0, "p"), Placement("b", 0, "q")]
    point = cheapest(instance, keep, 1, effort=0.01)
    assert ([row[1] for row in rows(point)], point.cost) == ([0, 0, 2, 2], 80 + 2000)


def test_the_faults_of_the_past_are_notices_and_those_to_come_are_violations():
    instance = Instance([Job("a", 2, due=1), B], [Machine(1, down=[(3, 5)])], FLAT, slot=1)
    with pytest.warns(Notice) as told:
        assert rows(cheapest(instance, [Placement("a", 0.25)], 0.5))[1] == ("m1", 5, "b")
    text = " ".join(str(each.message) for each in told)
    assert all(fault in text for fault in ("is due at", "off the grid"))
    (fault,) = check(instance, [Placement("a", 0.25), Placement("b", 4)], now=0.5).violations
    assert "'b'" in fault


def test_the_future_may_not_add_to_an_interval_that_the_past_overloaded():
    ovens = [Machine(1, 30), SPARE]
    instance = Instance([A, B], ovens, FLAT, site=Site(interval=1, max_power=25))
    plans = ([Placement("a", 0, "m1"), Placement("b", start, "spare")] for start in (1, 2))
    assert [len(check(instance, plan, now=1).violations) for plan in plans] == [1, 0]


def test_what_cannot_be_met_any_more_is_refused():
    instance = Instance([A, replace(B, due=5)], [Machine(1)], FLAT)
    with pytest.raises(NoScheduleError, match=r"impossible: job 'b' .* by hour 5"):
        cheapest(instance, [Placement("a", 0)], 6)
    with pytest.raises(NoScheduleError, match="has begun ends at hour 2, after the deadline"):
        cheapest(instance, [Placement("a", 0)], 1, deadline=1.5)


def test_the_default_horizon_lies_beyond_now():
    instance = Instance([A, B], [Machine(1)], Periods([(4, 2), (4, 1)]))
    assert rows(cheapest(instance, [Placement("a", 0)], 1000.1))[1] == ("m1", 1004, "b")


def test_on_equal_cost_nothing_moves_but_a_front_keeps_what_is_faster():
    instance = Instance([A, B], [Machine(1)], FLAT)
    old = [Placement("a", 0), Placement("b", 9.1)]
    assert rows(cheapest(instance, old, 1, deadline=20))[1] == ("m1", 9.1, "b")
    assert rows(cheapest(instance, old, 1))[1] == ("m1", 2, "b")


def test_the_old_plan_outlives_a_batch_that_was_cancelled():
    old = [Placement("a", 0), Placement("cancelled", 3), Placement("b", 9)]
    point = cheapest(Instance([A, B], [Machine(1)], FLAT), old, 1, deadline=20)
    assert rows(point) == [("m1", 0, "a"), ("m1", 9, "b")]


def test_a_family_counts_for_equality_and_any_name_is_one():
    instance = Instance([A, replace(B, family="?", release=5)], [WARM], FLAT)
    last = solve(instance).points[0].schedule().batches[-1]
    assert (last.family, last.start) == ("?", 6)
    assert last != replace(last, family=None)
    assert Placement("a", 0, family="x") != Placement("a", 0)


@pytest.mark.parametrize("points", [2, 5])
def test_even_a_stopped_search_is_no_dearer_than_the_old_plan(points):
    instance, stop = generate("J2P1L1", 1), threading.Event()
    known = solve(instance, effort=0.02, threads=1).points
    old = known[len(known) // 3]
    stop.set()
    front = solve(instance, keep=old.schedule(), now=15, stop=stop, points=points)
    assert min(each.cost for each in front.points if each.makespan <= old.makespan) <= old.cost
    assert all(each.cost_bound <= each.cost for each in front.points)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"now": None}, "keep and now go together"),
        ({"keep": None}, "keep and now go together"),
        ({"now": float("nan")}, "now"),
        ({"keep": "plan.csv"}, "keep must be a list"),
        ({"algo": "bpaco"}, "bpaco cannot keep"),
        ({"keep": [Placement("a", 0, "gone")]}, "machine 'gone', which the instance lacks"),
        ({"keep": [Placement("a", 0), Placement("a", 2)]}, "began 2 times"),
        ({"keep": [Placement("p", 0), Placement("q", 9)]}, "still to run 'q'; add its unfinished"),
        ({"keep": [Placement("a", 0, end=5), Placement("b", 5, end=9)]}, "another instance: 2 of"),
    ],
)
def test_bad_requests_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        solve(Instance([A, B], [Machine(1)], FLAT), **{"keep": [], "now": 3} | settings)
