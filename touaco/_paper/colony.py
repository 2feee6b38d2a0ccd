"""J-PACO and B-PACO (Li, Zhang and Chen, 2014), which share one loop; see docs/colonies.md."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from touaco._model.arrays import Ints
from touaco._model.tariff import price_cycle
from touaco._paper.ants import Ant, BatchAnt, JobAnt, Pheromone, StartWeights, Wave, non_dominated
from touaco._paper.baseline import back_to_back, fflpt_batches, horizon_error, ideal_makespan
from touaco._paper.parameters import Colony
from touaco._paper.reference_points import paper_bounds, price_range
from touaco._problem.plans import Candidate, Plan, front_of
from touaco._problem.problem import Problem
from touaco._runtime.control import Control

TAU_0, TAU_MIN = 1.0, 0.05
_WAVE = 128  # the most ants that are out at a time; it bounds the memory, and changes no result
# With fewer choices to make in an iteration, a thread costs more to wake than it saves.
_STEPS_PER_THREAD = 1000
Archive = list[tuple[int, float, Ints]]  # makespans, costs, and the start of each item
# What sets a colony apart: the lengths of its items, longest first; each job's item; and its ants.
Items = tuple[Ints, Ints, Callable[..., Ant]]


def run_colony(
    problem: Problem, algo: str, colony: Colony, seed: int, effort: float, control: Control
) -> list[Candidate]:
    """It shares its waves among the threads, and so must run inside `control.call`."""
    length, item, ant = _jobs(problem) if algo == "jpaco" else _batches(problem, colony.beta)
    items, iterations = len(length), max(round(colony.iterations * effort), 1)
    most = min(colony.ants, _WAVE) * items // _STEPS_PER_THREAD or 1
    pheromone, least = Pheromone(items, TAU_0, TAU_MIN, colony.rho), ideal_makespan(problem)
    terms = problem, colony, length, least, pheromone, control.stop
    ants = [ant(*terms) for _ in range(min(control.threads, colony.ants, most))]
    deposits, fallback = _deposits(problem, least, colony.rho), Archive()
    if plain := back_to_back(problem):  # for an iteration in which no ant ends by the horizon
        start = np.empty_like(length)
        start[item] = plain.plan().start
        fallback = [(plain.makespan, plain.cost, start)]
    archive, tolerance = Archive(), 2 * problem.precision.tolerance
    for iteration in range(iterations):
        latest = Archive()
        for sent in range(0, colony.ants, _WAVE):
            wave = Wave(seed, iteration * colony.ants + sent, min(colony.ants - sent, _WAVE), items)
            control.share(wave.work, ants)
            latest = non_dominated(latest + wave.best(tolerance), tolerance)
        archive = non_dominated(archive + (latest := latest or fallback), tolerance)
        pheromone.update(deposits(latest) + deposits(archive))
        if control.stop.is_set():
            break
        control.progress((iteration + 1) / iterations)
    if not archive:
        raise horizon_error(problem, algo)
    oven = np.zeros_like(item)
    found = [Candidate(end, cost, Plan(oven, start[item])) for end, cost, start in archive]
    return front_of(problem, found)


def _jobs(problem: Problem) -> Items:
    """J-PACO: ants place jobs on the time line, and jobs that share a start form a batch."""
    order = np.argsort(-problem.duration, kind="stable")
    ant = partial(JobAnt, problem.size[order])
    return problem.duration[order], np.argsort(order).astype(np.int32), ant


def _batches(problem: Problem, beta: float) -> Items:
    """B-PACO: ants place the batches of FFLPT on the time line."""
    if back_to_back(problem) is None:
        raise horizon_error(problem, "bpaco")
    (lowest, highest), cycle = price_range(problem), price_cycle(problem.instance.tariff)
    price = ((problem.price - lowest) / (highest - lowest or 1)).clip(0, 1)
    slots = math.lcm(cycle.span, problem.slot) // problem.slot if cycle else problem.slots
    batch, length = fflpt_batches(problem)
    weights = StartWeights(price, min(slots, problem.slots), length, problem.hours(1), beta)
    return length, batch, partial(BatchAnt, weights)


def _deposits(
    problem: Problem, least_makespan: int, rho: float
) -> Callable[[Archive], list[tuple[float, Ints]]]:
    """An archive's two ends are the best for the two objectives, and deposit by their quality."""
    box, (lowest, highest) = paper_bounds(problem), price_range(problem)
    scale = box.ideal_makespan * float(problem.ovens.steps["power"][0]) * (highest - lowest)

    def of(archive: Archive) -> list[tuple[float, Ints]]:
        if not archive:
            return []
        (makespan, _, fastest), (_, cost, cheapest) = archive[0], archive[-1]
        excess = max(cost - box.ideal_cost, 0) / scale if scale > 0 else 0
        return [(rho * least_makespan / makespan, fastest), (rho / (1 + excess), cheapest)]

    return of
