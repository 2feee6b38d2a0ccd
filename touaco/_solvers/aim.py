"""When a cost is good enough, and the work on the bound that says so."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from touaco._bounds.cost_bound import CostBound
from touaco._model.arrays import Floats
from touaco._problem.plans import Candidate
from touaco._problem.problem import Problem
from touaco._solvers.settings import Settings

_LEEWAY = 2e-6  # x the root of the job count: a share of the cost too small to search for
_WATCHING = 0.15  # the least share of the bound in each round, if a gap is to end the search


def within(bound: Floats, gap: float) -> Floats:
    """The highest costs whose `Point.gap` is no more than that."""
    return np.where(bound > 0, bound / (1 - gap), bound * (1 - gap))


@dataclass(frozen=True)
class Aim:
    problem: Problem
    settings: Settings
    bound: CostBound
    within_reach: Floats | float = -math.inf  # what the search is not expected to beat

    @property
    def leeway(self) -> float:
        return float(_LEEWAY * self.problem.steps**0.5 / self.settings.effort)

    def goal(self) -> Floats:
        """By deadline: a cost that is good enough."""
        goal: Floats = np.maximum(self.bound.values, self.within_reach)
        near = goal * (1 + self.leeway * np.sign(goal))
        return np.maximum(near, within(self.bound.values, self.settings.gap))

    def has_stalled(self, before: Floats, after: Floats) -> bool:
        """Whether these costs by deadline fell by a mere trifle, with no earlier end to seek."""
        first, last = self.problem.precision.drops(before)[[0, -1]]
        span = slice(first, last + 1)
        gain = np.mean((before[span] - after[span]) / np.abs(before[span]).clip(1e-100))
        return bool(gain <= self.leeway / 2 and self.goal()[first - 1] == math.inf)

    def is_met_after(self, share: float, work: float, front: Callable[[], list[Candidate]]) -> bool:
        """Give the bound a share of its `work`. True if all is then within the gap asked for."""
        if not (share := max(share, _WATCHING * (self.settings.gap > 0))):
            return False
        self.bound.tighten(candidates := front(), share * work)
        enough = within(self.bound.values, self.settings.gap)
        left = self.bound.open_goals(candidates).items()
        return self.settings.gap > 0 and all(best.cost <= enough[at] for at, best in left)
