"""The ways to spend work on a deadline at a site."""

from random import Random

import numpy as np

from touaco._model.arrays import Floats
from touaco._problem.problem import Problem
from touaco._problem.site import LIMIT
from touaco._runtime.stop import Stop
from touaco._search.heat import top_heat, usual_heat
from touaco._search.rebatching import Rebatching
from touaco._site.limit import hurry
from touaco._site.records import Records
from touaco._site.walker import Found, Walker

_ADVANCING, _PRESSING = 0.3, 0.3  # how often a deep visit seeks room in these ways
_ROOM_SHARE, _ATTEMPTS = 0.7, 3  # of its work; and the fewest attempts that this pays for
_FLATTENING = 0.4  # how often it otherwise seeks ceilings from below
_TRADING = 0.3  # how often, in pressing, one peak may rise as another falls
_DARING = 0.4  # how often new batches are for a later plan's ceilings, and else for lower ones
_CONCESSIONS = (0.2, 0.4)
_CLOSE, _TRIFLE = 0.02, 0.002  # shares of the cost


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

    def seek_room(self, deadline: int, work: int) -> bool:
        """Try for lower peaks. False if the lot falls against that, or there are none to lower."""
        best, choice = self.records.by(deadline), self._draw()
        if choice < _ADVANCING and (later := self._worth_advancing(deadline)):
            self._advance(later[int(len(later) * self._draw() ** 4)], deadline, work)
        elif choice < _ADVANCING + _PRESSING and _ceilings_of(best).any():
            self._press(best, deadline, work)
        else:
            return False
        return True

    def _worth_advancing(self, deadline: int) -> list[Found]:
        """The later plans; if this deadline's pays for its peaks, only those that pay less."""
        records, charged = self.records, self._walker.site.demand_cost
        best, makespans = records.by(deadline), records.makespans()
        paid = charged(best.rises)
        most = paid - _TRIFLE * abs(best.cost) if paid else 0
        later = map(records.by, makespans[makespans > deadline])
        return [each for each in later if charged(each.rises) <= most]

    def _advance(self, later: Found, deadline: int, work: int) -> None:
        """Bring a later plan as near to the deadline as its own ceilings allow."""
        earlier = [*hurry(self._walker, later, _ceilings_of(later), deadline, _for_room(work))]
        if earlier:
            self._polish(earlier[-1], max(earlier[-1].makespan, deadline), work)

    def _press(self, best: Found, deadline: int, work: int) -> None:
        """Lower the peaks step by step, whatever the energy costs."""
        walker, found, end = self._walker, best, self._walker.work + _for_room(work)
        while (
            (left := end - walker.work) > 0 and _ceilings_of(found).any() and not walker.is_stopped
        ):
            rises = self._lowered(_ceilings_of(found), trading=self._draw() < _TRADING)
            if walker.start(found.plan, deadline):
                walker.make_room(rises, min(left, _for_room(work) // _ATTEMPTS))
            if walker.has_room:
                found = walker.found()
        if found is not best:
            self._polish(found, deadline, work)

    def _polish(self, found: Found, deadline: int, work: int) -> None:
        walker, top = self._walker, self._top
        if walker.start(found.plan, deadline):
            walker.cool(_ceilings_of(found), 3 * work // 5, 0.7 * top, top / 32, 8 * top)
            self.records.offer(walker.found())

    def reheat(self, deadline: int, work: int) -> None:
        """Seek cheaper energy under the same ceilings, or new ones."""
        walker, records, top = self._walker, self.records, self._top
        best = records.by(deadline)
        if not walker.start(best.plan, deadline, work // 8):
            return
        rises, heat = _ceilings_of(best), top
        if self._draw() < _FLATTENING and walker.site.charges.any():
            shrink = 0.75 + 0.12 * self._draw()
            rises = walker.flatten(work // 3, top * (0.3 + 0.7 * self._draw()), shrink)
        else:
            heat /= 1 + 3 * self._draw()
        walker.cool(rises, 2 * work // 3, heat, top / 32, top * (3 + 12 * self._draw() ** 2))
        found = walker.found()
        # New ceilings compete with a plan that many visits have polished, so they get a second.
        if not records.offer(found) and _is_close_rival(found, records.by(deadline)):
            self._polish(found, deadline, 3 * work // 2)

    def rebatch(self, deadline: int, work: int, rebatching: Rebatching) -> None:
        """New batches, for the ceilings of a later and cheaper plan, one lower, or the same."""
        walker, heat, best = self._walker, usual_heat(self._problem), self.records.by(deadline)
        if not walker.start(best.plan, deadline):
            return
        rises, later = _ceilings_of(best), self._worth_advancing(deadline)
        if later and self._draw() < _DARING:
            rises = _ceilings_of(later[int(len(later) * self._draw() ** 2)])
        elif rises.any() and self._draw() < _DARING:
            rises = self._lowered(rises, trading=True)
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

    def _towards(self, rises: Floats, deadline: int, share: float) -> Floats:
        """Raised by a share of the way to those of the deadline's best plan."""
        best = self.records.by(max(deadline, self.records.makespans()[0]))
        raised: Floats = rises + share * (_ceilings_of(best) - rises).clip(0)
        return raised

    def _lowered(self, rises: Floats, trading: bool) -> Floats:
        """One peak falls, by a little or by all of its rise. In `trading`, another may use up the
        saving.
        """
        charges, rises = self._walker.site.charges, rises.copy()
        options = np.argwhere(rises)
        month, ceiling = options[int(self._draw() * len(options))]
        fall = rises[month, ceiling] * min(0.01 + 2.5 * self._draw() ** 3, 1)
        rises[month, ceiling] -= fall
        charges = charges[month]
        other = 1 + int(self._draw() * (len(charges) - 1))
        if trading and other != ceiling:
            rises[month, other] += (
                min(2 * self._draw(), 1) * fall * charges[ceiling] / charges[other]
            )
        return rises


def _for_room(work: int) -> int:
    return int(_ROOM_SHARE * work)


def _ceilings_of(found: Found) -> Floats:
    rises = found.rises.copy()
    rises[:, LIMIT] = 0
    return rises


def _is_close_rival(found: Found, best: Found) -> bool:
    is_close = found.cost - best.cost < _CLOSE * abs(best.cost)
    return is_close and not np.allclose(found.rises, best.rises)
