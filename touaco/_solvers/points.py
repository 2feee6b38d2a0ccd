"""Candidates become points and schedules here, and only by way of the verifier."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from touaco._history.past import Past
from touaco._model.arrays import Floats, Longs
from touaco._model.clock import HOUR
from touaco._model.errors import NoScheduleError, notice
from touaco._model.front import Batch, Point, Schedule
from touaco._model.machine import OFF
from touaco._model.steps import fill_of
from touaco._problem.plans import Batches, Candidate, Plan, plans_of
from touaco._problem.precision import without_noise
from touaco._problem.problem import Problem
from touaco._verify.check import Audit, examined, notice_excused
from touaco._verify.claims import Claims, judge
from touaco._verify.facts import facts_of
from touaco._verify.restating import schedule_of

# Jobs x points that are verified at once. A plan with many jobs also takes longer to rebuild.
_ROWS, _ROWS_IN_HASTE = 200_000, 20_000
_REPLAN_ROWS = 100  # what it takes to verify a replan, beside its own rows
_FAULT = "the verifier rejects the plan for {}, which is a fault in touaco: {}"
# By makespan: a plan, and the sum of its batches' costs without their signs.
_Passed = dict[int, tuple[Plan, float]]


def verified_points(
    problem: Problem,
    found: list[Candidate],
    bound: Floats,
    floor: float,
    in_haste: bool,
    past: Past | None = None,
) -> tuple[Point, ...]:
    """Those that pass. Of a large front, the inner points wait until they are asked for.

    With a `past`, the problem is what is left of a replan, and the points are of the whole.
    """
    rows = len(past.instance.steps) + _REPLAN_ROWS if past else problem.steps
    is_small = len(found) * rows <= (_ROWS_IN_HASTE if in_haste or past else _ROWS)
    passed, faults = _verify(problem, found if is_small else found[:: len(found) - 1 or 1], past)
    if faults:  # then no point is taken on trust
        if not is_small:
            passed, more = _verify(problem, found[:: len(found) * rows // _ROWS or 1], past)
            faults += more
        if not (found := [each for each in found if each.makespan in passed]):
            raise NoScheduleError(faults[0], proven=False)
        notice(f"kept only {len(found):,} of the points; {faults[0]}")
    cost = np.array([each.cost for each in found])
    gross = [passed[each.makespan][1] if each.makespan in passed else each.cost for each in found]
    spent, busy = (past.cost, past.makespan) if past else (0, 0)
    noise = problem.precision.noise(np.abs(gross) + abs(spent))
    least = np.maximum(bound[[each.makespan for each in found]], floor)
    if (cost + 2 * noise < least).any():
        notice("a plan costs less than its bound, which is a fault in touaco; the bound is dropped")
        least[:] = floor if floor <= cost[-1] else -np.inf
    least = np.where(least + 2 * noise < cost, least, cost)
    points: list[Point] = []
    for each, cost_bound, digit in zip(found, least.tolist(), noise.tolist(), strict=True):
        shown, shown_bound = (without_noise(spent + at, digit) for at in (each.cost, cost_bound))
        plan = passed[each.makespan][0] if each.makespan in passed else None
        rebuild = partial(_schedule, problem, each, plan, shown, past)
        makespan = max(problem.hours(each.makespan), busy)
        point = Point(makespan, shown, shown_bound, rebuild, plan is None)
        if not points or shown < points[-1].cost:
            points.append(point)
    return tuple(points)


def _verify(
    problem: Problem, found: list[Candidate], past: Past | None = None
) -> tuple[_Passed, list[str]]:
    """Those that pass, and why the others fail."""
    plans = plans_of(found)
    if past is not None:
        return _verify_replans(problem, found, plans, past)
    ends = [each.makespan for each in found]
    claims = Claims(
        machine=np.array([plans[end].machine for end in ends]),
        start=np.array([plans[end].start for end in ends], np.int64) * problem.slot,
        makespan=[end * problem.slot for end in ends],
        cost=[each.cost for each in found],
        tolerance=problem.precision.tolerance,
        rests=_rests_by_job(problem, [plans[end] for end in ends]),
    )
    verdicts = list(zip(ends, *judge(problem.instance, claims), strict=True))
    faults = [_FAULT.format(problem.describe(end), why[0]) for end, why, _ in verdicts if why]
    return {end: (plans[end], gross) for end, why, gross in verdicts if not why}, faults


def _verify_replans(
    problem: Problem, found: list[Candidate], plans: dict[int, Plan], past: Past
) -> tuple[_Passed, list[str]]:
    passed, faults = _Passed(), []
    for each in found:
        try:
            bill = _replanned(problem, each, plans[each.makespan], past).verdict.bill
            passed[each.makespan] = plans[each.makespan], sum(abs(item.cost) for item in bill)
        except NoScheduleError as error:
            faults.append(error.reason)
    return passed, faults


def _replanned(problem: Problem, candidate: Candidate, plan: Plan, past: Past) -> Audit:
    """The whole plan, which must come to what the solver claims for its part."""
    found = _valid(past.continued(_batches(problem, plan)), "the replan")
    verdict, cost = found.verdict, past.cost + candidate.cost
    gross = sum(abs(item.cost) for item in verdict.bill) + abs(past.cost)
    if abs(verdict.cost - cost) > 100 * problem.precision.noise(gross):
        why = f"it costs {verdict.cost:.12g}, not {cost:.12g}"
    elif verdict.makespan != max(problem.hours(candidate.makespan), past.makespan):
        why = f"it ends at hour {verdict.makespan:.10g}"
    else:
        return found
    raise NoScheduleError(_FAULT.format("the replan", why), proven=False)


def true_schedule(problem: Problem, plan: Plan, past: Past | None) -> Schedule:
    """A plan of a rounded problem, verified and priced on the true times."""
    batches = _batches(problem, plan)
    if past is not None:
        return schedule_of(_valid(past.continued(batches), "the replan"))
    if problem.site is None:  # then the verifier finds the cheapest pauses
        batches = tuple(
            replace(at, rest=None, rest_start=None, warm_up_start=None) for at in batches
        )
    found = examined(problem.instance, Schedule(0, 0, batches), None)
    return schedule_of(_valid(found, "the true times"))


def past_alone(past: Past) -> Schedule:
    """The replan if no job is left."""
    notice_excused(found := _valid(past.continued(()), "the replan"))
    return schedule_of(found)


def _valid(found: Audit, what: str) -> Audit:
    if faults := found.verdict.violations:
        raise NoScheduleError(_FAULT.format(what, faults[0]), proven=False)
    return found


def _rests_by_job(problem: Problem, plans: list[Plan]) -> Longs | None:
    if "warm_up" not in problem.rules:
        return None
    batches = [Batches(problem, plan) for plan in plans]
    rests = np.array([each.rests()[each.number] for each in batches], np.int64)
    rests[..., 1:] *= np.where(rests[..., 1:] < 0, 1, problem.slot)
    return rests


def _rest_columns(problem: Problem, batches: Batches) -> list[list[Any]]:
    """The `rest`, `rest_start` and `warm_up_start` of each batch, if some oven has a warm-up."""
    if "warm_up" not in problem.rules:
        return [[None] * len(batches.start)] * 3
    rest, *starts = batches.rests().T.tolist()
    names = [["", OFF, *(at.name for at in each.standby)] for each in problem.instance.machines]
    return [
        [names[machine][at + 1] for machine, at in zip(batches.machine, rest, strict=True)],
        *([None if slot < 0 else problem.hours(slot) for slot in slots] for slots in starts),
    ]


def _unload_column(problem: Problem, ends: Longs, machines: Longs) -> list[float | None]:
    """From the ends in seconds, since the staffed hours may change within a slot."""
    if not problem.instance.loads_wait:
        return [None] * len(ends)
    unloads = facts_of(problem.instance).unloads(machines, ends)
    return [each / HOUR for each in unloads.tolist()]


def _schedule(
    problem: Problem, candidate: Candidate, plan: Plan | None, cost: float, past: Past | None
) -> Schedule:
    """`plan` is the candidate's, if that has been verified."""
    if past is not None:
        found = _replanned(problem, candidate, plan or candidate.plan(), past)
        return replace(schedule_of(found), cost=cost)
    if plan is None:
        passed, faults = _verify(problem, [candidate])
        if faults:
            raise NoScheduleError(faults[0], proven=False)
        plan = passed[candidate.makespan][0]
    return Schedule(problem.hours(candidate.makespan), cost, _batches(problem, plan))


