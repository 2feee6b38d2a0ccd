"""A bound that takes one pass: the work in the cheapest slots, and the fees that none avoids."""

import math
from dataclasses import replace

import numpy as np

from touaco._bounds.counting import earliest_ends, least_batches, most_time
from touaco._model.arrays import Floats
from touaco._problem.costs import running_sums
from touaco._problem.ovens import UNNAMED
from touaco._problem.problem import Problem
from touaco._problem.rules import LATE_RULES, ROUTE_RULES

_WORK = 8e6  # slots x trial prices


def cheapest_slots(problem: Problem, total: float) -> tuple[Floats, Floats]:
    """The cost of the `total` cheapest machine slots before each deadline, and the dearest of them.

    For any price, all slots at that price, less what cheaper slots save on it, is a bound. Below
    zero, more work pays, so the most that the jobs can take stands in for the least. There, a
    pause too may earn as much as at its highest power, and a run counts only for what it adds.
    """
    bound, marginal = np.full(problem.slots + 1, -np.inf), np.zeros(problem.slots + 1)
    if not problem.rules <= ROUTE_RULES:  # Energy is paid slot by slot, and no fee is negative.
        return bound, marginal
    powers = np.column_stack([*problem.ovens.run_powers, problem.ovens.pause_powers.max(axis=1)])
    machines, counts = np.unique(powers, axis=0, return_counts=True)
    edges = np.arange(problem.slots + 1, dtype=np.int32)
    per_kw = problem.costs.energy(edges[:-1], edges[1:])

    def slot_costs(machine: Floats) -> Floats:
        least, most, pausing = machine
        costs: Floats = per_kw * np.where(per_kw < 0, most - pausing, least)
        return costs

    trials = int(np.clip(_WORK / (problem.slots * len(machines)), 2, 64))
    prices = np.unique(np.concatenate([_levels(slot_costs(each), trials) for each in machines]))
    prices = prices[np.linspace(0, len(prices) - 1, min(trials, len(prices))).astype(int)]
    most = most_time(problem)
    for price in [*prices, 0.0] if prices[0] < 0 else prices:
        savings = np.zeros(problem.slots)
        for machine, count in zip(machines, counts, strict=True):
            savings += count * np.minimum(slot_costs(machine) - price, 0)
        sums, paid = running_sums(savings), price * (total if price >= 0 else most)
        # At a huge price the two cancel, and their rounding errors must not count as proof.
        trial = paid + sums["high"] + sums["low"] - 1e-15 * len(machines) * abs(paid)
        np.copyto(marginal, price, where=trial > bound)
        np.maximum(bound, trial, out=bound)
    earned = running_sums(per_kw.clip(max=0) * powers[:, 2].sum())["high"] * (1 + 1e-15)
    cooled = np.minimum(edges + problem.ovens.last_cool_down.max(), problem.slots)
    return bound + earned[cooled] + (late_fees(problem) + setup_fees(problem)), marginal


def unrounded_bound(problem: Problem) -> Floats:
    """By deadline, if times are rounded: the least true batch time, at the slots' lowest prices.

    Late fees are left out, since a true end may be in time where the rounded one is not.
    """
    assert problem.price_floor is not None
    seconds = problem.true_duration.clip(max=np.iinfo(np.int32).max).astype(np.int32)
    least_time = least_batches(replace(problem, duration=seconds)).total
    relaxed = replace(problem, price=problem.price_floor, rules=problem.rules - LATE_RULES)
    return cheapest_slots(relaxed, least_time / problem.slot)[0]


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


def _levels(costs: Floats, count: int) -> Floats:
    levels = np.unique(costs)
    return levels if len(levels) <= count else np.quantile(costs, np.linspace(0, 1, count))
