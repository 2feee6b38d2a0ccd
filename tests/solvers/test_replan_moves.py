"""Replans that move little: the move fee, the freeze, and the old plan's deadline."""

import math
import random
from contextlib import nullcontext
from dataclasses import replace

import pytest

from touaco import (
    InputError,
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Notice,
    Placement,
    Series,
    Step,
    check,
    solve,
)
from touaco._milp.workers import Workers
from touaco._runtime.stop import Stop
from touaco._solvers import exact, proving

from support.brute_force import about, assert_bounds
from support.random_instances import OVEN_RULES, RULES, route_instance, tiny_instance
from support.replanning import disturbed, least_costs_after

pytestmark = pytest.mark.filterwarnings("error:.*fault in touaco")
A, B = Job("a", 1), Job("b", 1)
OLD = [Placement("a", 0), Placement("b", 2)]


@pytest.fixture(scope="module")
def workers():
    with Workers(Stop()) as shared:
        yield shared


@pytest.fixture(autouse=True)
def _the_model_from_cold(workers, monkeypatch):
    monkeypatch.setattr(exact, "hybrid", lambda problem, *_: proving.nothing_known(problem))
    monkeypatch.setattr(exact, "Workers", lambda *_: nullcontext(workers))


def shop(jobs=(A, B), night=9, **keys):
    """Hour 4 is the cheap one."""
    ovens = keys.pop("ovens", [Machine(2)])
    return Instance(jobs, ovens, Series([10, 10, 10, 10, night, 10]), **keys)


def starts(instance, old=OLD, now=1, **settings):
    (point,) = solve(instance, "exact", keep=old, now=now, **settings).points
    return {job: batch.start for batch in point.schedule().batches for job in batch.jobs}


@pytest.mark.parametrize(
    ("night", "fee", "start"), [(9.6, None, 2), (9.4, None, 4), (9.6, 0, 4), (1, 10, 2)]
)
def test_a_step_moves_only_to_save_more_than_the_fee(night, fee, start):
    assert starts(shop(night=night), deadline=6, move_fee=fee)["b"] == start
    assert starts(shop(night=night, move_fee=fee), deadline=6)["b"] == start


@pytest.mark.parametrize("algo", ["hybrid", "exact"])
def test_no_bill_shows_the_fee_and_the_bound_holds_for_any_plan(algo):
    for fee, cost in ((2, 20), (0.5, 19)):
        (point,) = solve(shop(), algo, keep=OLD, now=1, deadline=6, move_fee=fee).points
        assert (point.cost, check(shop(), point.schedule()).cost) == (cost, cost)
        assert point.cost_bound == about(19)


def test_the_deadline_is_the_old_plans_end_as_long_as_that_can_be_met():
    assert starts(shop(night=0))["b"] == 2
    assert solve(shop(night=0), keep=OLD, now=1, deadline=math.inf).points[-1].makespan == 5
    with pytest.warns(Notice, match="no plan was found that ends by hour 3"):
        front = solve(shop([A, replace(B, release=3)], night=0), keep=OLD, now=1)
    assert [point.makespan for point in front.points] == [4, 5]


def test_the_grid_is_fine_enough_for_the_old_starts():
    old = [Placement("a", 0), Placement("b", 2.25)]
    assert starts(shop([A, B, Job("rush", 1, 2)]), old, deadline=6)["b"] == 2.25


def test_a_frozen_batch_stays_as_it_is_but_the_gaps_are_free():
    instance = shop([A, B, Job("rush", 1)], night=0)
    assert starts(instance, deadline=6, freeze=3) == {"a": 0, "b": 2, "rush": 4}
    assert starts(instance, freeze=3) == {"a": 0, "rush": 1, "b": 2}
    assert starts(instance, deadline=6, freeze=2) == {"a": 0, "b": 4, "rush": 4}


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (shop(ovens=[Machine(2, down=[(2, 3)])]), "batch of 'b' .* runs while the machine is down"),
        (shop([A, replace(B, release=3)]), "job 'b' starts at hour 2, before its release"),
        (shop([replace(A, duration=3), B]), "batch of 'b' .* overlaps the batch of 'a'"),
        (shop([A, B, Job("rush", 1, release=2, due=3)]), "'rush'"),
        (shop([A, Job("b", steps=[Step(1, name="new"), Step(1, name="1")])]), "its step 'new'"),
    ],
)
def test_a_freeze_that_cannot_be_kept_names_the_cause(instance, words):
    old = [replace(row, step="1") for row in OLD]
    with pytest.raises(NoScheduleError, match=f"if the frozen batches stay, .*{words}"):
        starts(instance, old, freeze=3)


@pytest.mark.parametrize(
    "settings", [{"move_fee": -1}, {"move_fee": "2"}, {"freeze": math.nan}, {"deadline": math.nan}]
)
def test_bad_values_are_named(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        starts(shop(), **settings)


def is_compared(seed):
    if seed % 2:
        before = route_instance(seed, max_steps=4, site=seed % 6 == 3)
    else:
        before = tiny_instance(seed, max_jobs=4, rules=RULES + OVEN_RULES, max_slots=14)
    draw = random.Random(seed)
    try:
        old = solve(before, "exact", deadline=before.horizon).points[0].schedule()
    except NoScheduleError:
        return False
    instance, now = disturbed(seed, before, old)
    fee, freeze = abs(old.cost) * draw.choice((0.01, 0.1)), now + draw.choice((0, 0, 2, 5))
    least, kept = least_costs_after(instance, before.jobs, old, now, fee, freeze)
    settings = {"now": now, "deadline": instance.horizon, "move_fee": fee, "freeze": freeze}
    try:
        (point,) = solve(instance, "exact", keep=old, **settings).points
    except NoScheduleError:
        assert least[-1] == math.inf, seed
        return False
    was, new = (
        {key: (at.machine, at.start) for at in plan.batches for key in at.keys}
        for plan in (old, point.schedule())
    )
    moved = sum(new[key] != was[key] for key in was.keys() & {at.key for at in instance.steps})
    assert point.cost + fee * moved == about(least[-1]), seed
    assert all(new[key] == was[key] for batch in kept for key in batch.keys)
    assert_bounds(
        [point.cost_bound], [least_costs_after(instance, before.jobs, old, now, 0, freeze)[0][-1]]
    )
    return True


def test_a_replan_with_fees_and_a_freeze_is_the_brute_force_optimum():
    assert sum(map(is_compared, range(16))) > 6
