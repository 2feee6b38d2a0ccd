"""Small shops and plans, for what a replan takes to have happened."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from touaco import (
    Instance,
    Job,
    Machine,
    Periods,
    Phase,
    Placement,
    Standby,
    check,
    solve,
)

from support.replanning import FREELY

QUICKLY = FREELY | {"threads": 1, "effort": 0.01}
FLAT, MONDAY = Periods([(1, 1)]), datetime(2026, 3, 9, tzinfo=ZoneInfo("UTC"))
PLAIN, SPARE = Machine(1, 10), Machine(1, 10, name="spare")
HEATED = replace(PLAIN, idle_power=2, warm_up=Phase(2, 5), standby=[Standby("low", 1, Phase(1, 3))])
A, B = Job("a", 4, family="x"), Job("b", 2, family="y")


def shop(jobs, *ovens, **keys):
    return Instance(jobs, ovens, FLAT, **{"slot": 1, "horizon": 40} | keys)


def plan(**starts):
    return [Placement(job, start, "m1") for job, start in starts.items()]


def replanned(instance, keep, now):
    """The fastest plan, which must pass `check`, and stay as it is in the next replan."""
    schedule = solve(instance, keep=keep, now=now, **QUICKLY).points[0].schedule()
    verdict = check(instance, schedule)
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(schedule.cost))
    again = solve(instance, keep=schedule, now=now, **QUICKLY).points[0].schedule()
    assert (runs(again), again.cost) == (runs(schedule), pytest.approx(schedule.cost))
    return schedule


def runs(schedule):
    return {job: (at.start, at.end) for at in schedule.batches for job in at.jobs if job[0] != "("}


def bill(instance, schedule):
    return {item.name: item.cost for item in check(instance, schedule).bill if item.cost}
