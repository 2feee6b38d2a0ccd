"""When each row holds: from dates, and clock times, ranges or period numbers, to instants on the
world's clock, across the changes of summer time.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.clock import DAY, HOUR
from touaco._model.errors import InputError
from touaco.formats._tables.column import Column
from touaco.formats._values.moments import parse_date, parse_time, split_date
from touaco.formats._values.numbers import tidy

UNKNOWN = -(2**40)
# Markets tell the repeated hour apart as 3A and 3B, 02X or 02*.
_REPEAT_MARK = re.compile(r"(?i)(?<=\d) ?[abx*](?![a-z.]| m)")
_PERIOD = re.compile(
    r"(?i)(?:(?:hour(?: ending)?|hr|he|h|stunde|hora|ora|period|sp|q|第)[ _]?)?(\d{1,3})(?:\.0)?"
    r"(?:h|时|時|点|时段|시)?(?: ?q([1-4]))?"
)
_CLOCK_SIGN = re.compile(r"(?i):|\dh\d|[ap]\.?m|uhr")
_RANGE = re.compile(r"(?i)h?(\d.*?) ?(?:-|~|to|bis|至|_) ?h?(\d.*)")
_USUAL_STEPS = (300, 600, 900, 1800, 3600)


class Stamps(NamedTuple):
    """Any layout comes down to a date and a label for each row, and perhaps a stamp for its end.

    A label is a time of day, a range or a period's number. The `columns` are where they stood.
    """

    columns: Sequence[Column]
    dates: Sequence[str]
    labels: Sequence[str]
    ends: Sequence[str] = ()


class Times(NamedTuple):
    """By row. Each is UNKNOWN where the row does not say, and `day` where it is unreadable."""

    day: Longs  # its midnight, in seconds since 1970
    clock: Longs  # seconds after that midnight; or the period's number, if `are_periods`
    offset: Longs  # seconds ahead of UTC
    length: Longs  # in seconds on the wall clock
    are_periods: bool

    @property
    def known(self) -> Flags:
        return np.not_equal(self.day, UNKNOWN)

    @property
    def has_offsets(self) -> bool:
        return bool((self.offset != UNKNOWN).any())


def read_stamps(stamps: Stamps, day_first: bool | None) -> Times:
    times = read_times(stamps.dates, stamps.labels, day_first)
    if times.are_periods:
        return _with_extra_hours(times)
    if stamps.ends:
        ends = read_times(*split_stamps(stamps.ends), day_first)
        length = ends.day + ends.clock - times.day - times.clock
        return times._replace(length=np.where(times.known & ends.known, length, UNKNOWN))
    return _across_midnight(times)


def split_stamps(cells: Sequence[str]) -> tuple[list[str], list[str]]:
    """The date and the time of each cell. A cell without a date has neither."""
    dates, times = [], []
    day, prefix = "", "\0"
    for cell in cells:
        if cell.startswith(prefix):  # Most rows have the date of the row before.
            time = cell[len(prefix) :]
        else:
            day, time = split_date(cell) or ("", "")
            prefix = cell.removesuffix(time)
            prefix = prefix if day and prefix.endswith((" ", "T")) else "\0"
        dates.append(day)
        times.append(time)
    return dates, times


def read_times(dates: Sequence[str], times: Sequence[str], day_first: bool | None) -> Times:
    def midnight(text: str) -> tuple[int]:
        return ((parse_date(text, day_first) - date(1970, 1, 1)).days * DAY,)

    sample = [text for text in dict.fromkeys(times[:2000]) if text]
    are_periods = 2 * sum(period_number(text) is not None for text in sample) > len(sample)
    are_ranges = 2 * sum(map(is_range, sample)) > len(sample)
    parse = _period if are_periods else _range if are_ranges else _clock
    (day,), (clock, offset, length) = _each(dates, midnight, 1), _each(times, parse, 3)
    return Times(np.where(clock == UNKNOWN, UNKNOWN, day), clock, offset, length, are_periods)


def period_number(text: str) -> int | None:
    """The number in "7", "HE 07" or "Hour 3B". "Hour 2 Q1" is the fifth quarter of an hour."""
    found = _PERIOD.fullmatch(_unmarked(text))
    if not found or int(found[1]) > 300:
        return None
    return (int(found[1]) - 1) * 4 + int(found[2]) if found[2] else int(found[1])


def is_range(text: str) -> bool:
    """Whether this is 00:00-01:00, say, and not the time 00:00 with the offset -05:00."""
    with suppress(InputError):
        return 0 < _range(text)[2] <= HOUR or " - " in text
    return False


def is_clock(text: str) -> bool:
    with suppress(InputError):
        return is_range(text) or bool(_CLOCK_SIGN.search(tidy(text)) and _clock(text))
    return False


def is_time_label(text: str) -> bool:
    is_25th_hour = bool(re.fullmatch(r"24\s?-\s?25|25:00", text))
    return period_number(text) is not None or is_clock(text) or is_25th_hour


def _with_extra_hours(times: Times) -> Times:
    """Some files call the repeated hour 25, but put it in its place, after its first pass."""
    before, after = np.roll(times.clock, 1), np.roll(times.clock, -1)
    is_extra = (times.clock == 25) & (np.abs(after - before) == 1)
    is_extra &= np.roll(times.day, 1) == np.roll(times.day, -1)
    return times._replace(clock=np.where(is_extra, np.minimum(before, after), times.clock))


def _across_midnight(times: Times) -> Times:
    """A date's rows may run from 23:00 on its eve, or up to 00:00 or 06:00 on its morrow."""
    rows, clocks = np.flatnonzero(times.known), times.clock.copy()
    clock, day = clocks[rows], times.day[rows]
    opens = np.diff(day, prepend=UNKNOWN) != 0
    run = np.cumsum(opens) - 1
    first, last = clock[opens][run], clock[np.roll(opens, -1)][run]
    wraps = (np.diff(clock, prepend=0) <= HOUR - DAY) & ~opens
    is_wrapped = (np.bincount(run, wraps)[run] == 1) & (last < first)
    has_eve = (first > DAY / 2) & (last > 0)
    clocks[rows] += DAY * is_wrapped * ((clock < first).astype(int) - has_eve)
    return times._replace(clock=clocks)


