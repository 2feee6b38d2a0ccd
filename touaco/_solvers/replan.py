"""A replan: solve what is left after the past, at a fee for each step that leaves its old place."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from touaco._history.past import OldPlan, Past, read_past
from touaco._model.clock import describe_moment, seconds
from touaco._model.errors import NoScheduleError, notice
from touaco._model.front import Bounds, Point, Schedule
from touaco._model.instance import Instance, passes_horizon
from touaco._model.steps import JobStep
from touaco._paper.reference_points import paper_bounds
from touaco._problem.plans import Candidate, Outcome, front_of, plans_of
from touaco._problem.problem import Problem
from touaco._solvers.attempt import Attempt
from touaco._solvers.points import past_alone
from touaco._solvers.prepare import prepare
from touaco._solvers.remainder import open_steps, remainder
from touaco._solvers.settings import ASAP

Found = tuple[tuple[Point, ...], Bounds]


def replan(
    instance: Instance,
    keep: OldPlan,
    now: float,
    deadline: float | None,
    freeze: float | None,
    attempt: Attempt,
) -> Found:
    """Without a `deadline` it takes the old plan's. An infinite one asks for the front."""
    takes_old, deadline = deadline is None, None if deadline == math.inf else deadline
    grows = passes_horizon(deadline, instance.horizon)
    past = read_past(replace(instance, horizon=None) if grows else instance, keep, now)
    _require_in_time(past, deadline)
    if not (left := open_steps(past)):
        return _nothing_left(past.until(instance.horizon))
    _require_open_waits(left, past)
    if attempt.settings.algo == ASAP:  # It heeds only the past of the old plan.
        instance, takes_old = replace(instance, move_fee=0), False
    elif instance.move_fee is None:
        instance = replace(instance, move_fee=past.usual_move_fee())
    frozen = past.frozen_places(freeze)
    try:
        for fault in past.why_not(frozen) if frozen else ():
            raise NoScheduleError(fault, proven=True)
        rest = remainder(instance, past, frozen)
        if takes_old and past.deadline is not None:
            return _by_the_old_end(past, rest, past.deadline, attempt)
        return _solved(past, rest, deadline, attempt)
    except NoScheduleError as error:
        advice = "freeze less, or delete the rows of a batch from the plan to let it move"
        reason = f"if the frozen batches stay, {error.reason}; {advice}" if frozen else error.reason
        raise NoScheduleError(reason, error.proven) from None


def _by_the_old_end(past: Past, rest: Instance, deadline: float, attempt: Attempt) -> Found:
    end = describe_moment(rest.start, deadline)
    try:
        found = _solved(past, rest, deadline, attempt)
        notice(f"the deadline is the old plan's end, {end}")
    except NoScheduleError:
        found = _solved(past, rest, None, attempt)
        notice(f"no plan was found that ends by {end}, as the old one did, so this is the front")
    return found


def _solved(past: Past, rest: Instance, deadline: float | None, attempt: Attempt) -> Found:
    """The old plan may lie off the grid, where no solver finds it, and so it competes here."""
    problem = prepare(rest, deadline)
    past = past.until(problem.instance.horizon)
    old = past.old_schedule()
    if attempt.settings.algo == ASAP or (old and seconds(old.makespan) > seconds(deadline or 0)):
        old = None
    box = _with_past(paper_bounds(problem), past)
    try:
        outcome = _after(past, problem, attempt.solve(problem))
    except NoScheduleError as error:
        if old is None:
            raise
        notice(f"the old plan stays, since it still holds and no other was found: {error.reason}")
        return _only(old, box.ideal_cost), box
    outcome = _after(past, problem, _without_fees(problem, outcome, attempt))
    points = attempt.points(problem.without_move_fee, outcome, past)
    if old is not None:
        (new,) = points
        fees = problem.move_fee * (len(past.moved_in(new.schedule())) - len(past.moved_in(old)))
        if not problem.precision.is_below(new.cost + fees, old.cost, 10):
            is_open = problem.precision.is_below(new.cost_bound, old.cost, 10)
            return _only(old, new.cost_bound if is_open else old.cost), box
    return points, box


def _without_fees(problem: Problem, outcome: Outcome, attempt: Attempt) -> Outcome:
    """The same plans at the costs of their bills, under a bound on any plan's bill."""
    if not problem.move_fee:
        return outcome
    free, bound = problem.without_move_fee, outcome.bound
    if outcome.bound_has_move_fees:
        bound = np.full_like(bound, -math.inf)
        with suppress(NoScheduleError):  # The time may be up.
            bound = attempt.solve(free).bound
    plans = plans_of(outcome.candidates if problem.deadline is None else outcome.candidates[-1:])
    return Outcome(front_of(free, [Candidate.of(free, plan) for plan in plans.values()]), bound)


def _require_in_time(past: Past, deadline: float | None) -> None:
    if deadline is not None and seconds(past.makespan) > seconds(deadline):
        end, limit = (describe_moment(past.instance.start, at) for at in (past.makespan, deadline))
        reason = f"a batch that has begun ends at {end}, after the deadline at {limit}"
        raise NoScheduleError(reason, proven=True)


def _require_open_waits(left: list[JobStep], past: Past) -> None:
    for step in left:
        latest = None if step.follows else step.max_wait
        if latest is not None and seconds(latest) < seconds(past.now):
            last = describe_moment(past.instance.start, latest)
            reason = f"{step.label} has not begun, and its max_wait ran out at {last}"
            raise NoScheduleError(f"{reason}; lengthen it to plan the job even so", proven=True)


def _nothing_left(past: Past) -> Found:
    done = past_alone(past)
    end = max(done.makespan, past.instance.horizon or 0)
    return _only(done, done.cost), Bounds(done.makespan, done.cost, end, done.cost)


def _with_past(box: Bounds, past: Past) -> Bounds:
    makespans = (max(each, past.makespan) for each in (box.ideal_makespan, box.ref_makespan))
    costs = (float(f"{each + past.cost:.13g}") for each in (box.ideal_cost, box.ref_cost))
    return Bounds(next(makespans), next(costs), next(makespans), next(costs))


def _after(past: Past, problem: Problem, outcome: Outcome) -> Outcome:
    """To end before the last kept batch gains nothing, so only the cheapest such plan stays."""
    busy = min(max(seconds(past.makespan), 0) // problem.slot, problem.slots)
    bound = outcome.bound.copy()
    bound[:busy] = bound[busy]
    sooner = sum(each.makespan <= busy for each in outcome.candidates)
    return replace(outcome, candidates=outcome.candidates[max(sooner - 1, 0) :], bound=bound)


def _only(plan: Schedule, least: float) -> tuple[Point]:
    return (Point(plan.makespan, plan.cost, min(least, plan.cost), partial(replace, plan)),)
