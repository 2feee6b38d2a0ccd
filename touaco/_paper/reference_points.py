"""The paper's four bounds, widened to several machines."""

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import HOUR
from touaco._model.front import Bounds
from touaco._model.tariff import price_cycle
from touaco._problem.problem import Problem
from touaco._problem.rules import ROUTE_RULES

# Under any other rule the points are only a frame of reference, and bound nothing.
BOUNDING_RULES = ROUTE_RULES


def paper_bounds(problem: Problem) -> Bounds:
    least, durations = _least_batch_time(problem), problem.true_duration[:, None]
    if "durations by machine" in problem.rules:
        durations = problem.true_duration_on * problem.eligible
    # Every end lies a whole number of these seconds after the start.
    step = int(np.gcd.reduce(durations, axis=None, initial=problem.grid))
    is_true = (problem.previous < 0) | (not problem.is_rounded)  # A route adds up rounded times.
    ends = problem.release.astype(np.int64) * is_true * problem.slot + problem.true_duration
    makespan = max(-(-least // (step * problem.machines)) * step, int(ends.max()))
    weakest, strongest = problem.ovens.run_powers
    least_energy = least / HOUR * weakest.min()
    most_energy = int(durations.max(axis=1).sum()) / HOUR * strongest.max()
    most_energy += problem.hours(problem.slots) * problem.ovens.pause_powers.max(axis=1).sum()
    lowest, highest = price_range(problem)
    floor = min(lowest * least_energy, lowest * most_energy)
    ceiling = max(highest * least_energy, highest * most_energy) + _most_fees(problem)
    return Bounds(
        ideal_makespan=makespan / HOUR,
        ideal_cost=float(f"{floor:.13g}"),
        ref_makespan=problem.horizon,
        ref_cost=float(f"{ceiling:.13g}"),
    )


def makespan_upper(duration: Longs, begin: Longs, end: Longs, cycle: int) -> int:
    """The last end with each job alone, longest first, in a lowest-price period of its own.

    `begin` and `end` are those periods within one cycle.
    """
    cycles, period = np.divmod(np.arange(len(duration)), len(begin))
    if (begin[period] + duration > end[period]).any():
        return int(duration.sum()) + cycle * len(duration)
    return int(cycles[-1]) * cycle + int(begin[period[-1]] + duration[-1])


def _most_fees(problem: Problem) -> float:
    fees = problem.costs.late_fees(np.arange(problem.steps), problem.unload.max()).sum()
    if problem.site is not None:
        most = problem.ovens.most_power
        fees += most * problem.site.charges.sum()
        fees += np.minimum(problem.site.pieces["surplus"], most) @ problem.site.pieces["below"]
    return float(fees + problem.steps * problem.ovens.setup_cost.max())


def _least_batch_time(problem: Problem) -> int:
    """In seconds, if jobs could be cut into unit pieces."""
    order = np.lexsort((-problem.true_duration, problem.family))
    capacity, parts = max(problem.sizes.exact_capacity).as_integer_ratio()
    columns = problem.family, problem.sizes.down, problem.true_duration
    total, rooms = 0, [0] * problem.steps
    for family, size, duration in zip(*(each[order].tolist() for each in columns), strict=True):
        if size * parts > rooms[family]:
            total, rooms[family] = total + duration, rooms[family] + capacity
        rooms[family] -= size * parts
    return total


def price_range(problem: Problem) -> tuple[float, float]:
    """The lowest and highest price: of the whole cycle, or else up to the horizon."""
    cycle = price_cycle(problem.instance.tariff)
    prices = problem.price if cycle is None else cycle.prices
    if cycle is None and problem.price_floor is not None:
        prices = np.append(prices, problem.price_floor)
    if problem.site is not None:  # surplus is worth its export price
        prices = np.hstack([prices, problem.site.tariff, problem.price])
    return float(prices.min()), float(prices.max())
