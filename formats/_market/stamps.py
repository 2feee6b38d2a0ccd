"""Which columns of an export tell the time, and whether they mark a step's start or its end."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, time, tzinfo
from functools import partial
from itertools import accumulate

import numpy as np

from touaco._model.clock import DAY, HOUR
from touaco._model.errors import InputError, notice
from touaco.formats._market.clocks import clock_columns, clock_labels, counts_rows, period_length
from touaco.formats._market.day_order import read_day_order
from touaco.formats._market.export import Column, Export, Settings, advice
from touaco.formats._market.times import UNKNOWN, Times, is_range, read_times, split_stamps
from touaco.formats._market.titles import DELIVERY, PUBLISHED
from touaco.formats._moments import parse_datetime, split_date
from touaco.formats._node import Node
from touaco.formats._text import quote
from touaco.formats._values import parse_duration
from touaco.formats._zones import mentioned_zone, parse_zone, utc_offset

DayOrder = Callable[[Sequence[str]], bool | None]
# Short words, such as the French "est", and the zone of the time at which the file was made.
_NO_ZONE = re.compile(
    r"\b(?!utc|cet)[A-Za-z][a-z]{2}\b|(?<![\d+-])\d\d?:[\d:]+( ?[AP]M)? ?\(?[A-Z]+"
)
_ENDING = re.compile(
    r"(?i)\b(hour|interval|period)[ -]ending|\bend of (the|each) (hour|interval|period|step)"
)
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
    step: int | None  # the seconds of a period on a day that leaves them in doubt

    def text(self, row: int) -> str:
        return quote(" ".join(column.cells[row] for column in self.shown).strip())


def read_stamps(
    export: Export, settings: Settings, plant: tzinfo | None, start: date | None
) -> Stamps:
    chosen = settings["timezone"].read(parse_zone) if "timezone" in settings else None
    order = partial(read_day_order, export, setting=settings.get("dates"), start=start)
    dated, timed, clocks = _time_columns(export)
    if timed or not clocks:
        shown = [max(timed or dated, key=lambda column: _merit(column, chosen))]
        times = _from_stamps(export, shown[0], timed, order)
    else:
        times, shown = _from_date_and_clock(export, dated[0], clocks, order, chosen or plant)
    if not times.known.any():
        raise export.grid.error(0, f"cannot read the time {quote(shown[0].cells[0])}")
    stated, noted = _stated_zone(export, shown), noted_zone(export)
    is_noted = not (chosen or stated or times.has_offsets or "local" in shown[0].words)
    times = _with_closing_midnights(times)
    return Stamps(
        times,
        _mark_ends(export, times, shown, settings.get("stamps")),
        chosen or stated or (noted if is_noted else None),
        [*(each for each in export.columns if each.mostly(split_date, 0.5)), *clocks],
        shown,
        zone_is_set=chosen is not None,
        zone_is_from_notes=is_noted,
        step=settings["step"].read(_parse_step) if "step" in settings else None,
    )


def dated_columns(export: Export) -> list[Column]:
    """Those that tell when a price holds, the day of delivery first."""
    dated = [column for column in export.columns if column.mostly(split_date, 0.5)]
    if not dated:
        raise InputError("found no column of dates")
    dated = [column for column in dated if not PUBLISHED.search(column.words)] or dated
    return sorted(dated, key=lambda column: not DELIVERY.search(column.words))


def tells_hours(export: Export) -> bool:
    return any(_time_columns(export)[1:])


def _time_columns(export: Export) -> tuple[list[Column], list[Column], list[Column]]:
    """Those with dates; of these, those with times too; and those with times alone."""
    dated = dated_columns(export)
    timed = [column for column in dated if _has_times(column)]
    others = [column for column in export.columns if column not in dated]
    clocks = clock_columns(others)
    if not (clocks or timed):  # Period numbers under no telling header count the rows.
        clocks = list(filter(counts_rows, others))[:1]
    return dated, timed, clocks


def _parse_step(text: str) -> int:
    if not 60 <= (step := parse_duration(text) * HOUR) <= DAY:
        raise InputError(f"{quote(text)} is no length of a period, such as 1h or 15min")
    return round(step)


def _has_times(column: Column) -> bool:
    dates, times = split_stamps(column.distinct[:400])
    return len({time for day, time in zip(dates, times, strict=True) if day}) > 1 and (
        len(set(dates)) < len(dates)
    )


def _merit(column: Column, chosen: tzinfo | None) -> tuple[bool, ...]:
    """Stamps with a zone are surer than local ones, unless a setting names another zone."""
    zone = mentioned_zone(column.title)
    has_offset = column.mostly(lambda cell: re.search(r"(Z|:\d\d ?[+-]\d\d:?\d\d)$", cell))
    if chosen is not None:
        fits = zone == chosen, zone is None and not has_offset
    else:
        fits = has_offset or str(zone) == "UTC", zone is not None
    return *fits, not column.says_end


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
    times = read_times(dates, _with_zone_names(export, clocks), day_first)
    if times.are_periods and times.clock[times.known].max(initial=0) <= 25:
        times = replace(times, period=HOUR)
    return times.until(read_times(end_dates, end_clocks, day_first)) if ends else times


def _has_two_dates(column: Column, between: str) -> bool:
    return column.mostly(lambda cell: split_date(cell.partition(between)[2]))


def _from_date_and_clock(
    export: Export, column: Column, clocks: Sequence[Column], order: DayOrder, zone: tzinfo | None
) -> tuple[Times, list[Column]]:
    days = {cell: _local_day(cell, zone) for cell in column.distinct}
    dates = list(accumulate((days.get(cell, "") for cell in column.cells), _own_or_above))
    dates = split_stamps(dates)[0]
    labels, shown = clock_labels(clocks)
    labels = _with_zone_names(export, [label or "?" for label in labels])
    times = read_times(dates, labels, order(dates))
    return replace(times, period=period_length(shown)), [column, *shown]


def _local_day(cell: str, zone: tzinfo | None) -> str:
    """A day may be given as the instant at which it begins: 2024-03-24T23:00Z."""
    if not re.search(r"\d[T ](?!00:00)\d\d:\d\d[:.\d]*(Z|[+-]00:?00)$", cell):
        return cell
    moment = parse_datetime(cell).astimezone(zone or UTC)
    if moment.time() != time():
        cause = f"the day that begins at {quote(cell)} is none in {zone or UTC}"
        raise InputError(f"{cause}; {advice('timezone')}, with the zone of the market")
    return str(moment.date())


def _own_or_above(above: str, cell: str) -> str:
    """A merged cell, or a tidy typist, gives the date only in a day's first row."""
    return cell or above


