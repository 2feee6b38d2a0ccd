"""B-PACO: ants place the batches of FFLPT on the time line."""

import math
from functools import partial

from touaco._model.tariff import price_cycle
from touaco._paper.ants import BatchAnt, StartWeights
from touaco._paper.baseline import fflpt_batches, horizon_error, usable_slots
from touaco._paper.colony import ColonyKind
from touaco._paper.reference_points import price_range
from touaco._problem.problem import Problem


def batch_colony(problem: Problem, beta: float) -> ColonyKind:
    batch, length = fflpt_batches(problem)
    if length.sum(dtype=int) > usable_slots(problem):
        raise horizon_error(problem, "bpaco")
    lowest, highest = price_range(problem)
    price = ((problem.price - lowest) / (highest - lowest or 1)).clip(0, 1)
    weights = StartWeights(price, _cycle(problem), length, problem.hours(1), beta)
    ant = partial(BatchAnt, weights=weights)
    return ColonyKind("bpaco", length, batch, ant)


def _cycle(problem: Problem) -> int:
    """The slots after which the prices repeat, or all if they never do."""
    cycle = price_cycle(problem.instance.tariff)
    if cycle is None:
        return problem.slots
    return min(math.lcm(cycle.span, problem.slot) // problem.slot, problem.slots)
