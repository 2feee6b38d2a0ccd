"""Rounds of annealing, deadline by deadline, each from the best schedule known for it.

A round splits its deadlines into chains. A chain works on its own copy of the incumbents, and the
copies are merged in order, so the result is the same on any number of threads.
"""

import math
from functools import partial

import numpy as np

from touaco._bounds.cost_bound import CostBound
from touaco._model.arrays import GOLDEN, Flags, Floats, Longs
from touaco._model.sampling import spread_by
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._search.annealers import Annealer, Visit, leading_prices
from touaco._search.incumbents import Incumbents, band_for
from touaco._search.timing import Timing

_CHAINS = 8
_FEW = 4  # visits in a round
_OUTLYING = 1.5  # times the usual gap


class Sweep:
    def __init__(
        self, problem: Problem, known: Incumbents, seed: int, control: Control, trifle: float = 0
    ) -> None:
        """A round that saves no more than a `trifle`, as a share of the cost, was in vain."""
        self._problem, self._incumbents, self._seed, self._control = problem, known, seed, control
        self.goal = np.full_like(known.cost, -np.inf)  # by deadline: a good enough cost
        self._rounds, self._trifle = 0, trifle
        self._span = slice(known.makespans()[0], known.makespans()[-1] + 1)

    def is_done(self, leeway: float) -> bool:
        """Whether the cost is within that share of the goal, on average over the front."""
        is_open, makespans = self._open_deadlines(), self._incumbents.makespans()
        if is_open[self._problem.last_end] or self._problem.deadline is not None:
            return not is_open[self._problem.last_end]
        span = np.arange(makespans[0], makespans[-1] + 1)
        shortfall, cost = self._shortfalls(span)
        return bool(shortfall[is_open[span]].sum() <= leeway * cost.sum())

    def _shortfalls(self, deadlines: Longs) -> tuple[Floats, Floats]:
        """How far each cost is from its goal, and from zero.

        Costs at huge prices are scaled down to the usual size, or they alone would count.
        """
        cost, most = self._incumbents.cost[deadlines], 10 * self._problem.precision.usual or 1
        weight = most / np.maximum(np.abs(cost), most)
        return np.minimum(weight * (cost - self.goal[deadlines]), most), weight * np.abs(cost)

    def run_round(self, annealer: Annealer, work: int, bound: CostBound) -> None:
        """Spend up to `work` on deadlines whose goal is not met."""
        work, before = int(work * annealer.zeal), self._total_cost()
        # Rather than leave chains empty, visits shrink.
        count = max(work // annealer.work, min(work // annealer.least_work, _CHAINS), 2)
        deadlines = self._choose_deadlines(annealer, count - count % 2)
        self._rounds, annealer.rounds = self._rounds + 1, annealer.rounds + 1
        annealer.prepare(self._control)
        each = min(work // len(deadlines), 4 * annealer.work)
        turns = (annealer.visits.sum() + np.arange(len(deadlines))) * GOLDEN % 1
        heats = annealer.heats[(turns * len(annealer.heats)).astype(int)]
        streams = deadlines.tolist() if self._problem.deadline is None else range(len(deadlines))
        prices = partial(leading_prices, self._problem, bound)
        visits = [
            Visit(at, each, heat, self._seed, (self._rounds << 32) + stream, prices(at))
            for at, heat, stream in zip(deadlines.tolist(), heats, streams, strict=True)
        ]
        parts = np.array_split(np.array(visits), min(_CHAINS, len(visits)))
        chains = [list(part if self._rounds % 2 else part[::-1]) for part in parts]
        for found in self._control.map(
            partial(self._run_chain, annealer, self._sound_deadlines()), chains
        ):
            self._incumbents.merge(found)
        annealer.visits[deadlines] += 1
        annealer.learn(before - self._total_cost() > self._trifle * abs(before))

    def _total_cost(self) -> float:
        """Over the deadlines of the first front."""
        return math.fsum(self._incumbents.cost[self._span])

    def _gaps(self, deadlines: Longs) -> Floats:
        shortfall, cost = self._shortfalls(deadlines)
        gaps: Floats = shortfall.clip(0) / cost.clip(1e-100)
        return gaps

    def _sound_deadlines(self) -> Longs:
        """Those whose gap is not far above the usual one, and the last."""
        makespans = self._incumbents.makespans()
        deadlines = np.arange(makespans[0], self._problem.slots)
        is_sound = self._gaps(deadlines) <= _OUTLYING * np.median(self._gaps(makespans))
        return np.append(deadlines[is_sound], self._problem.slots)

    def _open_deadlines(self) -> Flags:
        is_open = self._problem.precision.is_below(self.goal, self._incumbents.cost)
        return is_open & np.isfinite(self._incumbents.cost)

    def _choose_deadlines(self, annealer: Annealer, count: int) -> Longs:
        """Some where the goal is furthest off, which closes holes in the front. The others lie
        just before a point, where a flat stretch has most room. A deadline that is given gets all.
        """
        if self._problem.deadline is not None:
            return np.full(count, self._problem.last_end)
        is_open, makespans = self._open_deadlines(), self._incumbents.makespans()
        if annealer.span is not None:
            shares = np.linspace(*annealer.span, count)
            return np.unique(np.quantile(makespans, shares, method="nearest"))
        ends = np.append(makespans - 1, self._problem.slots)
        ends = ends[is_open[ends]]
        inside, visits = np.flatnonzero(is_open[: makespans[-1] + 1]), annealer.visits
        if count < _FEW:  # none to spare for flat stretches
            inside = makespans[is_open[makespans]]
        wanted = count if count <= _CHAINS else min(count // 4, len(ends) // 2 + 4)
        chosen = self._by_shortfall(inside, wanted, annealer)
        if is_open[-1] and (count >= _CHAINS or annealer.rounds % 4 == 0):  # the cheapest of all
            chosen = np.union1d(chosen[: count - 1], ends[-1:])
        others = self._least_visited(np.setdiff1d(ends, chosen), visits, count - len(chosen))
        return np.union1d(chosen, others)

    def _by_shortfall(self, options: Longs, count: int, annealer: Annealer) -> Longs:
        if not len(options):
            return options
        chosen = spread_by(self._shortfalls(options)[0], count, annealer.rounds + 1)
        if count >= _FEW:  # a lone outlier, such as the fastest point, would seldom be drawn
            need = self._gaps(options) / (1 + annealer.visits[options])
            chosen[np.abs(chosen - need.argmax()).argmin()] = need.argmax()
        return np.unique(options[chosen])

    def _least_visited(self, options: Longs, visits: Longs, count: int) -> Longs:
        """Ties are broken so that the choice spreads evenly."""
        scatter = (np.arange(len(options)) + self._rounds * count) * GOLDEN % 1
        return options[np.argsort(visits[options] + scatter, kind="stable")[:count]]

    def _run_chain(self, annealer: Annealer, sound: Longs, visits: list[Visit]) -> Incumbents:
        problem, stop = self._problem, self._control.stop
        incumbents, timing = self._incumbents.copy(), Timing(problem.view)
        for visit in visits:
            deadline, goal = visit.deadline, self.goal[visit.deadline]
            if not stop.is_set() and problem.precision.is_below(goal, incumbents.cost[deadline]):
                visit.begin(timing, incumbents, annealer.source(visit, sound))
                if annealer.anneal(timing, visit, goal, stop):
                    incumbents.offer(timing, 0 if stop.is_set() else band_for(problem, visit.work))
        return incumbents
