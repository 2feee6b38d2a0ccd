"""Other solvers, to measure touaco against. They need the extra `peers`.

They take the instance on touaco's grid, and every plan of theirs is priced by the verifier.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from importlib import import_module
from multiprocessing import get_context
from typing import Any

from touaco import Front, Instance, Placement, check
from touaco._model.machine import OFF
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem
from touaco._solvers.prepare import prepare

Points = list[tuple[float, float]]  # (makespan, cost)


@dataclass(frozen=True)
class Objective:
    """What counts of a plan. By default that is its cost."""

    standing_power: float = 0  # in kW, paid on top until the makespan
    is_makespan_first: bool = False

    def best(self, instance: Instance, points: Points) -> tuple[float, ...]:
        """Of the best point: its makespan if that comes first, and its total. Empty without one."""
        problem, scores = prepare(instance), []
        for makespan, cost in points:
            paid = problem.price[: round(makespan / problem.hours(1))].sum() * problem.hours(1)
            total = cost + self.standing_power * float(paid)
            scores.append((makespan, total) if self.is_makespan_first else (total,))
        return min(scores, default=())


COST = Objective()
Peer = Callable[[Problem, float, int, Objective], list[Plan]]  # takes seconds and threads


def run_peer(name: str, instance: Instance, deadline: float, *terms: Any) -> Points:
    """`run_here`, in a process of its own: OR-Tools and highspy each bring a HiGHS."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(run_here, name, instance, deadline, *terms).result()


def run_here(
    name: str,
    instance: Instance,
    deadline: float,
    seconds: float,
    threads: int,
    objective: Objective = COST,
) -> Points:
    """Run `peers/NAME.py`."""
    problem = prepare(instance, deadline)
    peer: Peer = import_module(f"{__name__}.{name}").solve
    return [verified(problem, plan) for plan in peer(problem, seconds, threads, objective)]


def verified(problem: Problem, plan: Plan) -> tuple[float, float]:
    instance, batches, rows = problem.instance, Batches(problem, plan), []
    rests = batches.rests()[batches.number].tolist()
    places = zip(instance.steps, plan.start.tolist(), plan.machine.tolist(), rests, strict=True)
    for step, start, machine, (rest, *switches) in places:
        oven = instance.machines[machine]
        name = ["", OFF, *(each.name for each in oven.standby)][rest + 1]
        cooling, warming = (None if slot < 0 else problem.hours(slot) for slot in switches)
        row = Placement(step.job, problem.hours(start), oven.name, step=step.name)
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


def first_excess(score: Sequence[float], reference: Sequence[float]) -> float:
    """That of the first term in which two scores of `Objective.best` differ."""
    return next(filter(None, map(excess, score, reference)), 0)


def middles(deadlines: Sequence[Any], count: int) -> list[Any]:
    """Those in the middle of `count` equal parts."""
    return sorted({deadlines[int((part + 0.5) * len(deadlines) / count)] for part in range(count)})
