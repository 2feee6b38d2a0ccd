"""Which columns of an export tell the time, and whether they mark a step's start or its end."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from itertools import accumulate, pairwise

import numpy as np

from touaco._model.clock import DAY, HOUR
from touaco._model.errors import InputError, notice
from touaco.formats._market.export import Column, Export
from touaco.formats._market.times import (
    UNKNOWN,
    Times,
    is_clock,
    is_range,
    period_number,
    read_day_order,
    read_times,
    split_stamps,
)
from touaco.formats._moments import split_date
from touaco.formats._node import Node
from touaco.formats._text import quote
from touaco.formats._zones import mentioned_zone, parse_zone, utc_offset

_PUBLISHED = re.compile(r"publi|creat|updat|modif|chang|issued|retriev|download|发布")
# Short words, such as the French "est", and the zone of the time at which the file was made.
_NO_ZONE = re.compile(
    r"\b(?!utc|cet)[A-Za-z][a-z]{2}\b|(?<![\d+-])\d\d?:[\d:]+( ?[AP]M)? ?\(?[A-Z]+"
)
_ENDING = re.compile(
    r"(?i)\b(hour|interval|period)[ -]ending|\bend of (the|each) (hour|interval|period|step)"
)
_BETWEEN = (" - ", " \u2013 ", " to ", " bis ", "~", "/", "-")
_TIME = re.compile(
    r"hour|time|period|interval|zeit|stunde|\b(hr|he|h|sp|ora|hora|heure|uur|mtu|block|slot)\b"
    r"|saat|godzina|hodina|时|時|コマ"
)
_WITHIN_HOUR = re.compile(r"interval|quarter|minute|period|viertel")
_DAY_FRACTION = re.compile(r"0(?:[.,]\d+)?|1")
_WITHOUT_COLON = re.compile(r"(?:[01]?\d|2[0-4])\.?[0-5][05]|[0-5]?[05]")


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

    def text(self, row: int) -> str:
        return quote(" ".join(column.cells[row] for column in self.shown).strip())


def read_stamps(export: Export, settings: Mapping[str, Node]) -> Stamps:
    chosen = settings["timezone"].read(parse_zone) if "timezone" in settings else None
    dated = [column for column in export.columns if column.mostly(split_date, 0.5)]
    if not dated:
        raise InputError("found no column of dates")
    dated = [column for column in dated if not _PUBLISHED.search(column.words)] or dated
    timed = [column for column in dated if _has_times(column)]
    others = [column for column in export.columns if column not in dated]
    clocks = _clock_columns(others)
    if not (clocks or timed):  # Period numbers under no telling header count the rows.
        clocks = list(filter(_counts_rows, others))[:1]
    if timed or not clocks:
        shown = [max(timed or dated, key=lambda column: _merit(column, chosen))]
        times = _from_stamps(export, shown[0], timed, settings)
    else:
        times, shown = _from_date_and_clock(export, dated[0], clocks, settings)
    if not times.known.any():
        raise export.grid.error(0, f"cannot read the time {quote(shown[0].cells[0])}")
    stated, noted = _stated_zone(export, shown), _noted_zone(export)
    is_noted = not (chosen or stated or times.has_offsets or "local" in shown[0].words)
    times = _with_closing_midnights(times)
    return Stamps(
        times,
        _mark_ends(export, times, shown, settings.get("stamps")),
        chosen or stated or (noted if is_noted else None),
        [*dated, *clocks],
        shown,
        zone_is_set=chosen is not None,
        zone_is_from_notes=is_noted,
    )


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
    export: Export, column: Column, others: Sequence[Column], settings: Mapping[str, Node]
) -> Times:
    """The times in a column of whole stamps, and their ends if it or another column has them."""
    zone = mentioned_zone(column.title)
    closing = [each for each in others if each.says_end and mentioned_zone(each.title) == zone]
    cells, ends = column.cells, closing[0].cells if closing and not column.says_end else ()
    if between := next((each for each in _BETWEEN if _has_two_dates(column, each)), None):
        cells = [cell.partition(between)[0].strip() for cell in column.cells]
        ends = [cell.partition(between)[2].strip() for cell in column.cells]
    (dates, clocks), (end_dates, end_clocks) = split_stamps(cells), split_stamps(ends)
    day_first = read_day_order(export, [*dates, *end_dates], settings.get("dates"))
    times = read_times(dates, _with_zone_names(export, clocks), day_first)
    return times.until(read_times(end_dates, end_clocks, day_first)) if ends else times


def _has_two_dates(column: Column, between: str) -> bool:
    return column.mostly(lambda cell: split_date(cell.partition(between)[2]))


def _from_date_and_clock(
    export: Export, column: Column, clocks: Sequence[Column], settings: Mapping[str, Node]
) -> tuple[Times, list[Column]]:
    dates = split_stamps(list(accumulate(column.cells, _own_or_above)))[0]
    day_first = read_day_order(export, dates, settings.get("dates"))
    labels, shown = _clock_labels(clocks)
    labels = _with_zone_names(export, [label or "?" for label in labels])
    return read_times(dates, labels, day_first), [column, *shown]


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


def _noted_zone(export: Export) -> tzinfo | None:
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
    if said:
        return said == "end"
    if any(each.says_end for each in shown) or (clock.max() == DAY and clock.min() > 0):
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


def _clock_columns(columns: Sequence[Column]) -> list[Column]:
    """Times of day, and period numbers under a header that says so."""
    varied = [column for column in columns if len(column.distinct) > 1]
    return [column for column in varied if column.mostly(is_clock) or _is_titled_time(column)]


def _clock_labels(clocks: Sequence[Column]) -> tuple[Sequence[str], list[Column]]:
    """The time of day or the period number of each row, and the columns that give it."""
    if written := [column for column in clocks if not _highest(column)]:
        column = min(written, key=lambda column: column.says_end)
        if _holds_day_fractions(column):
            return [cell and _fraction_as_clock(cell) for cell in column.cells], [column]
        width = 0 if column.mostly(is_clock) else 4
        return [cell and cell.zfill(width) for cell in column.cells], [column]
    parts = [column for column in clocks if _WITHIN_HOUR.search(column.words)]
    hours = [column for column in clocks if _highest(column) <= 25 and column not in parts]
    if hours and parts and (_highest(parts[0]) <= 12 or "minute" in parts[0].words):
        return _hours_and_parts(hours[0], parts[0]), [hours[0], parts[0]]
    column = max(clocks, key=_highest)
    return column.cells, [column]


def _is_titled_time(column: Column) -> bool:
    if not (_TIME.search(column.words) or _WITHIN_HOUR.search(column.words)):
        return False
    has_midnight = any(re.fullmatch(r"[0.]+|24\.?00", cell) for cell in column.distinct)
    return not re.search(r"pri[cs]|preis|[km]wh?\b|价", column.words) and (
        bool(_highest(column))
        or _holds_day_fractions(column)
        or (has_midnight and column.mostly(_WITHOUT_COLON.fullmatch, 0.95))
    )


def _holds_day_fractions(column: Column) -> bool:
    """A spreadsheet's times that lost their format, where 0.5 is noon."""
    cells = column.distinct
    return len(cells) >= 23 and all(map(_DAY_FRACTION.fullmatch, cells))


