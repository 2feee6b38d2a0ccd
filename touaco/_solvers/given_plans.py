"""Bounds for plans that are already there, such as those of a schedule file."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from touaco._bounds.cheapest_slots import unrounded_bound
from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import least_batches
from touaco._history.past import read_past
from touaco._model.arrays import Floats
from touaco._model.clock import HOUR, seconds
from touaco._model.errors import TouacoError
from touaco._model.front import Batch, Schedule
from touaco._model.instance import Instance
from touaco._model.machine import OFF, Machine
from touaco._model.marks import is_mark
from touaco._model.resumed import resumption
from touaco._plain.few_jobs import is_tiny, solve_tiny
from touaco._plain.shortest import shortest_batchings
from touaco._problem.plans import Batches, Candidate, Plan, front_of
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._solvers.prepare import prepare
from touaco._solvers.remainder import open_steps, remainder

_WORK = 4e8  # for one plan of 1,000 jobs: about a second, after which a bound rises only slowly
_HARD = 4  # times that, with warm-ups, set-ups, a site or times off the grid
_MOST_PLANS = 16  # The work grows with the root of their number, since they share multipliers.
_BATCHING_EFFORT = 0.2
_QUARTER = HOUR // 4


def bounds_for(
    instance: Instance,
    valid: Sequence[Schedule],
    effort: float,
    control: Control,
    deadline: float | None = None,
) -> tuple[int, list[float | None]]:
    """The slot, and for each schedule what none that ends by then can cost less than.

    With a `deadline`, the bound of a lone schedule holds for all plans up to that hour.

    A bound holds only on the solvers' grid and within their horizon, so a schedule outside gets
    None. Those of a replan are bounded among the plans that keep the same past.
    """
    nothing: tuple[int, list[float | None]] = 0, [None] * len(valid)
    try:
        with warnings.catch_warnings(action="ignore"):  # `solve` has given these notices
            if (prepared := _problem_of(instance, valid, deadline) if valid else None) is None:
                return nothing
    except TouacoError:  # past a limit of the solvers, which the verifier does not share
        return nothing
    (problem, spent), kept = prepared, _past_of(valid[0])
    alike = {at: each for at, each in enumerate(valid) if _past_of(each) == kept}
    if problem.is_rounded:
        values = unrounded_bound(problem)
        hours = {at: problem.deadline or each.makespan for at, each in alike.items()}
        ends = {at: -(-seconds(each) // problem.slot) for at, each in hours.items()}
    else:
        found = {at: own for at, each in alike.items() if (own := _candidate(problem, each, spent))}
        if not found:
            return nothing
        values = _bound(problem, front_of(problem, list(found.values())), effort, control)
        ends = {at: problem.last_end if problem.deadline else found[at].makespan for at in found}
    bounds = list(nothing[1])
    for at, end in ends.items():
        cost, least = valid[at].cost, spent + float(values[end]) if end < len(values) else -math.inf
        if problem.precision.is_below(cost, least, 100):  # priced on other terms
            return nothing
        if math.isfinite(least):
            bounds[at] = least if problem.precision.is_below(least, cost, 100) else cost
    return problem.grid, bounds


def _problem_of(
    instance: Instance, valid: Sequence[Schedule], deadline: float | None
) -> tuple[Problem, float] | None:
    """As `solve` prepares it, and what its past cost. A lone plan is bounded as by a deadline."""
    first = valid[0]
    past = None if first.now is None else read_past(instance, first, first.now)
    if past:
        if not open_steps(past):
            return None
        instance = remainder(instance, past, {})
    deadline = deadline or first.makespan if len(valid) == 1 else None
    problem = prepare(instance, deadline)
    steps = {step.key for step in instance.steps}
    starts = (seconds(at.start) for each in valid for at in each.batches if at.keys[0] in steps)
    step = math.gcd(problem.grid, *starts)
    if instance.slot is None and step < problem.grid and step % _QUARTER == 0:
        problem = prepare(replace(instance, slot=step / HOUR), deadline)
    return problem, past.until(problem.instance.horizon).cost if past else 0


def _past_of(schedule: Schedule) -> object:
    now = -math.inf if schedule.now is None else schedule.now
    begun = (at for at in schedule.batches if at.start < now and not is_mark(at.jobs[0]))
    return now, {(at.machine, at.start, at.end, *sorted(at.keys)) for at in begun}


def _candidate(problem: Problem, schedule: Schedule, spent: float) -> Candidate | None:
    """None unless the solvers could have found it."""
    instance, slot = problem.instance, problem.slot
    ovens = {machine.name: at for at, machine in enumerate(instance.machines)}
    batch_of = {key: batch for batch in schedule.batches for key in batch.keys}
    batches = [batch_of[step.key] for step in instance.steps]
    machine = np.array([ovens[batch.machine] for batch in batches], np.int32)
    times = np.array([(seconds(batch.start), seconds(batch.end)) for batch in batches]).T
    start, end = times // slot
    makespan = seconds(schedule.makespan) // slot
    last = max(makespan, (end + problem.ovens.last_cool_down[machine]).max())
    if (times.T % (problem.grid, slot)).any() or start.min() < 0 or last > problem.slots:
        return None
    plan = Plan(machine, start.astype(np.int32))
    if not np.isfinite(Batches(replace(problem, site=None), plan).costs()).all():
        return None
    if problem.site is not None:
        rests = [_rest(instance.machines[ovens[at.machine]], at, slot) for at in batches]
        plan = replace(plan, rests=np.array(rests, np.int32))
        if not math.isfinite(Batches(problem, plan).total_cost()):
            return None
    return Candidate(makespan, schedule.cost - spent, plan)


def _rest(machine: Machine, batch: Batch, slot: int) -> list[int]:
    """As in `Plan.rests`. What began before a replan took the oven over belongs to the past."""
    since = resumption(machine)[0]
    down, up = (
        -1 if hours is None or hours < since else seconds(hours) // slot
        for hours in (batch.rest_start, batch.warm_up_start)
    )
    names = [OFF, *(each.name for each in machine.standby)]
    return [names.index(batch.rest), down, up] if batch.rest and up >= 0 else [-1, -1, -1]


def _bound(problem: Problem, front: list[Candidate], effort: float, control: Control) -> Floats:
    if is_tiny(problem) and (outcome := solve_tiny(problem, control)):
        return outcome.bound
    needed = least_batches(problem)
    if problem.batches_are_interchangeable:  # Only then does the bound rest on counts of batches.
        leader = Batches(problem, front[-1].plan()).leader
        needed = shortest_batchings(problem, leader, 0, effort * _BATCHING_EFFORT, control)[1]
    bound = CostBound(problem, needed, control)
    is_simple = problem.site is None and problem.stride == 1 and not problem.ovens.have_links.any()
    work = _WORK * (1 if is_simple else _HARD) * min(len(front), _MOST_PLANS) ** 0.5
    bound.tighten(front, effort * work * (problem.steps / 1000) ** 0.25)
    return bound.values
