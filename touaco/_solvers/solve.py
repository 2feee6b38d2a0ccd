"""From an instance to a front: lay it out, run a solver, thin its points and name their jobs."""

import math
import threading
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from touaco._model.front import Batch, Front, Point, Schedule
from touaco._model.instance import Instance
from touaco._model.limits import wrong_type
from touaco._paper.reference_points import paper_bounds
from touaco._problem.problem import Problem
from touaco._runtime.control import Colony, Settings, controlled
from touaco._solvers import Candidate, find_solver
from touaco._solvers.prepare import prepare


def solve(
    instance: Instance,
    algo: str = "hybrid",
    *,
    seed: int = 0,
    effort: float = 1,
    time_limit: float | None = None,
    points: int = 1000,
    colony: Colony | None = None,
    threads: int | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[float], None] | None = None,
) -> Front:
    """The makespan/cost front of an instance, thinned to at most `points` points.

    The result is the same on any number of `threads`. After `time_limit` seconds, or once `stop`
    is set, it is the best front so far. `progress` is told the share of the work that is done.
    Raises `NoScheduleError` if there is no schedule, or none was found.
    """
    settings = Settings(
        algo=algo,
        seed=seed,
        effort=effort,
        time_limit=time_limit,
        points=points,
        colony=colony or Colony(),
    )
    end = time.monotonic() + (settings.time_limit or math.inf)
    # A fault in either would only surface in another thread.
    if stop is not None and not hasattr(stop, "is_set"):
        raise wrong_type(stop, "a threading.Event", "stop")
    if progress is not None and not callable(progress):
        raise wrong_type(progress, "a function", "progress")
    solver = find_solver(algo)
    problem = prepare(instance)

    def should_stop() -> bool:
        return time.monotonic() >= end or (stop is not None and stop.is_set())

    with controlled(threads, should_stop, progress) as control:
        outcome = solver(problem, settings, control)
    found, bounds = outcome.candidates, paper_bounds(problem)
    # A search that was cut short may have no bound of its own yet.
    bound = np.maximum(outcome.bound, bounds.ideal_cost)
    kept = np.unique(np.linspace(0, len(found) - 1, min(points, len(found))).round().astype(int))
    return Front(
        points=tuple(_point(problem, found[i], bound[found[i].makespan]) for i in kept),
        instance=instance.name,
        algo=outcome.label or algo,
        seed=settings.seed,
        bounds=bounds,
        start=instance.start,
    )


def _without_noise(problem: Problem, cost: float) -> float:
    return round(float(cost), -math.floor(math.log10(problem.tolerance))) + 0.0


def _point(problem: Problem, candidate: Candidate, bound: float) -> Point:
    cost = _without_noise(problem, candidate.cost)
    met = abs(bound - candidate.cost) <= problem.tolerance
    return Point(
        makespan=problem.hours(candidate.makespan),
        cost=cost,
        cost_bound=cost if met else _without_noise(problem, bound),
        _rebuild=partial(_schedule, problem, candidate),
    )


def _schedule(problem: Problem, candidate: Candidate) -> Schedule:
    plan = candidate.plan()
    jobs, machines = problem.instance.jobs, problem.instance.machines
    order = np.lexsort((plan.machine, plan.start))
    first = np.flatnonzero(
        np.diff(plan.start[order], prepend=-1) | np.diff(plan.machine[order], prepend=-1)
    )
    on, starts = plan.machine[order[first]], plan.start[order[first]]
    ends = starts + np.maximum.reduceat(problem.duration[order], first)
    costs = problem.power[on] * (problem.meter[ends] - problem.meter[starts])
    ids = [jobs[index].id for index in order.tolist()]
    edges = [*first.tolist(), len(ids)]
    sizes = np.fromiter((job.size for job in jobs), float, len(jobs))
    capacities = np.array([float(machine.capacity) for machine in machines])
    fills = np.add.reduceat(sizes[order], first) / capacities[on]
    rounded = {cost: _without_noise(problem, cost) for cost in set(costs.tolist())}
    batches = tuple(
        map(
            Batch,
            [machines[machine].name for machine in on.tolist()],
            map(problem.hours, starts.tolist()),
            map(problem.hours, ends.tolist()),
            [tuple(ids[low:high]) for low, high in pairwise(edges)],
            fills.tolist(),
            [rounded[cost] for cost in costs.tolist()],
        )
    )
    cost = _without_noise(problem, candidate.cost)
    return Schedule(problem.hours(candidate.makespan), cost, batches)
