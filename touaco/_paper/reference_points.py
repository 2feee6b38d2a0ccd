"""The paper's four bounds, widened to several machines."""

from fractions import Fraction

import numpy as np

from touaco._model.front import Bounds
from touaco._model.instance import Instance, exact_size
from touaco._model.limits import MAX_UNITS
from touaco._model.tariff import price_cycle
from touaco._paper.bounds import cost_lower, cost_upper, makespan_lower
from touaco._problem.problem import Longs, Problem
from touaco._solvers.prepare import prepare


def bounds(instance: Instance) -> Bounds:
    """The ideal point and the reference point of an instance."""
    return paper_bounds(prepare(instance))


def paper_bounds(problem: Problem) -> Bounds:
    order = np.lexsort((-problem.duration, problem.family))
    duration = problem.duration[order]
    size, capacity = _pieces(problem)
    least = makespan_lower(duration, size[order], problem.family[order], capacity)
    makespan = max(-(-least // problem.machines), int((problem.release + problem.duration).max()))
    least_energy = problem.hours(least) * problem.power.min()
    most_energy = problem.hours(int(duration.sum(dtype=np.int64))) * problem.power.max()
    lowest, highest = price_range(problem)
    return Bounds(
        ideal_makespan=problem.hours(makespan),
        ideal_cost=float(f"{cost_lower(least_energy, most_energy, lowest):.13g}"),
        ref_makespan=problem.horizon,
        ref_cost=float(f"{cost_upper(least_energy, most_energy, highest):.13g}"),
    )


def _pieces(problem: Problem) -> tuple[Longs, int]:
    """Sizes and the largest capacity, with the room that no whole job could use put back."""
    largest = max(exact_size(machine.capacity) for machine in problem.instance.machines)
    capacity = Fraction(largest) / problem.size_unit
    if capacity.numerator > MAX_UNITS:
        return problem.size, int(problem.capacity.max())
    return problem.size * capacity.denominator, capacity.numerator


def price_range(problem: Problem) -> tuple[float, float]:
    """The lowest and highest price: of the whole cycle, or else up to the horizon."""
    cycle = price_cycle(problem.instance.tariff)
    prices = problem.price if cycle is None else cycle.prices
    return float(prices.min()), float(prices.max())
