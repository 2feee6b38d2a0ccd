"""Other solvers, to measure touaco against. They need the extra `peers`.

They take the instance on touaco's grid, and every plan of theirs is priced by the verifier.
"""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context

import numpy as np

from touaco import Front, Instance, Placement, check
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._solvers.prepare import prepare

Points = list[tuple[float, float]]  # (makespan, cost)
Peer = Callable[[Problem, int, float], list[Plan]]  # takes a deadline in slots, and seconds


def run_peer(name: str, instance: Instance, deadline: float | None, seconds: float) -> Points:
    """Run `peers/NAME.py` in a process of its own: OR-Tools and highspy each bring a HiGHS."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_run, name, instance, deadline, seconds).result()


def _run(name: str, instance: Instance, deadline: float | None, seconds: float) -> Points:
    problem = prepare(instance)
    last = problem.slots if deadline is None else round(deadline / problem.hours(1))
    peer: Peer = import_module(f"{__name__}.{name}").solve
    return [verified(problem, plan) for plan in peer(problem, last, seconds)]


def verified(problem: Problem, plan: Plan) -> tuple[float, float]:
    instance = problem.instance
    places = zip(instance.jobs, plan.start.tolist(), plan.machine.tolist(), strict=True)
    rows = [
        Placement(job.id, problem.hours(at), instance.machines[on].name) for job, at, on in places
    ]
    verdict = check(instance, rows)
    if verdict.violations:
        raise AssertionError(verdict.violations)
    return verdict.makespan, verdict.cost


def points_of(front: Front) -> Points:
    return [(point.makespan, point.cost) for point in front.points]


def cost_by(points: Iterable[tuple[float, float]], deadline: float) -> float:
    return min((cost for makespan, cost in points if makespan <= deadline), default=math.inf)


def excess(cost: float, reference: float) -> float:
    return 0 if math.isclose(cost, reference, rel_tol=1e-9) else (cost - reference) / abs(reference)


def sample_deadlines(front: Front, count: int) -> list[float]:
    """The makespans in the middle of `count` equal parts of the front."""
    places = (np.arange(count) + 0.5) * len(front.points) / count
    return sorted({front.points[int(place)].makespan for place in places})
