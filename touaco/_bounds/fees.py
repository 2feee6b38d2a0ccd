"""What set-ups and lateness cost in any schedule."""

import math

import numpy as np

from touaco._bounds.counting import earliest_ends
from touaco._problem.ovens import UNNAMED
from touaco._problem.problem import Problem
from touaco._problem.rules import LATE_RULES


def unavoidable_fees(problem: Problem) -> float:
    return late_fees(problem) + setup_fees(problem)


def late_fees(problem: Problem) -> float:
    """No job ends sooner than with the ovens to itself."""
    if not problem.rules & LATE_RULES:
        return 0.0
    ends = earliest_ends(problem).clip(max=problem.slots)
    unloads = problem.unload.min(axis=0)[ends]
    return math.fsum(problem.costs.late_fees(np.arange(problem.steps), unloads))


def setup_fees(problem: Problem) -> float:
    """A family's first batch follows another family, or whatever its oven ran last."""
    ovens, fees = problem.ovens, list[float]()
    if not ovens.setup_cost.any():
        return 0.0
    families = np.unique(problem.family)
    modes, counts = np.unique(ovens.mode[families + 1], return_counts=True)
    for mode, count in zip(modes.tolist(), counts.tolist(), strict=True):
        own = ovens.mode[problem.family + 1] == mode
        count = count if mode == UNNAMED else 1  # the others differ only in their temperature
        machines = np.flatnonzero(problem.eligible[own].any(axis=0))
        costs, last = ovens.setup_cost[machines, :, mode], ovens.last_family[machines]
        firsts = costs[np.arange(len(machines)), ovens.mode[last + 1]]
        others = costs[:, modes[(modes != mode) | (count > 1)]]
        if mode == UNNAMED:  # an oven may go on with its last family
            firsts[np.isin(last, problem.family[own])] = 0
        following = others.min(initial=np.inf)
        # Each oven has one first batch, which may cost less than any later set-up.
        leading = np.sort(firsts[firsts < following])[:count]
        fees += [*leading, *[following] * (count - len(leading))]
    return math.fsum(fees)
