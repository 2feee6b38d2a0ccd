"""Costs in units that keep HiGHS's absolute tolerances well below any saving that counts."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from touaco._bounds.cost_bound import cost_step
from touaco._milp.variables import Runs, batches_of
from touaco._problem.problem import Floats, Plan, Problem

# HiGHS works to 1e-6 of a unit, which is then a hundredth of the problem's own tolerance.
_TOLERANCES_A_UNIT = 1e4


@dataclass(frozen=True)
class Scale:
    """Every cost is a whole multiple of `grain`, unless that is zero."""

    unit: float
    grain: float
    least_saving: float  # a schedule that saves less on another is no cheaper

    @classmethod
    def of(cls, problem: Problem) -> Self:
        grain = cost_step(problem) if problem.price.any() else 1
        unit = max(grain, _TOLERANCES_A_UNIT * problem.tolerance)
        return cls(unit, grain, 0.95 * grain or problem.tolerance / 2)

    def bound(self, dual_bound: float) -> float:
        """The cost that a bound from HiGHS proves, with a margin for its tolerances."""
        cost = dual_bound * self.unit
        if not self.grain or not math.isfinite(cost):
            return cost
        return math.ceil(cost / self.grain - 0.04) * self.grain

    def column_costs(self, problem: Problem, runs: list[Runs], columns: int) -> Floats:
        costs = np.zeros(columns)
        for each in runs:
            energy = problem.meter[each.starts + each.kind.length] - problem.meter[each.starts]
            costs[each.columns] = problem.power[each.kind.machines[0]] * energy / self.unit
        return np.rint(costs) if self.unit == self.grain else costs


def measure(problem: Problem, plan: Plan) -> tuple[int, float]:
    """A plan's makespan and cost, worked out without HiGHS."""
    machine, start, _, length = batches_of(problem, plan)
    end = start + length
    costs = problem.power[machine] * (problem.meter[end] - problem.meter[start])
    return int(end.max()), math.fsum(costs)
