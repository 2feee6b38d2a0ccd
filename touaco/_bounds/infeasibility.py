"""Proofs that no schedule exists, in a planner's terms."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np

from touaco._bounds.counting import earliest_ends, least_batches
from touaco._bounds.routes import routes_of, soonest_end
from touaco._model.arrays import Flags, Ints, Longs
from touaco._model.clock import (
    HOUR,
    as_typed,
    describe_hours,
    describe_moment,
    describe_slot,
    moment_at,
    seconds,
)
from touaco._model.errors import InputError, NoScheduleError, TouacoError
from touaco._model.limits import MAX_SLOTS, too_many_slots
from touaco._model.tariff import FALLBACK_HINT, price_curve
from touaco._problem.problem import Problem
from touaco._problem.rounding import InstanceArrays
from touaco._problem.rules import ROUTE_RULES
from touaco._search.quick import quick_schedule

_RULES = ROUTE_RULES
_MAX_EDGES = 200  # releases, and due dates, at which a window may begin or end
_WINDOW_WORK = 1e5  # windows examined closely x jobs
_MAX_SETS = 6  # of machines to which some jobs are confined
_NAMED = 6
_NAMED_LATE = 30  # a planner has to settle each of them
_LATE_HINT = "with late_per_hour (--late-per-hour) or late_fee, a job may be late at a price"
_DELAYS = {
    "unloading": "the wait for staff to unload",
    "warm_up": "the warm-up",
    "cool_down": "the last cool-down",
    "setups": "set-ups",
    "min_load": "min_load",
    "routes": "the waits between steps",
    "resources": "the resources",
    "handling": "the people who load",
}
_FINE_CELLS = 4_000_000  # slots x calendars, for a proof on the true times


class GaveUpError(NoScheduleError):
    """The search found no schedule, though the grid may hold one."""


def require_each_job_fits(problem: Problem) -> None:
    """Raise if some job has no start even with the ovens to itself."""
    if cause := next(_underloaded_jobs(problem), None):
        raise NoScheduleError(cause, True)
    if cause := next(_unfit_jobs(problem), None):
        raise refusal(problem, cause, proven=True)


def require_room_in_windows(problem: Problem) -> None:
    """Raise if the jobs confined to some window, and some ovens, take more than it offers."""
    if cause := next(_overfull_windows(problem), None):
        raise refusal(problem, cause, proven=True)


def conflict(problem: Problem, jobs: Sequence[int]) -> TouacoError:
    """For jobs that are known to have no schedule together."""
    limit = _limit(problem, int(problem.due[list(jobs)].max()))
    keep = {1: "keep its", 2: "both keep their"}.get(len(_ids(problem, jobs)), "all keep their")
    cause = f"{name_jobs(problem, jobs)} cannot {keep} rules and end by {limit}{_counting(problem)}"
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
        cause = true_cause or f"{describe_grid(problem)}, {cause}; {remedy}"
    if enough is None:
        enough, keeps_rules = quick_schedule(arrays, problem.grid)
        if not keeps_rules and enough <= MAX_SLOTS:
            return NoScheduleError(cause, proven)
        enough *= problem.stride
    return _short_of_time(problem, cause, proven, enough)


def has_times_off_grid(problem: Problem) -> bool:
    """Then what fails on the grid might be possible on a finer one."""
    return InstanceArrays(problem.instance).common_step % problem.grid != 0


def describe_grid(problem: Problem) -> str:
    what = "times" if problem.is_rounded else "starts"
    return f"with {what} rounded to the {describe_slot(problem.grid)} grid"


def _cause_on_true_times(problem: Problem, arrays: InstanceArrays, step: int) -> str | None:
    slots = -(-seconds(problem.horizon) // step)
    if slots > min(MAX_SLOTS, _FINE_CELLS // len(problem.room)):
        return None
    fine = replace(arrays.on_grid(step, slots, problem.deadline), horizon=problem.horizon)
    return next(chain(_unfit_jobs(fine), _overfull_windows(fine)), None)


def _unfit_jobs(problem: Problem) -> Iterator[str]:
    if not problem.rules <= _RULES:
        return
    for machine in np.flatnonzero(np.isinf(problem.costs.shutdowns(range(problem.machines), -1))):
        name = problem.instance.machines[int(machine)].name
        yield f"the oven {name!r} starts warm, and cannot cool down by {_end_of_time(problem)}"
    end = earliest_ends(problem)
    unfit = (end > problem.due) | (problem.duration > problem.max_duration)
    indices = np.flatnonzero(unfit).tolist()
    if overdue := _overdue(problem, indices):
        yield overdue
    yield from _unmet_needs(problem)
    stuck = [each for each in routes_of(problem) if not soonest_end(problem, each, len(each))[1]]
    # A route narrows the windows of its steps, so it is to blame unless a stay is too long.
    overstaying = [at for at in indices if stuck and _always_overstays(problem, at)]
    if stuck and not overstaying:
        others = [each[0] for each in stuck[1:]] + [at for at in indices if at not in stuck[0]]
        yield _stuck_route(problem, stuck[0], sorted(others))
    for index in overstaying or indices:
        job, due = problem.instance.steps[index], int(problem.due[index])
        length = f"{job.label} takes {_hours(problem, int(problem.duration[index]))}"
        if end[index] <= due:
            yield f"{length}, more than its max_duration"
            continue
        if "unloading" in problem.rules and _always_overstays(problem, index):
            yield (
                f"{length}, and no start in the staffed hours lets it be unloaded within its "
                "max_duration; an oven that needs nobody for that has `unloads_itself: true`"
            )
            continue
        if job.release > 0:
            length += f" from its release at {problem.describe(int(problem.release[index]))}"
        soonest, bare = "no oven is open for it in time", problem.release + problem.duration
        if end[index] <= problem.slots or bare[index] > min(due, problem.last_end):
            least = end[index] if end[index] <= problem.slots else bare[index]
            soonest = f"it cannot end before {problem.describe(int(least))}"
        limit = _limit(problem, due) + _counting(problem, ("unloading", "warm_up", "cool_down"))
        others = [other for other in indices if other != index and end[other] > problem.due[other]]
        hint = f"; {_LATE_HINT}" if due < problem.last_end else ""
        yield f"{length}: {soonest}, but it must end by {limit}{_also(problem, others)}{hint}"


def _also(problem: Problem, late: Sequence[int]) -> str:
    return f"; {name_jobs(problem, late, _NAMED_LATE)} cannot end in time either" if late else ""


def _stuck_route(problem: Problem, route: range, others: Sequence[int]) -> str:
    """Blames the first max_wait with which the route has no way through, if it has one without."""
    steps, due = problem.instance.steps, int(problem.due[route[-1]])
    limit, job = _limit(problem, due), steps[route[0]]
    blamed = next(at for at in range(len(route) + 1) if not soonest_end(problem, route, at)[1])
    if blamed:
        step = steps[route[blamed - 1]]
        when = f"by {describe_moment(problem.instance.start, step.max_wait or 0)}"
        if blamed > 1:
            before = steps[route[blamed - 2]].name
            when = f"within {describe_hours(step.max_wait or 0)} of the end of step {before!r}"
        hours = "staffed" if "staffed" in problem.rules else "open"
        return (
            f"{step.label} must start {when}, for its max_wait, but the ovens' {hours} hours "
            f"allow that in no plan that ends by {limit}{_also(problem, others)}"
        )
    work = int(problem.duration[route].sum() + problem.min_wait[route[1:]].sum())
    names, release = ", ".join(repr(steps[at].name) for at in route), int(problem.release[route[0]])
    length = f"job {job.job!r} takes {_hours(problem, work)} for its steps {names} and their waits"
    length += f", from its release at {problem.describe(release)}" * (release > 0)
    soonest, end = "no ovens are open for them in time", soonest_end(problem, route, 0)[0]
    if end <= problem.slots or release + work > problem.last_end:
        least = end if end <= problem.slots else release + work
        soonest = f"it cannot end before {problem.describe(least)}"
    limit += _counting(problem, ("unloading", "warm_up", "cool_down")) + _also(problem, others)
    hint = f"; {_LATE_HINT}" if due < problem.last_end else ""
    return f"{length}: {soonest}, but it must end by {limit}{hint}"


def _unmet_needs(problem: Problem) -> Iterator[str]:
    names = list(dict(problem.instance.resources))
    for step, resource in np.argwhere(problem.needs > problem.stock).tolist():
        yield (
            f"{problem.instance.steps[step].label} needs {problem.needs[step, resource]:,} of the "
            f"resource {names[resource]!r}, which has only {problem.stock[resource]:,}"
        )


def _always_overstays(problem: Problem, job: int) -> bool:
    """Whether the job has starts in its window, but would stay in too long after each."""
    length, stays = int(problem.duration[job]), []
    for machine in np.flatnonzero(problem.eligible[job]).tolist():
        starts, _ = problem.runs(machine, length, problem.release[job], problem.due[job])
        stays += (problem.stay_until[problem.calendar[machine], starts + length] - starts).tolist()
    return bool(stays) and min(stays) > problem.max_duration[job]


def _underloaded_jobs(problem: Problem) -> Iterator[str]:
    """Those whose family is too little for each of their ovens, however long one waits."""
    if "min_load" not in problem.rules or not problem.rules <= _RULES:
        return
    sizes, eligible = problem.sizes, problem.eligible.astype(bool)
    able = np.zeros(problem.steps, dtype=bool)
    for allowed, least in zip(eligible.T, sizes.exact_min_load, strict=True):
        loads = defaultdict[int, Fraction](Fraction)
        open_families = np.isin(problem.family, problem.family[allowed & ~able])
        for job in np.flatnonzero(allowed & open_families).tolist():
            loads[problem.family[job]] += sizes.exact[job]
        able |= allowed & np.isin(problem.family, [at for at in loads if loads[at] >= least])
    if jobs := np.flatnonzero(~able).tolist():
        yield (
            f"{name_jobs(problem, jobs, _NAMED_LATE)} can reach no oven's min_load, "
            "even with all other jobs of the same family"
        )


def _counting(problem: Problem, rules: Iterable[str] = _DELAYS) -> str:
    named = [_DELAYS[rule] for rule in rules if rule in problem.rules]
    goes_cold = any(each.off_while_down for each in problem.instance.machines)
    hint = " (an oven warms up again after down time without `stays_hot: true`)" * goes_cold
    return f", allowing for {' and '.join(named)}{hint}" if named else ""


def _overdue(problem: Problem, unfit: Sequence[int]) -> str:
    """Names the jobs that were due by the start, and then the others that are `unfit`."""
    jobs, start = problem.instance.steps, problem.instance.start
    hard = (index for index in unfit if not jobs[index].may_be_late)
    past = {index: due for index in hard if (due := jobs[index].due) is not None and due <= 0}
    if not past:
        return ""
    verb, subject = ("is", "it") if len(past) == 1 else ("are", "the last of them")
    cause = (
        f"{name_jobs(problem, list(past), _NAMED_LATE)} {verb} overdue: the plan starts at "
        f"{describe_moment(start, 0)}, but {subject} must end by "
        f"{describe_moment(start, max(past.values()))}"
    )
    late = {jobs[index].job for index in past}
    return (
        f"{cause}{_also(problem, [at for at in unfit if jobs[at].job not in late])}; {_LATE_HINT}"
    )


def _overfull_windows(problem: Problem) -> Iterator[str]:
    if not problem.rules <= _RULES:
        return
    everywhere = np.ones(problem.machines, dtype=bool)
    usable = _usable_slots(problem)
    for machines in [everywhere, *_confining_sets(problem.eligible.astype(bool))]:
        jobs = np.flatnonzero(~problem.eligible[:, ~machines].any(axis=1))
        offered = np.bincount(problem.calendar[machines], minlength=len(usable)) @ usable
        for begin, end in _crowded_windows(problem, jobs, problem.size, offered):
            inside = jobs[(problem.release[jobs] >= begin) & (problem.due[jobs] <= end)]
            needed, ovens = least_batches(problem, inside), int(machines.sum())
            pause = int(problem.costs.least_pauses[machines].min())
            pauses = pause * max(int(needed.at_least[0]) - ovens, 0)
            for work, room, kind in (
                (needed.total, int(offered[end] - offered[begin]), ""),
                (needed.total + pauses, ovens * (end - begin), " with changeovers"),
            ):
                if work > room:
                    yield (
                        f"between {problem.describe(begin)} and {_limit(problem, end)}, "
                        f"{name_jobs(problem, inside.tolist())} must run for at least "
                        f"{_hours(problem, work)}{kind}, but "
                        f"{_ovens(problem, machines)} only {_hours(problem, room)}"
                    )
    yield from _scarce_resources(problem)


def _confining_sets(eligible: Flags) -> list[Flags]:
    """The commonest sets of columns, short of all, that are some job's only choices."""
    confined = eligible[~eligible.all(axis=1)]
    packed, counts = np.unique(np.packbits(confined, axis=1), axis=0, return_counts=True)
    commonest = packed[np.argsort(-counts, kind="stable")[:_MAX_SETS]]
    return list(np.unpackbits(commonest, axis=1, count=eligible.shape[1]).astype(bool))


