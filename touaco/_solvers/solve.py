"""From an instance to a front: prepare it, run a solver, thin its points and verify them."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from touaco._model.errors import InputError
from touaco._model.front import Bounds, Front
from touaco._model.instance import Instance
from touaco._model.limits import as_number, require_duration, wrong_type
from touaco._paper.parameters import Colony
from touaco._paper.reference_points import BOUNDING_RULES, paper_bounds
from touaco._runtime.control import controlled
from touaco._solvers.points import verified_points
from touaco._solvers.prepare import prepare
from touaco._solvers.settings import Settings, find_solver


def solve(
    instance: Instance,
    algo: str = "hybrid",
    *,
    deadline: float | None = None,
    seed: int = 0,
    effort: float = 1,
    gap: float = 0,
    time_limit: float | None = None,
    points: int = 1000,
    colony: Colony | None = None,
    threads: int | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[float], None] | None = None,
) -> Front:
    """The makespan/cost front of an instance, thinned to at most `points` points.

    With a `deadline`, in hours, all the work goes into one point: the cheapest plan by then.
    The search ends early once no point's `Point.gap` is above `gap`, a share such as 0.02.
    The result is the same on any number of `threads`. After `time_limit` seconds, or once `stop`
    is set, it is the best front so far. `progress` is told the share of the work that is done.
    Raises `NoScheduleError` if there is no schedule, or none was found.
    """
    settings = Settings(
        algo=algo,
        seed=seed,
        effort=effort,
        gap=gap,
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
    if deadline is not None:
        if not (deadline := as_number(deadline, "deadline")) > 0:
            raise InputError("the deadline must lie after the start", ("deadline",))
        require_duration(deadline, "deadline")
    problem = prepare(instance, deadline)

    def should_stop() -> bool:
        return time.monotonic() >= end or (stop is not None and stop.is_set())

    with controlled(threads, should_stop, progress) as control:
        outcome = solver(problem, settings, control)
    found, bound, box = outcome.candidates, outcome.bound, paper_bounds(problem)
    if deadline is not None:  # the bound is for the deadline, however soon the plan ends
        found, bound = found[-1:], np.full_like(bound, bound[problem.last_end])
    kept = np.unique(np.linspace(0, len(found) - 1, min(points, len(found))).round().astype(int))
    # A search that was cut short may have no bound of its own yet.
    floor = box.ideal_cost if problem.rules <= BOUNDING_RULES else -math.inf
    chosen = [found[index] for index in kept]
    return Front(
        points=verified_points(problem, chosen, bound, floor, in_haste=should_stop()),
        instance=instance.name,
        algo=outcome.label or algo,
        seed=settings.seed,
        bounds=box,
        start=instance.start,
    )


def bounds(instance: Instance) -> Bounds:
    """The ideal point and the reference point of an instance."""
    return paper_bounds(prepare(instance))
