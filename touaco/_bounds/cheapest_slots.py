"""A bound that takes one pass over the slots: the work costs no less than the cheapest of them."""

import numpy as np

from touaco._model.arrays import Floats
from touaco._problem.costs import running_sums
from touaco._problem.problem import Problem
from touaco._problem.rules import SHOP_RULES

_RULES = SHOP_RULES  # under which a run costs the sum of its slots, and nothing else costs
_WORK = 8e6  # slots x trial prices


def cheapest_slots(problem: Problem, total: int) -> tuple[Floats, Floats]:
    """The cost of the `total` cheapest machine slots before each deadline, and the dearest of them.

    For any price, all slots at that price, less what cheaper slots save on it, is a bound. Below
    zero, more work pays, so the most that the jobs can take stands in for the least.
    """
    bound, marginal = np.full(problem.slots + 1, -np.inf), np.zeros(problem.slots + 1)
    if not problem.rules <= _RULES:
        return bound, marginal
    _, machines, counts = np.unique(problem.power, return_index=True, return_counts=True)
    edges = np.arange(problem.slots + 1, dtype=np.int32)

    def slot_costs(machine: int) -> Floats:
        return problem.costs.runs(machine, edges[:-1], edges[1:])

    trials = int(np.clip(_WORK / (problem.slots * len(machines)), 2, 64))
    prices = np.unique(np.concatenate([_levels(slot_costs(each), trials) for each in machines]))
    prices = prices[np.linspace(0, len(prices) - 1, min(trials, len(prices))).astype(int)]
    most = int(problem.duration.sum(dtype=np.int64))
    for price in [*prices, 0.0] if prices[0] < 0 else prices:
        savings = np.zeros(problem.slots)
        for machine, count in zip(machines, counts, strict=True):
            savings += count * np.minimum(slot_costs(machine) - price, 0)
        sums, paid = running_sums(savings), price * (total if price >= 0 else most)
        # At a huge price the two cancel, and their rounding errors must not count as proof.
        trial = paid + sums["high"] + sums["low"] - 1e-15 * len(machines) * abs(paid)
        np.copyto(marginal, price, where=trial > bound)
        np.maximum(bound, trial, out=bound)
    return bound, marginal


def _levels(costs: Floats, count: int) -> Floats:
    levels = np.unique(costs)
    return levels if len(levels) <= count else np.quantile(costs, np.linspace(0, 1, count))
