"""One plan under search at a site, and the ways to anneal it.

A peak is a maximum, which single moves seldom lower. So the search sets a ceiling for each peak,
and pays a penalty wherever the load passes one.
"""

from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Floats
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.site import LIMIT
from touaco._runtime.stop import Stop
from touaco._search.anneal import cooling, reduce_lateness, reseed, search_site
from touaco._search.drawing import Drawing
from touaco._search.timing import Timing

K = dict(w0=1.0, g=1.6, step=0.25, relax=4, k0=0.1, rh=0.05, rc=8)


@dataclass(frozen=True, eq=False)
class Found:
    """Its cost is infinite if it passes the limit."""

    plan: Plan
    makespan: int
    cost: float
    rises: Floats  # as `SiteGrid.rises`


class Walker:
    def __init__(self, problem: Problem, seed: int, stream: int, stop: Stop) -> None:
        assert problem.site is not None
        self._problem, self._site, self._stop = problem, problem.site, stop
        self._timing = Timing(problem.view)
        self._drawing = Drawing(problem, self._timing.solution)
        self._power = problem.ovens.usual_power
        self._deadline = problem.last_end
        reseed(self._timing.solution, seed, stream)

    def start(self, plan: Plan, deadline: int, work: int) -> bool:
        """Take up a plan, with up to `work` to make it meet the deadline. False if it does not."""
        solution, self._deadline = self._timing.solution, deadline
        solution.load(plan)
        if not self._timing.squeeze(deadline):
            heat = 0.1 * self._problem.duration.mean()
            if reduce_lateness(solution, deadline, work, heat, self._stop)[0]:
                return False
        self._drawing.loads.set_ceilings(*self._ceilings(self.no_ceilings(), 1))
        self._drawing.redraw()
        return True

    def no_ceilings(self) -> Floats:
        """But for the limit."""
        rises = np.full((self._site.months, len(self._site.charges)), np.inf)
        rises[:, LIMIT] = 0
        return rises

    def make_room(self, rises: Floats, work: int, heat: float) -> int:
        """Search, whatever the cost, until no ceiling is passed. Returns the work done."""
        weights = np.full(len(self._site.charges), 1 / self._power)
        self._drawing.loads.set_ceilings(rises, weights, K.get("rs", 0) * self._power)
        return self._search(work, cooling(heat, heat / K["rc"]), for_room=True)

    @property
    def has_room(self) -> bool:
        return self._drawing.loads.over == 0

    def flatten(self, work: int, heat: float, share: float) -> Floats:
        """Find ceilings that pay. A peak counts as the mean of its highest gauges: at first of that
        `share` of them, and then of ever fewer.
        """
        site, loads, rises = self._site, self._drawing.loads, self.no_ceilings()
        within = site.gauges["begin"] < self._deadline
        counts = np.maximum((np.isfinite(site.free) & within[:, None]).sum(axis=0), 1) / site.months
        for stage in range(STAGES := 16):
            highest = np.maximum(share * counts * K.get("dec", 0.75) ** stage, 1).astype(int)
            rises[:, 1:] = site.rises(loads.by_gauge, highest)[:, 1:]
            weights = site.charges / highest
            weights[LIMIT] = 4 * heat / self._power
            loads.set_ceilings(rises, weights, 0)
            self._search(work // STAGES, np.array([heat]))
        rises[:, 1:] = site.rises(loads.by_gauge)[:, 1:]
        return rises

    def cool(self, rises: Floats, work: int, heat: float, cold: float) -> None:
        """The ceilings harden as it cools. One that is still passed half way is given up."""
        loads, rises, weight = self._drawing.loads, rises.copy(), K["w0"] * heat
        for part, temperatures in enumerate(np.split(cooling(heat, cold), 8)):
            if part == K["relax"] and loads.over:
                rises[:, 1:] = np.maximum(rises, self._site.rises(loads.by_gauge))[:, 1:]
            loads.set_ceilings(*self._ceilings(rises, weight))
            self._search(work // 8, temperatures)
            weight *= K["g"]

    def found(self) -> Found:
        self._search(0, np.zeros(1))
        plan, rises = self._drawing.plan(), self._site.rises(self._drawing.loads.by_gauge)
        makespan = int((plan.start + self._problem.duration).max())
        return Found(plan, makespan, self._drawing.cost() + self._site.demand_cost(rises), rises)

    def _ceilings(self, rises: Floats, weight: float) -> tuple[Floats, Floats, float]:
        """An oven's usual power above a ceiling costs `weight` a gauge."""
        weights = np.full(len(self._site.charges), weight / self._power)
        return rises, weights, K["step"] * self._power

    def _search(self, work: int, temperatures: Floats, for_room: bool = False) -> int:
        return search_site(self._drawing, self._deadline, work, temperatures, for_room, self._stop)
