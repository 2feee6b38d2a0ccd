"""The work on the bound with prices on jobs: which deadlines and boxes get it, and from where."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from touaco._bounds.boxes import Box
from touaco._bounds.job_rows import JobRows
from touaco._bounds.kernels import JobPrices, SlotPrices
from touaco._bounds.kinds import Kinds
from touaco._bounds.peak_levels import PeakLevels
from touaco._bounds.site_draws import SiteDraws
from touaco._model.arrays import Floats, Longs
from touaco._model.sampling import spread_by
from touaco._problem.plans import Batches, Candidate
from touaco._problem.problem import Problem
from touaco._problem.rules import SITE_RULES
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop

_RULES = SITE_RULES
_CHAINS = 4
_CLIMBS_AT_PEAKS = 20  # to settle the boxes of one deadline
_POLISHING = 5  # times the passes, for a box that is not split
_COLD_PASSES, _WARM_PASSES, _LEAST_PASSES = 100, 40, 100
_COLD_STEP, _WARM_STEP = 0.5, 0.08
_STEP_PER_GAP, _WIDE_GAP = 2, 0.3  # a bound far below its goal needs quite other multipliers
_FEW_JOBS = 50  # with more, a path finds more mispriced jobs, so the steps shrink
_ROW_WORK, _MIXING_WORK, _OFF_GRID_WORK = 30, 3, 16
_MAX_ARCS = 60_000  # of all batchings
# With less work, the site is left out: so many passes, and so much for each slot of each run.
_SITE_PASSES, _DRAWS_WORK = 1000, 50
_BOX_WORK = 700  # for each box, in finding the lowest
_CLOSE = 0.003  # a share of the cost that is not worth a branch


@dataclass(frozen=True)
class JobBound:
    problem: Problem
    kinds: Kinds
    rows: JobRows
    draws: SiteDraws | None
    levels: PeakLevels
    pass_work: int
    boxes: list[list[Box]]  # by chain: together they hold every plan
    prices: dict[int, Floats] = field(default_factory=dict)  # by deadline, and then by job
    _turns: Iterator[int] = field(default_factory=lambda: itertools.count(1))

    @classmethod
    def of(
        cls, problem: Problem, least_time: int, cheapest: Candidate, work: float, stop: Stop
    ) -> Self | None:
        """None if `work` pays for too few passes."""
        if not problem.rules <= _RULES or (kinds := Kinds.of(problem)) is None:
            return None
        groups, times, _ = kinds.arcs.shape
        pass_work = 2 * kinds.arcs.size // problem.stride + _OFF_GRID_WORK * groups * (
            times - times // problem.stride
        )
        pass_work += 3 * len(kinds.rider) * int(kinds.capacity.sum())
        if work < _LEAST_PASSES * pass_work:
            return None
        site, rises = problem.site, _rises(problem, cheapest)
        cost = cheapest.cost - (site.demand_cost(rises) if site else 0)
        rows = JobRows.of(problem, kinds, least_time, cost, min(pass_work // 2, _MAX_ARCS), stop)
        pass_work += _ROW_WORK * len(rows.cold_start) + len(rows.batchings.target)
        draws, levels, high = None, PeakLevels([]), np.zeros_like(rises)
        run_slots = kinds.arcs.size * kinds.length.mean()
        if site and work > max(_SITE_PASSES * pass_work, _DRAWS_WORK * run_slots):
            draws, high = SiteDraws.of(problem, site, kinds), site.limit_only()
            levels = PeakLevels.of(problem, site)
        chains = _CHAINS if draws is None and work > 25 * _COLD_PASSES * pass_work else 2
        nothing = np.full(problem.last_end + 1, -np.inf)
        boxes = [[Box(np.zeros_like(high), high, nothing.copy())] for _ in range(chains)]
        return cls(problem, kinds, rows, draws, levels, pass_work, boxes)

    @property
    def difficulty(self) -> int:
        """Rows for campaigns or for a site take as many passes again as those for jobs."""
        return 2 if self.rows.rebates or self.draws else 1

    def tighten(
        self, goals: dict[int, Candidate], known: Floats, work: float, control: Control
    ) -> Floats:
        """By deadline. Spends up to `work` on those of the `goals`, which have their best plans,
        and most where these are furthest above the `known` bound.
        """
        climbs = _CLIMBS_AT_PEAKS if self.draws and self.draws.site.charges.any() else 1
        affordable = work / (climbs * _WARM_PASSES * self.difficulty * self.pass_work)
        count = min(max(int(affordable), len(self.boxes)), len(goals))
        deadlines = _where_gaps_are(goals, known, count, next(self._turns))[::-1]
        parts = [part.tolist() for part in np.array_split(deadlines, len(self.boxes)) if len(part)]

        def run(number: int) -> tuple[Floats, dict[int, Floats]]:
            chain = _Chain(self, self.boxes[number], control.stop)
            own = {each: goals[each] for each in parts[number]}
            return chain.run(own, work / len(parts)), chain.last_prices

        found = control.map(run, range(len(parts)))
        for _, prices in found:
            self.prices.update(prices)
        bounds: Floats = np.max([bound for bound, _ in found], axis=0)
        return bounds


class _Chain:
    """Deadline after deadline, each from the multipliers of the one before."""

    def __init__(self, shared: JobBound, boxes: list[Box], stop: Stop) -> None:
        self._shared, self._boxes, self._stop = shared, boxes, stop
        problem = self._problem = shared.problem
        self._charges = problem.site.charges if problem.site else np.zeros((1, 1))
        self._prices = JobPrices(problem, shared.kinds, shared.rows, boxes[0].bound)
        self.last_prices: dict[int, Floats] = {}  # as `JobBound.prices`
        self._site = SlotPrices(problem, shared.draws, shared.rows.usual) if shared.draws else None
        # What the site adds depends on the tolls, so this is a guess until a climb has counted it.
        levels = len(shared.draws.power) if shared.draws else 0
        self._pass_work = shared.pass_work + _MIXING_WORK * problem.slots * levels**2

    def run(self, goals: dict[int, Candidate], work: float) -> Floats:
        for box in self._boxes:
            box.solved.clear()
        for index, (deadline, best) in enumerate(goals.items()):
            # The first has to find the boxes and the multipliers that the others start from.
            share = 1 / (len(goals) - index) if index else 3 / (len(goals) + 2)
            work -= self._settle(deadline, best, share * work)
        bounds: Floats = np.min([self._paid(box) + box.bound for box in self._boxes], axis=0)
        return bounds

    def _paid(self, box: Box) -> float:
        return float((box.low * self._charges).sum())

    def _settle(self, deadline: int, best: Candidate, work: float) -> float:
        """Always work on the box with the lowest bound. Returns the work done."""
        precision, boxes, done = self._problem.precision, self._boxes, 0.0
        goal = best.cost - max(0.999 * precision.step, precision.noise(best.cost))
        rises, polished = _rises(self._problem, best), set[Box]()
        while done < work and not self._stop.is_set():
            box = min(boxes, key=lambda each: self._paid(each) + each.bound[deadline])
            done += _BOX_WORK * len(boxes)
            if (gap := goal - self._paid(box) - box.bound[deadline]) <= 0:
                break
            if deadline not in box.solved:
                done += self._climb(box, deadline, goal - self._paid(box), work - done)
            elif gap > _CLOSE * abs(goal) and (
                halves := box.halves(self._shared.levels, self._charges, rises, goal, gap)
            ):
                boxes.remove(box)
                boxes += halves
            elif box not in polished:
                polished.add(box)
                done += self._climb(box, deadline, goal - self._paid(box), work - done, _POLISHING)
            else:
                break
        return done

    def _climb(self, box: Box, deadline: int, goal: float, work: float, times: int = 1) -> int:
        shared, prices = self._shared, self._prices
        if box.multipliers:
            nearest = min(box.multipliers, key=lambda other: abs(other - deadline))
            point = box.multipliers[nearest]
            scale = max(abs(goal), shared.rows.usual * self._problem.jobs / 2)  # a goal may be 0
            gap = min((goal - box.bound[deadline]) / scale, _WIDE_GAP)
            passes, step = _WARM_PASSES, _WARM_STEP + _STEP_PER_GAP * gap
        else:
            point = shared.rows.cold_start
            passes, step = _COLD_PASSES, _COLD_STEP
        step *= math.sqrt(min(_FEW_JOBS / self._problem.jobs, 1))
        rows = prices.rows
        if self._site is not None:
            rows += self._site.under(box.high, deadline)
            prices.under(self._site, box.bound)
        point = np.pad(point[:rows], (0, max(rows - len(point), 0)))
        passes = min(times * passes * shared.difficulty, max(int(work / self._pass_work), 2))
        reach = min(self._problem.last_end, deadline + deadline // 2)
        passes = prices.tighten(point, deadline, reach, goal, passes, step, self._stop)
        done = prices.take_work()
        if self._site is not None:
            self._pass_work = max(done // max(passes, 1), shared.pass_work)
        box.multipliers[deadline], self.last_prices[deadline] = point, np.array(prices.price)
        box.solved.add(deadline)
        # A bound for a deadline holds for all earlier ones.
        np.maximum.accumulate(box.bound[::-1], out=box.bound[::-1])
        return done


def _where_gaps_are(goals: dict[int, Candidate], known: Floats, count: int, turn: int) -> Longs:
    deadlines = np.array(sorted(goals))
    if count >= len(deadlines):
        return deadlines
    costs = np.array([goals[each].cost for each in deadlines.tolist()])
    gaps = ((costs - known[deadlines]) / np.abs(costs).clip(1e-100)).clip(1e-9, _WIDE_GAP)
    return np.unique(deadlines[spread_by(gaps, count, turn)])


def _rises(problem: Problem, best: Candidate) -> Floats:
    if problem.site is None:
        return np.zeros((1, 1))
    return problem.site.rises(Batches(problem, best.plan()).site_load())
