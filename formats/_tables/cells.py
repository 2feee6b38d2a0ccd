"""A workbook's typed values as text, the same in every format."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from touaco._model.errors import notice
from touaco.formats._values.numbers import Stored

# Workbooks count days from one of these.
DAY_ZERO = datetime(1899, 12, 30)
DAY_ZERO_1904 = datetime(1904, 1, 1)
_YEAR = timedelta(days=367)


class DayOrMidnight(str):
    """A date whose format is not known, so that the spreadsheet may show it with 00:00."""

    __slots__ = ()


@lru_cache(maxsize=4096, typed=True)
def number_text(number: float) -> str:
    if not abs(number) < float("inf"):
        return str(number)
    # Spreadsheets show 15 digits, and hide the noise of 0.1 + 0.2 beyond them.
    return Stored(int(number) if number.is_integer() and abs(number) < 1e18 else f"{number:.15g}")


def duration_text(duration: timedelta) -> str:
    minutes, seconds = divmod(round(abs(duration.total_seconds())), 60)
    return f"{'-' * (duration.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def shows_time(number_format: str) -> bool:
    """Whether a format shows a time beside a date, so that 00:00 is not the day as a whole."""
    codes = re.sub(r'(?i)"[^"]*"|\[[^][]*\]|\\.|^\w+ (?:date|time)$', "", number_format).lower()
    return ("d" in codes and "h" in codes) or number_format == "General Date"


def moment_text(moment: date, day_zero: datetime, with_time: bool = False) -> str:
    """A moment in the workbook's first year is a duration, formatted as a time of day."""
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time())
    if not moment.tzinfo and moment - day_zero < _YEAR:
        return duration_text(moment - day_zero)
    if moment.timetz() == time() and not with_time:
        return str(moment.date())
    return (moment + timedelta(seconds=0.5)).isoformat(" ", "seconds")


def excel_moment_text(moment: date, day_zero: datetime, with_time: bool = False) -> str:
    """Excel believes in 29 February 1900, so it names the days before that one too late."""
    is_early = (moment.year, moment.month) < (1900, 3)
    return moment_text(moment - timedelta(days=1) if is_early else moment, day_zero, with_time)


def serial_text(days: float, day_zero: datetime, with_time: bool) -> str:
    """A number of days that is formatted as a date or a time."""
    try:
        return moment_text(day_zero + timedelta(seconds=round(days * 86400)), day_zero, with_time)
    except (OverflowError, ValueError):
        return number_text(days)


def doubt_formula(file: str, cell: str) -> None:
    notice(
        f"{file}: formulas that give 0 or nothing, as in {cell}, may never have been computed; "
        "to be sure, recalculate and save it in a spreadsheet"
    )


def cell_name(row: int, column: int) -> str:
    """Such as "AB7", for a row and a column that count from 0."""
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


def column_number(letters: bytes) -> int:
    """Such as 28 for AB."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))
