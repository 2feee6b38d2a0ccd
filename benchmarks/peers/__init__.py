"""Other solvers, to measure touaco against. They need the extra `peers`.

They take the instance on touaco's grid, and every plan of theirs is priced by the verifier.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from importlib import import_module
from multiprocessing import get_context

from touaco import Front, Instance, Placement, check
from touaco._model.machine import OFF
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem
from touaco._solvers.prepare import prepare

Points = list[tuple[float, float]]  # (makespan, cost)
Peer = Callable[[Problem, float, int], list[Plan]]  # takes seconds and threads


def run_peer(
    name: str, instance: Instance, deadline: float, seconds: float, threads: int
) -> Points:
    """Run `peers/NAME.py` in a process of its own: OR-Tools and highspy each bring a HiGHS."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(run_here, name, instance, deadline, seconds, threads).result()


def run_here(
    name: str, instance: Instance, deadline: float, seconds: float, threads: int
) -> Points:
    problem = prepare(instance, deadline)
    peer: Peer = import_module(f"{__name__}.{name}").solve
    return [verified(problem, plan) for plan in peer(problem, seconds, threads)]


def verified(problem: Problem, plan: Plan) -> tuple[float, float]:
    instance, batches, rows = problem.instance, Batches(problem, plan), []
    rests = batches.rests()[batches.number].tolist()
    places = zip(instance.jobs, plan.start.tolist(), plan.machine.tolist(), rests, strict=True)
    for job, start, machine, (rest, *switches) in places:
        oven = instance.machines[machine]
        name = ["", OFF, *(each.name for each in oven.standby)][rest + 1]
        cooling, warming = (None if slot < 0 else problem.hours(slot) for slot in switches)
        row = Placement(job.id, problem.hours(start), oven.name)
        rows.append(replace(row, rest=name, rest_start=cooling, warm_up_start=warming))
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


def middles(deadlines: Sequence[float], count: int) -> list[float]:
    """Those in the middle of `count` equal parts."""
    return sorted({deadlines[int((part + 0.5) * len(deadlines) / count)] for part in range(count)})
