"""The paper's four bounds, widened to several machines."""

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import HOUR
from touaco._model.front import Bounds
from touaco._model.limits import MAX_UNITS
from touaco._model.tariff import price_cycle
from touaco._paper.basics import cost_lower, cost_upper, makespan_lower
from touaco._problem.problem import Problem
from touaco._problem.rules import SITE_RULES

# Under any other rule the points are only a frame of reference, and bound nothing.
BOUNDING_RULES = SITE_RULES


def paper_bounds(problem: Problem) -> Bounds:
    order = np.lexsort((-problem.true_duration, problem.family))
    size, capacity = _pieces(problem)
    duration = problem.true_duration[order]
    least = makespan_lower(duration, size[order], problem.family[order], capacity)
    # Every end lies a whole number of these seconds after the start.
    step = int(np.gcd.reduce(duration, initial=problem.grid))
    ends = problem.release.astype(np.int64) * problem.slot + problem.true_duration
    makespan = max(-(-least // (step * problem.machines)) * step, int(ends.max()))
    weakest, strongest = problem.ovens.run_powers
    least_energy = least / HOUR * weakest.min()
    most_energy = int(duration.sum()) / HOUR * strongest.max()
    most_energy += problem.hours(problem.slots) * problem.ovens.pause_powers.max(axis=1).sum()
    lowest, highest = price_range(problem)
    return Bounds(
        ideal_makespan=makespan / HOUR,
        ideal_cost=float(f"{cost_lower(least_energy, most_energy, lowest):.13g}"),
        ref_makespan=problem.horizon,
        ref_cost=float(
            f"{cost_upper(least_energy, most_energy, highest) + _most_fees(problem):.13g}"
        ),
    )


def _most_fees(problem: Problem) -> float:
    fees = problem.costs.late_fees(np.arange(problem.steps), problem.unload.max()).sum()
    if problem.site is not None:
        most = problem.ovens.most_power
        fees += most * problem.site.charges.sum()
        fees += np.minimum(problem.site.pieces["surplus"], most) @ problem.site.pieces["below"]
    return float(fees + problem.steps * problem.ovens.setup_cost.max())


def _pieces(problem: Problem) -> tuple[Longs, int]:
    """Sizes and the largest capacity, with the room that no whole job could use put back."""
    size, capacity = problem.sizes.down, max(problem.sizes.exact_capacity)
    if capacity.numerator > MAX_UNITS:
        return size, int(problem.capacity.max())
    return size * capacity.denominator, capacity.numerator


def price_range(problem: Problem) -> tuple[float, float]:
    """The lowest and highest price: of the whole cycle, or else up to the horizon."""
    cycle = price_cycle(problem.instance.tariff)
    prices = problem.price if cycle is None else cycle.prices
    if cycle is None and problem.price_floor is not None:
        prices = np.append(prices, problem.price_floor)
    if problem.site is not None:  # surplus is worth its export price
        prices = np.hstack([prices, problem.site.tariff, problem.price])
    return float(prices.min()), float(prices.max())