def _zone_columns(export: Export) -> list[Column]:
    def is_zone(cell: str) -> bool:
        return len(cell) > 2 and cell[0].isalpha() and utc_offset(cell) is not None

    titled = (each for each in export.columns if re.search(r"zone|\btz\b", each.words))
    return [column for column in titled if column.mostly(is_zone)][:1]


def _with_zone_names(export: Export, clocks: list[str]) -> list[str]:
    """A column that changes between CET and CEST, say, gives each row its offset."""
    for column in _zone_columns(export):
        if len(column.distinct) > 1:
            return [f"{at or '0:00'} {zone}" for at, zone in zip(clocks, column.cells, strict=True)]
    return clocks


def _stated_zone(export: Export, shown: Sequence[Column]) -> tzinfo | None:
    texts = [column.title for column in shown]
    texts += [column.distinct[0] for column in _zone_columns(export)]
    return next(filter(None, map(mentioned_zone, texts)), None)


def noted_zone(export: Export) -> tzinfo | None:
    """The one zone that the notes name."""
    notes = (_NO_ZONE.sub("", note) for note in export.notes)
    zones = set(filter(None, map(mentioned_zone, notes)))
    return zones.pop() if len(zones) == 1 else None


def _with_closing_midnights(times: Times) -> Times:
    """Some files write 24:00 as 00:00, but under the date of the day that it closes."""
    closes = (times.clock[1:] == 0) & (times.clock[:-1] >= DAY - HOUR)
    closes &= (np.diff(times.day) == 0) & times.known[1:]
    return replace(times, clock=times.clock + DAY * np.append(False, closes))


def _mark_ends(
    export: Export, times: Times, shown: Sequence[Column], setting: Node | None
) -> bool | None:
    said = setting and setting.choice(("start", "end"))
    clock = times.clock[times.known]
    if times.are_periods:
        return said == "end" or bool(clock.min() > 0)
    if (times.length != UNKNOWN).any():
        return False
    closes_days = clock.max() == DAY and clock.min() > 0
    if setting and said == "start":
        if closes_days:
            cause = f"the days of {export.grid.file} close with 24:00 and lack 00:00"
            raise setting.error(f"{cause}, so its stamps mark the end of each step, not the start")
        for column in (each for each in shown if each.says_end):
            notice(f"{export.grid.file}: {column.label} says end, but is read as the start")
    if said:
        return said == "end"
    if any(each.says_end for each in shown) or closes_days:
        return True
    if any(each.says_start for each in shown):
        return False
    if any(_closes_ranges(times, column) for column in export.columns):
        return True
    if any(map(_ENDING.search, export.notes)):
        notice(f"{export.grid.file}: its notes say that the stamps mark the end of each step")
        return True
    walls = np.unique(times.day[times.known] + clock)
    fills_days = len(walls) > 2 and walls[-1] % DAY == 0 < walls[0] % DAY == walls[1] - walls[0]
    return None if fills_days and not times.has_offsets else False


def _closes_ranges(times: Times, column: Column) -> bool:
    """Whether the stamps are the ends of what a column gives as 00:00 - 00:15."""
    if not column.mostly(is_range):
        return False
    ranges = read_times(["1970-01-01"] * len(column.cells), column.cells, None)
    return bool(np.mean((ranges.clock + ranges.length - times.clock) % DAY == 0) > 0.5)
