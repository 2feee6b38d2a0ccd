"""From an instance to a front: prepare it, run a solver, thin its points and verify them."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from touaco._history.past import OldPlan
from touaco._model.errors import InputError
from touaco._model.front import Bounds, Front
from touaco._model.instance import Instance, require_whole_routes
from touaco._model.limits import as_end, as_hours, as_moment, require_type, wrong_type
from touaco._paper.parameters import Colony
from touaco._paper.reference_points import paper_bounds
from touaco._runtime.control import controlled
from touaco._solvers.attempt import Attempt
from touaco._solvers.own import Function, OwnAlgorithm
from touaco._solvers.prepare import prepare
from touaco._solvers.replan import replan
from touaco._solvers.settings import ALGORITHMS, Settings, find_solver, is_own, require_replanning


def solve(
    instance: Instance,
    algo: str | Function | OwnAlgorithm = "hybrid",
    *,
    deadline: float | None = None,
    keep: OldPlan | None = None,
    now: float | None = None,
    freeze: float | None = None,
    move_fee: float | None = None,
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

    `algo` may be your own function, which takes the instance and the seed, and yields plans.
    With a `deadline`, in hours, all the work goes into one point: the cheapest plan by then.
    With a plan to `keep`, all that began before the hour `now` stays, and the rest is planned anew.
    Batches before the hour `freeze` stay too, and a step moves only to save the `move_fee`. The
    deadline is then the old plan's end, unless you give another, or `math.inf` for the front.
    The search ends early once no point's `Point.gap` is above `gap`, a share such as 0.02.
    The result is the same on any number of `threads`. After `time_limit` seconds, or once `stop`
    is set, it is the best front so far. `progress` is told the share of the work that is done.
    Raises `NoScheduleError` if there is no schedule, or none was found.
    """
    own = algo if isinstance(algo, OwnAlgorithm) else loaded(algo)
    algo = own.name if own else str(algo)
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
    if deadline is not None and not (deadline == math.inf and keep is not None):
        deadline = as_end(deadline, "deadline")
    attempt = Attempt(settings, end, threads, stop, progress)
    require_type(instance, Instance, "instance")
    if keep is not None and now is not None:
        require_replanning(algo)
        instance = instance if move_fee is None else replace(instance, move_fee=move_fee)
        freeze = None if freeze is None else as_moment(freeze, "freeze")
        found, box = replan(instance, keep, as_hours(now, "now"), deadline, freeze, attempt)
    elif keep is None and freeze is not None:
        raise InputError("freeze needs a plan to keep", ("freeze",))
    elif keep is not None or now is not None:
        raise InputError("keep and now go together", ("keep" if keep is None else "now",))
    else:
        require_whole_routes(instance.jobs)
        problem = prepare(instance, deadline, refine=bool(own) or ALGORITHMS[algo] != "paper")
        if own:
            with controlled(threads, attempt.should_stop) as control:
                found = own.points(problem, settings, control)
        else:
            outcome = attempt.solve(problem)
            found, algo = attempt.points(problem, outcome), outcome.label or algo
        box = paper_bounds(problem)
    return Front(found, instance.name, algo, settings.seed, box, instance.start)


def loaded(algo: str | Function) -> OwnAlgorithm | None:
    """Imports an algorithm, and returns it if it is the user's own."""
    if callable(algo) or is_own(str(algo)):
        return OwnAlgorithm.of(algo)
    find_solver(algo)
    return None


def bounds(instance: Instance) -> Bounds:
    """The ideal point and the reference point of an instance."""
    return paper_bounds(prepare(require_type(instance, Instance, "instance")))
