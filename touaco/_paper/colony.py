"""The loop that J-PACO and B-PACO share (Li, Zhang and Chen, 2014); see docs/colonies.md."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from touaco._bounds.cost_bound import quick_bound
from touaco._paper.ant import Ant
from touaco._paper.archive import Archive
from touaco._paper.colony_state import WAVE, ColonyState
from touaco._paper.pheromone import Pheromone
from touaco._paper.reference_points import paper_bounds, price_range
from touaco._paper.scope import (
    back_to_back,
    horizon_error,
    ideal_makespan,
    single_machine_plan,
    usable_slots,
)
from touaco._problem.problem import Floats, Ints, Plan, Problem
from touaco._runtime.control import Colony, Control, Settings
from touaco._runtime.stop import Stop
from touaco._solvers import Candidate, Outcome
from touaco._solvers.hybrid import polish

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
    meter: Floats
    power: float
    least_cost: float
    cost_scale: float  # the excess over `least_cost` that halves a deposit; 0 for a flat price
    tolerance: float


@dataclass(frozen=True, eq=False)
class ColonyKind:
    """What sets a colony apart: the items that it places, and its ants."""

    length: Ints  # by item, longest first
    item: Ints  # by job
    ant: Callable[[AntInputs, Pheromone, Stop], Ant]


def run_colony(problem: Problem, settings: Settings, control: Control, kind: ColonyKind) -> Outcome:
    steps = min(settings.colony.ants, WAVE) * len(kind.length)
    threads = min(control.threads, settings.colony.ants, steps // _STEPS_PER_THREAD or 1)
    archive = control.call(partial(_search, problem, settings, control, kind, threads))
    if not archive:
        raise horizon_error(problem, settings.algo)

    def plan(start: Ints) -> Plan:
        return single_machine_plan(start[kind.item])

    found = [Candidate(end, cost, partial(plan, start)) for end, cost, start in archive.schedules()]
    if settings.colony.polish:
        return replace(polish(problem, found, settings, control), label=f"{settings.algo}+polish")
    return Outcome(found, quick_bound(problem, found, control))


def _search(
    problem: Problem, settings: Settings, control: Control, kind: ColonyKind, threads: int
) -> Archive:
    colony = settings.colony
    inputs = _inputs(problem, colony, kind.length)
    pheromone = Pheromone(len(kind.length), TAU_0, TAU_MIN, colony.rho)
    state = ColonyState(inputs, pheromone, settings.seed)
    ants = [kind.ant(inputs, pheromone, control.stop) for _ in range(threads)]
    fallback = _fallback(problem, kind)
    iterations = max(round(colony.iterations * settings.effort), 1)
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
    bounds, power = paper_bounds(problem), float(problem.power[0])
    lowest, highest = price_range(problem)
    return AntInputs(
        colony=colony,
        length=length,
        least_makespan=ideal_makespan(problem),
        horizon=usable_slots(problem),
        meter=problem.meter,
        power=power,
        least_cost=bounds.ideal_cost,
        cost_scale=bounds.ideal_makespan * power * (highest - lowest),
        tolerance=2 * problem.tolerance,
    )


def _fallback(problem: Problem, kind: ColonyKind) -> tuple[int, float, Ints] | None:
    """FFLPT back to back, for an iteration in which no ant ends by the horizon."""
    if (candidate := back_to_back(problem)) is None:
        return None
    start = np.empty_like(kind.length)
    start[kind.item] = candidate.plan().start
    return candidate.makespan, candidate.cost, start
