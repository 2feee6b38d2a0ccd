"""When a job could be through its route, with the ovens to itself."""

import numpy as np

from touaco._model.arrays import Flags
from touaco._problem.problem import NO_LIMIT, Problem


def routes_of(problem: Problem) -> list[range]:
    """The steps of each job that has a wait."""
    if not problem.rules & {"routes", "max_wait from the past"}:
        return []
    firsts = [*np.flatnonzero(problem.previous < 0).tolist(), problem.steps]
    routes = map(range, firsts, firsts[1:])
    return [each for each in routes if len(each) > 1 or problem.max_wait[each[0]] < NO_LIMIT]


def soonest_end(problem: Problem, route: range, limited: int) -> tuple[int, bool]:
    """Of the last step, or `NO_LIMIT` if it has none in the slots; and whether some end is in time.

    Only the first so many steps are `limited` by their max_wait. Set-ups are left aside.
    """
    times = np.arange(problem.slots + 1)
    may_start = times >= problem.release[route[0]]
    if limited:
        may_start &= times <= problem.max_wait[route[0]]
    for place, step in enumerate(route[1:], 1):
        longest = int(problem.max_wait[step]) if place < limited else NO_LIMIT
        edges = np.zeros(len(times) + 1, np.int64)
        for machine, is_end in _ends(problem, step - 1, may_start).items():
            ends = np.flatnonzero(is_end)
            first = problem.unloads(machine, ends) + problem.min_wait[step]
            after = np.maximum(ends + longest + 1, first)
            for edge, sign in ((first, 1), (after, -1)):
                edges += sign * np.bincount(edge.clip(max=len(times)), minlength=len(edges))
        may_start = edges.cumsum()[:-1] > 0
    last = _ends(problem, route[-1], may_start)
    soonest = {machine: int(own.argmax()) for machine, own in last.items() if own.any()}
    in_time = any(end <= problem.due_on[route[-1], machine] for machine, end in soonest.items())
    return min(soonest.values(), default=NO_LIMIT), in_time


def _ends(problem: Problem, step: int, may_start: Flags) -> dict[int, Flags]:
    """By time, for one of each kind of oven that the step may use."""
    machines, found = np.flatnonzero(problem.eligible[step]), {}
    traits = problem.calendar, problem.duration_on[step], problem.costs.first_readies
    kinds = {tuple(each[machine] for each in traits): machine for machine in machines.tolist()}
    for (calendar, length, ready), machine in kinds.items():
        starts = np.flatnonzero(may_start & (problem.room[calendar] >= length))
        stays = problem.stay_until[calendar, starts + length] - starts
        found[machine] = np.zeros_like(may_start)
        found[machine][
            starts[(starts >= ready) & (stays <= problem.max_duration[step])] + length
        ] = 1
    return found
