"""Candidates become points and schedules here, and only by way of the verifier."""

from collections import defaultdict
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.errors import NoScheduleError, notice
from touaco._model.front import Batch, Point, Schedule
from touaco._model.machine import OFF
from touaco._problem.plans import Batches, Candidate, Plan, Source
from touaco._problem.precision import without_noise
from touaco._problem.problem import Problem
from touaco._verify.claims import Claims, judge

# Jobs x points that are verified at once. A plan with many jobs also takes longer to rebuild.
_ROWS, _ROWS_IN_HASTE = 200_000, 20_000
_FAULT = "the verifier rejects the plan for {}, which is a fault in touaco: {}"
# By makespan: a plan, and the sum of its batches' costs without their signs.
_Passed = dict[int, tuple[Plan, float]]


def verified_points(
    problem: Problem, found: list[Candidate], bound: Floats, floor: float, in_haste: bool
) -> tuple[Point, ...]:
    """Those that pass. Of a large front, the inner points wait until they are asked for."""
    is_small = len(found) * problem.jobs <= (_ROWS_IN_HASTE if in_haste else _ROWS)
    passed, faults = _verify(problem, found if is_small else found[:: len(found) - 1 or 1])
    if faults:  # then no point is taken on trust
        if not is_small:
            passed, more = _verify(problem, found[:: len(found) * problem.jobs // _ROWS or 1])
            faults += more
        if not (found := [each for each in found if each.makespan in passed]):
            raise NoScheduleError(faults[0], proven=False)
        notice(f"kept only {len(found):,} of the points; {faults[0]}")
    cost = np.array([each.cost for each in found])
    gross = [passed[each.makespan][1] if each.makespan in passed else each.cost for each in found]
    noise = problem.precision.noise(np.array(gross))
    least = np.maximum(bound[[each.makespan for each in found]], floor)
    if (cost + 2 * noise < least).any():
        notice("a plan costs less than its bound, which is a fault in touaco; the bound is dropped")
        least[:] = floor if floor <= cost[-1] else -np.inf
    least = np.where(least + 2 * noise < cost, least, cost)
    points: list[Point] = []
    for each, cost_bound, digit in zip(found, least.tolist(), noise.tolist(), strict=True):
        shown, shown_bound = (without_noise(value, digit) for value in (each.cost, cost_bound))
        plan = passed[each.makespan][0] if each.makespan in passed else None
        rebuild = partial(_schedule, problem, each, plan, shown)
        point = Point(problem.hours(each.makespan), shown, shown_bound, rebuild, plan is None)
        if not points or shown < points[-1].cost:
            points.append(point)
    return tuple(points)


def _verify(problem: Problem, found: list[Candidate]) -> tuple[_Passed, list[str]]:
    """Those that pass, and why the others fail."""
    deadlines: dict[Source, list[int]] = defaultdict(list)
    for each in found:
        deadlines[each.source].append(each.makespan)
    plans = {
        deadline: plan
        for source, own in deadlines.items()
        for deadline, plan in zip(own, source.plans(own), strict=True)
    }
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
        return []
    rest, *starts = batches.rests().T.tolist()
    names = [["", OFF, *(at.name for at in each.standby)] for each in problem.instance.machines]
    return [
        [names[machine][at + 1] for machine, at in zip(batches.machine, rest, strict=True)],
        *([None if slot < 0 else problem.hours(slot) for slot in slots] for slots in starts),
    ]


def _schedule(problem: Problem, candidate: Candidate, plan: Plan | None, cost: float) -> Schedule:
    """`plan` is the candidate's, if that has been verified."""
    if plan is None:
        passed, faults = _verify(problem, [candidate])
        if faults:
            raise NoScheduleError(faults[0], proven=False)
        plan = passed[candidate.makespan][0]
    jobs, machines = problem.instance.jobs, problem.instance.machines
    batches = Batches(problem, plan)
    ids = [jobs[index].id for index in np.argsort(batches.number, kind="stable").tolist()]
    edges = [0, *np.cumsum(np.bincount(batches.number)).tolist()]
    loads = np.bincount(batches.number, [float(job.size) for job in jobs])
    fills = loads / np.array([float(machine.capacity) for machine in machines])[batches.machine]
    costs = Batches(problem.at_tariff, plan).costs()
    noises = dict(zip(costs.tolist(), problem.precision.noise(costs).tolist(), strict=True))
    shown = {each: without_noise(each, noise) for each, noise in noises.items()}
    rows = map(
        Batch,
        [machines[machine].name for machine in batches.machine.tolist()],
        map(problem.hours, batches.start.tolist()),
        map(problem.hours, batches.end.tolist()),
        [tuple(ids[low:high]) for low, high in pairwise(edges)],
        fills.tolist(),
        [shown[each] for each in costs.tolist()],
        *_rest_columns(problem, batches),
    )
    return Schedule(problem.hours(candidate.makespan), cost, tuple(rows))
