"""A workbook's typed values as text, the same in every format."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from touaco.formats._values.numbers import Stored

DAY_ZERO = datetime(1899, 12, 30)
DAY_ZERO_1904 = datetime(1904, 1, 1)


def cell_text(cell: object, is_excel: bool = True) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, time):
        cell = datetime.combine(DAY_ZERO, cell) - DAY_ZERO
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, date):
        return _moment_text(cell, is_excel)
    return str(getattr(cell, "value", cell))  # An error has a value, such as #N/A.


@lru_cache(maxsize=4096, typed=True)
def number_text(number: float) -> str:
    if not abs(number) < float("inf"):
        return str(number)
    # Spreadsheets show 15 digits, and hide the noise of 0.1 + 0.2 beyond them.
    return Stored(int(number) if number.is_integer() and abs(number) < 1e18 else f"{number:.15g}")


def shows_time(number_format: str) -> bool:
    """Whether a format shows a time beside a date, so that 00:00 is not the day as a whole."""
    codes = re.sub(r'(?i)"[^"]*"|\[[^][]*\]|\\.|^\w+ (?:date|time)$', "", number_format).lower()
    return ("d" in codes and "h" in codes) or number_format == "General Date"


def _moment_text(cell: date, is_excel: bool) -> str:
    """A moment in a calendar's first year is a duration, formatted as a time of day."""
    moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    if moment.year in (1899, 1900, 1904):
        # Excel believes in 29 February 1900, so it names the days before that one too late.
        is_late = is_excel and (moment.year, moment.month) < (1900, 3)
        zero = DAY_ZERO_1904 if moment.year == 1904 else DAY_ZERO + timedelta(days=is_late)
        return cell_text(moment.replace(tzinfo=None) - zero)
    if moment is not cell:
        return str(cell)
    return (moment + timedelta(seconds=0.5)).isoformat(" ", "seconds")
