"""The loop that J-PACO and B-PACO share (Li, Zhang and Chen, 2014); see docs/colonies.md."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from touaco._model.arrays import Ints
from touaco._paper.ants import WAVE, Ant, Archive, ColonyState, Pheromone
from touaco._paper.baseline import (
    back_to_back,
    horizon_error,
    ideal_makespan,
    single_machine_plan,
    usable_slots,
)
from touaco._paper.parameters import Colony
from touaco._paper.reference_points import paper_bounds, price_range
from touaco._problem.costs import Costs
from touaco._problem.plans import Candidate, front_of
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop

TAU_0, TAU_MIN = 1.0, 0.05
# With fewer choices to make in an iteration, a thread costs more to wake than it saves.
_STEPS_PER_THREAD = 1000


@dataclass(frozen=True, eq=False)
class AntInputs:
    """What every ant of a run is given. Times are slots."""

    colony: Colony
    length: Ints  # by item, longest first
    least_makespan: int
    horizon: int
    costs: Costs
    least_cost: float
    cost_scale: float  # the excess over `least_cost` that halves a deposit; 0 for a flat price
    tolerance: float


@dataclass(frozen=True, eq=False)
class ColonyKind:
    """What sets a colony apart: the items that it places, and its ants."""

    name: str
    length: Ints  # by item, longest first
    item: Ints  # by job
    ant: Callable[[AntInputs, Pheromone, Stop], Ant]


def run_colony(
    problem: Problem, kind: ColonyKind, colony: Colony, seed: int, effort: float, control: Control
) -> list[Candidate]:
    iterations = max(round(colony.iterations * effort), 1)
    archive = control.call(partial(_search, problem, kind, colony, seed, iterations, control))
    if not archive:
        raise horizon_error(problem, kind.name)
    found = [
        Candidate(end, cost, single_machine_plan(start[kind.item]))
        for end, cost, start in archive.schedules()
    ]
    return front_of(problem, found)


def _search(
    problem: Problem, kind: ColonyKind, colony: Colony, seed: int, iterations: int, control: Control
) -> Archive:
    steps = min(colony.ants, WAVE) * len(kind.length)
    threads = min(control.threads, colony.ants, steps // _STEPS_PER_THREAD or 1)
    inputs = _inputs(problem, colony, kind.length)
    pheromone = Pheromone(len(kind.length), TAU_0, TAU_MIN, colony.rho)
    state = ColonyState(inputs, pheromone, seed)
    ants = [kind.ant(inputs, pheromone, control.stop) for _ in range(threads)]
    fallback = _fallback(problem, kind)
    for iteration in range(iterations):
        for sent in range(0, colony.ants, WAVE):
            state.release(min(colony.ants - sent, WAVE))
            control.share(state.work, ants)
            state.gather()
        if not state.latest and fallback is not None:
            state.latest.offer(*fallback)
        state.learn()
        if control.stop.is_set():
            break
        control.progress((iteration + 1) / iterations)
    return state.archive


def _inputs(problem: Problem, colony: Colony, length: Ints) -> AntInputs:
    bounds, power = paper_bounds(problem), float(problem.ovens.steps["power"][0])
    lowest, highest = price_range(problem)
    return AntInputs(
        colony=colony,
        length=length,
        least_makespan=ideal_makespan(problem),
        horizon=usable_slots(problem),
        costs=problem.costs,
        least_cost=bounds.ideal_cost,
        cost_scale=bounds.ideal_makespan * power * (highest - lowest),
        tolerance=2 * problem.precision.tolerance,
    )


def _fallback(problem: Problem, kind: ColonyKind) -> tuple[int, float, Ints] | None:
    """FFLPT back to back, for an iteration in which no ant ends by the horizon."""
    if (candidate := back_to_back(problem)) is None:
        return None
    start = np.empty_like(kind.length)
    start[kind.item] = candidate.plan().start
    return candidate.makespan, candidate.cost, start
