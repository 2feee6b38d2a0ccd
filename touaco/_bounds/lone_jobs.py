"""A bound for jobs that cannot share a batch: each costs at least its own cheapest run."""

import numpy as np

from touaco._bounds.fees import unavoidable_fees
from touaco._model.arrays import Floats
from touaco._problem.problem import Problem
from touaco._problem.rules import SITE_RULES

_RULES = SITE_RULES
_MAX_RUNS = 20_000_000


def lone_runs(problem: Problem) -> Floats:
    """By deadline. It knows each job's power, which the counts of batches do not."""
    pauses_earn = problem.ovens.rest_count.any() and problem.price.min() < 0
    smallest = np.sort(problem.sizes.down)[:2].sum()
    if (
        not ("family_power" in problem.rules and problem.rules <= _RULES)
        or pauses_earn
        or smallest <= problem.capacity.max()
        or problem.eligible.sum() * problem.slots > _MAX_RUNS
    ):
        return np.full(problem.slots + 1, -np.inf)
    total = np.full(problem.slots + 1, unavoidable_fees(problem))
    for job, length in enumerate(problem.duration.tolist()):
        least, window = np.full_like(total, np.inf), (problem.release[job], problem.due[job])
        for machine in np.flatnonzero(problem.eligible[job]).tolist():
            starts, costs = problem.runs(machine, length, *window, problem.family[job])
            least[starts + length] = np.minimum(least[starts + length], costs)
        total += np.minimum.accumulate(least)
    return total
