"""When each machine is down, and when the plant is staffed. Times are seconds."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.clock import RECURRENCE, WEEK, Hours, Spans, periods_of
from touaco._verify.times import NEVER


class Periods:
    """Some stated spans and recurring hours for each machine."""

    def __init__(self, spans: Sequence[Spans], start: datetime | None) -> None:
        self._spans, self._start = spans, start
        self._machines = [machine for machine, own in enumerate(spans) if own]
        self._known: dict[Spans, tuple[int, Longs]] = {}

    def of(self, machine: int, until: int) -> Longs:
        """A row of beginnings and one of ends, in order and apart, with a last that never comes.

        Recurring hours are laid out from time 0 to beyond `until`.
        """
        spans = self._spans[machine]
        if spans not in self._known or self._known[spans][0] < until:
            until = max(until, 0) + 10 * WEEK  # The next question is seldom of a much later time.
            periods = periods_of(spans, self._start, until + RECURRENCE)
            recurs = any(isinstance(each, Hours) for each in spans)
            with_last = np.append(periods, [[NEVER], [NEVER]], axis=1)
            self._known[spans] = until if recurs else NEVER, with_last
        return self._known[spans][1]

    def between(self, machine: int, begin: int, end: int) -> list[list[int]]:
        """The beginning and the end of each that meets these times."""
        known = self.of(machine, end)
        met = slice(np.searchsorted(known[1], begin, "right"), np.searchsorted(known[0], end))
        return list(known[:, met].T.tolist())

    def met_by(self, machine: Longs, begin: Longs, end: Longs) -> tuple[Flags, Longs]:
        """Which of these times meet a period, and the first period that ends after each begins."""
        periods = np.full((2, len(machine)), NEVER)
        for each in self._machines:
            own = np.flatnonzero(machine == each)
            known = self.of(each, int(end[own].max(initial=0)))
            periods[:, own] = known[:, np.searchsorted(known[1], begin[own], side="right")]
        return (periods[0] < end) & (begin < end), periods

    def first_moments(self, machine: Longs, moment: Longs, with_ends: bool = True) -> Longs:
        """From each moment on, the first that lies in a period, or `with_ends` at its end.

        It is the moment itself on a machine without periods, and before time 0.
        """
        begins = self.met_by(machine, moment - with_ends, moment + 1)[1][0]
        is_free = (begins == NEVER) | (moment < with_ends)
        return np.where(is_free, moment, np.maximum(begins, moment))
