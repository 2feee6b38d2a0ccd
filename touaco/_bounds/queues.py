"""A bound on the late fees that come of queues for the ovens, where those are nearly all the cost.

Each oven's time has a Lagrange multiplier, which a step pays for its share of the capacity. What
the jobs then pay on their own, less the worth of all that time, is a bound.
"""

import numpy as np

from touaco._bounds.kernels import Queues
from touaco._problem.plans import Candidate
from touaco._problem.problem import Problem
from touaco._problem.rules import LATE_RULES
from touaco._runtime.stop import Stop

_ENERGY_SHARE = 0.1  # of the cost, at most
_SPANS = 50  # of an oven's time, each with one multiplier
_MOST_PASSES, _SLOT_WORK = 200, 3
_STEP, _RENEWAL = 2, 0.3  # of Polyak's step; and the last pass's share of the direction


def is_about_lateness(problem: Problem, cost: float) -> bool:
    """Without routes, the ovens' shortest paths know the queues already."""
    can_queue = "routes" in problem.rules and bool(problem.rules & LATE_RULES)
    return can_queue and problem.site is None and problem.precision.usual < _ENERGY_SHARE * cost


def queueing_fees(problem: Problem, best: Candidate, work: float, stop: Stop) -> float:
    """No schedule pays less for being late. The multipliers end with the `best` plan."""
    edges = np.unique(np.linspace(0, best.makespan, _SPANS + 1).astype(int))
    queues, slots, bound = Queues(problem, best.makespan), np.diff(edges), 0.0
    prices, direction = np.zeros((2, problem.machines, len(slots)))
    passes = min(int(work / (_SLOT_WORK * problem.eligible.sum() * best.makespan)), _MOST_PASSES)
    for done in range(passes):
        paid, used = queues.walk(prices.repeat(slots, axis=1))
        # The two sums may nearly cancel, and their rounding errors must not count as proof.
        bound = max(bound, paid - (1 + 1e-9) * float((prices * slots).sum()))
        slope = np.add.reduceat(used, edges[:-1], axis=1) / slots - 1
        slope[(prices == 0) & (slope < 1e-9)] = 0
        if stop.is_set() or not slope.any():
            break
        direction += _RENEWAL * (slope - direction)
        step = _STEP * (1 - done / passes) * (best.cost - bound) / (slope**2 * slots).sum()
        prices = (prices + step * direction).clip(0)
    return bound
