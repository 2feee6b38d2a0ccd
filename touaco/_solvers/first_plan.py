"""A first plan that keeps every rule, or why there is none."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from touaco._bounds.infeasibility import (
    GaveUpError,
    conflict,
    none_found,
    out_of_time,
    proven_on_grid,
    require_room_in_windows,
)
from touaco._bounds.wording import describe_horizon, name_jobs
from touaco._milp.model import Answer, Question, model_entries
from touaco._milp.workers import Workers
from touaco._model.arrays import Longs
from touaco._model.errors import NoScheduleError
from touaco._problem.loads import Loads
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.site import LIMIT
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop
from touaco._search.driver import Search

_SHARES = (1 / 256, 1 / 16, 1 / 2)  # of the work, in one attempt after another
_NARROWINGS = 12  # at least, of a limit that no plan keeps
_LAST_RESORT_ENTRIES, _LAST_RESORT_NODES = 150_000, 200


def find_first_plan(
    problem: Problem, search: Search, starts: Sequence[Plan], work: float, control: Control
) -> None:
    """Put one into the search's store, from `starts` that may break rules; or raise."""
    for attempt, share in enumerate(_SHARES):
        if not (faulty := search.start_from(starts, share * work)):
            return
        if attempt == 0:
            require_room_in_windows(problem)
        if _unable_jobs(problem):
            break
    answer = _ask_for_any_plan(problem, control)
    if answer.plan is not None:
        search.known.offer(answer.plan)
    elif problem.site is not None and np.isfinite(problem.site.free[:, LIMIT]).any():
        # Without the site there may be no plan either, and that is then the cause to name.
        free = Search(replace(problem, site=None), search.params, search.seed, control)
        find_first_plan(free.problem, free, starts, work, control)
        plan = free.known.plan_by(problem.last_end)
        rise = control.call(lambda: _least_rise(search, plan, work / 4))
        if rise is not None:
            raise _over_the_limit(problem, rise, answer.impossible, control.stop)
    elif answer.impossible:
        raise conflict(problem, range(problem.steps))
    else:
        raise none_found(problem, faulty)


def _ask_for_any_plan(problem: Problem, control: Control) -> Answer:
    """Where the model is small, HiGHS may find a plan, or prove that there is none."""
    if control.stop.is_set() or model_entries(problem) > _LAST_RESORT_ENTRIES:
        return Answer()
    question = Question(problem.last_end, any_plan=True, node_limit=_LAST_RESORT_NODES)
    with Workers(control.stop) as workers:
        return control.call(lambda: workers.ask(problem, question))


def _least_rise(search: Search, plan: Plan, work: float) -> float | None:
    """The least by which a plan is found to pass the limit; None if one keeps it after all."""
    visitor, deadline = search.visitor(), search.problem.last_end
    visitor.engine.load(plan, deadline)
    while visitor.engine.work < work and not (visitor.engine.plan() or visitor.stop.is_set()):
        caps = np.full_like(rises := visitor.engine.rises(), np.inf)
        caps[:, LIMIT] = rises[:, LIMIT].max() * (1 - visitor.draw() ** 3 / 2)
        visitor.engine.load(plan, deadline, caps)
        plan = visitor.repair(work / _NARROWINGS) or plan
        visitor.engine.load(plan, deadline)
    if (valid := visitor.engine.plan()) is not None:
        search.known.offer(valid)
        return None
    return float(visitor.engine.rises()[:, LIMIT].max())


def _over_the_limit(problem: Problem, rise: float, impossible: bool, stop: Stop) -> NoScheduleError:
    limit = problem.instance.site and problem.instance.site.max_power
    assert limit
    least = math.ceil((limit + rise) * 10 - 1e-7) / 10
    under, by = f"under the max_power of {limit:.10g} kW", describe_horizon(problem)
    remedy = f"the least limit with which a plan was found is {least:.10g} kW"
    cause = (unable := _unable_jobs(problem)) or f"the jobs cannot all end by {by}"
    proof = proven_on_grid(problem, f"{under}, {cause}; {remedy}")
    if unable or impossible:
        return proof
    if stop.is_set():
        return out_of_time()
    error = GaveUpError(
        f"{under}, no plan by {by} was found, though one may exist; {remedy}", False
    )
    error.once_proven = proof
    return error


def _unable_jobs(problem: Problem) -> str | None:
    """Those that pass the limit on each of their ovens, with all other ovens off."""
    if (site := problem.site) is None:
        return None
    loads, ovens = Loads(problem), problem.ovens

    def fits(starts: Longs, machine: int, length: int, **what: Any) -> bool:
        rises = site.lone_rises(*loads.alone(starts, machine, length, **what))[..., LIMIT]
        return bool((rises <= site.slack).all(axis=1).any())

    def can_warm_up(machine: int) -> bool:
        if ovens.starts_warm[machine] or not ovens.rest_count[machine]:
            return True
        *_, (slots, power) = ovens.pause_steps(machine, ovens.first_rest[machine])
        starts = np.flatnonzero(problem.clear[problem.calendar[machine]] >= slots) - slots
        return fits(starts, machine, slots, power=power)

    def can_run(job: int, machine: int) -> bool:
        length, family = problem.duration_on[job, machine], problem.family[job]
        starts, _ = problem.runs(machine, length, problem.release[job], problem.due[job])
        return fits(starts, machine, length, family=family)

    is_usable = np.array([can_warm_up(machine) for machine in range(problem.machines)])
    allowed = problem.eligible.astype(bool)
    if jobs := np.flatnonzero(~(allowed & is_usable).any(axis=1)).tolist():
        return f"{_their_ovens(problem, jobs)} cannot warm up for {name_jobs(problem, jobs)}"
    choices = [np.flatnonzero(each).tolist() for each in allowed & is_usable]
    if jobs := [job for job, own in enumerate(choices) if not any(can_run(job, at) for at in own)]:
        where = f"on {_their_ovens(problem, jobs)}, even with all other ovens off"
        return f"{name_jobs(problem, jobs)} cannot run in time {where}"
    return None


def _their_ovens(problem: Problem, jobs: list[int]) -> str:
    own = np.flatnonzero(problem.eligible[jobs].any(axis=0)).tolist()
    names = ", ".join(repr(problem.instance.machines[each].name) for each in own)
    return f"the {'oven' if len(own) == 1 else 'ovens'} {names}"
