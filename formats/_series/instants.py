"""Puts the stamps of an export on the world's clock, across the changes of summer time."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo
from functools import cached_property
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.clock import DAY, HOUR
from touaco.formats._series.times import UNKNOWN, Times

_USUAL_STEPS = (300, 600, 900, 1800, 3600)


class Intervals(NamedTuple):
    """By row that has a time: its place in the export, and its begin and end in Unix seconds."""

    row: Longs
    begin: Longs
    end: Longs
    is_skipped: Flags  # the clocks jump over its stamp

    def only(self, kept: Flags | Longs) -> "Intervals":
        return Intervals(self.row[kept], self.begin[kept], self.end[kept], self.is_skipped[kept])


@dataclass(frozen=True, eq=False)
class Stamps:
    """`times` without an offset are in the `zone`. Numbered periods last `periods` seconds each,
    and count from 1 if they `mark_ends`, or else from 0.
    """

    times: Times
    zone: tzinfo
    mark_ends: bool
    periods: Longs | None = None

    def without(self, rows: Longs) -> "Stamps":
        day = self.times.day.copy()
        day[rows] = UNKNOWN
        return replace(self, times=replace(self.times, day=day)) if len(rows) else self

    @cached_property
    def intervals(self) -> Intervals:
        row = np.flatnonzero(self.times.known)
        times = self.times.only(row)
        if self.periods is not None:
            numbers = times.clock + (not self.mark_ends)
            times = _period_ends(replace(times, clock=numbers), self.periods[row], self.zone)
        wall = times.day + times.clock
        if self.mark_ends or self.periods is not None:
            end, is_skipped = _end_instants(wall, times.offset, self.zone)
            length = np.where(times.length == UNKNOWN, _steps(-end), times.length)
            return Intervals(row, end - length, end, is_skipped)
        begin, is_skipped = _instants(wall, times.offset, self.zone)
        stated = _stated_lengths(times.length, begin, wall - begin)
        length = np.where(times.length == UNKNOWN, _steps(begin), stated)
        return Intervals(row, begin, begin + length, is_skipped)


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


def _period_ends(times: Times, length: Longs, zone: tzinfo) -> Times:
    """Periods that run to 23 or 25 hours count the time that passes, not the hours on the clock."""
    ends = times.clock * length
    days, day = np.unique(times.day, return_inverse=True)
    opening, closing = zone_offsets(days, zone)[0], zone_offsets(days + DAY, zone)[0]
    last = np.zeros_like(days)
    np.maximum.at(last, day, ends)
    offset = np.where(last == DAY + opening - closing, opening, UNKNOWN)
    return Times(times.day, ends, offset[day], length)


def _instants(wall: Longs, given: Longs, zone: tzinfo) -> tuple[Longs, Flags]:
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
    return wall - offset, (before < after) & (given == UNKNOWN)


def _end_instants(wall: Longs, given: Longs, zone: tzinfo) -> tuple[Longs, Flags]:
    """An end may be read off the clock just before it is changed, or just after."""
    late, is_late_skipped = _instants(wall, given, zone)
    early, is_skipped = _instants(wall - 1, given, zone)
    is_early = len(np.unique(early)) >= len(np.unique(late))
    return (early + 1 if is_early else late), is_skipped & is_late_skipped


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
