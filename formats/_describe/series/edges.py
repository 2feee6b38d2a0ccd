"""Where each row's step begins and ends: what its stamp marks, or how long its period lasts."""

import re

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.clock import DAY, HOUR, describe_hours
from touaco._model.errors import notice
from touaco.formats._describe.series.asking import ask
from touaco.formats._describe.series.words import HOURS, START, says, says_end
from touaco.formats._files.question import Choice
from touaco.formats._series.export import PRICE, Column, Export
from touaco.formats._series.stamps import TimeColumns, highest_period
from touaco.formats._series.times import UNKNOWN, Times, is_range, read_times
from touaco.formats._yaml.node import Node

_ENDING = r"\b(hour|interval|period)s? ending|\bend of (the|each) (hour|interval|period|step)"
_LENGTHS = np.array([3600, 1800, 900, 300])


def mark_ends(export: Export, columns: TimeColumns, times: Times, setting: Node | None) -> bool:
    said = setting and setting.choice(("start", "end"))
    clock, titles = times.clock[times.known], [each.title for each in columns.shown]
    if times.are_periods or (times.length != UNKNOWN).any():
        return times.are_periods and (said == "end" or bool(clock.min() > 0))
    closes_days = clock.max() == DAY and clock.min() > 0
    if setting and said == "start" and closes_days:
        cause = f"the days of {export.file} close with 24:00 and lack 00:00"
        raise setting.error(f"{cause}, so its stamps mark the end of each step, not the start")
    if said == "start" and any(map(says_end, titles)):
        notice(f"{export.file}: the header says end, but the stamps are read as starts")
    if said:
        return said == "end"
    if closes_days or any(says_end(each) or says(START, each) for each in titles):
        return bool(closes_days) or any(map(says_end, titles))
    if any(_closes_ranges(times, column) for column in export.columns):
        return True
    if any(says(_ENDING, note) for note in export.notes):
        notice(f"{export.file}: its notes say that the stamps mark the end of each step")
        return True
    return _by_midnights(export, times)


def _closes_ranges(times: Times, column: Column) -> bool:
    """Whether the stamps are the ends of what a column gives as 00:00 - 00:15."""
    if not column.mostly(is_range):
        return False
    ranges = read_times(["1970-01-01"] * len(column.cells), column.cells, None)
    return bool(np.mean((ranges.clock + ranges.length - times.clock) % DAY == 0) > 0.5)


def _by_midnights(export: Export, times: Times) -> bool:
    """Stamps that begin one step after midnight make whole days only as ends.

    Hours may also be the starts of whole days in the next zone, as prices for days in UTC are.
    """
    walls = np.unique((times.day + times.clock)[times.known])
    if len(walls) < 3 or not 0 < (step := walls[1] - walls[0]) == walls[0] % DAY:
        return False
    if (is_whole := walls[-1] % DAY == 0) and step < HOUR:
        notice(f"{export.file}: the stamps fill whole days only as the ends of their steps")
        return True
    if export.noun == PRICE:
        is_open = is_whole and not (times.offset[times.known] == step).any()
    else:
        is_open = is_whole or np.ptp(walls) > DAY
    if not is_open:
        return False
    first = f"{step // HOUR:02}:{step % HOUR // 60:02}"
    choices = Choice("end", f"it holds up to {first}"), Choice("start", f"it holds from {first}")
    question = f"The first {export.noun} is stamped {first}. Is that the end of its step?"
    raise ask(export, "stamps", question, choices)


def period_lengths(
    export: Export, columns: TimeColumns, times: Times, given: Flags, step: int | None
) -> Longs:
    """By row, in seconds. The headers tell them, or the count of each day, or else the `step`."""
    numbers = np.where(times.known, times.clock + (times.clock[times.known].min() == 0), 0)
    if stated := _stated_length(columns, int(times.clock.max())):
        return np.full_like(numbers, stated)
    days, day = np.unique(np.where(times.known, times.day, times.day.max()), return_inverse=True)
    priced, listed = np.zeros_like(days), np.zeros_like(days)
    np.maximum.at(priced, day[given], numbers[given])
    np.maximum.at(listed, day, numbers)
    # Rows without a figure show how many periods a day was to have.
    counts = np.where(_fills_a_day(listed), listed, priced)
    length, is_whole = _longest(counts), _fills_a_day(counts)
    # A day that is cut short keeps the length of the day before.
    latest = np.maximum.accumulate(np.where(is_whole, np.arange(len(days)), is_whole.argmax()))
    length = np.minimum(length, length[latest])
    # A single day of longer periods may as well be one that is cut short.
    is_open = np.append(length[:-1] != length[1:], True) & (np.diff(length, prepend=DAY) > 0)
    is_open |= ~is_whole.any() & (length > 900)
    if is_open.any() and step is None:
        count, date = int(counts[is_open.argmax()]), np.datetime64(int(days[is_open][0]), "s")
        choices = (
            Choice(name, f"{describe_hours(count * hours)} in all")
            for name, hours in (("1h", 1), ("30min", 0.5), ("15min", 0.25))
            if count * hours <= 25
        )
        question = f"How long is each of the {count} periods of {str(date)[:10]}?"
        raise ask(export, "step", question, choices)
    return np.where(is_open, step or 0, length)[day]


def _stated_length(columns: TimeColumns, highest: int) -> int | None:
    if columns.clocks[1:]:
        return HOUR // max(highest_period(columns.clocks[1]), 1)
    column = columns.shown[-1]
    first = columns.spelled.get(column.distinct[0], column.distinct[0]).lower()
    are_hours = says(HOURS, column.title) or re.match(r"h\D*\d+$|\d+h$", first)
    return HOUR if (are_hours or not columns.clocks) and highest <= 25 else None


def _longest(counts: Longs) -> Longs:
    return _LENGTHS[np.searchsorted((DAY + HOUR) // _LENGTHS[:-1], counts)]


def _fills_a_day(counts: Longs) -> Flags:
    return np.isin(counts * _longest(counts), (DAY - HOUR, DAY, DAY + HOUR))
