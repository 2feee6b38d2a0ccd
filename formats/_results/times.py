"""The times in a plan, as hours from the start. A planner's dates are those of a job table."""

import re
from contextlib import suppress
from datetime import datetime, time, timedelta

from touaco._model.clock import describe_moment, hours_from, moment_at, seconds
from touaco._model.errors import InputError
from touaco._model.limits import MAX_HOURS
from touaco.formats._files.quoting import quote
from touaco.formats._run_sheets.read import PLACE_OF, RunSheet
from touaco.formats._tables.table import Table
from touaco.formats._values.days import WEEKDAYS, split_day
from touaco.formats._values.moments import parse_date, parse_datetime, parse_time, split_date
from touaco.formats._values.numbers import Stored, is_number
from touaco.formats._values.short_dates import at_time, is_serial, written_out
from touaco.formats._writing.rows import REST_COLUMNS, number_text

_UNSEEN = timedelta(minutes=1)  # a spreadsheet hides the seconds, and then drops them
_NEAR_DAYS = range(-7, 20)  # from the start; too few to hold both readings of 3/4
_TIME_OF_DAY = re.compile(r"\d?\d:\d\d(?::\d\d)?")
# How far a report may lie from the plan: without a day, with a weekday, and with a date.
_BARE = timedelta(hours=-6), timedelta(hours=12)
_BY_WEEKDAY = timedelta(days=-2), timedelta(days=4)
_DATED = timedelta(days=-14), timedelta(days=14)


def hours_in(table: Table, key: str, start: datetime | None = None) -> list[float | None]:
    hours = table.moments(key, start)
    for row, (value, text) in enumerate(zip(hours, table.texts(key), strict=True)):
        if value is not None and abs(value) > MAX_HOURS:
            raise table.error(row, f"{key} is beyond the limit of {MAX_HOURS:,} hours")
        # A rest may begin days before its batch, so a time of day does not say when.
        if start and key in REST_COLUMNS and _TIME_OF_DAY.fullmatch(text):
            cause = f"{key} is {text}, of no day; give hours from the start, or a date and time"
            raise table.error(row, cause)
    return hours


def edges_in(
    table: Table, key: str, start: datetime | None, faults: list[str]
) -> list[float | None]:
    """The starts or the ends: the hours, or else the clock time. A mismatch goes to `faults`."""
    hours, clock = hours_in(table, key, start), f"{key}_time"
    texts = table.texts(clock)
    if not any(texts) or (start is None and None not in hours):
        return hours
    if start is None:
        cause = f"{clock} is a clock time, so the instance needs a `start:` (--start)"
        raise table.error(hours.index(None), cause)
    settled: dict[tuple[float | None, str], float] = {}
    for row, shown in enumerate(table.datetimes(clock)):
        given, text = pair = hours[row], texts[row]
        if shown and pair not in settled:
            try:
                settled[pair] = hours_from(start, shown) if given is None else given
                if given is not None and not _same_moment(moment_at(start, given), shown):
                    said = f"{key} is hour {given:.10g}, which is {describe_moment(start, given)}"
                    faults.append(f"{table.place(row)}: {said}, but {clock} is {text}")
            except InputError as error:
                raise table.error(row, error.cause) from None
        hours[row] = settled.get(pair, given)
    return hours


def actual_times(
    table: Table, start: datetime | None, starts: list[float], ends: list[float | None]
) -> list[list[float | None]]:
    """Of the starts and of the ends. A time on the clock is that which is near the planned one."""
    began = _actual(table, "actual_start", start, [(hours, True) for hours in starts])
    begins = [planned if own is None else own for planned, own in zip(starts, began, strict=True)]
    expected = [
        (begin, False) if end is None else (begin + end - planned, True)
        for begin, planned, end in zip(begins, starts, ends, strict=True)
    ]
    ended = _actual(table, "actual_end", start, expected)
    for row, (begin, end) in enumerate(zip(begins, ended, strict=True)):
        if end is not None and seconds(end) <= seconds(begin):
            cause = f"it is not after the start, {describe_moment(start, begin)}"
            raise _fault(table, "actual_end", row, f"{cause}; mend it, or report the start too")
    return [began, ended]


def _actual(
    table: Table, key: str, start: datetime | None, planned: list[tuple[float, bool]]
) -> list[float | None]:
    """Only on a run sheet with a clock may no number count hours."""
    texts, has_clock = table.texts(key), isinstance(table, RunSheet) and "start_time" in table
    for row, text in enumerate(texts):
        if start and text and (has_clock or not is_number(text) or is_serial(text, start)):
            try:
                moment = _parse_reported(text, moment_at(start, planned[row][0]), planned[row][1])
                texts[row] = Stored(number_text(hours_from(start, moment)))
            except InputError as error:
                raise _fault(table, key, row, error.cause) from None
    return hours_in(table.with_column(table.index(key), texts) if any(texts) else table, key)


