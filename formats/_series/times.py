"""The time of each row, from dates, and clock times, ranges or period numbers."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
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
