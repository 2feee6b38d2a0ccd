"""Releases and due dates from the cells of their columns: hours from the start, or dates."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time, timedelta

from touaco._model.clock import describe_moment, hours_from
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.cells import DATE_ORDERS, TIME_OF_DAY, Use
from touaco.formats._jobs.column import NOTHING, Column
from touaco.formats._jobs.durations import hours_per
from touaco.formats._jobs.settings import Plant
from touaco.formats._tables.cells import DAY_ZERO, serial_moment
from touaco.formats._values.moments import (
    LIKE_A_TIME,
    day_first_in,
    parse_datetime,
    parse_stored_moment,
    split_date,
)
from touaco.formats._values.numbers import is_number, parse_duration, parse_number, tidy
from touaco.formats._values.units import HOURS
from touaco.formats._values.zones import mentioned_zone

_SERIAL = re.compile(r"(\d{5})([.,]\d+)?")
_PLAIN = re.compile(r"\d{1,7}(?:[.,]\d+)?")
# Dates without a year, and where the year goes.
_YEARLESS = {
    r"(\d\d?)([./-])(\d\d?)\.?((?: .*)?)": r"\1\2\3\2{}\4",
    r"(\d\d?\.?[ -]?[^\W\d]{3,9}|[^\W\d]{3,9}\.? \d\d?)\.?,?((?: \d\d?:.*)?)": r"\1 {}\2",
    r"(\d\d?)[月월] ?(\d\d?)[日일] ?(.*)": r"{}-\1-\2 \3",
}
_NEAR_DAYS = range(-31, 93)  # from the start: where 27.03 is a date rather than a number
# Numbers that are seldom hours: 0327, 250327, 27.03, and 14.30 for a time of day.
_CODED = re.compile(r"0\d+|\d{4,}|\d\d?\.(?:0[1-9]|1[0-2]|15|30|45)")


def read_moments(uses: Sequence[Use], plant: Plant) -> Sequence[float | None]:
    """Hours from the start. Of two columns, one has the date and the other its time of day."""
    use, *others = sorted(uses, key=lambda each: any(":" in c for c in each.column.sample[:9]))
    if others and others[0].column.is_dates and not use.column.is_dates:
        use, others = others[0], [use]
    column, start = use.column, plant.start
    cells = column.cells
    if others:
        use = replace(use, partner=others[0].setting)
        pairs = zip(cells, others[0].column.cells, strict=True)
        cells = [" ".join(cell for cell in pair if cell not in NOTHING) for pair in pairs]
    if start is not None:
        start = start.astimezone(mentioned_zone(column.header) or start.tzinfo)
    has_dates = use.unit in DATE_ORDERS
    order, ends = day_first_of(use), use.key == "due"

    def on_clock(moment: datetime, is_day: bool) -> float:
        return parse_stored_moment(str(moment.date() if is_day else moment), start, ends=ends)

    def parse(cell: str, unit: str) -> float:
        if start is not None and LIKE_A_TIME.fullmatch(cell):
            midnight, hours = datetime.combine(start.date(), time()), parse_duration(cell)
            return (
                hours_from(start, midnight + timedelta(hours=hours))
                if unit == TIME_OF_DAY
                else hours
            )
        is_hours = not has_dates and bool(_PLAIN.fullmatch(cell))
        if start is not None and (len(cell) < 14 or not cell[:4].isdigit()):
            if not (use.is_told and unit in HOURS) and (serial := _serial_date(cell, start)):
                if has_dates:
                    return on_clock(serial, cell.isdigit())
                choices = f"{use.flag('dmy')} reads it as {serial.date()}, and {use.flag('h')}"
                raise InputError(f"{quote(cell)} is ambiguous: {choices} as hours", ("serial",))
            if not is_hours and (date := nearest_date(cell, start, order)):
                return on_clock(date, ":" not in cell)
        hours = hours_per(unit) if unit != use.unit else HOURS.get(unit, 1)
        return parse_stored_moment(cell, start, use.mark, order, hours, begins=not ends, ends=ends)

    moments = use.read(parse, cells)
    clock = next(filter(LIKE_A_TIME.fullmatch, cells), "")
    if clock and start and start.time() != time() and use.unit not in (*HOURS, TIME_OF_DAY):
        column.warn(
            f"{column.label} counts hours from the start, so {clock} is "
            f"{describe_moment(start, parse_duration(clock))}; {use.flag(TIME_OF_DAY)} reads the "
            f"clock on the day of the start, and {use.flag('h')} confirms the hours"
        )
    return moments


def nearest_date(cell: str, start: datetime, day_first: bool | None) -> datetime | None:
    """A date without a year, in the year that brings it nearest to the start."""
    dates = []
    for year in range(start.year - 1, start.year + 2):
        if not (text := _with_year(cell, year)):
            return None
        try:
            dates.append(parse_datetime(text, day_first))
        except InputError as error:
            if error.field == ("dates",):
                cause = f"{quote(cell)} is ambiguous between day and month first: write it in full"
                raise InputError(cause, error.field) from None
    return min(dates, key=lambda date: abs(date.date() - start.date()), default=None)


def near_dates(column: Column, start: datetime | None) -> bool:
    """Whether the cells that are no full dates can all be days near the start, without a year."""
    cells = [cell for cell in column.sample if not split_date(cell)]
    if start is None or not cells:
        return False
    order = day_first_in(_with_year(cell, 2000) for cell in cells)
    dates = (nearest_date(cell, start, order is not False) for cell in cells)
    return all(date and (date.date() - start.date()).days in _NEAR_DAYS for date in dates)


def _with_year(cell: str, year: int) -> str:
    for form, completed in _YEARLESS.items():
        if found := re.fullmatch(form, tidy(cell)):
            text = found.expand(completed).replace("{}", str(year))
            return text if split_date(text) else ""
    return ""


def day_first_of(use: Use) -> bool | None:
    if use.unit in DATE_ORDERS:
        return DATE_ORDERS[use.unit]
    own = day_first_in(_with_year(cell, 2000) for cell in use.column.sample)
    order = use.column.table.day_first(use.column.at) if own is None else own
    return {"dd": True, "mm": False}.get(use.unit[:2]) if order is None else order


def _serial_date(cell: str, start: datetime) -> datetime | None:
    """A date that lost its format shows as a count of days, which would pass for hours."""
    found = _SERIAL.fullmatch(cell)
    if found and abs(int(found[1]) - (start.replace(tzinfo=None) - DAY_ZERO).days) < 400:
        return serial_moment(cell)
    return None


def with_date_order(use: Use, start: datetime | None) -> Use:
    """Marks a column in which 27.03 is 27 March. Warns of other numbers that look like dates."""
    column = use.column
    if use.key not in ("release", "due") or use.unit in (*HOURS, *DATE_ORDERS) or use.units:
        return use
    if not (numbers := [c for c in column.sample if is_number(c) and not split_date(c)]):
        return use
    cell, is_near = numbers[0], near_dates(column, start)
    date = nearest_date(cell, start, True) if start else None
    has_two_digits = any(re.fullmatch(r"\d+\.\d\d", each) for each in numbers)
    if date and is_near and (has_two_digits or len(numbers) < len(column.sample)):
        use.column.warn(
            f"{column.label} holds dates: {cell} is {date.date()}; for hours, give {use.flag('h')}"
        )
        return replace(use, unit="dmy")
    is_coded = all(map(_CODED.fullmatch, numbers)) and not (start and _serial_date(cell, start))
    if is_near or (is_coded and (start or "." in cell)):
        with suppress(InputError):
            moment = describe_moment(start, parse_number(cell, column.mark))
            advice = f"{use.flag('dmy')} makes it {date.date()}, and " if date else ""
            use.column.warn(
                f"{column.label} counts hours from the start, so {cell} is {moment}; "
                f"{advice}{use.flag('h')} confirms the hours"
            )
    return use
