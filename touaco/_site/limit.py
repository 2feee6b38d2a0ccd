"""Plans under the power limit: a first one, ever earlier ones, or why there is none."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from touaco._bounds.infeasibility import (
    GaveUpError,
    describe_grid,
    describe_horizon,
    has_times_off_grid,
    name_jobs,
    out_of_time,
)
from touaco._model.arrays import Floats, Longs
from touaco._model.errors import NoScheduleError
from touaco._problem.loads import Loads
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.site import LIMIT, SiteGrid
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop
from touaco._search.fastest import ask_for_any_plan
from touaco._site.walker import Found, Walker

_STREAMS = 4
_FIRST_SHARES = (1 / 256, 1 / 16, 1 / 2, 1)  # of the work, in one attempt after another
_NARROWINGS = 12
_QUICK_WORK, _LONGEST_ATTEMPT = 20_000, 400_000  # for each job


class OverLimitError(GaveUpError):
    once_proven: NoScheduleError  # what to say if there really is no plan


def quick_plan(problem: Problem, rough: Plan, seed: int, stop: Stop) -> Found | None:
    """A brief attempt before all other work, so that an early stop leaves a plan."""
    if problem.site is None:
        return None
    walker, work = Walker(problem, seed, 0, stop), _QUICK_WORK * problem.jobs
    if walker.start(rough, problem.last_end, work, is_sound="min_load" not in problem.rules):
        walker.make_room(walker.site.limit_only(), work)
    return walker.found() if walker.has_room else None


def first_plan(problem: Problem, plan: Plan, work: int, seed: int, control: Control) -> Found:
    """From a `plan` that keeps every rule but the limit."""
    walkers = [Walker(problem, seed, stream, control.stop) for stream in range(_STREAMS)]

    def attempt(share: float, walker: Walker) -> Found:
        walker.start(plan, problem.last_end)
        walker.make_room(walker.site.limit_only(), int(share * work / _STREAMS))
        return walker.found()

    cause, site = None, walkers[0].site
    for share in _FIRST_SHARES:
        found = control.map(partial(attempt, share), walkers)
        if (best := min(found, key=lambda each: each.cost)).cost < math.inf:
            return best
        if cause := next(_unable_jobs(problem, site), None):
            break
    proven = cause is not None
    if not proven:
        answer = ask_for_any_plan(problem, control)
        if answer.plan is not None:
            return Found.of(problem, answer.plan)
        proven = answer.impossible
    if control.stop.is_set() and not proven:
        raise out_of_time()
    least = min(control.map(partial(_least_rise, problem, work // _STREAMS), walkers))
    by = describe_horizon(problem)
    refusal = _refusal(problem, cause or f"the jobs cannot all end by {by}", least)
    if proven:
        raise refusal
    error = OverLimitError(
        _reason(problem, f"no plan by {by} was found, though one may exist", least), False
    )
    error.once_proven = refusal
    raise error


def hurry(
    walker: Walker, fastest: Found, rises: Floats, goal: int, work: int, stress: float = 1
) -> Iterator[Found]:
    """Ever earlier plans under these ceilings, down to the `goal`. The strides halve, and then the
    attempts grow.
    """
    stride, allowed = max((fastest.makespan - goal) // 2, 1), work // 64
    end = walker.work + work
    while (left := end - walker.work) > 0 and fastest.makespan > goal and not walker.is_stopped:
        if walker.start(fastest.plan, max(fastest.makespan - stride, goal), allowed):
            walker.make_room(rises, min(allowed, left), stress)
        if walker.has_room:
            yield (fastest := walker.found())
        elif stride > 1:
            stride //= 2
        else:
            allowed = min(4 * allowed, _LONGEST_ATTEMPT * len(fastest.plan.start))


def _least_rise(problem: Problem, work: int, walker: Walker) -> float:
    """The least that the walker can find its plan to pass the limit by."""
    best, share, rises = walker.found(), 0.5, walker.site.limit_only()
    for _ in range(_NARROWINGS):
        rises[:, LIMIT] = best.rises[:, LIMIT].max() * (1 - share)
        walker.start(best.plan, problem.last_end)
        walker.make_room(rises, work // _NARROWINGS)
        if walker.has_room:
            best = walker.found()
        else:
            share /= 3
    return float(best.rises[:, LIMIT].max())


def _unable_jobs(problem: Problem, site: SiteGrid) -> Iterator[str]:
    """Those that pass the limit on each of their ovens, with all other ovens off."""
    loads, ovens = Loads(problem), problem.ovens

    def fits(starts: Longs, machine: int, length: int, **what: Any) -> bool:
        rises = site.lone_rises(*loads.alone(starts, machine, length, **what)[:2])[..., LIMIT]
        return bool((rises <= site.slack).all(axis=1).any())

    def can_warm_up(machine: int) -> bool:
        if ovens.starts_warm[machine] or not ovens.rest_count[machine]:
            return True
        *_, (slots, power) = ovens.pause_steps(machine, ovens.first_rest[machine])
        starts = np.flatnonzero(problem.clear[problem.calendar[machine]] >= slots) - slots
        return fits(starts, machine, slots, power=power)

    def can_run(job: int, machine: int) -> bool:
        length, family = problem.duration[job], problem.family[job]
        starts, _ = problem.runs(machine, length, problem.release[job], problem.due[job])
        return fits(starts, machine, length, family=family)

    is_usable = np.array([can_warm_up(machine) for machine in range(problem.machines)])
    allowed = problem.eligible.astype(bool)
    if jobs := np.flatnonzero(~(allowed & is_usable).any(axis=1)).tolist():
        yield f"{_their_ovens(problem, jobs)} cannot warm up for {name_jobs(problem, jobs)}"
    choices = [np.flatnonzero(each).tolist() for each in allowed & is_usable]
    if jobs := [job for job, own in enumerate(choices) if not any(can_run(job, at) for at in own)]:
        where = f"on {_their_ovens(problem, jobs)}, even with all other ovens off"
        yield f"{name_jobs(problem, jobs)} cannot run in time {where}"


def _their_ovens(problem: Problem, jobs: list[int]) -> str:
    own = np.flatnonzero(problem.eligible[jobs].any(axis=0)).tolist()
    names = ", ".join(repr(problem.instance.machines[each].name) for each in own)
    return f"the {'oven' if len(own) == 1 else 'ovens'} {names}"


def _refusal(problem: Problem, cause: str, rise: float) -> NoScheduleError:
    """For a `cause` that is proven on the grid."""
    reason = _reason(problem, cause, rise)
    if not has_times_off_grid(problem):
        return NoScheduleError(reason, True)
    return NoScheduleError(f"{describe_grid(problem)} and {reason}", False)


def _reason(problem: Problem, cause: str, rise: float) -> str:
    site = problem.instance.site
    limit = site.max_power if site else None
    assert limit is not None
    least = math.ceil((limit + rise) * 10 - 1e-7) / 10
    return (
        f"under the max_power of {limit:.10g} kW, {cause}; "
        f"the least limit with which a plan was found is {least:.10g} kW"
    )