def _fault(table: Table, key: str, row: int, cause: str) -> InputError:
    place = table.texts(PLACE_OF + key)[row] or table.place(row)
    return InputError(
        f"column {quote(table.header[table.index(key)])}: {cause}", (), table.file, place
    )


def _same_moment(moment: datetime, written: datetime) -> bool:
    return abs((moment if written.tzinfo else moment.replace(tzinfo=None)) - written) < _UNSEEN


def with_full_dates(table: Table, start: datetime | None) -> Table:
    """A date may lack its year, be a spreadsheet's number, or have a column of its own."""
    for key in ("start", "end", "start_time", "end_time"):
        texts = _beside_dates(table, key, start) if "date" in table else table.texts(key)
        is_hours = f"{key}_time" in table  # beside a clock time
        short = {text for text in set(texts) if start and text and _is_short(text, start)}
        if start and short and not is_hours:
            order = table.day_first(key)
            order = _order_near(short, start) if order is None else order
            full = {text: _in_full(text, start, order) for text in short}
            texts = [full.get(text, text) for text in texts]
        if key in table and texts != table.texts(key):
            table = table.with_column(table.index(key), texts)
    return table


def _beside_dates(table: Table, key: str, start: datetime | None) -> list[str]:
    """There, 06:00 is a time of that day. Such an end may lie on any later day, so it goes."""
    texts = table.texts(key)
    for row, day in enumerate(table.texts("date") if key in table else ()):
        if not split_date(texts[row]) and (":" in texts[row] or key.endswith("_time")):
            if not day and key.startswith("start"):
                raise table.error(row, f"the start {texts[row]!r} has no date beside it")
            texts[row] = at_time(day, texts[row], start) if key.startswith("start") else ""
    return texts


def _is_short(text: str, start: datetime) -> bool:
    return is_serial(text, start) or not (text[:4].isdigit() or is_number(text))


def _order_near(texts: set[str], start: datetime) -> bool | None:
    """Whether the day comes first, if only one order lets the plan begin near the start."""
    for order in (True, False):
        with suppress(InputError):
            dates = (split_date(written_out(text, start, order)) for text in texts)
            first = min((parse_date(each[0], order) for each in dates if each), default=None)
            if first and (first - start.date()).days in _NEAR_DAYS:
                return order
    return None


def _in_full(text: str, start: datetime, day_first: bool | None) -> str:
    """What cannot be read stays as it is, for the error that names its line."""
    with suppress(InputError):
        if parts := split_date(written_out(text, start, day_first)):
            return f"{parse_date(parts[0], day_first)} {parts[1]}".strip()
    return text


def _parse_reported(text: str, planned: datetime, may_be_bare: bool) -> datetime:
    """A time that the shift has written down, perhaps without its day or its year.

    It is the reading that is near the `planned` time, and has an offset only if the text has one.
    """
    planned = planned.replace(tzinfo=None)
    readings, (early, late) = _dated(text, planned), _DATED
    if not readings:
        day, clock = split_day(text) or ("", text)
        if is_number(clock) or not clock or (day and day not in WEEKDAYS):
            raise InputError(f"{quote(text)} is not a time, such as 06:50 or Mon 06:50")
        first = datetime.combine(planned.date(), time()) + timedelta(seconds=parse_time(clock)[0])
        days = [
            at for at in range(-7, 8) if not day or (planned.weekday() + at) % 7 == WEEKDAYS[day]
        ]
        readings = [first + timedelta(at) for at in days if day or may_be_bare]
        early, late = _BY_WEEKDAY if day else _BARE
    for moment in readings:
        if early <= moment.replace(tzinfo=None) - planned <= late:
            return moment
    remedy = "mend one of them" if (early, late) == _DATED else "write its date too"
    raise InputError(
        f"{quote(text)} may be far from the planned {planned:%a %Y-%m-%d %H:%M}; {remedy}"
    )


def _dated(text: str, planned: datetime) -> list[datetime]:
    """With the day first, and with the month first."""
    readings = []
    for day_first in (True, False):
        with suppress(InputError):
            full = written_out(text, planned, day_first)
            if (split_date(full) or ("", ""))[1]:
                readings.append(parse_datetime(full, day_first))
    return readings
