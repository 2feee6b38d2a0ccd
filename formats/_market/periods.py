"""Numbered periods as times. Their length follows from how many a day has."""

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.clock import DAY, HOUR
from touaco.formats._market.times import UNKNOWN, Times

_LENGTHS = np.array([3600, 1800, 900, 300])


def period_ends(
    times: Times, has_price: Flags, offsets: tuple[Longs, Longs], step: int | None
) -> tuple[Times, Flags]:
    """The times at which periods end that count from 1, and the rows whose length is in doubt.

    `offsets` are those of each row's day as it opens and closes. `step` settles the doubts.
    """
    _, first, day = np.unique(times.day, return_index=True, return_inverse=True)
    opening, closing = (each[first] for each in offsets)
    highest, listed = np.zeros_like(first), np.zeros_like(first)
    np.maximum.at(highest, day[has_price], times.clock[has_price])
    np.maximum.at(listed, day, times.clock)
    if times.period:
        length, in_doubt = np.full_like(first, times.period), np.zeros(len(first), dtype=bool)
    else:
        length, in_doubt = _lengths(highest, listed, DAY + opening - closing)
    if step is not None:
        length[in_doubt], in_doubt[:] = step, False
    # Periods that run to 23 or 25 hours count the time that passes, not the hours on the clock.
    counts_time = highest * length == DAY + opening - closing
    offset = np.where(counts_time, opening, UNKNOWN)[day]
    return Times(times.day, times.clock * length[day], offset, length[day]), in_doubt[day]


def _lengths(highest: Longs, listed: Longs, lasts: Longs) -> tuple[Longs, Flags]:
    """By day. One that is cut short keeps the length of the day before."""

    def longest(numbers: Longs) -> Longs:
        return _LENGTHS[np.searchsorted((DAY + HOUR) // _LENGTHS[:-1], numbers)]

    def fills(numbers: Longs) -> Flags:
        spans = numbers * longest(numbers)
        whole: Flags = (spans == lasts) | np.isin(spans, (DAY, DAY + HOUR))
        return whole

    # Rows without a price show how many periods a day was to have.
    highest = np.where(fills(listed), listed, highest)
    length, is_whole = longest(highest), fills(highest)
    latest = np.maximum.accumulate(np.where(is_whole, np.arange(len(length)), is_whole.argmax()))
    length = np.minimum(length, length[latest])
    # A single day of longer periods may as well be one that is cut short.
    is_lone = np.append(length[:-1] != length[1:], True) & (np.diff(length, prepend=DAY) > 0)
    return length, is_lone | (~is_whole.any() & (length > 900))
