"""Rounds of work at a site: earlier plans under the limit, deep visits, and short ones between."""

from collections.abc import Callable
from functools import partial

import numpy as np

from touaco._model.arrays import GOLDEN, Floats, Longs
from touaco._model.sampling import spread_by
from touaco._problem.plans import Candidate, Plan
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._search.rebatching import Rebatching
from touaco._site.limit import hurry
from touaco._site.records import Records
from touaco._site.visits import Visitor
from touaco._site.walker import Found, Walker

SITE_ROUNDS = 16
_ROUGH_ROUNDS = 2  # in which the first plans still gain more from any cooling than from room
_CHAINS = 8
_STRESSES = (1, 1, 0.25, 0.25)  # of the chains that seek earlier plans
_DEEP_WORK, _SHORT_WORK = 60_000, 8000  # for each job
_SHORT_SHARE, _HURRY_SHARE, _HURRY_ALONE = 0.3, 0.15, 0.6  # of a round's work
_TAIL = 0.35  # deep visits to the last deadline, for each one within the front
_GAPS = 0.03, 0.2  # the least and the most that one deadline counts for
_LEAST_ZEAL = 0.4  # the share of a round's work that is left as the mean gap falls below the least
_RUN = 3  # short visits in a row


class SiteSearch:
    def __init__(
        self, problem: Problem, first: Found, fastest: Plan, work: int, seed: int, control: Control
    ) -> None:
        """`fastest` keeps every rule but the limit."""
        self._problem, self._seed, self._control = problem, seed, control
        self._work, self._rounds, self._streams = work // SITE_ROUNDS, 0, 0
        self._records, self._rebatching = Records(problem), Rebatching(problem)
        self._records.offer(first)
        self._soonest = int((fastest.start + problem.duration).max())
        walker = Walker(problem, seed, 0, control.stop)
        walker.start(fastest, self._soonest)
        control.call(partial(walker.make_room, walker.site.limit_only(), self._work // 16))
        self._records.offer(walker.found())

    def candidates(self) -> list[Candidate]:
        return self._records.candidates()

    def run_round(self, goal: Floats) -> bool:
        """`goal` is a cost that is good enough, by deadline. False if nothing is left to do."""
        problem, records, work = self._problem, self._records, self._work
        self._rounds += 1
        first = problem.last_end if problem.deadline is not None else records.makespans()[0]
        deadlines = np.arange(first, problem.last_end + 1)
        deadlines = deadlines[problem.precision.is_below(goal[deadlines], records.cost[deadlines])]
        if is_slow := problem.deadline is None and first > self._soonest:
            share = _HURRY_SHARE if len(deadlines) else _HURRY_ALONE
            chains = len(_STRESSES)
            self._in_chains(partial(self._hurry, int(share * work) // chains), chains)
            work -= int(share * work)
        if len(deadlines):
            work = int(
                work * np.clip(self._gaps(deadlines, goal).mean() / _GAPS[0], _LEAST_ZEAL, 1)
            )
            short = int(_SHORT_SHARE * work) if problem.deadline is None else 0
            self._visit(deadlines, goal, work - short)
            self._spread(short)
        return is_slow or len(deadlines) > 0

    def _hurry(self, work: int, chain: int, stream: int) -> Records:
        records = self._records.copy()
        walker = Walker(self._problem, self._seed, stream, self._control.stop)
        fastest, stress = records.by(records.makespans()[0]), _STRESSES[chain]
        for found in hurry(walker, fastest, walker.site.limit_only(), self._soonest, work, stress):
            records.offer(found)
        return records

    def _visit(self, deadlines: Longs, goal: Floats, work: int) -> None:
        """Up to the last point of the front by their gaps, and at the last deadline of all."""
        anew = self._rebatching.suffices and self._rounds % 2 == 0
        count = max(work // ((2 if anew else 1) * _DEEP_WORK * self._problem.jobs) // 2 * 2, 2)
        inner = deadlines[
            : max(np.searchsorted(deadlines, self._records.makespans()[-1], side="right"), 1)
        ]
        gaps = self._gaps(inner, goal).clip(*_GAPS)
        places = spread_by(np.append(gaps, _TAIL * gaps.sum()), count, self._rounds)
        chosen = np.append(inner, deadlines[-1])[places]
        chosen[-1] = deadlines[-1] if self._rounds % 2 else chosen[-1]
        parts, each = np.array_split(chosen[::-1], min(_CHAINS, count)), work // count

        def visit(chain: int, stream: int) -> Records:
            visitor = self._visitor(stream)
            for deadline in parts[chain].tolist():
                if self._control.stop.is_set():
                    break
                if self._rounds > _ROUGH_ROUNDS and visitor.seek_room(deadline, each):
                    continue
                if anew:
                    visitor.rebatch(deadline, each, self._rebatching)
                else:
                    visitor.reheat(deadline, each)
            return visitor.records

        self._in_chains(visit, len(parts))

    def _gaps(self, deadlines: Longs, goal: Floats) -> Floats:
        cost = self._records.cost[deadlines]
        gaps: Floats = (cost - goal[deadlines]) / np.abs(cost).clip(1e-100)
        return gaps

    def _spread(self, work: int) -> None:
        """Fit some points to the deadlines before them, and to the last that they serve."""
        each = min(_SHORT_WORK * self._problem.jobs, work // (2 * _RUN + 4))
        points = self._records.makespans()
        lasts = np.append(points[1:] - 1, self._problem.last_end)
        scatter = (np.arange(len(points)) + self._rounds * len(points)) * GOLDEN % 1
        count = work // (each * (_RUN + 1)) if each else 0
        chosen = np.sort(np.argsort(scatter, kind="stable")[:count])[::-1]
        parts = np.array_split(chosen, _CHAINS)

        def spread(chain: int, stream: int) -> Records:
            visitor = self._visitor(stream)
            for point in parts[chain]:
                visitor.short(visitor.records.by(lasts[point]), lasts[point], each)
                visitor.spread(points[point], each, _RUN)
            return visitor.records

        self._in_chains(spread, min(_CHAINS, len(chosen)))

    def _visitor(self, stream: int) -> Visitor:
        return Visitor(self._problem, self._records, self._seed, stream, self._control.stop)

    def _in_chains(self, task: Callable[[int, int], Records], count: int) -> None:
        """The task gets each chain's number, and a random stream of its own."""
        self._streams = first = self._streams + _CHAINS
        for found in self._control.map(lambda chain: task(chain, first + chain), range(count)):
            self._records.merge(found)