def _fraction_as_clock(cell: str) -> str:
    return "{}:{:02}".format(*divmod(round(float(cell.replace(",", ".")) * 24 * 60), 60))


def _highest(column: Column) -> int:
    """The highest period number, or 0 if the column holds something else."""
    numbers = [period_number(cell) for cell in column.distinct[:400]]
    found = [number for number in numbers if number is not None]
    return max(found) if len(found) > 0.75 * len(numbers) else 0


def _counts_rows(column: Column) -> bool:
    numbers = [period_number(cell) or 0 for cell in column.cells[:400]]
    moves = [abs(after - before) for before, after in pairwise(numbers) if after != before]
    return 23 <= _highest(column) <= 100 and moves.count(1) > 0.7 * len(moves)


def _hours_and_parts(hours: Column, parts: Column) -> list[str]:
    """An hour beside its minutes, or beside the number of an interval within it."""
    count, first = _highest(parts), 0 if 0 in map(period_number, hours.distinct) else 1
    labels = {}
    for pair in set(zip(hours.cells, parts.cells, strict=True)):
        hour, part = map(period_number, pair)
        if hour is not None and part is not None:
            clock = f"{hour - first}:{part:02}"
            labels[pair] = clock if count > 12 else str((hour - first) * count + part)
    return [labels.get(pair, "") for pair in zip(hours.cells, parts.cells, strict=True)]
