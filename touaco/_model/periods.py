"""Recurring hours and stated spans, laid out on the time line. Times are seconds from the start."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import DAY, Hours, WallClock, seconds, turning_points

Spans = Sequence[tuple[float, float] | Hours]
RECURRENCE = 400 * DAY  # Any `Hours` come round within this time.


def periods_of(spans: Spans, start: datetime | None, until: int) -> Longs:
    """A row of beginnings and a row of ends, in order. Periods that touch are joined.

    Recurring hours are laid out from time 0 up to `until`.
    """
    stated = [[*map(seconds, each)] for each in spans if not isinstance(each, Hours)]
    periods = np.array(stated, np.int64).reshape(-1, 2).T
    if hours := list(dict.fromkeys(each for each in spans if isinstance(each, Hours))):
        assert start is not None
        turns = turning_points(start, until, hours)
        clock = WallClock.at(start, turns)
        is_inside = np.any([clock.within(each) for each in hours], axis=0)
        periods = np.hstack([periods, np.array([turns, np.append(turns[1:], until)])[:, is_inside]])
    periods = periods[:, periods[0] < periods[1]]
    begins, ends = periods[:, np.argsort(periods[0])]
    ends = np.maximum.accumulate(ends)
    opens = np.ones(len(begins), dtype=bool)
    opens[1:] = begins[1:] > ends[:-1]
    return np.array([begins[opens], ends[np.roll(opens, -1)]])
