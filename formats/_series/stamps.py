"""The time of each row of an export, from the columns that are said to give it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from touaco._model.clock import DAY, HOUR
from touaco.formats._series.export import Column, filled
from touaco.formats._series.times import Times, period_number, read_times, split_stamps


@dataclass(frozen=True)
class TimeColumns:
    """The `date` has whole stamps, unless there are `clocks`: a time of day, a period's number, or
    an hour and its part.

    The ends of the steps stand in the column `end`, or in the same cell after `between`.
    `spelled` has the plain form of the dates and the clocks that are written in another.
    """

    date: Column
    clocks: Sequence[Column] = ()
    end: Column | None = None
    between: str = ""
    spelled: Mapping[str, str] = field(default_factory=dict)

    @property
    def shown(self) -> list[Column]:
        """Those that name a row in a message."""
        return [self.date, *self.clocks]


def read_stamps(columns: TimeColumns, day_first: bool | None) -> Times:
    times = (_date_and_clock if columns.clocks else _whole_stamps)(columns, day_first)
    return _with_extra_hours(times) if times.are_periods else _with_closing_midnights(times)


def _whole_stamps(columns: TimeColumns, day_first: bool | None) -> Times:
    begins, ends = columns.date.cells, columns.end.cells if columns.end else ()
    if columns.between:
        halves = [cell.partition(columns.between) for cell in begins]
        begins, ends = ([half[side].strip() for half in halves] for side in (0, 2))
    times = read_times(*split_stamps(begins), day_first)
    return times.until(read_times(*split_stamps(ends), day_first)) if ends else times


def _date_and_clock(columns: TimeColumns, day_first: bool | None) -> Times:
    dates, labels = (
        [columns.spelled.get(cell, cell) for cell in each.cells] for each in columns.shown[:2]
    )
    dates = split_stamps(filled(dates))[0]
    labels = _hours_and_parts(*columns.clocks) if columns.clocks[1:] else labels
    times = read_times(dates, [label or "?" for label in labels], day_first)
    return times if times.are_periods else _with_trading_days(times)


def highest_period(column: Column) -> int:
    """The highest period number, or 0 if the column holds something else."""
    numbers = [period_number(cell) for cell in column.distinct[:400]]
    found = [number for number in numbers if number is not None]
    return max(found) if len(found) > 0.75 * len(numbers) else 0


def _hours_and_parts(hours: Column, parts: Column) -> list[str]:
    """An hour beside its minutes, or beside the number of an interval within it."""
    count, first = highest_period(parts), 0 if 0 in map(period_number, hours.distinct) else 1
    labels = {}
    for pair in set(zip(hours.cells, parts.cells, strict=True)):
        hour, part = map(period_number, pair)
        if hour is not None and part is not None:
            clock = f"{hour - first}:{part:02}"
            labels[pair] = clock if count > 12 else str((hour - first) * count + part)
    return [labels.get(pair, "") for pair in zip(hours.cells, parts.cells, strict=True)]


def _with_extra_hours(times: Times) -> Times:
    """Some files call the repeated hour 25, but put it in its place, after its first pass."""
    before, after = np.roll(times.clock, 1), np.roll(times.clock, -1)
    is_extra = (times.clock == 25) & (np.abs(after - before) == 1)
    is_extra &= np.roll(times.day, 1) == np.roll(times.day, -1)
    return replace(times, clock=np.where(is_extra, np.minimum(before, after), times.clock))


def _with_trading_days(times: Times) -> Times:
    """A day's rows may run from 23:00 on its eve, or until 06:00 on its morrow."""
    clock, day, rows = times.clock, times.day.copy(), np.flatnonzero(times.known)
    edges = np.flatnonzero(np.diff(day[rows], prepend=-1, append=-1))
    for own in (rows[begin:end] for begin, end in pairwise(edges) if end - begin > 3):
        steps = np.diff(clock[own])
        (wraps,) = np.nonzero(steps < -HOUR)  # A step back of an hour is the clocks' own.
        if len(wraps) == 1 and (steps < 0).sum() <= 2 and 0 < clock[own[-1]] < clock[own[0]]:
            before, after = np.split(own, wraps + 1)
            if clock[own[0]] > DAY / 2:
                day[before] -= DAY
            else:
                day[after] += DAY
    return replace(times, day=day)


def _with_closing_midnights(times: Times) -> Times:
    """Some files write 24:00 as 00:00, but under the date of the day that it closes."""
    rows = np.flatnonzero(times.known)
    clock, day, wall = times.clock[rows], times.day[rows], times.clock.copy()
    closes = (clock[1:] == 0) & (clock[:-1] >= DAY - HOUR) & (np.diff(day) == 0)
    # Where the days are listed again for another series, each has a true 00:00 at its head.
    opens = np.diff(day, prepend=-1) != 0
    closes &= ~np.isin(day[1:], day[opens & (clock == 0)])
    wall[rows[1:][closes]] = DAY
    return replace(times, clock=wall)
