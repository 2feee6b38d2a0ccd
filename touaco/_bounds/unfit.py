"""Why a job has no plan even with the ovens to itself. Each cause is a proof."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import compress

import numpy as np

from touaco._bounds.counting import earliest_ends
from touaco._bounds.wording import (
    allowing_for,
    describe_end_of_time,
    describe_limit,
    describe_slots,
    name_jobs,
)
from touaco._model.clock import describe_hours, describe_moment
from touaco._problem.problem import NO_LIMIT, Problem

_NAMED = 30  # a planner has to settle each of them
_LATE_HINT = "; with late_per_hour (--late-per-hour) or late_fee, a job may be late at a price"


def underloaded_jobs(problem: Problem) -> Iterator[str]:
    """Those whose family is too little for each of their ovens, however long one waits."""
    if "min_load" not in problem.rules:
        return
    sizes, able = problem.sizes, np.zeros(problem.steps, dtype=bool)
    for allowed, least in zip(problem.eligible.T > 0, sizes.exact_min_load, strict=True):
        loads = defaultdict[int, Fraction](Fraction)
        open_families = np.isin(problem.family, problem.family[allowed & ~able])
        for job in np.flatnonzero(allowed & open_families).tolist():
            loads[problem.family[job]] += sizes.exact[job]
        able |= allowed & np.isin(problem.family, [at for at in loads if loads[at] >= least])
    if jobs := np.flatnonzero(~able).tolist():
        yield (
            f"{name_jobs(problem, jobs, _NAMED)} can reach no oven's min_load, "
            "even with all other jobs of the same family"
        )


def unfit_jobs(problem: Problem) -> Iterator[str]:
    for machine in np.flatnonzero(np.isinf(problem.costs.shutdowns(range(problem.machines), -1))):
        name, end = problem.instance.machines[int(machine)].name, describe_end_of_time(problem)
        yield f"the oven {name!r} starts warm, and cannot cool down by {end}"
    late = _late_routes(problem)
    yield from _overdue(problem, late)
    names = list(dict(problem.instance.resources))
    for step, resource in np.argwhere(problem.needs > problem.stock).tolist():
        yield (
            f"{problem.instance.steps[step].label} needs {problem.needs[step, resource]:,} of the "
            f"resource {names[resource]!r}, which has only {problem.stock[resource]:,}"
        )
    for route in late:
        yield from _overstays(problem, route)
        others = _also(problem, [each[0] for each in late if each != route])
        yield _missed_wait(problem, route, others) or _missed_end(problem, route, others)


def _late_routes(problem: Problem) -> list[range]:
    """The steps of each job that cannot end in time. Only those with waits need a closer look."""
    is_late = (earliest_ends(problem) > problem.due) | (problem.duration > problem.max_duration)
    has_wait = (problem.previous >= 0) | (problem.max_wait < NO_LIMIT)
    edges = np.append(np.flatnonzero(problem.previous < 0), problem.steps)
    jobs = np.flatnonzero(np.logical_or.reduceat(is_late | has_wait, edges[:-1]))
    routes = map(range, edges[jobs].tolist(), edges[jobs + 1].tolist())
    return [at for at in routes if is_late[at].any() or not _soonest_end(problem, at, len(at))[1]]


def _overdue(problem: Problem, late: Sequence[range]) -> Iterator[str]:
    """Names the jobs that were due by the start, and then the others that are `late`."""
    lasts, start = {at[-1]: problem.instance.steps[at[-1]] for at in late}, problem.instance.start
    hard = {at: job.due for at, job in lasts.items() if job.due is not None and not job.may_be_late}
    if past := {at: due for at, due in hard.items() if due <= 0}:
        verb, subject = ("is", "it") if len(past) == 1 else ("are", "the last of them")
        yield (
            f"{name_jobs(problem, past, _NAMED)} {verb} overdue: the plan starts at "
            f"{describe_moment(start, 0)}, but {subject} must end by "
            f"{describe_moment(start, max(past.values()))}"
            f"{_also(problem, [at for at in lasts if at not in past])}{_LATE_HINT}"
        )


def _also(problem: Problem, late: Sequence[int]) -> str:
    return f"; {name_jobs(problem, late, _NAMED)} cannot end in time either" if late else ""


def _overstays(problem: Problem, route: range) -> Iterator[str]:
    """The steps that have starts in their window, but would stay in too long after each."""
    for step in route:
        length, stays = int(problem.duration[step]), []
        takes = f"{problem.instance.steps[step].label} takes {describe_slots(problem, length)}"
        if length > problem.max_duration[step]:
            yield f"{takes}, more than its max_duration"
        for machine in np.flatnonzero(problem.eligible[step]).tolist():
            starts, _ = problem.runs(machine, length, problem.release[step], problem.due[step])
            stays += list(problem.stay_until[problem.calendar[machine], starts + length] - starts)
        if stays and min(stays) > problem.max_duration[step]:
            yield (
                f"{takes}, and no start in the staffed hours lets it be unloaded within its "
                "max_duration; an oven that needs nobody for that has `unloads_itself: true`"
            )


def _missed_wait(problem: Problem, route: range, others: str) -> str | None:
    """Blames the first max_wait with which the route has no way through, if it has one without."""
    counts = (at for at in range(len(route) + 1) if not _soonest_end(problem, route, at)[1])
    if not (blamed := next(counts, 0)):
        return None
    *earlier, step = (problem.instance.steps[at] for at in route[:blamed])
    when = f"by {describe_moment(problem.instance.start, step.max_wait or 0)}"
    if earlier:
        wait = describe_hours(step.max_wait or 0)
        when = f"within {wait} of the end of step {earlier[-1].name!r}"
    limit = describe_limit(problem, int(problem.due[route[-1]]))
    hours = "staffed" if "staffed" in problem.rules else "open"
    return (
        f"{step.label} must start {when}, for its max_wait, but the ovens' {hours} hours "
        f"allow that in no plan that ends by {limit}{others}"
    )


def _missed_end(problem: Problem, route: range, others: str) -> str:
    steps = [problem.instance.steps[at] for at in route]
    release, due = int(problem.release[route[0]]), int(problem.due[route[-1]])
    work = int(problem.duration[route].sum() + problem.min_wait[route[1:]].sum())
    takes = f"job {steps[0].job!r} takes {describe_slots(problem, work)}"
    if len(route) > 1:
        takes += f" for its steps {', '.join(repr(at.name) for at in steps)} and their waits"
    if release > 0:
        takes += f"{',' * (len(route) > 1)} from its release at {problem.describe(release)}"
    soonest, end = "no oven is open for it in time", _soonest_end(problem, route, 0)[0]
    if end <= problem.slots or release + work > min(due, problem.last_end):
        least = end if end <= problem.slots else release + work
        soonest = f"it cannot end before {problem.describe(least)}"
    delays = allowing_for(problem, ("unloading", "warm_up", "cool_down"))
    limit, hint = describe_limit(problem, due), _LATE_HINT * (due < problem.last_end)
    return f"{takes}: {soonest}, but it must end by {limit}{delays}{others}{hint}"


def _soonest_end(problem: Problem, route: range, limited: int) -> tuple[int, bool]:
    """Of the last step, or `NO_LIMIT` if it has none in the slots; and whether some end is in time.

    Only the first so many steps are `limited` by their max_wait. Set-ups are left aside.
    """
    waits = np.where(np.arange(len(route)) < limited, problem.max_wait[route], NO_LIMIT)
    # The ends that the step before may have, and their unloads.
    ends = np.zeros((2, 1), np.int64)
    for step, max_wait in zip(route, waits.tolist(), strict=True):
        first = ends[1] + (problem.release[step] if step == route[0] else problem.min_wait[step])
        edges = np.array([first, np.maximum(ends[0] + max_wait + 1, first)]).clip(max=problem.slots)
        opening, closing = (np.bincount(each, minlength=problem.slots + 1) for each in edges)
        may_start, allowed, found = (opening - closing).cumsum() > 0, problem.eligible[step], []
        traits = problem.calendar, problem.duration_on[step], problem.costs.first_readies
        for calendar, length, ready in set(compress(zip(*traits, strict=True), allowed)):
            starts = np.flatnonzero(may_start & (problem.room[calendar] >= length))
            stays = problem.stay_until[calendar, starts + length] - starts
            own = starts[(starts >= ready) & (stays <= problem.max_duration[step])] + length
            found.append([own, problem.unload[calendar, own]])
        ends = np.hstack(found)
    return int(ends[0].min(initial=NO_LIMIT)), bool((ends[1] <= problem.unload_due[step]).any())
