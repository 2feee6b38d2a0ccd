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
_MAX_LEVELS = 200_000


@dataclass(frozen=True, eq=False)
class PeakLevels:
    """The few values that a peak can take, where a few ovens draw steady powers."""

    rises: list[Floats | None]  # by cap, rising from 0; None if there are too many

    @classmethod
    def of(cls, problem: Problem) -> Self:
        site = problem.site
        assert site is not None
        # An interval that began before time 0 may have one slot left, and yet see only a share.
        reads_powers = site.is_one_slot & (site.intervals["scale"] == 1)
        loads = _joint_powers(problem) if reads_powers.all() else None
        frees = (np.unique(each[np.isfinite(each)]) for each in site.free.T)
        return cls([_rises(loads, free) for free in frees])

    def around(self, cap: int, cut: float) -> tuple[float, float]:
        """The highest possible rise up to the `cut`, and the lowest above it."""
        if (rises := self.rises[cap]) is None:
            return cut, cut
        above = int(np.searchsorted(rises, cut + 1e-9 * (1 + cut), side="right"))
        return rises[above - 1], rises[above] if above < len(rises) else np.inf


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

    def halves(self, levels: PeakLevels, rises: Floats, cost: float, gap: float) -> list["Branch"]:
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
        high.flat[place], low.flat[place] = levels.around(
            place % charges.shape[1], cuts.flat[place]
        )
        if high.flat[place] >= self.high.flat[place]:  # the cut was within rounding of it
            return []
        lower = Branch(self.low, high, charges, self.bound.copy(), dict(self.points))
        has_upper = low.flat[place] <= min(self.high.flat[place], np.finfo(float).max)
        return [lower, replace(self, low=low)] if has_upper else [lower]


def _joint_powers(problem: Problem) -> Floats | None:
    ovens, loads = problem.ovens, np.zeros(1)
    runs = np.split(ovens.steps["power"], ovens.profile[1:, 0])
    for own in zip(runs, ovens.pause_powers, strict=True):
        powers = np.unique(np.hstack([0, *own]))
        if len(loads) * len(powers) > _MAX_LEVELS:
            return None
        loads = np.unique(loads[:, None] + powers)
    return loads


def _rises(loads: Floats | None, free: Floats) -> Floats | None:
    if loads is None or len(loads) * len(free) > _MAX_LEVELS:
        return None
    return np.union1d(0.0, (loads[:, None] - free).clip(0))
