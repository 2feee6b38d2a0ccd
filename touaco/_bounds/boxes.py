"""Branching on the peaks, which the linear programme would smear.

A box holds the plans whose peaks rise by at least `low` and at most `high`. They pay the demand
charges of `low`, and keep under the ceilings of `high`. Without a site there is just one box.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from touaco._bounds.peak_levels import PeakLevels
from touaco._model.arrays import Floats

_NEAR = 0.002  # a share of the cost
_NARROW = 0.15  # a share of the gap


@dataclass(frozen=True, eq=False)
class Box:
    low: Floats  # as `SiteGrid.rises`
    high: Floats
    bound: Floats  # by deadline, without the demand charges
    # By deadline: the best multipliers. Those in `solved` were found for this very `high`.
    multipliers: dict[int, Floats] = field(default_factory=dict)
    solved: set[int] = field(default_factory=set)

    def halves(
        self, levels: PeakLevels, charges: Floats, rises: Floats, cost: float, gap: float
    ) -> list["Box"]:
        """Split just below the `rises` of the best plan, or else in the middle of what could beat
        its `cost`. There are none if the box is too narrow to be the cause of the `gap`.
        """
        prices = np.where(charges > 0, charges, np.nan)
        cuts = rises - _NEAR * abs(cost) / prices
        gains = np.where(cuts < self.high, (cuts - self.low) * charges, 0)
        if not gains.max() > _NARROW * gap:
            widths = np.minimum(self.high - self.low, gap / prices)
            cuts, gains = self.low + widths / 2, np.nan_to_num(widths * charges)
        if not gains.max() > _NARROW * gap:
            return []
        place, low, high = int(gains.argmax()), self.low.copy(), self.high.copy()
        ceiling = place % charges.shape[1]
        high.flat[place], low.flat[place] = levels.around(ceiling, cuts.flat[place])
        if high.flat[place] >= self.high.flat[place]:  # the cut was within rounding of it
            return []
        lower = Box(self.low, high, self.bound.copy(), dict(self.multipliers))
        has_upper = low.flat[place] <= min(self.high.flat[place], np.finfo(float).max)
        return [lower, replace(self, low=low)] if has_upper else [lower]
