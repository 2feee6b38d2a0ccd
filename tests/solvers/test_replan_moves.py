"""Replans that move little: the move fee, the freeze, and the old plan's deadline."""

import math
import random
from dataclasses import replace

import numpy as np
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
from touaco._model.job_ids import aborted_job
from touaco._solvers.hybrid import work_of
from touaco._solvers.prepare import prepare
from touaco._solvers.settings import Settings
from touaco._verify.placements import placements_of

from support.brute_force import about, assert_bounds
from support.random_instances import OVEN_RULES, RULES, route_instance, tiny_instance
from support.replanning import disturbed, least_costs_after

pytestmark = pytest.mark.usefixtures("the_model_from_cold")
A, B = Job("a", 1), Job("b", 1)
OLD = [Placement("a", 0), Placement("b", 2)]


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


def reported(draw, before, instance, old, now):
    """A running batch began a slot late, or takes a slot longer.

    It gives the rows that report this; and for the brute force, the jobs and the plan as they are.
    """
    sound = {each.name for each in instance.machines if not each.down}
    running = (at for at in old.batches if at.start < now <= at.end and at.machine in sound)
    rows, slot = list(placements_of(old)), instance.slot
    if (batch := next(running, None)) is None or instance.has_routes:
        return rows, before.jobs, instance, old
    start = batch.start + slot * (batch.start + slot < now and draw.random() < 0.7)
    true = replace(batch, start=start, end=batch.end + slot)
    times = {"actual_start": true.start, "actual_end": true.end}
    rows = [replace(row, **times) if row.key == batch.keys[0] else row for row in rows]

    def as_run(jobs):
        length = {"duration": true.end - true.start, "max_duration": None}
        return [replace(job, **length) if job.id in batch.jobs else job for job in jobs]

    plan = replace(old, batches=[true if each is batch else each for each in old.batches])
    return rows, as_run(before.jobs), replace(instance, jobs=as_run(instance.jobs)), plan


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
    rows, jobs, true, run = reported(draw, before, instance, old, now)
    least, kept = least_costs_after(true, jobs, run, now, fee, freeze)
    settings = {"now": now, "deadline": instance.horizon, "move_fee": fee, "freeze": freeze}
    try:
        (point,) = solve(instance, "exact", keep=rows, **settings).points
    except NoScheduleError:
        assert least[-1] == math.inf, seed
        return False
    was, new = (
        {key: (at.machine, at.start) for at in plan.batches for key in at.keys}
        for plan in (run, point.schedule())
    )
    moved = sum(new[key] != was[key] for key in was.keys() & {at.key for at in instance.steps})
    assert point.cost + fee * moved == about(least[-1]), seed
    assert all(new[key] == was[key] for batch in kept for key in batch.keys)
    assert_bounds([point.cost_bound], [least_costs_after(true, jobs, run, now, 0, freeze)[0][-1]])
    return True


def test_a_replan_with_fees_a_freeze_and_actual_times_is_the_brute_force_optimum():
    assert sum(map(is_compared, range(16))) > 6


def survives_any_report(seed):
    """Some batches began or ended at other times, in any order. None if the replan asks."""
    draw = random.Random(seed)
    if seed % 2:
        instance = route_instance(seed, max_steps=5, site=seed % 6 == 3)
    else:
        instance = tiny_instance(seed, max_jobs=5, rules=RULES + OVEN_RULES, max_slots=20)
    try:
        old = solve(instance, "exact", deadline=instance.horizon).points[0].schedule()
    except NoScheduleError:
        return None
    now, rows, slot = draw.uniform(0.3, 1) * old.makespan, [], instance.slot
    for batch in old.batches:
        start = max(batch.start + slot * draw.choice((0, 0.2, 1, 2, -0.3)), 0)
        end = start + (batch.end - batch.start) * draw.choice((1, 0.7, 1.4))
        told = {"actual_start": start, "actual_end": end} if start < now else {}
        told = {key: at for key, at in told.items() if draw.random() < 0.6 and end > batch.start}
        rows += [replace(row, **told) for row in placements_of(replace(old, batches=[batch]))]
    rows = [replace(row, batch=None) for row in rows]
    settings = {"now": now, "deadline": instance.horizon}
    try:
        new = solve(instance, "exact", keep=rows, **settings).points[0].schedule()
    except (InputError, NoScheduleError) as error:
        assert "fault in touaco" not in str(error), seed  # noqa: PT017
        return None
    assert check(instance, new).violations == (), seed
    batch_of = {key: batch for batch in new.batches for key in batch.keys}
    for row in rows:
        batch = batch_of[row.key]
        if not any(aborted_job(job) == row.job for job, _ in batch_of):
            assert row.actual_start is None or batch.start == pytest.approx(
                row.actual_start, abs=1e-3
            )
            assert row.actual_end is None or batch.end == pytest.approx(row.actual_end, abs=1e-3)
    again = solve(instance, "exact", keep=new, **settings).points[0]
    assert again.cost <= new.cost + 1e-6, seed
    return True


def test_no_report_makes_a_replan_fail():
    assert sum(bool(survives_any_report(seed)) for seed in range(14)) > 3


@pytest.mark.parametrize(("new", "share"), [(0, 0.3), (2, 0.3), (8, 0.8)])
def test_a_replan_works_the_longer_the_more_steps_are_new(new, share):
    first = prepare(shop([Job(str(at), 1, release=at % 2) for at in range(10)], ovens=[Machine(9)]))
    again = replace(first, move_fee=1, old_start=np.repeat([-1, 3], [new, 10 - new]))
    assert work_of(again, Settings()) == pytest.approx(share * work_of(first, Settings()))
