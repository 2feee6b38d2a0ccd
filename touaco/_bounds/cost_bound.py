"""Lower bounds on the cost of any schedule, for every deadline."""

from functools import partial
from itertools import compress

import numpy as np

from touaco._bounds.cheapest_slots import cheapest_slots, late_fees
from touaco._bounds.counting import LeastBatches, earliest_end, least_batches
from touaco._bounds.detours import detours
from touaco._bounds.dual import Dual
from touaco._bounds.queues import is_about_lateness, queueing_fees
from touaco._model.arrays import Floats
from touaco._problem.plans import Candidate
from touaco._problem.problem import Problem
from touaco._problem.rules import ROUTE_RULES
from touaco._runtime.control import Control

_RULES = ROUTE_RULES
_QUICK_WORK = 1e7
_BESIDE_QUEUES = 0.05  # of the work, for the shortest paths, which then pay only in small shops


def quick_bound(problem: Problem, candidates: list[Candidate], control: Control) -> Floats:
    """A bound that takes little time beside any solver, aimed at the candidates' makespans."""
    bound = CostBound(problem, least_batches(problem), control)
    bound.tighten(candidates, _QUICK_WORK)
    return bound.values


class CostBound:
    """`values` is by deadline, and infinite where no schedule ends in time."""

    def __init__(self, problem: Problem, needed: LeastBatches, control: Control) -> None:
        self._problem, self._needed, self._control = problem, needed, control
        self.values, self._marginal = cheapest_slots(problem, needed.total)
        self.values[: earliest_end(problem, needed)] = np.inf
        self._dual: Dual | None = None
        self._saved, self._cheap, self._has_queued = 0.0, self.values, False
        self.raise_to(self.values)

    def tighten(self, candidates: list[Candidate], work: float) -> None:
        """Spend up to `work` on the deadlines where the candidates are not yet proven best.

        A unit takes 1 to 2 nanoseconds. What pays for too few passes is saved for the next call.
        """
        problem, control = self._problem, self._control
        goals, best = self.open_goals(candidates), candidates[-1]
        if not goals or control.stop.is_set() or not problem.rules <= _RULES:
            return
        if is_about_lateness(problem, best.cost):
            if not self._has_queued:
                fees = control.call(partial(queueing_fees, problem, best, work, control.stop))
                self.raise_to(self._cheap + (fees - late_fees(problem)))
            self._has_queued, work = True, work * _BESIDE_QUEUES
        self._saved = work = self._saved + work
        if self._dual is None:
            start = partial(Dual.of, problem, self._needed, self._marginal, best, work)
            self._dual = control.call(start)
        if self._dual is not None and work > self._dual.least_work:
            self._saved = 0
            self.raise_to(self._dual.tighten(goals, self.values, work, control))

    def raise_to(self, other: Floats) -> None:
        """Take in a bound by deadline that was proven elsewhere."""
        # A bound for a deadline holds for all earlier ones, and costs come in whole steps.
        falling = np.maximum.accumulate(np.maximum(self.values, other)[::-1])[::-1]
        self.values = self._problem.precision.rounded_up(falling.copy())

    def worth_by_length(self, deadline: int) -> Floats:
        """What a batch of each length is worth at a deadline, where batches are interchangeable."""
        if self._dual is None or (point := _nearest(self._dual.points, deadline)) is None:
            return self._needed.lengths.astype(np.float64) * float(self._marginal[deadline])
        worth: Floats = (np.abs(point)[:, None] * self._dual.rows.weight).sum(axis=0)
        return worth

    def detours(self, deadline: int) -> Floats | None:
        """By [group, end, length], what a run would add to the bound. None without multipliers."""
        if self._dual is None or _nearest(self._dual.points, deadline) is None:
            return None
        return detours(self._problem, self.worth_by_length(deadline), deadline)

    def open_goals(self, candidates: list[Candidate]) -> dict[int, Candidate]:
        """The best candidate for each deadline of interest at which it is not proven."""
        points = candidates if self._problem.deadline is None else []
        best = {each.makespan: each for each in points} | {self._problem.last_end: candidates[-1]}
        costs = np.array([each.cost for each in best.values()])
        is_open = self._problem.precision.is_below(self.values[list(best)], costs)
        return dict(compress(best.items(), is_open))


def _nearest(known: dict[int, Floats], deadline: int) -> Floats | None:
    nearest = min(known, key=lambda other: abs(other - deadline), default=0)
    return known[nearest] if abs(nearest - deadline) < deadline / 4 else None