def _scarce_resources(problem: Problem) -> Iterator[str]:
    """A step holds its needs for no less than its own duration."""
    names = list(dict(problem.instance.resources)) if "resources" in problem.rules else []
    for resource, name in enumerate(names):
        needs, stock = problem.needs[:, resource].astype(np.int64), int(problem.stock[resource])
        jobs, offered = np.flatnonzero(needs), stock * np.arange(problem.slots + 1)
        for begin, end in _crowded_windows(problem, jobs, needs, offered) if len(jobs) else ():
            inside = jobs[(problem.release[jobs] >= begin) & (problem.due[jobs] <= end)]
            if (work := int(needs[inside] @ problem.duration[inside])) > stock * (end - begin) > 0:
                yield (
                    f"between {problem.describe(begin)} and {_limit(problem, end)}, "
                    f"{name_jobs(problem, inside.tolist())} would hold at least "
                    f"{-(-work // (end - begin)):,} of the resource {name!r} at one time, "
                    f"but it has only {stock:,}"
                )


def _hours(problem: Problem, slots: int) -> str:
    return describe_hours(round(problem.hours(slots), 3))


def _limit(problem: Problem, slot: int) -> str:
    if slot >= seconds(min(problem.horizon, problem.deadline or math.inf)) // problem.slot:
        return describe_horizon(problem)
    return problem.describe(slot)


