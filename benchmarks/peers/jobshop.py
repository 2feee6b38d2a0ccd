"""PyJobShop on OR-Tools, for the least makespan. It knows neither batches nor prices."""

import numpy as np
from pyjobshop import Model, SolveStatus

from peers import Objective
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import WINDOWS, require_known

_LEAST_WORKERS = 2  # a single worker runs no neighbourhood search
_RULES = WINDOWS | {
    *("several machines", "machines", "down", "routes", "durations by machine"),
    *("family", "temperature", "family_power"),
}


def solve(problem: Problem, seconds: float, threads: int, objective: Objective) -> list[Plan]:
    rules = problem.rules | ({"batches"} if problem.can_share else set())
    require_known(
        rules | (set() if objective.is_makespan_first else {"costs"}), _RULES, "PyJobShop"
    )
    model = Model()
    ovens = [model.add_machine(_breaks(problem, at)) for at in range(problem.machines)]
    for step in range(problem.steps):
        first, last = int(problem.release[step]), int(problem.due[step])
        task = model.add_task(earliest_start=first, latest_end=last)
        for at in np.flatnonzero(problem.eligible[step]).tolist():
            model.add_mode(task, ovens[at], int(problem.duration_on[step, at]))
        if problem.previous[step] >= 0:
            before = model.tasks[problem.previous[step]]
            model.add_end_before_start(before, task, int(problem.min_wait[step]))
            if problem.max_wait[step] < problem.slots:
                model.add_start_before_end(task, before, -int(problem.max_wait[step]))
    model.set_objective(weight_makespan=1)
    workers = max(threads, _LEAST_WORKERS)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return []
    places = [(each.resources[0], each.start) for each in result.best.tasks]
    return [Plan(*np.array(places, np.int32).T)]


def _breaks(problem: Problem, machine: int) -> list[tuple[int, int]]:
    is_closed = problem.room[problem.calendar[machine], : problem.last_end] == 0
    edges = np.flatnonzero(np.diff(is_closed, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
