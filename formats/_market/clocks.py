"""The columns that give the time beside a date: times of day, or numbered periods."""

import re
from collections.abc import Sequence
from itertools import pairwise

from touaco._model.clock import HOUR
from touaco.formats._market.export import Column
from touaco.formats._market.times import is_clock, period_number

_HOURS = r"hour|stunde|\b(hr|he|h|ora|hora|heure|uur)\b|saat|godzina|hodina|时间|小时|시간"
_TIME = re.compile(rf"{_HOURS}|time|period|interval|zeit|\b(sp|mtu|block|slot)\b|时|時|コマ|시")
_WITHIN_HOUR = re.compile(r"interval|quarter|minute|period|viertel")
_HOUR_RANGE = re.compile(r"(\d\d?)\s?-\s?(\d\d?)")
_WHOLE_HOUR = re.compile(r"(\d\d?):00(?::00)?")
_DAY_FRACTION = re.compile(r"0(?:[.,]\d+)?|1")
_WITHOUT_COLON = re.compile(r"(?:[01]?\d|2[0-4])\.?[0-5][05]|[0-5]?[05]")


def clock_columns(columns: Sequence[Column]) -> list[Column]:
    """Times of day, and period numbers under a header that says so."""
    varied = [column for column in columns if len(column.distinct) > 1]
    return [column for column in varied if column.mostly(is_clock) or _is_titled_time(column)]


def period_length(shown: Sequence[Column]) -> int | None:
    """The seconds of a period, where the headers or the labels of these columns tell them."""
    if len(shown) == 2:
        return HOUR // max(_highest(shown[1]), 1)
    first, highest = shown[0].distinct[0].lower(), _highest(shown[0])
    says_hours = re.search(_HOURS, shown[0].words) or re.match(r"h\D*\d+$|\d+(h$|:|\s?-)", first)
    return HOUR if says_hours and highest <= 25 else None


def clock_labels(clocks: Sequence[Column]) -> tuple[Sequence[str], list[Column]]:
    """The time of day or the period number of each row, and the columns that give it."""
    if written := [column for column in clocks if not _highest(column)]:
        column = min(written, key=lambda column: column.says_end)
        if _holds_day_fractions(column):
            return [cell and _fraction_as_clock(cell) for cell in column.cells], [column]
        if numbers := _as_numbers(column) or _counted_hours(column):
            return [numbers.get(cell, "") for cell in column.cells], [column]
        width = 0 if column.mostly(is_clock) else 4
        return [cell and cell.zfill(width) for cell in column.cells], [column]
    parts = [column for column in clocks if _WITHIN_HOUR.search(column.words)]
    hours = [column for column in clocks if _highest(column) <= 25 and column not in parts]
    if hours and parts and (_highest(parts[0]) <= 12 or "minute" in parts[0].words):
        return _hours_and_parts(hours[0], parts[0]), [hours[0], parts[0]]
    column = max(clocks, key=_highest)
    return column.cells, [column]


def _as_numbers(column: Column) -> dict[str, str]:
    """Hours such as 00-01 are numbered periods: on the longest day they run up to 24-25."""
    ranges = {cell: _HOUR_RANGE.fullmatch(cell) for cell in column.distinct}
    hours = {cell: (int(found[1]), int(found[2])) for cell, found in ranges.items() if found}
    if not column.mostly(hours.get) or any(
        (end - begin) % 24 != 1 for begin, end in hours.values()
    ):
        return {}
    return {cell: str(begin + 1) for cell, (begin, _) in hours.items()}


def _counted_hours(column: Column) -> dict[str, str]:
    """So are 01:00 to 24:00, where a day closes with 23:00 or 25:00."""
    hours = {cell: found[1] for cell in column.distinct if (found := _WHOLE_HOUR.fullmatch(cell))}
    if not 23 <= len(hours) == len(column.distinct) or 0 in map(int, hours.values()):
        return {}
    moves = {
        (hours.get(one), int(hours.get(other, 0)))
        for one, other in pairwise([*column.cells, column.cells[0]])
    }
    return hours if "25" in hours.values() or ("23", 1) in moves else {}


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


def counts_rows(column: Column) -> bool:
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