def name_jobs(problem: Problem, jobs: Sequence[int], most: int = _NAMED) -> str:
    """Each job once, however many of its steps are listed."""
    ids = _ids(problem, jobs)
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return f"{'job' if len(ids) == 1 else 'jobs'} {', '.join(map(repr, ids[:most]))}{more}"


def _ids(problem: Problem, steps: Sequence[int]) -> list[str]:
    return list(dict.fromkeys(problem.instance.steps[step].job for step in steps))


def _ovens(problem: Problem, machines: Flags) -> str:
    if machines.all():
        return "the oven offers" if problem.machines == 1 else "the ovens offer"
    names = (problem.instance.machines[index].name for index in np.flatnonzero(machines).tolist())
    listed = ", ".join(map(repr, names))
    if machines.sum() == 1:
        return f"the one oven that can take them, {listed}, offers"
    return f"the ovens that can take them ({listed}) offer"


def _usable_slots(problem: Problem) -> Longs:
    """[calendar, slot]: how many earlier slots some batch could cover."""
    slot = np.arange(problem.slots + 1)
    reach = np.maximum.accumulate(slot + np.minimum(problem.room, problem.duration.max()), axis=1)
    usable: Longs = np.cumsum(reach > slot, axis=1) - (reach > slot)
    return usable


