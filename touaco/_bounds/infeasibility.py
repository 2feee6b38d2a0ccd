"""The errors that say why there is no plan, each with a remedy where one is known."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from touaco._bounds.overfull import overfull_windows
from touaco._bounds.unfit import underloaded_jobs, unfit_jobs
from touaco._bounds.wording import (
    allowing_for,
    describe_horizon,
    describe_limit,
    is_priced,
    name_jobs,
)
from touaco._model.clock import describe_slot, seconds, typed_moment
from touaco._model.errors import NoScheduleError, TouacoError
from touaco._model.limits import MAX_SLOTS, too_many_slots
from touaco._model.tariff import FALLBACK_HINT
from touaco._problem.problem import Problem
from touaco._problem.rounding import InstanceArrays
from touaco._problem.rules import ROUTE_RULES
from touaco._search.quick import quick_schedule

_FINE_CELLS = 4_000_000  # slots x calendars, for a proof on the true times


class GaveUpError(NoScheduleError):
    """The search found no schedule, though the grid may hold one."""

    once_proven: NoScheduleError | None = None  # a better cause, if there really is none


def require_each_job_fits(problem: Problem) -> None:
    """Raise if some job has no start even with the ovens to itself."""
    if cause := _first(problem, underloaded_jobs):
        raise NoScheduleError(cause, True)
    if cause := _first(problem, unfit_jobs):
        raise refusal(problem, cause, proven=True)


def require_room_in_windows(problem: Problem) -> None:
    """Raise if the jobs that are confined to some window take more than it offers."""
    if cause := _first(problem, overfull_windows):
        raise refusal(problem, cause, proven=True)


def conflict(problem: Problem, jobs: Sequence[int]) -> TouacoError:
    """For jobs that are known to have no schedule together."""
    limit = describe_limit(problem, int(problem.due[list(jobs)].max())) + allowing_for(problem)
    count = len({problem.instance.steps[step].job for step in jobs})
    keep = {1: "keep its", 2: "both keep their"}.get(count, "all keep their")
    cause = f"{name_jobs(problem, jobs)} cannot {keep} rules and end by {limit}"
    return refusal(problem, cause, True)


def none_found(problem: Problem, late: Sequence[int]) -> TouacoError:
    fault = "late or below a min_load" if "min_load" in problem.rules else "late"
    cause = (
        f"the best attempt left {name_jobs(problem, late)} {fault}, though a schedule may exist; "
        "try more effort or time, or the algorithm exact"
    )
    error = refusal(problem, cause, proven=False)
    return GaveUpError(error.reason, False) if isinstance(error, NoScheduleError) else error


def out_of_time() -> GaveUpError:
    return GaveUpError("the search ended before it found a plan; give it more time", False)


def refusal(problem: Problem, cause: str, proven: bool, enough: int | None = None) -> TouacoError:
    """The error for a `cause`, with a remedy where one is known.

    What is `proven` on the grid is called impossible only if no rounding can be to blame.
    `enough` is the length of a schedule that fails only the horizon, if the caller has one.
    """
    arrays = InstanceArrays(problem.instance)
    step = math.gcd(arrays.common_step, problem.grid)
    if proven and step < problem.grid:
        true_cause = _cause_on_true_times(problem, arrays, step)
        proven = true_cause is not None
        remedy = f"a slot of {describe_slot(step)} would round nothing"
        cause = true_cause or f"{_describe_grid(problem)}, {cause}; {remedy}"
    is_sure = True
    if enough is None:
        enough, is_sure = quick_schedule(arrays, problem.grid)
        enough *= problem.stride
    if enough > MAX_SLOTS * problem.stride:
        if problem.slots == MAX_SLOTS:
            return too_many_slots("the work takes too many slots", "jobs")
    # A schedule that may break other rules gives a hint only where the time is to blame.
    elif is_sure or (enough > problem.last_end and describe_horizon(problem) in cause):
        cause += f"; {_more_time(problem, enough, 'would' if is_sure else 'may')}"
    return NoScheduleError(cause, proven)


def proven_on_grid(problem: Problem, reason: str) -> NoScheduleError:
    """Where times lie off the grid, a finer one might hold a plan."""
    if InstanceArrays(problem.instance).common_step % problem.grid:
        return NoScheduleError(f"{_describe_grid(problem)} and {reason}", False)
    return NoScheduleError(reason, True)


def _describe_grid(problem: Problem) -> str:
    what = "times" if problem.is_rounded else "starts"
    return f"with {what} rounded to the {describe_slot(problem.grid)} grid"


def _cause_on_true_times(problem: Problem, arrays: InstanceArrays, step: int) -> str | None:
    slots = -(-seconds(problem.horizon) // step)
    if slots > min(MAX_SLOTS, _FINE_CELLS // len(problem.room)):
        return None
    fine = replace(arrays.on_grid(step, slots, problem.deadline), horizon=problem.horizon)
    return _first(fine, unfit_jobs) or _first(fine, overfull_windows)


def _first(problem: Problem, causes: Callable[[Problem], Iterator[str]]) -> str | None:
    return next(causes(problem), None) if problem.rules <= ROUTE_RULES else None


def _more_time(problem: Problem, enough: int, verb: str) -> str:
    hours, limit = problem.hours(enough), "horizon" if problem.deadline is None else "deadline"
    moment = typed_moment(problem.instance.start, hours)
    if is_priced(problem, enough * problem.slot):
        return f"a {limit} of {moment} {verb} suffice"
    if problem.deadline is not None and problem.deadline >= hours:
        return f"prices up to {moment} {verb} suffice; {FALLBACK_HINT}"
    return f"a {limit} of {moment} {verb} suffice, with prices up to then; {FALLBACK_HINT}"
