"""Which columns of an export tell the time, and in what form."""

import re
from collections.abc import Sequence
from datetime import UTC, time, tzinfo
from itertools import pairwise

from touaco._model.errors import InputError, notice
from touaco.formats._describe.series import words
from touaco.formats._describe.series.asking import ask
from touaco.formats._describe.series.words import says, says_end
from touaco.formats._files.quoting import quote
from touaco.formats._series.export import Column, Export
from touaco.formats._series.stamps import TimeColumns, highest_period
from touaco.formats._series.times import is_clock, period_number, split_stamps
from touaco.formats._values.moments import parse_datetime, split_date
from touaco.formats._values.zones import mentioned_zone

_BETWEEN = (" - ", " \u2013 ", " to ", " bis ", "~", "/", "-")
_OFF_THE_GRID = re.compile(r"[ T]\d\d?:\d[1-46-8]")
_DAY_FRACTION = re.compile(r"0(?:[.,]\d+)?|1")
_WITHOUT_COLON = re.compile(r"(?:[01]?\d|2[0-4])\.?[0-5][05]|[0-5]?[05]")


def dated_columns(export: Export) -> list[Column]:
    """Those that tell when a figure holds, the day of delivery first."""
    dated = [column for column in export.columns if column.mostly(split_date, 0.5)]
    if not dated:
        raise InputError("found no column of dates")
    dated = [column for column in dated if not says(words.PUBLISHED, column.title)] or dated
    return sorted(dated, key=lambda column: not says(words.DELIVERY, column.title))


def clock_columns(export: Export) -> list[Column]:
    """Times of day, and period numbers under a header that says so."""
    varied = [each for each in export.columns if not each.mostly(split_date, 0.5)]
    return [at for at in varied if at.distinct[1:] and (at.mostly(is_clock) or _is_titled_time(at))]


def tells_hours(export: Export) -> bool:
    return any(map(_has_times, dated_columns(export))) or bool(clock_columns(export))


def time_columns(export: Export, chosen: tzinfo | None, plant: tzinfo | None) -> TimeColumns:
    """`chosen` is the zone of the stamps, if a setting names it."""
    dated = dated_columns(export)
    timed = list(filter(_has_times, dated))
    if not timed and (clocks := clock_columns(export) or _counting(export)):
        return _date_and_clock(export, dated, clocks, chosen or plant or UTC)
    column = max(timed or dated, key=lambda column: _sureness(column, chosen))
    for between in _BETWEEN:
        if column.mostly(lambda cell, sign=between: split_date(cell.partition(sign)[2])):  # type: ignore[misc]
            return TimeColumns(column, between=between)
    zone = mentioned_zone(column.title)
    ends = [each for each in timed if says_end(each.title) and mentioned_zone(each.title) == zone]
    return TimeColumns(column, end=ends[0] if ends and not says_end(column.title) else None)


def _sureness(column: Column, chosen: tzinfo | None) -> tuple[bool, ...]:
    """Stamps with a zone are surer than local ones, unless a setting names another zone."""
    zone = mentioned_zone(column.title)
    has_offset = column.mostly(lambda cell: re.search(r"(Z|:\d\d ?[+-]\d\d:?\d\d)$", cell))
    if chosen is not None:
        fits = zone == chosen, zone is None and not has_offset
    else:
        fits = has_offset or str(zone) == "UTC", zone is not None
    # The time at which a row was written falls on no grid, whatever its header.
    is_round = not column.mostly(_OFF_THE_GRID.search, 0.5)
    return is_round, *fits, not says_end(column.title)


def _has_times(column: Column) -> bool:
    dates, times = split_stamps(column.distinct[:400])
    is_varied = len({time for day, time in zip(dates, times, strict=True) if day}) > 1
    return is_varied and len(set(dates)) < len(dates)


def _is_titled_time(column: Column) -> bool:
    if not says(words.TIME, column.title) or says(r"pri[cs]|preis|[km]wh?\b|watt|价", column.title):
        return False
    return bool(highest_period(column) or _spelled_clocks(column))


def _counting(export: Export) -> list[Column]:
    """Under no telling header, the periods are the column that counts through a day."""
    for column in export.columns:
        numbers = [period_number(cell) or 0 for cell in column.cells[:400]]
        moves = [abs(after - before) for before, after in pairwise(numbers) if after != before]
        if 23 <= highest_period(column) <= 100 and moves.count(1) > 0.7 * len(moves):
            return [column]
    return []


