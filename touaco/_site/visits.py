"""The ways to spend work on a deadline at a site."""

from random import Random

import numpy as np

from touaco._model.arrays import Floats
from touaco._problem.problem import Problem
from touaco._problem.site import LIMIT
from touaco._runtime.stop import Stop
from touaco._search.heat import top_heat, usual_heat
from touaco._search.rebatching import Rebatching
from touaco._site.records import Records
from touaco._site.walker import Found, Walker

_BORROWING = 0.25  # how often a deep visit starts from a later and cheaper plan
_FLATTENING, _LOWERING = 0.3, 0.4  # how often it takes new ceilings in these ways
_DARING = 0.6  # how often new batches are made for such a plan's ceilings, and else for lower ones
_CONCESSIONS = (0.2, 0.4)
_CLOSE = 0.02  # a share of the cost


class Visitor:
    """It works on its own copy of the records, so that threads change no result."""

    def __init__(
        self, problem: Problem, known: Records, seed: int, stream: int, stop: Stop
    ) -> None:
        self._problem, self.records = problem, known.copy()
        # Where energy is free, only the peaks are left to weigh.
        self._top = top_heat(problem) or 1e-3 * problem.ovens.usual_power
        self._walker = Walker(problem, seed, stream, stop)
        self._draw = Random(seed << 64 | stream).random

    def deep(self, deadline: int, work: int) -> None:
        """Under new ceilings, those of a later and cheaper plan, one lower, or the same."""
        walker, records, top = self._walker, self.records, self._top
        source = self._source(deadline)
        if walker.is_stopped or not walker.start(source.plan, deadline, work // 8):
            return
        rises, heat, choice = _ceilings_of(source), top, self._draw()
        if source.makespan > deadline:
            rises = self._towards(rises, deadline, self._draw() ** 2)
            walker.make_room(rises, work // 3)
        elif choice < _FLATTENING and walker.site.charges.any():
            shrink = 0.75 + 0.12 * self._draw()
            rises = walker.flatten(work // 3, top * (0.3 + 0.7 * self._draw()), shrink)
        elif choice < _FLATTENING + _LOWERING and rises.any():
            rises = self._lowered(rises)
            walker.make_room(rises, work // 3)
        else:
            heat /= 1 + 3 * self._draw()
        weight = top * (3 + 12 * self._draw() ** 2)
        walker.cool(rises, 2 * work // 3, heat, top / 32, weight)
        found = walker.found()
        # New ceilings compete with a plan that many visits have polished, so they get a second.
        if not records.offer(found) and _is_close_rival(found, records.by(deadline)):
            walker.cool(_ceilings_of(found), work, 0.7 * top, top / 32, weight)
            records.offer(walker.found())

    def rebatch(self, deadline: int, work: int, rebatching: Rebatching) -> None:
        """New batches, for the ceilings of a later and cheaper plan, one lower, or the same."""
        walker, best, heat = self._walker, self.records.by(deadline), usual_heat(self._problem)
        if walker.is_stopped or not walker.start(best.plan, deadline):
            return
        rises = _ceilings_of(source := self._source(deadline, _DARING))
        if source is best and rises.any() and self._draw() < _DARING:
            rises = self._lowered(rises)
        if not walker.rebatch(rebatching, rises, 2 * work // 5):
            return
        walker.make_room(rises, work // 8, keep_batches=True)
        walker.make_room(rises, work // 3)
        walker.cool(rises, work // 8, heat, heat / 10, 4 * self._top, keep_batches=True)
        walker.cool(_ceilings_of(walker.found()), work // 8, heat / 4, heat / 20, 16 * self._top)
        self.records.offer(walker.found())

    def short(self, source: Found, deadline: int, work: int) -> Found | None:
        """Fit a plan to another deadline, near its own ceilings. None unless it is a record."""
        walker, rises = self._walker, _ceilings_of(source)
        if walker.is_stopped or not walker.start(source.plan, deadline, work):
            return None
        walker.make_room(rises, work)
        for share in _CONCESSIONS:
            if not walker.has_room:
                walker.make_room(rises := self._towards(rises, deadline, share), work)
        walker.cool(rises, work, self._top / 8, self._top / 64, 4 * self._top)
        return found if self.records.offer(found := walker.found()) else None

    def spread(self, makespan: int, work: int, visits: int) -> None:
        """From a point of the front to the deadline before it, and on while that makes records."""
        found: Found | None = self.records.by(makespan)
        for _ in range(visits):
            if found is not None:
                stride = 1 + int(self._draw() ** 2 * found.makespan / 200)
                found = self.short(found, found.makespan - stride, work)

    def _source(self, deadline: int, borrowing: float = _BORROWING) -> Found:
        later = self.records.makespans()
        if len(later := later[later > deadline]) and self._draw() < borrowing:
            deadline = later[int(len(later) * self._draw() ** 2)]
        return self.records.by(deadline)

    def _towards(self, rises: Floats, deadline: int, share: float) -> Floats:
        """Raised by a share of the way to those of the deadline's best plan."""
        best = self.records.by(max(deadline, self.records.makespans()[0]))
        raised: Floats = rises + share * (_ceilings_of(best) - rises).clip(0)
        return raised

    def _lowered(self, rises: Floats) -> Floats:
        """One peak falls, by a little or by all of its rise. Another may use up the saving."""
        charges, rises = self._walker.site.charges, rises.copy()
        options = np.argwhere(rises)
        month, ceiling = options[int(self._draw() * len(options))]
        fall = rises[month, ceiling] * min(0.01 + 2.5 * self._draw() ** 3, 1)
        rises[month, ceiling] -= fall
        other = 1 + int(self._draw() * (len(charges) - 1))
        if other != ceiling:
            rises[month, other] += (
                min(2 * self._draw(), 1) * fall * charges[ceiling] / charges[other]
            )
        return rises


def _ceilings_of(found: Found) -> Floats:
    rises = found.rises.copy()
    rises[:, LIMIT] = 0
    return rises


def _is_close_rival(found: Found, best: Found) -> bool:
    is_close = found.cost - best.cost < _CLOSE * abs(best.cost)
    return is_close and not np.allclose(found.rises, best.rises)
