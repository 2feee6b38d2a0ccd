"""The time of each row of an export, as its cells give it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, time, tzinfo
from itertools import accumulate, pairwise

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import DAY, HOUR
from touaco._model.errors import InputError, notice
from touaco.formats._files.quoting import quote
from touaco.formats._market.clocks import clock_labels, period_length
from touaco.formats._market.day_order import read_day_order
from touaco.formats._market.ends import mark_ends
from touaco.formats._market.export import Column, Export, Settings
from touaco.formats._market.stated_zones import (
    noted_zone,
    offsets_beside,
    stated_zone,
    with_zone_names,
)
from touaco.formats._market.time_columns import sureness, time_columns
from touaco.formats._market.times import Times, read_times, split_stamps
from touaco.formats._market.titles import DELIVERY
from touaco.formats._values.moments import date_order, parse_datetime, split_date
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.zones import mentioned_zone, parse_zone

DayOrder = Callable[[Sequence[str]], bool | None]
_BETWEEN = (" - ", " \u2013 ", " to ", " bis ", "~", "/", "-")


@dataclass(frozen=True)
class Stamps:
    """`columns` are all that tell the time; those in `shown` name a row in messages."""

    times: Times
    mark_ends: bool | None  # None where the file leaves it in doubt
    zone: tzinfo | None
    columns: Sequence[Column]
    shown: Sequence[Column]
    zone_is_set: bool
    zone_is_from_notes: bool
    offsets_are_beside: bool  # and so may be those of either edge of a row's step
    step: int | None  # the seconds of a period on a day that leaves them in doubt
    date_order: str  # dmy or mdy, where the form of the dates leaves it open

    def text(self, row: int) -> str:
        return quote(" ".join(column.cells[row] for column in self.shown).strip())


def read_stamps(
    export: Export, settings: Settings, plant: tzinfo | None, start: date | None
) -> Stamps:
    chosen = settings["timezone"].read(parse_zone) if "timezone" in settings else None
    orders = [""]

    def order(dates: Sequence[str]) -> bool | None:
        day_first = read_day_order(export, dates, settings.get("dates"), start)
        orders.append(date_order(dates[:100], day_first))
        return day_first

    dated, timed, clocks = time_columns(export)
    if timed or not clocks:
        shown = [max(timed or dated, key=lambda column: sureness(column, chosen))]
        times = _from_stamps(export, shown[0], timed, order)
    else:
        times, shown = _from_date_and_clock(export, dated[0], clocks, order, chosen or plant)
        _notice_other_days(export, dated)
    if not times.known.any():
        raise export.grid.error(0, f"cannot read the time {quote(shown[0].cells[0])}")
    stated, noted = stated_zone(export, shown), noted_zone(export)
    if (beside := offsets_beside(export, shown[-1])) is not None:
        times = _with_offsets(export, times, beside, is_zoneless=bool(start and not plant))
    is_noted = not (chosen or stated or times.has_offsets or "local" in shown[0].words)
    times = _with_extra_hours(times) if times.are_periods else _with_closing_midnights(times)
    return Stamps(
        times,
        mark_ends(export, times, shown, settings.get("stamps")),
        chosen or stated or (noted if is_noted else None),
        [*(each for each in export.columns if each.mostly(split_date, 0.5)), *clocks],
        shown,
        zone_is_set=chosen is not None,
        zone_is_from_notes=is_noted,
        offsets_are_beside=beside is not None,
        step=settings["step"].read(_parse_step) if "step" in settings else None,
        date_order=orders[-1],
    )


def _with_offsets(export: Export, times: Times, offsets: Longs, is_zoneless: bool) -> Times:
    """Only times of day take them. A plant without a zone has no use for them."""
    if times.has_offsets or times.are_periods or not times.clock[times.known].any():
        return times
    if is_zoneless:
        notice(
            f"{export.grid.file}: the start is in no zone, so the offsets beside the stamps are "
            "left out; give the plant's as `timezone:` beside `start:`, or --timezone"
        )
        return times
    return replace(times, offset=offsets)


def _parse_step(text: str) -> int:
    if not 60 <= (step := parse_duration(text) * HOUR) <= DAY:
        raise InputError(f"{quote(text)} is no length of a period, such as 1h or 15min")
    return round(step)


def _from_stamps(
    export: Export, column: Column, others: Sequence[Column], order: DayOrder
) -> Times:
    """The times in a column of whole stamps, and their ends if it or another column has them."""
    zone = mentioned_zone(column.title)
    closing = [each for each in others if each.says_end and mentioned_zone(each.title) == zone]
    cells, ends = column.cells, closing[0].cells if closing and not column.says_end else ()
    if between := next((each for each in _BETWEEN if _has_two_dates(column, each)), None):
        cells = [cell.partition(between)[0].strip() for cell in column.cells]
        ends = [cell.partition(between)[2].strip() for cell in column.cells]
    (dates, clocks), (end_dates, end_clocks) = split_stamps(cells), split_stamps(ends)
    day_first = order([*dates, *end_dates])
    times = read_times(dates, with_zone_names(export, column, clocks), day_first)
    if times.are_periods and times.clock[times.known].max(initial=0) <= 25:
        times = replace(times, period=HOUR)
    return times.until(read_times(end_dates, end_clocks, day_first)) if ends else times


def _has_two_dates(column: Column, between: str) -> bool:
    return column.mostly(lambda cell: split_date(cell.partition(between)[2]))


def _from_date_and_clock(
    export: Export, column: Column, clocks: Sequence[Column], order: DayOrder, zone: tzinfo | None
) -> tuple[Times, list[Column]]:
    days = {cell: _local_day(export, cell, zone, column.says_start) for cell in column.distinct}
    dates = list(accumulate((days.get(cell, "") for cell in column.cells), _own_or_above))
    dates = split_stamps(dates)[0]
    # A counter that runs on through the days tells no time of day.
    daily = [each for each in clocks if len(days) == 1 or len(each.distinct) < len(each.cells)]
    labels, shown = clock_labels(daily or clocks)
    labels = with_zone_names(export, shown[0], [label or "?" for label in labels])
    times = read_times(dates, labels, order(dates))
    times = times if times.are_periods else _with_trading_days(export, times)
    return replace(times, period=period_length(shown)), [column, *shown]


def _notice_other_days(export: Export, dated: Sequence[Column]) -> None:
    """The day of the auction may stand beside that of delivery, under any header."""
    own = dated[0]
    for other in () if DELIVERY.search(own.words) else dated[1:2]:
        if (
            len(other.distinct) == len(own.distinct)
            and other.distinct != own.distinct
            and not other.says_end
        ):
            notice(
                f"{export.grid.file}: the days are those of {own.label}; if the {export.noun}s "
                f"hold on those of {other.label}, put 'delivery' in its header"
            )


def _local_day(export: Export, cell: str, zone: tzinfo | None, is_start: bool) -> str:
    """A day may be given as the instant at which it begins: 2024-03-24T23:00Z."""
    found = re.search(r"\d[T ](?!00:00)\d\d:\d\d[:.\d]*(Z|[+-]\d\d:?\d\d)?$", cell)
    if not found or not (is_start or found[1] in ("Z", "+00:00", "+0000", "-00:00", "-0000")):
        return cell
    if not found[1]:
        raise InputError(
            f"periods that count from {quote(cell)}, and not from midnight, are not read"
        )
    moment = parse_datetime(cell).astimezone(zone or UTC)
    if moment.time() != time():
        cause = f"the day that begins at {quote(cell)} is none in {zone or UTC}"
        raise InputError(f"{cause}; {export.advice('timezone')}, with the zone of its days")
    return str(moment.date())


def _own_or_above(above: str, cell: str) -> str:
    """A merged cell, or a tidy typist, gives the date only in a day's first row."""
    return cell or above


def _with_extra_hours(times: Times) -> Times:
    """Some files call the repeated hour 25, but put it in its place, after its first pass."""
    before, after = np.roll(times.clock, 1), np.roll(times.clock, -1)
    is_extra = (
        (times.clock == 25)
        & (np.abs(after - before) == 1)
        & (np.roll(times.day, 1) == np.roll(times.day, -1))
    )
    return replace(times, clock=np.where(is_extra, np.minimum(before, after), times.clock))


def _with_trading_days(export: Export, times: Times) -> Times:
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
    if (day != times.day).any():
        cause = "the times of a day run through midnight, so some fall on the day before or after"
        export.grid.warn(int((day != times.day).argmax()), cause)
    return replace(times, day=day)


def _with_closing_midnights(times: Times) -> Times:
    """Some files write 24:00 as 00:00, but under the date of the day that it closes."""
    closes = (times.clock[1:] == 0) & (times.clock[:-1] >= DAY - HOUR)
    closes &= (np.diff(times.day) == 0) & times.known[1:]
    return replace(times, clock=times.clock + DAY * np.append(False, closes))
