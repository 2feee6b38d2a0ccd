"""J-PACO: ants place jobs on the time line, and jobs that share a start form a batch."""

from functools import partial

import numpy as np

from touaco._paper.ants import JobAnt
from touaco._paper.colony import ColonyKind
from touaco._problem.problem import Problem


def job_colony(problem: Problem) -> ColonyKind:
    order = np.argsort(-problem.duration, kind="stable")
    # The heuristic measures room in the instance's own units, not in the problem's whole ones.
    capacity, unit = int(problem.capacity[0]), problem.sizes.unit
    ant = partial(
        JobAnt,
        size=problem.size[order],
        capacity=capacity,
        unit=float(unit),
        slack=float((problem.sizes.exact_capacity[0] - capacity) * unit),
        slot_hours=problem.hours(1),
    )
    return ColonyKind("jpaco", problem.duration[order], np.argsort(order).astype(np.int32), ant)
