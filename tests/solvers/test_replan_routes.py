"""Replans in which a route is under way."""

import math
import random
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from touaco import (
    InputError,
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Placement,
    Series,
    Shift,
    Step,
    check,
    solve,
)

from support.brute_force import about, costs_by_deadline
from support.plain_oven import ticks
from support.random_instances import route_instance
from support.replanning import FREELY, disturbed, least_costs_after

pytestmark = pytest.mark.usefixtures("the_model_from_cold")
HARDEN = Step(2, name="harden", machines=["H"])
TEMPER = Step(1, name="temper", machines=["T"], min_wait=1, max_wait=3)
OVENS = [Machine(1, name="H"), Machine(1, name="T")]
FALLING = Series(list(range(12, 0, -1)))
SHOP = Instance([Job("a", steps=[HARDEN, TEMPER])], OVENS, FALLING, slot=1)
OLD = [Placement("a", 0, "H", step="harden"), Placement("a", 3, "T", step="temper")]


def last_starts(instance, old, now):
    """Of each point of the replan."""
    front = solve(instance, "exact", keep=old, now=now, **FREELY)
    return [point.schedule().batches[-1].start for point in front.points]


@pytest.mark.parametrize("now", [1, 2.5])
def test_a_step_that_has_begun_binds_the_waits_of_the_next(now):
    assert last_starts(SHOP, OLD, now) == [3, 4, 5]


def test_a_wait_that_has_run_out_leaves_no_plan():
    with pytest.raises(NoScheduleError, match="its max_wait ran out at hour 5"):
        last_starts(SHOP, OLD[:1], 6)


def test_a_running_batch_holds_its_resources_and_its_person():
    jobs = [Job(name, 3, machines=[oven], needs={"racks": 1}) for name, oven in ("aH", "bT")]
    instance, old = replace(SHOP, jobs=jobs, resources={"racks": 1}), [Placement("a", 0, "H")]
    assert last_starts(instance, old, 1)[0] == 3
    ovens, start = [replace(each, handling=2) for each in OVENS], datetime(2024, 4, 8, tzinfo=UTC)
    staffed = replace(instance, machines=ovens, start=start, staffed=[Shift(people=1)])
    assert last_starts(replace(staffed, resources={"racks": 2}), old, 1)[0] == 2


def test_a_step_that_a_breakdown_cut_short_runs_again_before_the_next():
    broken = replace(SHOP, machines=[replace(OVENS[0], down=[(1, 2)]), OVENS[1]])
    assert last_starts(broken, OLD, 1.5)[0] == 5
    with pytest.raises(InputError, match=r"'temper' of job 'a' cannot have begun.*has not run"):
        last_starts(broken, OLD, 3.5)


def test_a_step_cannot_have_begun_while_the_one_before_it_ran():
    longer = replace(SHOP, jobs=[Job("a", steps=[replace(HARDEN, duration=4), TEMPER])])
    with pytest.raises(InputError, match="on 'H' from hour 0 runs until hour 4"):
        last_starts(longer, OLD, 3.5)
    assert "before its step 'harden' is unloaded" in check(longer, OLD, now=9).violations[0]


def test_a_running_step_may_leave_the_table_if_the_steps_have_names():
    left = replace(SHOP, jobs=[Job("a", steps=[Step(1, name="temper", machines=["T"])])])
    assert last_starts(left, [replace(OLD[0], end=2), OLD[1]], 1)[0] == 2
    numbered = [replace(row, step=str(number)) for number, row in enumerate(OLD, 1)]
    with pytest.raises(InputError, match="keep all its steps in the table"):
        last_starts(replace(SHOP, jobs=[Job("a", steps=[Step(1)])]), numbered, 1)


def test_the_waits_still_count_after_a_step_that_has_left_the_table():
    left = replace(SHOP, jobs=[Job("a", steps=[TEMPER])])
    assert last_starts(left, [replace(OLD[0], end=2), OLD[1]], 2.5) == [3, 4, 5]
    assert last_starts(left, [replace(OLD[0], actual_end=1), OLD[1]], 1) == [2, 3, 4]


def test_a_route_in_progress_carries_no_other_batch_into_the_next_week():
    done = [Placement(name, start, "H", start + 1) for name, start in (("x", -9), ("y", -5))]
    old = [replace(OLD[0], start=-20), *done, replace(OLD[1], start=1)]
    instance = replace(SHOP, jobs=[Job("a", steps=[HARDEN, replace(TEMPER, max_wait=None)])])
    new = solve(instance, "exact", keep=old, now=0).points[0].schedule()
    assert [job for batch in new.batches for job in batch.jobs] == ["a", "y", "a"]


def test_a_route_goes_on_after_the_start_has_moved():
    old = [Placement("done", -4, "H", -3), replace(OLD[0], start=-2), replace(OLD[1], start=1)]
    assert last_starts(SHOP, old, 0) == [1, 2, 3]


def is_compared(seed):
    before = route_instance(seed, max_steps=4, site=seed % 4 == 3)
    try:
        old = random.Random(seed).choice(solve(before, "exact").points).schedule()
    except NoScheduleError:
        return False
    instance, now = disturbed(seed, before, old)
    least, kept = least_costs_after(instance, before.jobs, old, now)
    try:
        front = solve(instance, "exact", keep=old, now=now, **FREELY)
    except NoScheduleError:
        assert least[-1] == math.inf, seed
        return False
    assert costs_by_deadline(front.points, ticks(instance)) == about(least.tolist()), seed
    for new in (point.schedule() for point in front.points):
        places = {(at.machine, at.start, key) for at in new.batches for key in at.keys}
        assert {(at.machine, at.start, key) for at in kept for key in at.keys} <= places
        assert check(instance, new).violations == ()
    return True


def test_a_replan_is_the_brute_force_optimum():
    assert sum(map(is_compared, range(12))) > 5
