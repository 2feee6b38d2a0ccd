"""Puts the stamps of an export on the world's clock, across the changes of summer time."""

from collections import Counter
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import DAY, HOUR
from touaco.formats._series.times import UNKNOWN, Times

_USUAL_STEPS = (300, 600, 900, 1800, 3600)


class Intervals(NamedTuple):
    """By row that has a time: its place in the export, and its begin and end in Unix seconds."""

    row: Longs
    begin: Longs
    end: Longs


def intervals(times: Times, zone: tzinfo, mark_ends: bool) -> Intervals:
    """Times without an offset are in the `zone`. Periods count from 1, and have their lengths."""
    row = np.flatnonzero(times.known)
    day, clock, offset, length = (each[row] for each in times[:4])
    if times.are_periods:
        clock = clock * length
        offset = _counting_offsets(day, clock, zone)
    if mark_ends or times.are_periods:
        # An end may be read off the clock just before it is changed, or just after.
        early, late = (_instants(day + clock - at, offset, zone) + at for at in (1, 0))
        end = early if len(np.unique(early)) >= len(np.unique(late)) else late
        return Intervals(row, end - np.where(length == UNKNOWN, _steps(-end), length), end)
    begin = _instants(day + clock, offset, zone)
    stated = _stated_lengths(length, begin, day + clock - begin)
    return Intervals(row, begin, begin + np.where(length == UNKNOWN, _steps(begin), stated))


def zone_offsets(wall: Longs, zone: tzinfo) -> tuple[Longs, Longs]:
    """The offsets before and after a clock change, which differ only in the hour it touches."""

    def offsets(walls: Longs, fold: int) -> Longs:
        moments = (datetime(1970, 1, 1) + timedelta(seconds=each) for each in walls.tolist())
        found = (zone.utcoffset(moment.replace(fold=fold)) or timedelta() for moment in moments)
        return np.array([offset.total_seconds() for offset in found], dtype=np.int64)

    days, day = np.unique(wall // DAY * DAY, return_inverse=True)
    before, after = offsets(days, 0)[day], offsets(days + DAY, 1)[day]
    changing = before != after
    walls, which = np.unique(wall[changing], return_inverse=True)
    before[changing], after[changing] = offsets(walls, 0)[which], offsets(walls, 1)[which]
    return before, after


def _counting_offsets(midnights: Longs, ends: Longs, zone: tzinfo) -> Longs:
    """Periods that run to 23 or 25 hours count the time that passes, not the hours on the clock."""
    days, day = np.unique(midnights, return_inverse=True)
    opening, closing = zone_offsets(days, zone)[0], zone_offsets(days + DAY, zone)[0]
    last = np.zeros_like(days)
    np.maximum.at(last, day, ends)
    return np.where(last == DAY + opening - closing, opening, UNKNOWN)[day]


def _instants(wall: Longs, given: Longs, zone: tzinfo) -> Longs:
    """The order of the rows tells the two passes of a repeated hour apart.

    A stamp that the clocks skip is read as if they had just been set, and so falls an hour earlier.
    """
    before, after = zone_offsets(wall, zone)
    offset = np.where(given == UNKNOWN, np.maximum(before, after), given)
    repeated = np.flatnonzero((before > after) & (given == UNKNOWN))
    is_newest_first = np.sign(np.diff(wall)).sum() < 0
    seen = Counter[int]()
    for row in repeated[::-1] if is_newest_first else repeated:
        offset[row] = after[row] if seen[wall[row]] % 2 else before[row]
        seen[wall[row]] += 1
    return wall - offset


def _stated_lengths(length: Longs, begin: Longs, offset: Longs) -> Longs:
    """The last row before a change of the clocks may state its end on the new clock."""
    order = np.argsort(begin, kind="stable")
    after = order[np.minimum(np.searchsorted(begin[order], begin, "right"), len(begin) - 1)]
    true = length + offset - offset[after]
    length = np.where((length > HOUR) & (true > 0), true, length + HOUR * (length <= 0))
    length += np.where(length % 300 >= 240, -length % 300, 0)  # such as 00:00 to 00:59
    return np.maximum(length, 1)


def _steps(begin: Longs) -> Longs:
    """How long each row lasts. A longer wait is a gap, unless it recurs and so is a new step."""
    instants, which = np.unique(begin, return_inverse=True)
    waits = np.diff(instants)
    if not len(waits):
        return np.full_like(begin, HOUR)
    first = np.flatnonzero(np.diff(waits, prepend=0))
    wait, count = waits[first], np.diff(first, append=len(waits))
    lengths, counts = np.unique(waits, return_counts=True)
    is_step = (wait == lengths[counts.argmax()]) | (np.isin(wait, _USUAL_STEPS) & (count > 2))
    is_step[[0, -1]] |= np.isin(wait[[0, -1]], _USUAL_STEPS) & (count[[0, -1]] > 1)
    latest = np.maximum.accumulate(np.where(is_step, np.arange(len(wait)), is_step.argmax()))
    step = np.repeat(wait[latest], count)
    # Days and months differ in length.
    step = np.where((step >= DAY - HOUR) & (waits < 1.12 * step), waits, np.minimum(waits, step))
    return np.append(step, step[-1])[which]
