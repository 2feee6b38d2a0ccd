"""`hybrid` with nothing but its search, so that brute force can judge that."""

import math
from contextlib import contextmanager
from unittest.mock import patch

import pytest

from touaco import NoScheduleError, Placement, check, solve
from touaco._milp.model import Answer
from touaco._milp.workers import Workers
from touaco._runtime.control import controlled
from touaco._search.driver import Search
from touaco._search.engine import dispatch
from touaco._search.params import Params
from touaco._solvers import hybrid
from touaco._solvers.first_plan import find_first_plan
from touaco._solvers.prepare import prepare

from support.brute_force import (
    about,
    assert_bounds,
    assert_valid,
    cheapest_by_deadline,
    costs_by_deadline,
    true_front,
)


@contextmanager
def search_alone():
    with (
        patch.object(hybrid, "is_tiny", return_value=False),
        patch.object(hybrid, "is_small", return_value=False),
        patch.object(Workers, "ask", return_value=Answer()),
    ):
        yield


def search(instance, **settings):
    with search_alone():
        return solve(instance, **{"effort": 0.01, "threads": 1} | settings)


def dispatched(problem):
    return dispatch(problem)[0]


@contextmanager
def begun(problem, seed=0, **changes):
    """A search with a first plan in its store."""
    with search_alone(), controlled(1) as control:
        started = Search(problem, Params(**changes), seed, control)
        find_first_plan(problem, started, [dispatched(problem)], 10**6, control)
        yield started


def violations(problem, plan):
    names = [each.name for each in problem.instance.machines]
    places = zip(problem.instance.steps, plan.start.tolist(), plan.machine.tolist(), strict=True)
    rows = [Placement(step.job, problem.hours(start), names[at]) for step, start, at in places]
    return check(problem.instance, rows).violations


def nearly(least):
    """The search stops within a few millionths of its bound."""
    return pytest.approx(least, rel=1e-6, abs=1e-8)


def hits(instances, effort):
    """For each that has a plan: whether the search finds the true front."""
    found, refusals = [], []
    for instance in instances:
        is_exact = not prepare(instance).sizes.are_rounded  # else the true front is out of reach
        try:
            front = search(instance, effort=effort)
        except NoScheduleError as error:
            refusals.append((is_exact or error.proven) and true_front(instance))
            continue
        assert_valid(instance, front)
        cheapest = cheapest_by_deadline(instance)
        if is_exact:
            found.append(costs_by_deadline(front.points, cheapest) == nearly([*cheapest.values()]))
    assert not any(refusals)
    return found


def deadline_hits(by_seed):
    """For each that has a plan by a deadline near its horizon: whether the cheapest is found."""
    found = []
    for seed, instance in by_seed.items():
        deadline = instance.horizon - seed % 6 * instance.slot
        if (least := cheapest_by_deadline(instance)[deadline]) == math.inf:
            with pytest.raises(NoScheduleError):
                search(instance, deadline=deadline)
            continue
        (point,) = search(instance, deadline=deadline).points
        verdict = check(instance, point.schedule())
        assert (verdict.violations, verdict.cost) == ((), about(point.cost))
        assert verdict.makespan == point.makespan <= deadline
        assert_bounds([point.cost_bound, least], [least, point.cost])
        found.append(point.cost == nearly(least))
    return found