def _crowded_windows(
    problem: Problem, jobs: Longs, size: Longs, offered: Longs
) -> list[tuple[int, int]]:
    """The windows with the most size x duration for each slot that they offer."""
    begins, ends = _edges(problem.release[jobs]), _edges(problem.due[jobs])
    area = np.zeros((len(begins), len(ends)))
    first = np.searchsorted(begins, problem.release[jobs], side="right") - 1
    last = np.searchsorted(ends, problem.due[jobs])
    np.add.at(area, (first, last), size[jobs] * problem.duration[jobs].astype(float))
    area = np.cumsum(np.cumsum(area[::-1], axis=0)[::-1], axis=1)
    crowding = area / np.maximum(offered[ends] - offered[begins][:, None], 0.5)
    count = min(np.count_nonzero(area), max(int(_WINDOW_WORK / (len(jobs) + 200)), 2))
    worst = np.unravel_index(np.argsort(-crowding, axis=None, kind="stable")[:count], area.shape)
    return list(zip(begins[worst[0]].tolist(), ends[worst[1]].tolist(), strict=True))


def _edges(times: Ints) -> Ints:
    times = np.unique(times)
    edges: Ints = times[np.unique(np.linspace(0, len(times) - 1, _MAX_EDGES).astype(int))]
    return edges


def _short_of_time(problem: Problem, cause: str, proven: bool, enough: int) -> TouacoError:
    """`enough` is the length in slots of a schedule that keeps every rule but the horizon."""
    if enough > MAX_SLOTS * problem.stride:
        if problem.slots == MAX_SLOTS:
            return too_many_slots("the work takes too many slots", "jobs")
        return NoScheduleError(cause, proven)
    start, hours = problem.instance.start, problem.hours(enough)
    moment = describe_hours(hours) if start is None else as_typed(moment_at(start, hours))
    remedy = f"a {'horizon' if problem.deadline is None else 'deadline'} of {moment} would suffice"
    if not _is_priced(problem, enough * problem.slot):
        remedy += ", with prices up to then"
        if problem.deadline is not None and problem.deadline >= hours:
            remedy = f"prices up to {moment} would suffice"
        remedy += f"; {FALLBACK_HINT}"
    return NoScheduleError(f"{cause}; {remedy}", proven)


def describe_horizon(problem: Problem) -> str:
    """By when every batch must end."""
    if problem.deadline is not None and problem.deadline <= problem.horizon:
        return f"{describe_moment(problem.instance.start, problem.deadline)} (the deadline)"
    return _end_of_time(problem)


def _end_of_time(problem: Problem) -> str:
    instance = problem.instance
    ends = instance.horizon is None and not _is_priced(problem, round(problem.horizon * HOUR) + 1)
    moment = describe_moment(instance.start, problem.horizon)
    return f"{moment} ({'where the prices end' if ends else 'the horizon'})"


def _is_priced(problem: Problem, span: int) -> bool:
    try:
        return price_curve(problem.instance.tariff, problem.instance.start, span).span >= span
    except InputError:
        return False
