"""Costs in units that keep HiGHS's absolute tolerances well below any saving that counts."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from touaco._model.arrays import Floats
from touaco._problem.problem import Problem

# HiGHS works to 1e-6 of a unit, which is then a hundredth of the noise.
_NOISES_A_UNIT = 1e4
# In units. A schedule costs at most 1e7 of them, and HiGHS loses its way among much larger ones.
_DEAREST = 1e9


@dataclass(frozen=True)
class Scale:
    """Every cost is a whole multiple of `step`, unless that is zero."""

    unit: float
    step: float
    least_saving: float  # a schedule that saves less on another is no cheaper

    @classmethod
    def of(cls, problem: Problem, costs: Floats, known: float) -> Self:
        """For a model with these `costs`, and a plan of the `known` cost, which may be infinite."""
        size = max(abs(known) if known < math.inf else 0, -float(costs.min()))
        noise, step = problem.precision.noise(size), problem.precision.step
        step = 1 if not costs.any() else step if step > 1e3 * noise else 0
        return cls(max(step, _NOISES_A_UNIT * noise), step, 0.95 * step or noise / 2)

    def in_units(self, costs: Floats) -> Floats:
        """Huge costs are lowered, which keeps every bound true."""
        units = np.minimum(costs, _DEAREST * self.unit) / self.unit
        return np.rint(units) if self.unit == self.step else units

    def bound(self, dual_bound: float) -> float:
        """The cost that a bound from HiGHS proves, with a margin for its tolerances."""
        if not self.step or not math.isfinite(dual_bound):
            return (dual_bound - 1e-5) * self.unit
        return math.ceil(dual_bound * self.unit / self.step - 0.04) * self.step
