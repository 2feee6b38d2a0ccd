"""How large costs are, and how close two must be to count as equal.

A planner may close an hour with a price of 1e9. So no scale here is a plain mean of the prices,
and noise is judged against the costs that are being compared.
"""

import math
from typing import TypeVar

import numpy as np

from touaco._model.arrays import Flags, Floats, Longs
from touaco._problem.ovens import Ovens
from touaco._problem.rules import OVEN_RULES, Rules

Cost = TypeVar("Cost", float, Floats)
_RELATIVE_NOISE = 1e-11  # a sum over 100,000 batches rounds off less, and HiGHS resolves no more


class Precision:
    """`tolerance` is the noise of a schedule at ordinary prices, and `usual` about what it costs.

    `spread` is how much the cost of one slot's run varies at such prices. Every cost is a whole
    multiple of the `step`, unless that is zero.
    """

    def __init__(
        self, price: Floats, ovens: Ovens, fees: Floats, hours: float, work: int, rules: Rules
    ) -> None:
        """A slot lasts so many `hours`, and the jobs take `work` slots in all."""
        power, fees = np.append(ovens.steps["power"], ovens.pause_powers), fees[fees != 0]
        ordinary = _not_prohibitive(price).mean() * _not_prohibitive(power).max()
        # The second term is what the meter's own 32 digits lose behind huge prices.
        per_hour = 1e-11 * ordinary + 1e-31 * np.abs(price).sum() * power.max()
        self.tolerance = max(float(per_hour) * hours * work, 1e-300)
        step = _decimal_step(price) * _decimal_step(power) * hours if rules <= OVEN_RULES else 0
        if step and len(fees):
            step = _decimal_step(np.append(fees, step))
        self.step = step if step > 1e3 * self.tolerance else 0
        slot_cost = _usual(price) * hours * _usual(ovens.steps["power"]).mean()
        usual = float(np.abs(slot_cost).mean())
        self.usual, self.spread = usual * work, max(float(slot_cost.std()), 0.05 * usual)

    def noise(self, cost: Cost) -> Cost:
        """A difference from this cost that may be no more than rounding."""
        noise: Cost = np.clip(_RELATIVE_NOISE * np.abs(cost), self.tolerance, 1e200)
        return noise

    def is_below(self, cost: float | Floats, other: float | Floats, times: int = 1) -> Flags:
        """Whether `cost` is less than `other`, by so many `times` the noise."""
        return np.less(cost + times * self.noise(np.asarray(cost)), other)

    def drops(self, cost: Floats) -> Longs:
        """The deadlines at which a cost by deadline falls by more than noise: a front's points."""
        return np.flatnonzero(self.is_below(cost[1:], cost[:-1], 2)) + 1

    def rounded_up(self, bound: Floats) -> Floats:
        """Lower bounds, raised to whole steps."""
        if not self.step:
            return bound
        steps = np.ceil((bound - self.noise(bound)) / self.step - 1e-4)
        return np.maximum(bound, steps * self.step)


def without_noise(cost: float, noise: float) -> float:
    return round(cost, -math.floor(math.log10(noise))) + 0.0


def _not_prohibitive(values: Floats) -> Floats:
    """Magnitudes up to 100, or to 10,000 times the least one that is no mere residue of a sum.

    It errs towards too few, since too coarse a scale would make false proofs.
    """
    sizes = np.abs(values)
    return sizes[sizes <= 1e4 * max(sizes[sizes > 1e-9].min(initial=np.inf), 0.01)]


def _usual(values: Floats) -> Floats:
    """Without the outliers, for a search: up to 1,000 times the median of the distinct sizes."""
    levels = np.unique(np.abs(values[np.abs(values) > 1e-9]))
    ceiling = 1e3 * levels[(len(levels) - 1) // 2] if len(levels) else np.inf
    return values[np.abs(values) <= ceiling]


def _decimal_step(values: Floats) -> float:
    values = np.unique(values)
    for digits in range(10):
        scaled = values * 10**digits
        whole = np.rint(scaled)
        if np.abs(whole).max() < 1e12 and np.allclose(scaled, whole, rtol=1e-14, atol=0):
            return math.gcd(*whole.astype(np.int64).tolist()) / 10.0**digits
    return 0.0
