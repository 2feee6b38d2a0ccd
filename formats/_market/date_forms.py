"""The ways in which an export writes the date of a row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from touaco.formats._moments import split_date

_UNIX = re.compile(r"(1\d{9})(?:000)?(?:\.0)?|/Date\((1\d{9})000\)/")
_SERIAL = re.compile(r"(?:3[6-9]|[45]\d)\d{3}(?:[.,]\d+)?")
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
    if not _SERIAL.fullmatch(cells[0]):
        return None
    minutes = round(float(cells[0].replace(",", ".")) * 24 * 60)
    return str(datetime(1899, 12, 30) + timedelta(minutes=minutes))


# The surest first.
DATE_FORMS = (
    DateForm(_written),
    DateForm(_in_three_columns, width=3),
    DateForm(_unix_time, is_a_number=True),
    DateForm(_serial_day, is_a_number=True),
)


def are_steady(dates: Sequence[str | None]) -> bool:
    """Whether most rows have a date, and that within a month of the row before."""
    moments = [datetime.fromisoformat(date) for date in dates if date]
    near = sum(abs(after - before).days <= 31 for before, after in pairwise(moments))
    return 2 * (near + 1) > len(dates)


def spell_out_dates(cells: list[Sequence[str]], column: int, form: DateForm) -> None:
    """Rewrite the columns of dates as text. Another column may hold the ends in the same form."""
    read, span = form.read, form.width
    if read is _written:
        return
    is_unix = read is _unix_time  # No price looks like that, so any column may hold the ends.
    others = range(column + 1, len(cells) if is_unix else min(column + 2, len(cells)))
    for at in (column, *(at for at in others if span == 1 and read(cells[at]))):
        dates = [read(parts) or "" for parts in zip(*cells[at : at + span], strict=True)]
        cells[at : at + span] = [dates, *[[""] * len(dates)] * (span - 1)]
