"""Brings the columns that tell the time to a date and a label for each row."""

import re
from collections.abc import Sequence
from datetime import tzinfo
from functools import partial
from itertools import pairwise

from touaco._model.errors import InputError
from touaco.formats._describe.series import words
from touaco.formats._describe.series.words import says, says_end
from touaco.formats._files.quoting import quote
from touaco.formats._series.export import Export, filled
from touaco.formats._series.times import Stamps, is_clock, period_number, split_stamps
from touaco.formats._tables.column import Column
from touaco.formats._values.moments import split_date
from touaco.formats._values.numbers import tidy
from touaco.formats._values.zones import mentioned_zone

_BETWEEN = (" - ", " to ", " bis ", "~", "/", "-")
_OFF_THE_GRID = re.compile(r"[ T]\d\d?:\d[1-46-8]")
_WITHOUT_COLON = re.compile(r"(?:[01]?\d|2[0-4])\.?[0-5][05]|[0-5]?[05]")
_NO_MIDNIGHT = re.compile(r"\d[T ](?!00:00)\d\d:\d\d[:.\d]*(Z|.00:?00)?$")


def dated_columns(export: Export) -> list[Column]:
    """Those that tell when a figure holds, the day of delivery first."""
    if not (dated := [column for column in export.columns if column.has_dates]):
        raise InputError("found no column of dates")
    dated = [column for column in dated if not says(words.PUBLISHED, column.header)] or dated
    return sorted(dated, key=lambda column: not says(words.DELIVERY, column.header))


def clock_columns(export: Export) -> list[Column]:
    """Times of day, and period numbers under a header that says so."""
    varied = (each for each in export.columns if each.distinct[1:] and not each.has_dates)
    return [each for each in varied if each.mostly(is_clock) or _is_titled_time(each)]


def tells_hours(export: Export) -> bool:
    return any(map(_has_times, dated_columns(export))) or bool(clock_columns(export))


def find_stamps(export: Export, zone: tzinfo | None) -> Stamps:
    """`zone` is that of the stamps, if a setting names it."""
    dated = dated_columns(export)
    timed = list(filter(_has_times, dated))
    if not timed and (clocks := clock_columns(export) or _counting(export)):
        return _date_and_clock(export, dated, clocks)
    column = max(timed or dated, key=lambda column: _sureness(column, zone))
    for between in (sign for sign in _BETWEEN if column.mostly(partial(_has_end, sign))):
        begins, ends = zip(*(_halves(between, cell) for cell in column.cells), strict=True)
        return Stamps([column], *split_stamps(begins), ends)
    alike = (each for each in timed if mentioned_zone(each.header) == mentioned_zone(column.header))
    ending = [each.cells for each in alike if says_end(each.header) and not says_end(column.header)]
    return Stamps([column], *split_stamps(column.cells), *ending[:1])


def _halves(between: str, cell: str) -> tuple[str, str]:
    begin, _, end = (cell if cell.isascii() else tidy(cell)).partition(between)
    return begin.strip(), end.strip()


def _has_end(between: str, cell: str) -> bool:
    return bool(split_date(_halves(between, cell)[1]))


def _sureness(column: Column, chosen: tzinfo | None) -> tuple[bool, ...]:
    """Stamps with a zone are surer than local ones, unless a setting names another zone."""
    zone = mentioned_zone(column.header)
    has_offset = column.mostly(lambda cell: re.search(r"(Z|:\d\d ?[+-]\d\d:?\d\d)$", cell))
    if chosen is not None:
        fits = zone == chosen, zone is None and not has_offset
    else:
        fits = has_offset or str(zone) == "UTC", zone is not None
    # The time at which a row was written falls on no grid, whatever its header.
    return not column.mostly(_OFF_THE_GRID.search, 0.5), *fits, not says_end(column.header)


def _has_times(column: Column) -> bool:
    dates, times = split_stamps(column.sample)
    is_varied = len({time for day, time in zip(dates, times, strict=True) if day}) > 1
    return is_varied and len(set(dates)) < len(dates)


