"""One plan under search at a site, and the ways to anneal it.

A peak is a maximum, which single moves seldom lower. So the search sets a ceiling for each peak,
and pays a penalty wherever the load passes one.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from touaco._model.arrays import Floats
from touaco._problem.plans import Batches, Plan
from touaco._problem.problem import Problem
from touaco._problem.site import LIMIT, PEAKS
from touaco._runtime.stop import Stop
from touaco._search.anneal import cooling, reduce_lateness, reseed, search_site
from touaco._search.drawing import Drawing
from touaco._search.rebatching import Rebatching, Renewal
from touaco._search.timing import Timing

_FLATTENINGS, _HARDENINGS = 16, 8
_HARDENING = 1.6
_START_WORK = 10_000
# Passing a ceiling at all counts like an oven's power for so many slots of the gauge, so that small
# excesses gather into few large ones, which a move can end.
_STEP, _ROOM_STEP = 0.5, 1
_ROOM_HEAT = 0.1  # in gauges that an oven's usual power passes
_STAGE_WORK, _MAX_STAGES = 100, 100_000  # the former for each job


@dataclass(frozen=True, eq=False)
class Found:
    """Its cost is infinite if it passes the limit."""

    plan: Plan
    makespan: int
    cost: float
    rises: Floats  # as `SiteGrid.rises`

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> Self:
        assert problem.site is not None
        batches = Batches(problem, plan)
        rises = problem.site.rises(batches.site_load())
        return cls(plan, int(batches.end.max()), batches.total_cost(), rises)


class Walker:
    def __init__(self, problem: Problem, seed: int, stream: int, stop: Stop) -> None:
        assert problem.site is not None
        self._problem, self.site, self._stop = problem, problem.site, stop
        self._timing = Timing(problem.view)
        self._drawing = Drawing(problem, self._timing.solution)
        self._power, self._deadline = problem.ovens.usual_power, problem.last_end
        self._one_slot = self._power * self.site.gauges["scale"].min(initial=1)
        self.work, self._is_on_time = 0, False
        reseed(self._timing.solution, seed, stream)

    @property
    def is_stopped(self) -> bool:
        return self._stop.is_set()

    @property
    def has_room(self) -> bool:
        """Whether the plan is on time, and under the ceilings last set."""
        return self._is_on_time and self._drawing.loads.over == 0

    def start(self, plan: Plan, deadline: int, work: int = 0, is_sound: bool = True) -> bool:
        """Take up a plan, with up to `work` to make it meet the deadline. False if it does not.

        Unless it `is_sound`, that work also mends batches below a `min_load`.
        """
        solution, self._deadline = self._timing.solution, deadline
        solution.load(plan)
        self.work += _START_WORK + 10 * self._problem.jobs
        self._is_on_time = is_sound and self._timing.squeeze(deadline)
        if not self._is_on_time:
            heat = 0.1 * self._problem.duration.mean()
            late, used = reduce_lateness(solution, deadline, work, heat, self._stop)
            self._is_on_time, self.work = not late, self.work + used
        if self._is_on_time:
            self._set_ceilings(self.site.limit_only(), 1e3 * self._problem.precision.spread + 1)
            self._drawing.redraw()
        return self._is_on_time

    def rebatch(self, rebatching: Rebatching, rises: Floats, work: int) -> bool:
        """Batch the jobs anew, for these ceilings. False if that leaves no plan."""
        solution, deadline = self._timing.solution, self._deadline
        if rebatching.run(solution, deadline, work, self._stop, rises) is Renewal.LATE:
            return False
        return self.start(solution.plan(), deadline)

    def make_room(
        self, rises: Floats, work: int, stress: float = 1, keep_batches: bool = False
    ) -> None:
        """Search, whatever the cost, until no ceiling is passed."""
        self._set_ceilings(rises, 1, _ROOM_STEP)
        stage_work = _STAGE_WORK * self._problem.jobs + len(self.site.gauges)
        stages = min(work // stage_work + 1, _MAX_STAGES)
        self._search(work, np.full(stages, _ROOM_HEAT * math.sqrt(stress)), stress, keep_batches)

    def flatten(self, work: int, heat: float, shrink: float) -> Floats:
        """Find ceilings that pay, from below. A peak counts as the mean of its highest gauges: at
        first of all, and then of ever fewer.
        """
        site, loads, rises = self.site, self._drawing.loads, self.site.limit_only()
        within = site.gauges["begin"] < self._deadline
        counts = (np.isfinite(site.free) & within[:, None]).sum(axis=0) / site.months
        for _ in range(_FLATTENINGS):
            highest, counts = np.maximum(counts, 1).astype(np.int64), counts * shrink
            rises[:, PEAKS] = site.rises(loads.by_gauge, highest)[:, PEAKS]
            weights = site.charges.mean(axis=0) / highest
            weights[LIMIT] = 8 * heat / self._power
            loads.set_ceilings(rises, weights, 0)
            self._search(work // _FLATTENINGS, np.array([heat]))
        rises[:, PEAKS] = site.rises(loads.by_gauge)[:, PEAKS]
        return rises

    def cool(
        self,
        rises: Floats,
        work: int,
        heat: float,
        cold: float,
        weight: float,
        keep_batches: bool = False,
    ) -> None:
        """The ceilings harden as it cools. One that is still passed half way is given up."""
        loads, rises = self._drawing.loads, rises.copy()
        for part, temperatures in enumerate(np.split(cooling(heat, cold), _HARDENINGS)):
            if part == _HARDENINGS // 2 and loads.over:
                rises[:, PEAKS] = np.maximum(rises, self.site.rises(loads.by_gauge))[:, PEAKS]
            self._set_ceilings(rises, weight)
            self._search(work // _HARDENINGS, temperatures, keep_batches=keep_batches)
            weight *= _HARDENING

    def found(self) -> Found:
        """After a search."""
        plan, rises = self._drawing.plan(), self.site.rises(self._drawing.loads.by_gauge)
        makespan = int((plan.start + self._problem.duration).max())
        return Found(plan, makespan, self._drawing.cost() + self.site.demand_cost(rises), rises)

    def _set_ceilings(self, rises: Floats, weight: float, step: float = _STEP) -> None:
        """An oven's usual power above a ceiling costs `weight` a gauge."""
        weights = np.full(self.site.charges.shape[1], weight / self._power)
        self._drawing.loads.set_ceilings(rises, weights, step * self._one_slot)

    def _search(
        self, work: int, temperatures: Floats, stress: float = 0, keep_batches: bool = False
    ) -> None:
        drawing, deadline = self._drawing, self._deadline
        self.work += search_site(
            drawing, deadline, work, temperatures, stress, self._stop, keep_batches
        )
