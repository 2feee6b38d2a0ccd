"""From an instance to a front: prepare it, run a solver, thin its points and verify them."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from touaco._model.front import Bounds, Front
from touaco._model.instance import Instance
from touaco._model.limits import wrong_type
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
    found, box = outcome.candidates, paper_bounds(problem)
    kept = np.unique(np.linspace(0, len(found) - 1, min(points, len(found))).round().astype(int))
    # A search that was cut short may have no bound of its own yet.
    floor = box.ideal_cost if problem.rules <= BOUNDING_RULES else -math.inf
    chosen = [found[index] for index in kept]
    return Front(
        points=verified_points(problem, chosen, outcome.bound, floor, in_haste=should_stop()),
        instance=instance.name,
        algo=outcome.label or algo,
        seed=settings.seed,
        bounds=box,
        start=instance.start,
    )


def bounds(instance: Instance) -> Bounds:
    """The ideal point and the reference point of an instance."""
    return paper_bounds(prepare(instance))
