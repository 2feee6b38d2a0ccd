"""The ways in which an export writes the date of a row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise

from touaco.formats._tables.grid import Grid
from touaco.formats._values.moments import split_date
from touaco.formats._values.short_dates import serial_moment

_UNIX = re.compile(r"(1\d{9})(?:000)?(?:\.0)?|/Date\((1\d{9})000\)/")
_SERIAL = re.compile(r"(?:3[6-9]|[45]\d)\d{3}(?:[.,]\d+)?")
_MONTH = re.compile(r"(20\d\d)[-/]?(0[1-9]|1[0-2])")
_DAY_HEADER = re.compile(r"(?i)day|d[ií]a|tag|dag|jour|giorno|日")
_IN_PARTS = re.compile(r"20\d\d/(?:0?[1-9]|1[0-2])/[0-3]?\d|[0-3]?\d/[0-3]?\d/20\d\d")


@dataclass(frozen=True)
class DateForm:
    """`read` spells out the date in `width` cells."""

    read: Callable[[Sequence[str]], str | None]
    width: int = 1
    is_a_number: bool = False  # which a volume may look like


def _written(cells: Sequence[str]) -> str | None:
    return cells[0] if split_date(cells[0]) else None


def _in_three_columns(cells: Sequence[str]) -> str | None:
    return text if _IN_PARTS.fullmatch(text := "/".join(cells)) else None


def _unix_time(cells: Sequence[str]) -> str | None:
    found = _UNIX.fullmatch(cells[0])
    return found and f"{datetime(1970, 1, 1) + timedelta(seconds=int(found[1] or found[2]))}Z"


def _serial_day(cells: Sequence[str]) -> str | None:
    return str(serial_moment(cells[0])) if _SERIAL.fullmatch(cells[0]) else None


# The surest first.
DATE_FORMS = (
    DateForm(_written),
    DateForm(_in_three_columns, width=3),
    DateForm(_unix_time, is_a_number=True),
    DateForm(_serial_day, is_a_number=True),
)


def with_joined_dates(grid: Grid) -> Grid | None:
    """A month such as 202403 in one column, and in another, which says so, the day's number."""
    for top, (header, first) in enumerate(pairwise(grid.rows[:20])):
        days = [at for at, cell in enumerate(header) if _DAY_HEADER.fullmatch(cell)]
        months = [at for at, cell in enumerate(first) if _MONTH.fullmatch(cell)]
        if len(days) == len(months) == 1:
            rows = [_joined(cells, *months, *days) for cells in grid.rows[top + 1 :]]
            return replace(grid, rows=[*grid.rows[: top + 1], *rows])
    return None


def _joined(cells: list[str], month: int, day: int) -> list[str]:
    if len(cells) <= max(month, day) or not (found := _MONTH.fullmatch(cells[month])):
        return cells
    spelled = {month: "", day: f"{found[1]}-{found[2]}-{cells[day]}"}
    return [spelled.get(at, cell) for at, cell in enumerate(cells)]


def are_steady(dates: Sequence[str | None]) -> bool:
    """Whether most rows have a date, and that within a month of the row before."""
    near = sum(_are_near(*pair) for pair in pairwise(filter(None, dates)))
    return near > 0 and 2 * (near + 1) > len(dates)


def _are_near(one: str | None, other: str | None) -> bool:
    moments = [datetime.fromisoformat(each) for each in (one, other) if each]
    return len(moments) == 2 and abs(moments[1] - moments[0]).days <= 31


def spell_out_dates(cells: list[Sequence[str]], column: int, form: DateForm) -> None:
    """Rewrite the columns of dates as text. Another column may hold the ends in the same form."""
    read, span = form.read, form.width
    if read is _written:
        return
    first = read(cells[column])
    others = range(column + 1, len(cells)) if span == 1 else ()
    for at in (column, *(at for at in others if _are_near(first, read(cells[at])))):
        dates = [read(parts) or "" for parts in zip(*cells[at : at + span], strict=True)]
        cells[at : at + span] = [dates, *[[""] * len(dates)] * (span - 1)]
