"""The points of a rounded problem: its plans at their true ends and costs, under a true bound."""

import math
from functools import partial

from touaco._bounds.cheapest_slots import unrounded_bound
from touaco._history.past import Past
from touaco._model.clock import describe_slot, seconds
from touaco._model.errors import NoScheduleError, notice
from touaco._model.front import Point, Schedule
from touaco._problem.plans import Candidate
from touaco._problem.problem import Problem
from touaco._solvers.points import true_schedule

_MAX_ROWS = 500_000  # jobs x points, since each point is priced by itself
_POINT_ROWS = 200  # what a point takes beside its jobs


def most_points(problem: Problem) -> int:
    """Of a front."""
    return (
        max(_MAX_ROWS // (problem.steps + _POINT_ROWS), 2) if problem.is_rounded else problem.slots
    )


def repriced_points(
    problem: Problem, found: list[Candidate], floor: float, past: Past | None
) -> tuple[Point, ...]:
    """No plan of the problem costs less than the `floor`."""
    notice(
        f"searched with the times rounded up to the {describe_slot(problem.grid)} grid; "
        "the costs and ends are the true ones, but the bound may lie far below them"
    )
    priced, faults = [], []
    for candidate in found:
        try:
            schedule = _schedule(problem, candidate, past)
            priced.append((schedule.makespan, schedule.cost, candidate))
        except NoScheduleError as error:
            faults.append(error)
    if not priced:
        raise faults[0]
    if faults:
        notice(f"kept only {len(priced):,} of the points; {faults[0].reason}")
    bound, points = unrounded_bound(problem), list[Point]()
    for makespan, cost, candidate in sorted(priced, key=lambda each: each[:2]):
        if points and not problem.precision.is_below(cost, points[-1].cost, 2):
            continue
        last = -(-seconds(problem.deadline or makespan) // problem.slot)
        least = max(bound[last] if last <= problem.slots else -math.inf, floor)
        least += past.cost if past else 0
        shown = float(f"{least:.12g}") if problem.precision.is_below(least, cost, 100) else cost
        points.append(Point(makespan, cost, shown, partial(_schedule, problem, candidate, past)))
    return tuple(points)


def _schedule(problem: Problem, candidate: Candidate, past: Past | None) -> Schedule:
    return true_schedule(problem, candidate.plan(), past)