def _each(texts: Sequence[str], parse: Callable[[str], tuple[int, ...]], width: int) -> Longs:
    """A row for each of the numbers that `parse` returns, which sees each distinct text once."""
    codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    values = np.full((len(codes), width), UNKNOWN, dtype=np.int64)
    for text, code in codes.items():
        with suppress(InputError):
            values[code] = parse(text)
    return values[np.fromiter(map(codes.__getitem__, texts), np.intp, len(texts))].T


def _unmarked(text: str) -> str:
    return _REPEAT_MARK.sub("", tidy(text))


def _period(text: str) -> tuple[int, int, int]:
    number = period_number(text)
    return UNKNOWN if number is None else number, UNKNOWN, UNKNOWN


def _clock(text: str) -> tuple[int, int, int]:
    clock, offset = parse_time(_unmarked(text)) if text else (0, None)
    # A logger stamps a price some seconds late, and some lists begin each step at 00:00:01.
    return (clock + 30) // 60 * 60, UNKNOWN if offset is None else offset, UNKNOWN


def _range(text: str) -> tuple[int, int, int]:
    if not (found := _RANGE.fullmatch(_unmarked(text))):
        raise InputError("not a range of times")
    (begin, offset, _), (end, _, _) = _clock(found[1]), _clock(found[2])
    # An end of 00:00 is the next midnight; one just before the begin is a clock set back.
    return begin, offset, (end - begin + HOUR) % DAY - HOUR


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
    if mark_ends:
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