def _is_titled_time(column: Column) -> bool:
    is_titled = says(words.TIME, column.header) and not says(words.NO_TIME, column.header)
    return is_titled and bool(highest_period(column) or _plain_labels(column))


def highest_period(column: Column) -> int:
    """The highest period number, or 0 if the column holds something else."""
    numbers = [period_number(cell) for cell in column.sample]
    found = [number for number in numbers if number is not None]
    return max(found) if len(found) > 0.75 * len(numbers) else 0


def _counting(export: Export) -> list[Column]:
    """Under no telling header, the periods are the column that counts through a day."""
    for column in export.columns:
        numbers = [period_number(cell) or 0 for cell in column.cells[:400]]
        moves = [abs(after - before) for before, after in pairwise(numbers) if after != before]
        if 23 <= highest_period(column) <= 100 and moves.count(1) > 0.7 * len(moves):
            return [column]
    return []


def _date_and_clock(export: Export, dated: Sequence[Column], clocks: Sequence[Column]) -> Stamps:
    # A counter that runs on through the days tells no time of day.
    daily = [each for each in clocks if len(each.distinct) < len(each.cells)] or clocks
    parts = [each for each in daily if says(words.WITHIN_HOUR, each.header)]
    hours = [each for each in daily if highest_period(each) <= 25 and each not in parts]
    if written := [each for each in daily if not highest_period(each)]:
        used = [min(written, key=lambda column: says_end(column.header))]
        plain = _plain_labels(used[0])
        labels = [plain.get(cell, cell) for cell in used[0].cells]
    elif hours and parts and (highest_period(parts[0]) <= 12 or says("minute", parts[0].header)):
        used, labels = [hours[0], parts[0]], _hours_and_parts(hours[0], parts[0])
    else:
        used = [max(daily, key=highest_period)]
        labels = list(used[0].cells)
    day, *others = sorted(dated, key=lambda at: says_end(at.header) != says_end(used[0].header))
    if (late := _NO_MIDNIGHT.search(day.distinct[0])) and (
        late[1] or says(words.START, day.header)
    ):
        cause = f"periods that count from {quote(day.distinct[0])}, and not from midnight"
        raise InputError(f"{cause}, are not read; write the day's date there")
    for other in () if says(words.DELIVERY, day.header) else others[:1]:
        is_rival = len(other.distinct) == len(day.distinct) and other.distinct != day.distinct
        if is_rival and not says_end(other.header):
            cause = f"the days are those of {day.label}; for those of {other.label}"
            export.tell(f"{cause}, put 'delivery' in its header")
    return Stamps([day, *used], split_stamps(filled(day.cells))[0], [at or "?" for at in labels])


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


def _plain_labels(column: Column) -> dict[str, str]:
    """Times that lost their colon, and hours that in truth number the periods."""
    cells = column.distinct
    has_midnight = any(re.fullmatch(r"[0.]+|24\.?00", cell) for cell in cells)
    if has_midnight and column.mostly(_WITHOUT_COLON.fullmatch, 0.95):
        return {cell: cell.zfill(4) for cell in cells}
    # On the longest day, hours such as 00-01 run up to 24-25, and those such as 01:00 to 25:00.
    ranges = {cell: at for cell in cells if (at := re.fullmatch(r"(\d\d?)\s?-\s?(\d\d?)", cell))}
    lengths = {(int(at[2]) - int(at[1])) % 24 for at in ranges.values()}
    if column.mostly(ranges.get) and lengths == {1}:
        return {cell: f"h{int(found[1]) + 1}" for cell, found in ranges.items()}
    hours = {cell: int(at[1]) for cell in cells if (at := re.fullmatch(r"(\d\d?):00(:00)?", cell))}
    if len(hours) >= max(23, len(cells) - 5) and 0 not in hours.values():
        moves = set(pairwise(filter(None, map(hours.get, [*column.cells, cells[0]]))))
        if 25 in hours.values() or (23, 1) in moves:
            return {cell: f"h{hour}" for cell, hour in hours.items()}
    return {}
