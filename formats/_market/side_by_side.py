"""Where tables stand side by side, the prices of one must not get the times of another."""

import math
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import DAY, HOUR
from touaco._model.errors import InputError, notice
from touaco.formats._market.columns import has_numbers, says_other
from touaco.formats._market.export import Column, Export
from touaco.formats._market.instants import zone_offsets
from touaco.formats._market.stamps import Stamps
from touaco.formats._market.times import UNKNOWN, Times, read_times, split_stamps
from touaco.formats._values.moments import split_date


def require_one_table(export: Export, stamps: Stamps, prices: Column, plant: tzinfo | None) -> None:
    """A header that recurs nearer to the prices begins another table, if its times differ."""
    for used in (each for each in stamps.shown if each.title):
        alike = [each for each in export.columns[: prices.number] if each.title == used.title]
        if not alike or (own := alike[-1]) in stamps.shown or own.cells == used.cells:
            continue
        begin, end = sorted((own.number, used.number))
        between = export.columns[begin : end - 1]
        figures = [each for each in between if each not in stamps.columns and has_numbers(each)]
        # One time beside all stamps tells when the file was made.
        if not figures or (len(stamps.shown) == 1 and len(set(own.cells)) == 1):
            continue
        shift = _shift(used, own, stamps.zone or plant or UTC)
        cause = f"{used.label} and {own.label} give different times"
        # A step's end, or another zone's clock, is some hours off. Other prices have their own.
        if shift >= DAY / 2 or (shift and not all(map(says_other, figures))):
            raise InputError(f"{cause}; put tables that stand side by side one under the other")
        if shift:
            notice(f"{export.grid.file}: {cause}; the {export.noun}s get those of {used.label}")


def _shift(one: Column, other: Column, zone: tzinfo) -> float:
    """The seconds between their times; infinite if those vary by more than summer time does."""
    shifts = [math.inf]
    for day_first in (True, False):
        with suppress(InputError):
            apart = _apart(one, other, day_first, zone)
            if len(apart) and np.ptp(apart) <= HOUR:
                shifts.append(np.abs(apart).max())
    return min(shifts)


def _apart(one: Column, other: Column, day_first: bool, zone: tzinfo) -> Longs:
    """By what both tell, be it days, times of day or both, in the rows in which both do."""
    first, second = _times(one, day_first), _times(other, day_first)
    rows = np.flatnonzero(first.known & second.known)
    first, second = first.only(rows), second.only(rows)
    apart: Longs = first.clock - second.clock
    if not (first.day.any() and second.day.any()):
        return (apart + DAY // 2) % DAY - DAY // 2
    if not (first.clock.any() and second.clock.any()):
        return first.day - second.day
    apart += first.day - second.day
    if first.has_offsets or second.has_offsets:
        is_clear = np.ones(len(rows), dtype=bool)
        for times, sign in ((first, -1), (second, 1)):
            before, after = zone_offsets(times.day + times.clock, zone)
            apart += sign * np.where(times.offset == UNKNOWN, before, times.offset)
            is_clear &= before == after
        return apart[is_clear]
    return apart


def _times(column: Column, day_first: bool) -> Times:
    """Times without a date fall on day 0, and a period's number stands for its start."""
    if column.mostly(split_date, 0.5):
        times = read_times(*split_stamps(column.cells), day_first)
    else:
        dates = ["1970-01-01" if cell else "" for cell in column.cells]
        times = read_times(dates, column.cells, None)
    if not times.are_periods:
        return times
    an_hour = math.ceil(times.clock.max(initial=1) / 25)
    return replace(times, clock=(times.clock - 1) * HOUR // an_hour)
