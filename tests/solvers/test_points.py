"""Whatever a solver hands over, only what the verifier passes comes out."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest

from touaco import (
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Notice,
    Placement,
    Series,
    generate,
    pick,
    solve,
)
from touaco._problem.plans import Candidate, Outcome, Plan
from touaco._solvers import hybrid, points
from touaco._solvers.settings import ALGORITHMS
from touaco.formats import write_schedules

PAIR = Instance([Job("a", 1, 6), Job("b", 1, 6)], [Machine(10)], Series([9, 7, 5, 3, 1]))


def candidate(starts, cost):
    plan = Plan(np.zeros(2, np.int32), np.array(starts, np.int32))
    return Candidate(max(starts) + 1, cost, plan)


FIRST, LAST = candidate([0, 1], 16), candidate([3, 4], 4)
WRONG = {
    "capacity": candidate([2, 2], 5),
    "it costs 12, not 11": candidate([1, 2], 11),
    "it ends at hour 3": replace(candidate([1, 2], 12), makespan=4),
}


@pytest.fixture
def handed_over(monkeypatch):
    def front(*candidates, bound=0.0):
        outcome = Outcome(list(candidates), np.full(6, bound))
        monkeypatch.setattr(hybrid, "hybrid", lambda *_: outcome)
        return solve(PAIR)

    return front


@pytest.mark.parametrize("fault", WRONG)
def test_a_rejected_plan_is_left_out_and_named(handed_over, fault):
    with pytest.warns(Notice, match=f"kept only 2 of the points; .*{fault}"):
        front = handed_over(FIRST, WRONG[fault], LAST)
    assert [point.cost for point in front.points] == [16, 4]


def test_with_no_plan_left_none_was_found(handed_over):
    with pytest.raises(NoScheduleError, match=r"none found: the verifier rejects .* capacity"):
        handed_over(WRONG["capacity"])


@pytest.mark.parametrize(
    ("start", "cost", "fault"), [(0, 0, "it adds to the past"), (2, 4, "it costs 14, not 13")]
)
def test_a_replan_is_verified_with_its_past(monkeypatch, start, cost, fault):
    plan = Plan(np.zeros(1, np.int32), np.array([start], np.int32))
    outcome = Outcome([Candidate(start + 1, cost, plan)], np.zeros(6))
    monkeypatch.setattr(hybrid, "hybrid", lambda *_: outcome)
    with pytest.raises(NoScheduleError, match=f"the verifier rejects .*{fault}"):
        solve(PAIR, keep=[Placement("a", 0)], now=1, deadline=5)


def test_a_bound_that_a_plan_refutes_proves_nothing(handed_over):
    with pytest.warns(Notice, match="less than its bound"):
        front = handed_over(FIRST, LAST, bound=16.0)
    assert [point.cost_bound for point in front.points] == [front.bounds.ideal_cost] * 2


def test_a_large_front_has_its_ends_verified_at_once(handed_over, monkeypatch):
    monkeypatch.setattr(points, "_ROWS", 5)
    with pytest.warns(Notice, match="kept only 1 of the points"):
        front = handed_over(FIRST, WRONG["capacity"], replace(LAST, cost=3))
    assert [point.cost for point in front.points] == [16]


def test_its_other_plans_are_verified_when_asked_for(handed_over, monkeypatch, tmp_path):
    monkeypatch.setattr(points, "_ROWS", 5)
    front = handed_over(FIRST, WRONG["it costs 12, not 11"], candidate([2, 3], 8), LAST)
    assert front.points[2].schedule().cost == 8
    for ask in (
        front.points[1].schedule,
        lambda: pick(front, deadline=3),
        lambda: write_schedules(front, tmp_path / "all.csv"),
    ):
        with pytest.raises(NoScheduleError, match="it costs 12"):
            ask()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("rows", [1, 10**6])
@pytest.mark.parametrize("jobs", [5, 15])
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_a_front_survives_pickling_and_copying_with_its_schedules(algo, jobs, rows, monkeypatch):
    monkeypatch.setattr(points, "_ROWS", rows)
    front = solve(generate(jobs=jobs), algo, effort=0.1, points=4)
    schedules = [point.schedule() for point in front.points]
    for twin in (pickle.loads(pickle.dumps(front)), copy.deepcopy(front)):
        assert twin == front
        assert [point.schedule() for point in twin.points] == schedules
