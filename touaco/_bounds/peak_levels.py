"""The few values that a peak can take, where a few ovens draw steady powers."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from touaco._model.arrays import Floats
from touaco._problem.problem import Problem
from touaco._problem.site import SiteGrid

_MAX_LEVELS = 200_000


@dataclass(frozen=True, eq=False)
class PeakLevels:
    rises: list[Floats | None]  # by ceiling, rising from 0; None if there are too many

    @classmethod
    def of(cls, problem: Problem, site: SiteGrid) -> Self:
        # An interval that began before time 0 may have one slot left, and yet see only a share.
        reads_powers = site.is_one_slot & (site.gauges["scale"] == 1)
        loads = _joint_powers(problem) if reads_powers.all() else None
        frees = (np.unique(each[np.isfinite(each)]) for each in site.free.T)
        return cls([_rises(loads, free) for free in frees])

    def around(self, ceiling: int, cut: float) -> tuple[float, float]:
        """The highest possible rise up to the `cut`, and the lowest above it."""
        if (rises := self.rises[ceiling]) is None:
            return cut, cut
        above = int(np.searchsorted(rises, cut + 1e-9 * (1 + cut), side="right"))
        return rises[above - 1], rises[above] if above < len(rises) else np.inf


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
