"""What sets the two colonies apart: the items that they place, and their ants."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Ints
from touaco._model.tariff import price_cycle
from touaco._paper.ants import Ant, BatchAnt, JobAnt, StartWeights
from touaco._paper.baseline import fflpt_batches, horizon_error, usable_slots
from touaco._paper.reference_points import price_range
from touaco._problem.problem import Problem


class ColonyKind(NamedTuple):
    name: str
    length: Ints  # by item, longest first
    item: Ints  # by job
    ant: Callable[..., Ant]  # takes what an `Ant` does


def job_colony(problem: Problem) -> ColonyKind:
    """J-PACO: ants place jobs on the time line, and jobs that share a start form a batch."""
    order = np.argsort(-problem.duration, kind="stable")
    ant = partial(JobAnt, problem.size[order])
    return ColonyKind("jpaco", problem.duration[order], np.argsort(order).astype(np.int32), ant)


def batch_colony(problem: Problem, beta: float) -> ColonyKind:
    """B-PACO: ants place the batches of FFLPT on the time line."""
    batch, length = fflpt_batches(problem)
    if length.sum(dtype=int) > usable_slots(problem):
        raise horizon_error(problem, "bpaco")
    (lowest, highest), cycle = price_range(problem), price_cycle(problem.instance.tariff)
    price = ((problem.price - lowest) / (highest - lowest or 1)).clip(0, 1)
    slots = math.lcm(cycle.span, problem.slot) // problem.slot if cycle else problem.slots
    weights = StartWeights(price, min(slots, problem.slots), length, problem.hours(1), beta)
    return ColonyKind("bpaco", length, batch, partial(BatchAnt, weights))
