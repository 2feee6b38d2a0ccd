"""The search for good multipliers: which deadlines and branches get the work, and from where."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Self

import numpy as np

from touaco._bounds.batch_types import BatchTypes
from touaco._bounds.counting import LeastBatches
from touaco._bounds.kernels import Adam, Ascent, Relaxation, Shor
from touaco._bounds.network import Network
from touaco._bounds.rows import Rows
from touaco._model.arrays import Floats, Longs, spread_by
from touaco._problem.plans import Batches, Candidate
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop

Goals = dict[int, Candidate]  # the best plan for each deadline
_MAX_CELLS = 20_000_000  # of the networks and their riders, for memory's sake
_LEAST_PASSES = 20  # Fewer are not worth beginning.
_CHAINS = 2  # run side by side, whatever the number of threads
_CHOICE_WORK = 50_000  # of choosing a climb, in Python

# A climb from a near deadline's multipliers has so many passes, or so many for each row of counts.
# It has more from a cold start, and each time that it is repeated.
_PASSES, _PASSES_PER_ROW, _COLD, _REPEATED = 40, 12, 2.5, 5
_GAIN = 0.03  # It is repeated as long as it closes this share of the gap.
# Its first step grows with the gap, since a bound far below its goal needs other multipliers.
_COLD_STEP, _WARM_STEP, _STEP_PER_GAP, _WIDE_GAP = 0.25, 0.05, 1.5, 0.3
_FEW_JOBS = 50  # With more, a path finds more mispriced jobs, so the steps shrink.
_CLIMBS_AT_PEAKS = 10  # that the branches of a deadline get at least
_CLOSE = 0.003  # a share of the cost that is not worth a branch
_NEAR, _NARROW = 0.002, 0.15  # shares of the cost and of the gap, in `Branch.halves`


@dataclass(frozen=True, eq=False)
class Branch:
    """The plans whose peaks, which the linear programme would smear, rise from `low` to `high`.

    They pay the demand charges of `low`, and keep under the peak caps of `high`. Without a site
    there is just one branch.
    """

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

    def halves(self, rises: Floats, cost: float, gap: float) -> list["Branch"]:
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
        high.flat[place] = low.flat[place] = cuts.flat[place]
        lower = Branch(self.low, high, charges, self.bound.copy(), dict(self.points))
        return [lower, replace(self, low=low)]


class Dual:
    """`points` has the best multipliers by deadline, of the climbs that did not branch."""

    def __init__(
        self, problem: Problem, networks: list[Network], rows: Rows, marginal: Floats, work: int
    ) -> None:
        self.problem, self.networks, self.rows, self.marginal = problem, networks, rows, marginal
        self.points: dict[int, Floats] = {}
        self._chains, self._turn = [_Chain(self, work) for _ in range(_CHAINS)], 0
        # Rows for campaigns or waits take as many passes again as those for jobs. At a site, many
        # short climbs do better.
        is_hard = len(rows.marks) or any(each.has_campaigns for each in networks)
        self.passes = _PASSES * (2 if is_hard and problem.site is None else 1)
        if not rows.with_jobs:
            self.passes = _PASSES_PER_ROW * len(rows.scale)

    @classmethod
    def of(
        cls, problem: Problem, needed: LeastBatches, marginal: Floats, best: Candidate, work: float
    ) -> Self | None:
        """None if `work` pays for too few passes, or the tables would be too large."""
        with_jobs, site = not problem.batches_are_interchangeable, problem.site
        groups = [each for each in problem.alike_machines if problem.eligible[:, each[0]].any()]
        types = [BatchTypes(problem, each[0], len(each), with_jobs) for each in groups]
        riders = sum(int(each.rider_counts.sum()) for each in types) * with_jobs
        cells = sum(map(Network.cells, types))
        share = 1 if problem.deadline else best.makespan / problem.last_end  # that passes walk
        pass_work = 30 * riders + int(3 * share * sum(len(at.length) * at.periods for at in types))
        if cells + 8 * riders > _MAX_CELLS or work < _LEAST_PASSES * max(pass_work, cells / 4):
            return None
        networks = [Network(problem, each) for each in types]
        pass_work += int(3 * share * sum(len(each.arcs) * each.types.periods for each in networks))
        cost = best.cost - (site.demand_cost(_rises(problem, best)) if site else 0)
        rows = Rows(problem, networks, needed, cost)
        return cls(problem, networks, rows, marginal, pass_work + rows.wait_work)

    @property
    def least_work(self) -> int:
        return _LEAST_PASSES * self._chains[0].pass_work

    def tighten(self, goals: Goals, known: Floats, work: float, control: Control) -> Floats:
        """Raise the `known` bound with up to `work`, most where it is furthest from the goals."""
        known, is_below = known.copy(), self.problem.precision.is_below
        bound, pass_work = known[: self.problem.last_end + 1], self._chains[0].pass_work
        may_branch = self.problem.has_demand_charges and self.rows.has_mixes
        branches = bool(may_branch and work > _CLIMBS_AT_PEAKS * self.passes * pass_work)
        while goals and work > self.least_work and not control.stop.is_set():
            count = int(work / (self.passes * pass_work * (_CLIMBS_AT_PEAKS if branches else 1)))
            self._turn += 1
            chosen = _where_gaps_are(goals, known, max(count, _CHAINS), self._turn)[::-1]
            parts = [part.tolist() for part in np.array_split(chosen, _CHAINS) if len(part)]
            tasks = [
                partial(chain.run, {at: goals[at] for at in part}, work / len(parts), branches)
                for chain, part in zip(self._chains, parts, strict=False)
            ]
            work = sum(control.map(lambda task: task(control.stop), tasks))
            for chain in self._chains:
                np.maximum(bound, chain.bound, out=bound)
                self.points |= chain.whole.points
                chain.whole.points.clear()
            left = goals.keys() - {*chosen.tolist()}
            goals = {at: goals[at] for at in left if is_below(bound[at], goals[at].cost)}
            pass_work = self._chains[0].pass_work
        return known


class _Chain:
    """Deadline after deadline, each from the multipliers of the nearest one.

    It either branches on the peaks, or bounds the `whole` with multipliers on them.
    """

    def __init__(self, dual: Dual, pass_work: int) -> None:
        self._dual, self._problem, self._rows = dual, dual.problem, dual.rows
        self.whole, self._tree = Branch.root(dual.problem), [Branch.root(dual.problem)]
        self.pass_work = pass_work  # a guess, until a climb has counted it

    @property
    def bound(self) -> Floats:
        least = np.min([each.paid + each.bound for each in self._tree], axis=0)
        bound: Floats = np.maximum(least, self.whole.bound)
        return bound

    @cached_property
    def _ascent(self) -> Ascent:
        relaxation = Relaxation(self._problem, self._dual.networks, self._rows)
        return (Adam if self._rows.with_jobs else Shor)(relaxation, self._rows)

    def run(self, goals: Goals, work: float, splits: bool, stop: Stop) -> float:
        """Each deadline gets a climb, and then those whose gaps are wide for the work spent on
        them. It is always for the branch with the lowest bound. Returns the work that is left.
        """
        problem, precision = self._problem, self._problem.precision
        branches = self._tree if splits else [self.whole]
        for branch in branches:
            branch.climbs.clear()
        deadlines, costs = list(goals), np.array([each.cost for each in goals.values()])
        aims = costs - np.maximum(0.999 * precision.step, precision.noise(costs))
        rises = cache(lambda at: _rises(problem, goals[at]))
        spent, is_open = np.zeros(len(goals)), np.ones(len(goals), bool)
        while work > _LEAST_PASSES / _CHAINS * self.pass_work and not stop.is_set():
            bounds = np.array([each.paid + each.bound[deadlines] for each in branches])
            gaps, work = aims - bounds.min(axis=0), work - _CHOICE_WORK - 2000 * len(branches)
            if not (is_open := is_open & (gaps > 0)).any():
                break
            is_new = is_open & (spent == 0)
            urges = gaps / np.abs(costs).clip(1e-100) / (spent + spent.mean() + 1)
            at = int(np.argmax(is_new if is_new.any() else np.where(is_open, urges, -1)))
            deadline, branch, gap = deadlines[at], branches[bounds[:, at].argmin()], gaps[at]
            if (
                splits
                and deadline in branch.climbs
                and gap > _CLOSE * abs(aims[at])
                and (halves := branch.halves(rises(deadline), aims[at], gap))
            ):
                branches.remove(branch)
                branches += halves
                continue
            before, goal = branch.bound[deadline], aims[at] - branch.paid
            done = self._climb(branch, deadline, goal, work, max(is_new.sum(), 1), stop)
            work, spent[at] = work - done, spent[at] + done
            is_worth = branch.climbs[deadline] == 1 or branch.bound[deadline] > before + _GAIN * gap
            is_open[at] = is_worth and self._rows.with_jobs
        return work

    def _climb(
        self, branch: Branch, deadline: int, goal: float, work: float, waiting: int, stop: Stop
    ) -> int:
        """It shares the `work` with so many that are `waiting`, and returns the work done."""
        problem, rows, points = self._problem, self._rows, branch.points or self._dual.points
        if branch is self.whole:
            points = self._dual.points | points
        nearest = min(points, key=lambda other: abs(other - deadline), default=None)
        upper = rows.upper(deadline, with_peaks=branch is self.whole)
        point = np.minimum(rows.cold_start if nearest is None else points[nearest], upper)
        wanted = self._dual.passes * _REPEATED ** branch.climbs[deadline]
        if rows.with_jobs:
            scale = max(abs(goal), rows.usual * problem.steps / 2)  # a goal may be 0
            gap = min((goal - branch.bound[deadline]) / scale, _WIDE_GAP)
            step = _COLD_STEP if nearest is None else _WARM_STEP + _STEP_PER_GAP * gap
            step *= min(_FEW_JOBS / problem.steps, 1) ** 0.25
        else:
            if nearest is None:  # the multiplier that gives the bound of the cheapest slots
                marginal = self._dual.marginal[deadline]
                point[0 if marginal >= 0 else 1] = abs(marginal)
            step = max(problem.precision.spread, 0.1 * point.max())
            step, wanted = step * (0.1 if nearest is None else 0.02), 4 * wanted
        more = _COLD if nearest is None else 1
        passes = max(int(min(more * wanted, min(more / waiting, 1) * work / self.pass_work)), 2)
        reach = min(problem.last_end, deadline + deadline // 2)
        passes, done = self._ascent.tighten(
            branch, point, upper, deadline, reach, goal, passes, step, stop
        )
        self.pass_work, branch.points[deadline] = done // passes, point
        branch.climbs[deadline] += 1
        # A bound for a deadline holds for all earlier ones.
        np.maximum.accumulate(branch.bound[::-1], out=branch.bound[::-1])
        return done


def _where_gaps_are(goals: Goals, known: Floats, count: int, turn: int) -> Longs:
    deadlines = np.array(sorted(goals))
    if count >= len(deadlines):
        return deadlines
    costs = np.array([goals[each].cost for each in deadlines.tolist()])
    gaps = ((costs - known[deadlines]) / np.abs(costs).clip(1e-100)).clip(1e-9, _WIDE_GAP)
    return np.unique(deadlines[spread_by(gaps, count, turn)])


def _rises(problem: Problem, best: Candidate) -> Floats:
    assert problem.site is not None
    return problem.site.rises(Batches(problem, best.plan()).site_load())
