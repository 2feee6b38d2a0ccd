"""Candidates become points and schedules here, and only by way of the verifier."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from touaco._bounds.cheapest_slots import unrounded_bound
from touaco._history.past import Past
from touaco._model.arrays import Floats
from touaco._model.clock import describe_moment, describe_slot, seconds
from touaco._model.errors import NoScheduleError, notice
from touaco._model.front import Batch, Point, Schedule
from touaco._problem.plans import Batches, Candidate, Plan, plans_of
from touaco._problem.precision import without_noise
from touaco._problem.problem import Problem
from touaco._verify.check import Audit, notice_excused
from touaco._verify.ledger import Ledger, ledger_of
from touaco._verify.verdict import Finding, judge, restated

# Jobs x points that are verified at once. A plan with many jobs also takes longer to rebuild.
_ROWS, _ROWS_IN_HASTE = 200_000, 20_000
_REPLAN_ROWS = 100  # what it takes to verify a replan, beside its own rows
_ROUNDED_ROWS, _POINT_ROWS = 500_000, 200  # the same two, where each point is priced by itself
_FAULT = "the verifier rejects the plan for {}, which is a fault in touaco: {}"


@dataclass(frozen=True)
class _Claim:
    """A candidate, with the totals of its whole plan. It has its `plan` once that is verified."""

    problem: Problem
    past: Past | None
    candidate: Candidate
    makespan: float
    cost: float
    size: float  # of its charges without their signs
    plan: Plan | None = None

    def schedule(self, cost: float) -> Schedule:
        passed, faults = _verify([self]) if self.plan is None else ([self], [])
        if faults or (plan := passed[0].plan) is None:
            raise NoScheduleError(faults[0], proven=False)
        if self.past:
            return replace(_continued(self.problem, plan, self.past).schedule, cost=cost)
        return Schedule(self.makespan, cost, _batches(self.problem, plan, None))


def most_points(problem: Problem) -> int:
    affordable = max(_ROUNDED_ROWS // (problem.steps + _POINT_ROWS), 2)
    return affordable if problem.is_rounded else problem.slots


def verified_points(
    problem: Problem,
    found: list[Candidate],
    bound: Floats,
    floor: float,
    in_haste: bool,
    past: Past | None = None,
) -> tuple[Point, ...]:
    """Those that pass. No plan of the problem costs less than the `floor`.

    With a `past`, the problem is what is left of a replan, and the points are of the whole.
    Those of a rounded problem have their true ends and costs, under a true bound.
    """
    spent, busy = (past.cost, past.makespan) if past else (0, 0)
    ends = ((each, max(problem.hours(each.makespan), busy)) for each in found)
    claims = [_Claim(problem, past, at, end, spent + at.cost, abs(at.cost)) for at, end in ends]
    claims = sorted(_passing(claims, in_haste), key=lambda claim: (claim.makespan, claim.cost))
    deadlines = [claim.candidate.makespan for claim in claims]
    if problem.is_rounded:
        notice(
            f"searched with the times rounded up to the {describe_slot(problem.grid)} grid; "
            "the costs and ends are the true ones, but the bound may lie far below them"
        )
        bound = np.append(unrounded_bound(problem), -np.inf)
        deadlines = [-(-seconds(problem.deadline or at.makespan) // problem.slot) for at in claims]
    cost, size = np.transpose([(claim.cost, claim.size) for claim in claims])
    noise = problem.precision.noise(size + abs(spent))
    least = spent + np.maximum(bound.take(deadlines, mode="clip"), floor)
    if (cost + 2 * noise < least).any():
        notice("a plan costs less than its bound, which is a fault in touaco; the bound is dropped")
        least[:] = spent + floor if spent + floor <= cost.min() else -np.inf
    least = np.where(least + 2 * noise < cost, least, cost)
    points: list[Point] = []
    for claim, cost_bound, digit in zip(claims, least.tolist(), noise.tolist(), strict=True):
        shown, shown_bound = (without_noise(each, digit) for each in (claim.cost, cost_bound))
        if not points or shown < points[-1].cost:
            rebuild = partial(claim.schedule, shown)
            points.append(Point(claim.makespan, shown, shown_bound, rebuild, claim.plan is None))
    return tuple(points)


def past_alone(past: Past) -> Schedule:
    """The replan if no job is left."""
    if faults := (found := past.continued(())).verdict.violations:
        raise NoScheduleError(_FAULT.format("the replan", faults[0]), proven=False)
    notice_excused(found)
    return found.schedule


def _passing(claims: list[_Claim], in_haste: bool) -> list[_Claim]:
    """Of a large front, the inner points wait until they are asked for."""
    problem, past = claims[0].problem, claims[0].past
    rows = len(claims) * (len(past.instance.steps) + _REPLAN_ROWS if past else problem.steps)
    is_large = rows > (_ROWS_IN_HASTE if in_haste or past else _ROWS) and not problem.is_rounded
    passed, faults = _verify(claims[:: len(claims) - 1 or 1] if is_large else claims)
    if is_large and not faults:
        passed[1:-1] = claims[1:-1]
    elif is_large:  # Then no point is taken on trust.
        passed, more = _verify(claims[:: rows // _ROWS or 1])
        faults += more
    if not passed:
        raise NoScheduleError(faults[0], proven=False)
    if faults:
        notice(f"kept only {len(passed):,} of the points; {faults[0]}")
    return passed


def _verify(claims: list[_Claim]) -> tuple[list[_Claim], list[str]]:
    """Those that pass, and why the others fail. Where times are rounded, no total is claimed."""
    problem, by_end = claims[0].problem, plans_of([claim.candidate for claim in claims])
    plans, passed, faults = [by_end[claim.candidate.makespan] for claim in claims], [], []
    findings = _findings(problem, plans, claims[0].past)
    for claim, plan, found in zip(claims, plans, findings, strict=True):
        true = found if problem.is_rounded else claim
        why = [*found.faults]
        if seconds(found.makespan) != seconds(true.makespan):
            why.append(f"it ends at {describe_moment(problem.instance.start, found.makespan)}")
        if not abs(found.cost - true.cost) <= found.noise + problem.precision.tolerance:
            why.append(f"it costs {found.cost:.12g}, not {true.cost:.12g}")
        if why:
            faults.append(_FAULT.format(problem.describe(claim.candidate.makespan), why[0]))
        else:
            totals = true.makespan, true.cost, found.size
            passed.append(_Claim(problem, claim.past, claim.candidate, *totals, plan))
    return passed, faults


def _findings(problem: Problem, plans: list[Plan], past: Past | None) -> Iterator[Finding]:
    if past is None:  # To choose the pauses of many plans at once would take too much memory.
        for group in [[plan] for plan in plans] if problem.is_rounded else [plans]:
            yield from judge(_ledger(problem, group, None))
        return
    for plan in plans:
        verdict = _continued(problem, plan, past).verdict
        is_early = int(plan.start.min()) * problem.slot < seconds(past.now)
        faults = ("it adds to the past",) if is_early else verdict.violations
        size = sum(abs(item.cost) for item in verdict.bill)
        noise = 100 * problem.precision.noise(size + abs(past.cost))
        yield Finding(faults, verdict.makespan, verdict.cost, size, noise)


@lru_cache(1)  # The schedule of a replan is mostly asked for right after it is verified.
def _continued(problem: Problem, plan: Plan, past: Past) -> Audit:
    return past.continued(_batches(problem, plan, past))


def _batches(problem: Problem, plan: Plan, past: Past | None) -> tuple[Batch, ...]:
    return tuple(sorted(restated(_ledger(problem, [plan], past)), key=lambda batch: batch.start))


def _ledger(problem: Problem, plans: list[Plan], past: Past | None) -> Ledger:
    """For rounded times the verifier finds the cheapest pauses, unless more depends on them."""
    rests, are_open = None, problem.is_rounded and problem.site is None and past is None
    if "warm_up" in problem.rules and not are_open:
        batches = (Batches(problem, plan) for plan in plans)
        rests = np.array([each.rests()[each.number] for each in batches], np.int64)
        rests[..., 1:] *= np.where(rests[..., 1:] < 0, 1, problem.slot)
        if past:  # A standby that began in the past counts as off here. The past puts it back.
            rests[(rests[..., 0] > 0) & (rests[..., 1] < 0), 0] = 0
    start = np.array([plan.start for plan in plans], np.int64) * problem.slot
    return ledger_of(problem.instance, np.array([plan.machine for plan in plans]), start, rests)
