"""Branching on the peaks, which the linear programme would smear.

A branch holds the plans whose peaks rise by at least `low` and at most `high`. They pay the demand
charges of `low`, and keep under the peak caps of `high`. Without a site there is just one branch.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from touaco._model.arrays import Floats
from touaco._problem.problem import Problem

_NEAR = 0.002  # a share of the cost
_NARROW = 0.15  # a share of the gap


@dataclass(frozen=True, eq=False)
class Branch:
    low: Floats  # as `SiteGrid.rises`, as are the next two
    high: Floats
    charges: Floats
    bound: Floats  # by deadline, without what is `paid`
    # By deadline: the best point, and how often it has been sought for this very `high`.
    points: dict[int, Floats] = field(default_factory=dict)
    climbs: Counter[int] = field(default_factory=Counter)

    @classmethod
    def root(cls, problem: Problem) -> Self:
        site, nothing = problem.site, np.zeros((1, 1))
        high, charges = (site.limit_only(), site.charges) if site else (nothing, nothing)
        return cls(np.zeros_like(high), high, charges, np.full(problem.last_end + 1, -np.inf))

    @cached_property
    def paid(self) -> float:
        return float((self.low * self.charges).sum())

    def halves(self, rises: Floats, cost: float, gap: float) -> list["Branch"]:
        """Split just below the `rises` of the best plan, or else in the middle of what could beat
        its `cost`. There are none if the branch is too narrow to be the cause of the `gap`.
        """
        charges = self.charges
        prices = np.where(charges > 0, charges, np.nan)
        cuts = rises - _NEAR * abs(cost) / prices
        gains = np.where(cuts < self.high, (cuts - self.low) * charges, 0)
        if not gains.max() > _NARROW * gap:
            widths = np.minimum(self.high - self.low, gap / prices)
            cuts, gains = self.low + widths / 2, np.nan_to_num(widths * charges)
        if not gains.max() > _NARROW * gap:
            return []
        place, low, high = int(gains.argmax()), self.low.copy(), self.high.copy()
        high.flat[place] = low.flat[place] = cuts.flat[place]
        lower = Branch(self.low, high, charges, self.bound.copy(), dict(self.points))
        return [lower, replace(self, low=low)]
