"""Routes, what a batch holds, and what batches share: by hand, and against the plain reading."""

import math
import random
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby

import numpy as np
import pytest

from touaco import Hours, Instance, Job, Machine, Placement, Series, Shift, Step, check
from touaco._verify.check import audit

from support.brute_force import about
from support.plain_links import PlainLinks
from support.plain_oven import PlainOven
from support.random_instances import RULES, route_instance
from support.random_routes import ROUTE_RULES

MONDAY = datetime(2024, 4, 8, tzinfo=UTC)
ROUTE = [Step(2, name="harden"), Step({"A": 1, "B": 3}, name="temper", min_wait=1, max_wait=4)]


def shop(*jobs, a=None, b=None, **keys):
    ovens = [
        Machine(**{"capacity": 9, "name": name} | (own or {}))
        for name, own in zip("AB", (a, b), strict=True)
    ]
    return Instance(jobs, ovens, Series([1], repeat=True), start=MONDAY, **keys)


def faults(instance, *rows):
    return " | ".join(check(instance, [Placement(*row) for row in rows]).violations)


@pytest.mark.parametrize(
    ("start", "fault"),
    [
        (1, "before its step 'harden' is unloaded, at Mon 2024-04-08 02:00"),
        (2.5, "30min after its step 'harden' is unloaded; its min_wait is 1h"),
        (3, ""),
        (6, ""),
        (7, "5h after its step 'harden' ends; its max_wait is 4h"),
    ],
)
def test_the_waits_between_two_steps(start, fault):
    found = faults(shop(Job("a", steps=ROUTE)), ("a", 0, "A"), ("a", start, "B"))
    assert found.endswith(fault)
    assert found.startswith("step 'temper' of job 'a' starts") == bool(fault)


def test_min_wait_counts_from_the_unload_and_max_wait_from_the_end():
    instance = shop(Job("a", steps=ROUTE), a={"staffed": [Hours(0, 1), Hours(5, 9)]})
    starts = [at for at in range(2, 9) if not faults(instance, ("a", 0, "A"), ("a", at, "B"))]
    assert starts == [6]


def test_a_batch_lasts_as_long_as_its_longest_step_takes_on_that_machine():
    instance = shop(Job("a", steps=ROUTE), Job("b", 2))
    for oven, end in (("A", 5), ("B", 6)):
        rows = [Placement("a", 0, "A"), Placement("a", 3, oven), Placement("b", 3, oven)]
        assert check(instance, rows).makespan == end


def test_each_step_is_planned_once_by_its_name():
    rows = [Placement("a", 0, "A", step="harden"), Placement("a", 3, "A", step="wash")]
    assert check(shop(Job("a", steps=ROUTE)), rows).violations == (
        "step 'temper' of job 'a' is missing from the plan",
        "job 'a' has no step 'wash'",
    )


def test_release_binds_the_first_step_and_the_fees_the_last():
    instance = shop(Job("a", steps=ROUTE, release=1, due=2, late_per_hour=10))
    verdict = check(instance, [Placement("a", 1, "A"), Placement("a", 4, "A")])
    assert (verdict.violations, [each.fee for each in verdict.late]) == ((), [30])


def test_every_capacity_holds_and_the_fill_is_that_of_the_fullest():
    jobs = [Job(name, 1, {"weight": 2, "baskets": 2}) for name in "ab"]
    instance = shop(*jobs, a={"capacity": {"weight": 9, "baskets": 3}})
    assert "2 + 2, more than the capacity 3 for baskets" in faults(
        instance, ("a", 0, "A"), ("b", 0, "A")
    )
    assert not faults(instance, ("a", 0, "B"), ("b", 0, "B"))
    apart = audit(instance, [Placement("a", 0, "A"), Placement("b", 0, "B")]).schedule
    assert [batch.fill for batch in apart.batches] == [2 / 3, 2 / 9]


@pytest.mark.parametrize(
    ("last", "fault"), [(180, ""), (None, ""), ((185, 200), "170 to 180 °C and 185 to 200 °C")]
)
def test_all_ranges_of_a_batch_need_a_point_in_common(last, fault):
    ranges = {"a": (170, 180), "b": (175, 190), "c": last}
    instance = shop(*(Job(name, 1, temperature=each) for name, each in ranges.items()))
    assert faults(instance, *((name, 0, "A") for name in ranges)).partition("ture: ")[2] == fault


