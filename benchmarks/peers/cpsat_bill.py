"""CP-SAT's objective: energy and fees, and at a site the limit, the peaks and the surplus."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from touaco._problem.problem import Problem
from touaco._problem.site import LIMIT, SiteGrid

_FINEST = 1000  # CP-SAT needs whole numbers; finer parts of a kW, or of a slot, are rounded


def weighted(terms: Iterable[tuple[IntVar, float]]) -> LinearExpr:
    pairs = list(terms)
    return LinearExpr.weighted_sum([each for each, _ in pairs], [weight for _, weight in pairs])


class Bill:
    def __init__(self, model: CpModel, problem: Problem) -> None:
        self._model, self._problem = model, problem
        self._meter = np.append(0, np.cumsum(problem.price * problem.hours(1))).tolist()
        self._costs: list[tuple[IntVar, float]] = []
        self._draws: dict[int, list[tuple[IntVar, float]]] = defaultdict(list)  # by slot

    def pay(self, amount: IntVar, price: float) -> None:
        if price:
            self._costs.append((amount, float(price)))

    def draw(self, chosen: IntVar, begin: int, end: int, power: float) -> None:
        self.pay(chosen, power * (self._meter[end] - self._meter[begin]))
        if self._problem.site is not None and power:
            for slot in range(begin, end):
                self._draws[slot].append((chosen, power))

    def minimize(self) -> None:
        if (site := self._problem.site) is not None:
            unit = _denominator({power for own in self._draws.values() for _, power in own})
            most = math.ceil(self._problem.ovens.most_power * unit) + self._problem.machines
            loads = [self._model.new_int_var(0, most, "") for _ in range(self._problem.slots)]
            for slot, load in enumerate(loads):
                drawn = ((chosen, round(kw * unit)) for chosen, kw in self._draws[slot])
                self._model.add(load == weighted(drawn))
            self._add_ceilings(site, loads, unit)
            self._add_surplus(site, loads, unit, most)
        self._model.minimize(weighted(self._costs))

    def _add_ceilings(self, site: SiteGrid, loads: list[IntVar], unit: int) -> None:
        most, rises = self._problem.ovens.most_power, {}
        for month, charge in np.ndindex(site.charges.shape):
            if charge != LIMIT:
                rises[month, charge] = self._model.new_int_var(0, math.ceil(most * _FINEST), "")
                self.pay(rises[month, charge], site.charges[month, charge] / _FINEST)
        for interval, (begin, end, scale) in enumerate(site.intervals.tolist()):
            slots = range(int(begin), min(math.ceil(end), len(loads)))
            shares = [(min(slot + 1, end) - max(slot, begin)) * scale for slot in slots]
            parts = _denominator(shares)
            pairs = zip(slots, shares, strict=True)
            mean = weighted((loads[slot], round(share * parts)) for slot, share in pairs)
            per_kw = unit * parts
            for ceiling in np.flatnonzero(site.free[interval] < most).tolist():
                free = (max(site.free[interval, ceiling], 0) + site.slack) * per_kw
                rise = rises.get((site.month[interval], ceiling), 0)
                self._model.add(_FINEST * mean - per_kw * rise <= int(_FINEST * free))

    def _add_surplus(self, site: SiteGrid, loads: list[IntVar], unit: int, most: int) -> None:
        slots = np.repeat(np.arange(len(loads)), np.diff(site.first_piece)).tolist()
        for slot, (surplus, below, above) in zip(slots, site.pieces.tolist(), strict=True):
            parts = _denominator([surplus * unit])
            used = self._model.new_int_var(0, most * parts, "")
            self._model.add_min_equality(used, [parts * loads[slot], round(surplus * unit * parts)])
            self.pay(loads[slot], above / unit)
            self.pay(used, (below - above) / (unit * parts))


def _denominator(numbers: Iterable[float]) -> int:
    """The least factor that makes them all whole."""
    fractions = (Fraction(each).limit_denominator(_FINEST) for each in numbers)
    return min(math.lcm(*(each.denominator for each in fractions)), _FINEST)
