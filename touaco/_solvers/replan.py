"""A replan: solve what is left after the past, and let the old plan compete with the result."""

import math
from dataclasses import replace
from functools import partial

from touaco._model.clock import describe_moment, seconds
from touaco._model.errors import NoScheduleError, notice
from touaco._model.front import Bounds, Point, Schedule
from touaco._model.instance import Instance, passes_horizon
from touaco._model.past import Past
from touaco._model.steps import JobStep
from touaco._paper.reference_points import paper_bounds
from touaco._problem.plans import Outcome
from touaco._problem.problem import Problem
from touaco._solvers.attempt import Attempt
from touaco._solvers.points import Keeping, OldPlan
from touaco._solvers.prepare import prepare
from touaco._solvers.remainder import open_steps, remainder

_TIE = 1e-10  # of a cost


def replan(
    instance: Instance, keep: OldPlan, now: float, deadline: float | None, attempt: Attempt
) -> tuple[tuple[Point, ...], Bounds]:
    grows = passes_horizon(deadline, instance.horizon)
    keeping = Keeping.of(replace(instance, horizon=None) if grows else instance, keep, now)
    _require_in_time(keeping.past, deadline)
    if not (left := open_steps(instance, keeping.past)):
        return _nothing_left(keeping.until(instance.horizon))
    _require_open_waits(left, keeping.past)
    problem = prepare(remainder(instance, keeping.past, keeping.drawn()), deadline)
    keeping = keeping.until(problem.instance.horizon)
    past, old = keeping.priced(), keeping.old_plan()
    if old is not None and deadline is not None and seconds(old.makespan) > seconds(deadline):
        old = None
    box = _with_past(paper_bounds(problem), past)
    try:
        outcome = _after(past, problem, attempt.solve(problem))
    except NoScheduleError as error:
        if old is None:
            raise
        notice(f"the old plan stays, since it still holds and no other was found: {error.reason}")
        return (_point(old, box.ideal_cost),), box
    points = attempt.points(problem, outcome, past, spared=old.makespan if old else 0)
    if old is None:
        return points, box
    if deadline is not None:
        (best,) = points
        is_kept = not _is_below(best.cost, old.cost)
        return ((_point(old, best.cost_bound),) if is_kept else points), box
    least = box.ideal_cost
    if old.makespan <= problem.horizon and not problem.is_rounded:
        least = max(least, past.cost + outcome.bound[_slot_of(old.makespan, problem)])
    return _with_old(points, _point(old, least)), box


def _require_in_time(past: Past, deadline: float | None) -> None:
    if deadline is not None and seconds(past.makespan) > seconds(deadline):
        end, limit = (describe_moment(past.instance.start, at) for at in (past.makespan, deadline))
        reason = f"a batch that has begun ends at {end}, after the deadline at {limit}"
        raise NoScheduleError(reason, proven=True)


def _require_open_waits(left: list[JobStep], past: Past) -> None:
    for step in left:
        if not (step.follows or step.max_wait is None) and seconds(step.max_wait) < seconds(
            past.now
        ):
            last = describe_moment(past.instance.start, step.max_wait)
            reason = f"{step.label} has not begun, and its max_wait ran out at {last}"
            raise NoScheduleError(f"{reason}; lengthen it to plan the job even so", proven=True)


def _nothing_left(keeping: Keeping) -> tuple[tuple[Point, ...], Bounds]:
    done = keeping.past_alone()
    end = max(done.makespan, keeping.past.instance.horizon or 0)
    return (_point(done, done.cost),), Bounds(done.makespan, done.cost, end, done.cost)


def _with_past(box: Bounds, past: Past) -> Bounds:
    makespans = (max(each, past.makespan) for each in (box.ideal_makespan, box.ref_makespan))
    costs = (float(f"{each + past.cost:.13g}") for each in (box.ideal_cost, box.ref_cost))
    return Bounds(next(makespans), next(costs), next(makespans), next(costs))


def _after(past: Past, problem: Problem, outcome: Outcome) -> Outcome:
    """To end before the last kept batch gains nothing, so only the cheapest such plan stays."""
    busy, bound = _slot_of(past.makespan, problem), outcome.bound.copy()
    bound[:busy] = bound[busy]
    sooner = sum(each.makespan <= busy for each in outcome.candidates)
    return replace(outcome, candidates=outcome.candidates[max(sooner - 1, 0) :], bound=bound)


def _with_old(points: tuple[Point, ...], old: Point) -> tuple[Point, ...]:
    """It takes the place of the points that are neither earlier nor cheaper."""
    earlier = [each for each in points if each.makespan < old.makespan]
    cheaper = [each for each in points if _is_below(each.cost, old.cost)]
    if earlier and not _is_below(old.cost, earlier[-1].cost):
        return points
    if cheaper and cheaper[0].makespan <= old.makespan:
        return points
    return (*earlier, old, *cheaper)


def _point(schedule: Schedule, least: float) -> Point:
    bound = float(f"{least:.12g}") if _is_below(least, schedule.cost) else schedule.cost
    return Point(schedule.makespan, schedule.cost, bound, partial(replace, schedule))


def _is_below(cost: float, other: float) -> bool:
    return cost < other and not math.isclose(cost, other, rel_tol=_TIE, abs_tol=_TIE)


def _slot_of(hours: float, problem: Problem) -> int:
    return min(max(seconds(hours), 0) // problem.slot, problem.slots)