def test_a_load_cools_inside():
    instance = shop(Job("a", 2, max_duration=2, due=4), Job("b", 1), a={"unload_after": 3})
    assert faults(instance, ("a", 0, "A"), ("b", 4, "A")) == (
        "job 'a' ends at Mon 2024-04-08 02:00 and cools until Mon 2024-04-08 05:00, but is due at "
        "Mon 2024-04-08 04:00 | the batch of 'b' on 'A' from Mon 2024-04-08 04:00 follows a pause "
        "of 2h; the load before it cools for 3h"
    )


def test_a_resource_is_held_up_to_the_unload():
    jobs = [Job(name, 1, needs={"racks": 2}) for name in "ab"]
    instance = shop(*jobs, a={"unload_after": 1}, resources={"racks": 3})
    assert "4 of 'racks' are in use, but there are 3" in faults(
        instance, ("a", 0, "A"), ("b", 1, "B")
    )
    assert not faults(instance, ("a", 0, "A"), ("b", 2, "B"))


@pytest.mark.parametrize(
    ("starts", "holds"), [((0, 0), True), ((0.75, 1), False), ((0.5, 1), True)]
)
def test_the_people_count_at_the_start_of_each_load(starts, holds):
    shifts, oven = [Shift(0, 1, people=2), Shift(0, 9, people=1)], {"handling": 0.5}
    instance = shop(Job("a", 1), Job("b", 1), a=oven, b=oven, staffed=shifts)
    found = faults(instance, ("a", starts[0], "A"), ("b", starts[1], "B"))
    assert found.partition(":00, ")[2] == "2 loads are handled at once, but 1 person is there" * (
        not holds
    )


def random_plan(draw, instance):
    """Each step's machine and start. Routes are mostly in order, and some steps share a batch."""
    plan = []
    for step in instance.steps:
        machine = draw.randrange(len(instance.machines))
        earliest = plan[-1][1] + math.ceil(step.duration / instance.slot) if step.follows else 0
        joins = plan and not step.follows and draw.random() < 0.3
        plan.append(draw.choice(plan) if joins else (machine, earliest + draw.randint(0, 5)))
    return [(machine, slot * instance.slot) for machine, slot in plan]


def plain_cost(instance, ovens, plan):
    links, runs, cost = PlainLinks(instance), 0, 0
    last = dict.fromkeys(ovens, (None, None))
    places = sorted(range(len(plan)), key=plan.__getitem__)
    for (machine, start), members in groupby(places, plan.__getitem__):
        oven, own = ovens[machine], list(members)
        steps = [instance.steps[at] for at in own]
        if not (oven.may_hold(steps) and oven.may_start(start)):
            return math.inf
        family, end = steps[0].family, start + oven.length(steps)
        cost += oven.between(*last[oven], family, start) + oven.run(steps, start, end)
        runs += np.array([links.runs_of(oven, sum(1 << at for at in own), start, end)])
        last[oven] = family, end
    return cost if links.are_kept(runs, 0)[0] else math.inf


def test_the_plain_reading_allows_the_same_plans_at_the_same_cost():
    allowed = []
    for seed in range(60):
        instance = route_instance(seed, max_steps=4, rules=RULES + ROUTE_RULES, off_grid=seed % 2)
        instance, draw = replace(instance, horizon=None), random.Random(seed)
        ovens = [PlainOven(instance, machine) for machine in instance.machines]
        for plan in (random_plan(draw, instance) for _ in range(20)):
            rows = [
                Placement(step.job, start, instance.machines[machine].name, step=step.name)
                for step, (machine, start) in zip(instance.steps, plan, strict=True)
            ]
            verdict, cost = check(instance, rows), plain_cost(instance, ovens, plan)
            assert (math.inf if verdict.violations else verdict.cost) == about(cost), (seed, plan)
            allowed.append(cost < math.inf)
    assert 0.1 < np.mean(allowed) < 0.9
