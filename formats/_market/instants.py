"""Puts the stamps of an export on the world's clock, across the changes of summer time."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.clock import DAY, HOUR
from touaco._model.errors import notice
from touaco.formats._market.periods import period_ends
from touaco.formats._market.stamps import Stamps
from touaco.formats._market.times import UNKNOWN, Times

_USUAL_STEPS = (300, 600, 900, 1800, 3600)


@dataclass(frozen=True)
class Intervals:
    """By row that has a time: its place in the export, and its begin and end in Unix seconds."""

    row: Longs
    begin: Longs
    end: Longs
    wall: Longs  # its stamp
    is_skipped: Flags  # the clocks jump over its stamp
    is_in_doubt: Flags  # the length of its period is
    zone: tzinfo

    def only(self, kept: Longs) -> "Intervals":
        arrays = {name: value[kept] for name, value in vars(self).items() if name != "zone"}
        return replace(self, **arrays)


def place_stamps(stamps: Stamps, has_price: Flags, zone: tzinfo, file: str) -> Intervals:
    row = np.flatnonzero(stamps.times.known)
    all_ = stamps.times
    times, is_in_doubt = all_.only(row), np.zeros(len(row), dtype=bool)
    if stamps.zone_is_set and _offsets_disagree(times, zone):
        notice(f"{file}: `timezone: {zone}` overrides the offsets of the stamps")
        times = replace(times, offset=np.full_like(row, UNKNOWN))
    if all_.are_periods:
        numbers = times.clock + (not stamps.mark_ends)
        offsets = zone_offsets(times.day, zone)[0], zone_offsets(times.day + DAY, zone)[0]
        times, is_in_doubt = period_ends(
            replace(times, clock=numbers), has_price[row], offsets, stamps.step
        )
    wall = times.day + times.clock
    if stamps.mark_ends or all_.are_periods:
        end, is_skipped = _end_instants(wall, times.offset, zone)
        begin = end - np.where(times.length == UNKNOWN, _steps(-end), times.length)
    else:
        begin, is_skipped = _instants(wall, times.offset, zone)
        end = np.where(times.length == UNKNOWN, begin + _steps(begin), _ends(times, begin, zone))
    return Intervals(row, begin, end, wall, is_skipped, is_in_doubt, zone)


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


def _offsets_disagree(times: Times, zone: tzinfo) -> bool:
    before, after = zone_offsets(times.day + times.clock, zone)
    return not (
        (times.offset == UNKNOWN) | (times.offset == before) | (times.offset == after)
    ).all()


def _instants(wall: Longs, given: Longs, zone: tzinfo) -> tuple[Longs, Flags]:
    """The order of the rows tells the two passes of a repeated hour apart."""
    before, after = zone_offsets(wall, zone)
    offset = np.where(given == UNKNOWN, before, given)
    repeated = np.flatnonzero((before > after) & (given == UNKNOWN))
    is_newest_first = np.sign(np.diff(wall)).sum() < 0
    # Where the days are listed again, as for another product, each run of rows has both passes.
    runs = np.cumsum(np.diff(repeated, prepend=0) > 1)
    keys = list(zip(wall[repeated].tolist(), runs.tolist(), strict=True))
    if any(count % 2 for count in Counter(keys).values()):
        keys = [(at, 0) for at, _ in keys]
    total, seen = Counter(keys), Counter[tuple[int, int]]()
    for row, key in sorted(zip(repeated, keys, strict=True), reverse=bool(is_newest_first)):
        if 2 * seen[key] >= total[key]:
            offset[row] = after[row]
        seen[key] += 1
    return wall - offset, (before < after) & (given == UNKNOWN)


def _end_instants(wall: Longs, given: Longs, zone: tzinfo) -> tuple[Longs, Flags]:
    """An end may be read off the clock just before it is changed, or just after."""
    late, is_late_skipped = _instants(wall, given, zone)
    early, is_skipped = _instants(wall - 1, given, zone)
    early = np.where(is_skipped, late, early + 1)
    is_early = len(np.unique(early)) >= len(np.unique(late))
    return (early if is_early else late), is_skipped & is_late_skipped


def _ends(times: Times, begin: Longs, zone: tzinfo) -> Longs:
    """The stated ends. Where the clocks change, the reading that meets another row is right."""
    length = np.where(times.length > 0, times.length, times.length + HOUR)
    length += np.where(length % 300 >= 240, -length % 300, 0)  # such as 00:00 to 00:59
    end = begin + np.maximum(length, 1)
    wall = np.where(times.length == UNKNOWN, times.day, times.day + times.clock + times.length)
    for offset in zone_offsets(wall, zone):
        other = wall - offset
        is_better = (other > begin) & (np.abs(other - end) <= HOUR) & np.isin(other, begin)
        is_better &= (times.offset == UNKNOWN) & ((other < end) | ~np.isin(end, begin))
        end = np.where(is_better, other, end)
    return _with_new_offsets(times, begin, end)


def _with_new_offsets(times: Times, begin: Longs, end: Longs) -> Longs:
    """The last row under one offset may state its end on the clock of the next row."""
    order = np.argsort(begin, kind="stable")
    after = order[np.minimum(np.searchsorted(begin[order], begin, "right"), len(begin) - 1)]
    offset, is_long = times.offset, times.length > HOUR
    is_last = (offset != offset[after]) & (np.minimum(offset, offset[after]) != UNKNOWN)
    other = begin + times.length + offset - offset[after]
    meets = other == begin[after]
    # A short step that lasted an hour more would cover up a missing row.
    is_better = np.where(other < end, meets | (is_long & ~is_long[after]), meets & is_long)
    return np.where(is_last & (other > begin) & is_better, other, end)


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