def _batches(problem: Problem, plan: Plan) -> tuple[Batch, ...]:
    instance, batches = problem.instance, Batches(problem, plan)
    steps, machines = instance.steps, instance.machines
    in_order = [steps[index] for index in np.argsort(batches.number, kind="stable").tolist()]
    edges = [0, *np.cumsum(np.bincount(batches.number)).tolist()]
    loads = [in_order[low:high] for low, high in pairwise(edges)]
    rooms = [instance.capacities[machine] for machine in batches.machine.tolist()]
    costs = Batches(problem.at_tariff, plan).costs()
    noises = dict(zip(costs.tolist(), problem.precision.noise(costs).tolist(), strict=True))
    shown = {each: without_noise(each, noise) for each, noise in noises.items()}
    ends = batches.start * problem.slot
    durations = problem.true_duration_on[np.arange(problem.steps), plan.machine]
    np.maximum.at(ends, batches.number, ends[batches.number] + durations)
    are_told = instance.families_matter
    rows = map(
        Batch,
        [machines[machine].name for machine in batches.machine.tolist()],
        map(problem.hours, batches.start.tolist()),
        (ends / HOUR).tolist(),
        [tuple(step.job for step in load) for load in loads],
        map(fill_of, loads, rooms),
        [shown[each] for each in costs.tolist()],
        *_rest_columns(problem, batches),
        [load[0].family if are_told else None for load in loads],
        _unload_column(problem, ends, batches.machine),
        [tuple(step.name for step in load) if instance.has_routes else () for load in loads],
    )
    return tuple(rows)