def _date_and_clock(
    export: Export, dated: Sequence[Column], clocks: Sequence[Column], zone: tzinfo
) -> TimeColumns:
    # A counter that runs on through the days tells no time of day.
    daily = [each for each in clocks if len(each.distinct) < len(each.cells)] or clocks
    written = [each for each in daily if not highest_period(each)]
    parts = [each for each in daily if says(words.WITHIN_HOUR, each.title)]
    hours = [each for each in daily if highest_period(each) <= 25 and each not in parts]
    if written:
        used = [min(written, key=lambda column: says_end(column.title))]
    elif hours and parts and (highest_period(parts[0]) <= 12 or says("minute", parts[0].title)):
        used = [hours[0], parts[0]]
    else:
        used = [max(daily, key=highest_period)]
    day, *others = sorted(dated, key=lambda at: says_end(at.title) != says_end(used[0].title))
    for other in () if says(words.DELIVERY, day.title) else others[:1]:
        is_rival = len(other.distinct) == len(day.distinct) and other.distinct != day.distinct
        if is_rival and not says_end(other.title):
            notice(
                f"{export.file}: the days are those of {day.label}; if the {export.noun}s "
                f"hold on those of {other.label}, put 'delivery' in its header"
            )
    spelled = _local_days(export, day, zone) | (_spelled_clocks(used[0]) if written else {})
    return TimeColumns(day, used, spelled=spelled)


def _spelled_clocks(column: Column) -> dict[str, str]:
    """Times that lost their colon or their format, and hours that in truth number the periods."""
    cells = column.distinct
    if len(cells) >= 23 and all(
        map(_DAY_FRACTION.fullmatch, cells)
    ):  # A spreadsheet's noon is 0.5.
        minutes = {cell: round(float(cell.replace(",", ".")) * 24 * 60) for cell in cells}
        return {cell: f"{minute // 60}:{minute % 60:02}" for cell, minute in minutes.items()}
    has_midnight = any(re.fullmatch(r"[0.]+|24\.?00", cell) for cell in cells)
    if has_midnight and column.mostly(_WITHOUT_COLON.fullmatch, 0.95):
        return {cell: cell.zfill(4) for cell in cells}
    # On the longest day, hours such as 00-01 run up to 24-25, and those such as 01:00 to 25:00.
    ranges = {cell: at for cell in cells if (at := re.fullmatch(r"(\d\d?)\s?-\s?(\d\d?)", cell))}
    if column.mostly(ranges.get) and all(
        (int(at[2]) - int(at[1])) % 24 == 1 for at in ranges.values()
    ):
        return {cell: f"h{int(found[1]) + 1}" for cell, found in ranges.items()}
    hours = {cell: int(at[1]) for cell in cells if (at := re.fullmatch(r"(\d\d?):00(:00)?", cell))}
    if len(hours) == len(cells) >= 23 and 0 not in hours.values():
        moves = set(pairwise(map(hours.get, [*column.cells, column.cells[0]])))
        if 25 in hours.values() or (23, 1) in moves:
            return {cell: f"h{hour}" for cell, hour in hours.items()}
    return {}


def _local_days(export: Export, column: Column, zone: tzinfo) -> dict[str, str]:
    """A day may be given as the instant at which it begins, such as 2024-03-24T23:00Z."""
    days = {}
    for cell in column.distinct:
        found = re.search(r"\d[T ](?!00:00)\d\d:\d\d[:.\d]*(Z|[+-]\d\d:?\d\d)?$", cell)
        is_utc = found and re.fullmatch(r"Z|.00:?00", found[1] or "")
        if not found or not (is_utc or says(words.START, column.title)):
            continue
        if not found[1]:
            cause = f"periods that count from {quote(cell)}, and not from midnight, are not read"
            raise InputError(cause, file=export.file)
        if (moment := parse_datetime(cell).astimezone(zone)).time() != time():
            question = f"In which zone does a day begin at {quote(cell)}? In {zone}, none does."
            raise ask(export, "timezone", question, ())
        days[cell] = str(moment.date())
    return days
