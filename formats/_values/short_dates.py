"""Dates as tables shorten them: without a year, as a count of days, or as a filler for none."""

import re
from datetime import datetime, timedelta

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._values.moments import parse_datetime, split_date
from touaco.formats._values.numbers import tidy

_DAY_ZERO = datetime(1899, 12, 30)  # from which a spreadsheet counts days
_SERIAL = r"(\d{5})([.,]\d+)?"
_NEAR_DAYS = 400
# Dates without a year, and where the year goes.
_YEARLESS = {
    r"(\d\d?)([./-])(\d\d?)\.?((?: .*)?)": r"\1\2\3\2{}\4",
    r"(\d\d?\.?[ -]?[^\W\d]{3,9}|[^\W\d]{3,9}\.? \d\d?)\.?,?((?: \d\d?:.*)?)": r"\1 {}\2",
    r"(\d\d?)[月월] ?(\d\d?)[日일] ?(.*)": r"{}-\1-\2 \3",
}
# What databases store where there is no date: their first day, or for a due date their last.
_FIRST = (
    r"0000\D?00\D?00|00\D00\D00(?:00)?|0?[01]\D0?1\D(?:{0})|(?:{0})\D01\D01|1899-12-30|30\D12\D1899"
)
_LAST = r"(?:{0})\D?12\D?3[01]|(?:3[01]\D(?:12|dec)|12\D3[01])\D(?:{0})"
_NO_BEGINNING = rf"(?:{_FIRST.format('0001|1753|1900')})(?:[ T].*)?"
_NO_END = rf"(?i){_NO_BEGINNING}|(?:{_LAST.format('9999|2999|4712')}|2958465)(?:[ T].*)?"


def is_no_date(text: str, ends: bool) -> bool:
    """Whether it is a filler, such as 00.00.0000, or 9999-12-31 for something that `ends`."""
    return bool(re.fullmatch(_NO_END if ends else _NO_BEGINNING, text))


def is_serial(text: str, start: datetime) -> bool:
    """Whether it is a spreadsheet's number for a day within a year or so of the start."""
    found = text[:5].isdigit() and re.fullmatch(_SERIAL, text)
    return bool(found and abs(int(found[1]) - (start.date() - _DAY_ZERO.date()).days) < _NEAR_DAYS)


def serial_moment(days: str) -> datetime:
    """A date that lost its format, to the minute."""
    return _DAY_ZERO + timedelta(minutes=round(float(days.replace(",", ".")) * 24 * 60))


def with_year(text: str, year: int) -> str:
    """A date that has no year, with this one; "" for any other text."""
    for form, completed in _YEARLESS.items():
        if found := re.fullmatch(form, tidy(text)):
            full = found.expand(completed).replace("{}", str(year))
            return full if split_date(full) else ""
    return ""


def written_out(text: str, start: datetime, day_first: bool | None) -> str:
    """A serial day, or a date without a year, as the full date that is nearest to the start.

    Any other text stays as it is.
    """
    if is_serial(text, start):
        return str(serial_moment(text).date() if text.isdigit() else serial_moment(text))
    if text[:4].isdigit() or not with_year(text, start.year):
        return text
    distances = {}
    for full in (with_year(text, start.year + years) for years in (-1, 0, 1)):
        try:
            distances[full] = abs(parse_datetime(full, day_first).date() - start.date())
        except InputError as error:
            if error.field == ("dates",):
                cause = f"{quote(text)} is ambiguous between day and month first: write it in full"
                raise InputError(cause, error.field) from None
    return min(distances, key=distances.__getitem__, default=text)


def at_time(day: str, time: str, start: datetime | None) -> str:
    """A date from one cell, with the time of day from another."""
    day = str(serial_moment(day)) if start and is_serial(day, start) else day
    return f"{parts[0] if (parts := split_date(day)) else day} {time}"
