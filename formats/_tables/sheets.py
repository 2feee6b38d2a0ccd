"""A sheet's typed values as text, the same in every format, and their way into a grid."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from touaco._model.errors import InputError
from touaco.formats._tables.grid import Grid
from touaco.formats._values.numbers import Stored

_MAX_CELLS = 8_000_000


@dataclass
class Sheet:
    """Lines count from 1, and columns from 0."""

    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    merges: dict[int, dict[int, int]] = field(default_factory=dict)

    def put(self, line: int, column: int, text: str) -> None:
        if text:
            require_span(line, column + 1)
            row = self.rows.setdefault(line, [])
            row += [""] * (column + 1 - len(row))
            row[column] = text

    def merge(self, line: int, column: int, last_line: int) -> None:
        if last_line > line:
            self.merges.setdefault(column, {})[line] = last_line

    def grid(self, file: str, name: str) -> Grid:
        """All rows get one width."""
        lines = sorted(line for line, cells in self.rows.items() if any(cells))
        width = max((len(self.rows[line]) for line in lines), default=0)
        require_span(len(lines), width)
        rows = [self.rows[line] + [""] * (width - len(self.rows[line])) for line in lines]
        merges = {column: spans for column, spans in self.merges.items() if column < width}
        hidden = frozenset(self.hidden_lines.intersection(lines))
        return Grid(file, rows, lines, "", name, hidden, merges=merges)


def require_span(height: int, width: int) -> None:
    if height * width > _MAX_CELLS:
        cause = f"a sheet spans {height:,} rows by {width:,} columns"
        raise InputError(f"{cause}, beyond the limit of {_MAX_CELLS:,} cells")


def cell_text(cell: object, is_excel: bool = True) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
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


def serial_date(days: float, from_1904: bool = False) -> datetime:
    return (datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)) + timedelta(days)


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
        return cell_text(moment.replace(tzinfo=None) - serial_date(is_late, moment.year == 1904))
    if moment is not cell:
        return str(cell)
    return (moment + timedelta(seconds=0.5)).isoformat(" ", "seconds")
