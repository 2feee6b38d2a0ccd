"""Tables for people, drawn by Rich."""

import math
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from touaco.cli._console.messages import printable
from touaco.formats._writing.output import Output
from touaco.formats._writing.rows import Value, number_text

RUN_SHEET = ("batch", "machine", "start", "end", "jobs", "fill", "cost")
_PAGE_ROWS = 1000  # Rich holds a whole table in memory, so a long one comes in pages
_FILE_WIDTH = 160
_GAP, _LEAST_WIDTH = 2, 8
_YEAR = re.compile(r" \d{4}-")


class Listing(NamedTuple):
    columns: Sequence[str]
    rows: Iterable[Sequence[Value]]
    title: str = ""


class Figure(str):
    """A number that is already spelled, and lines up with numbers."""


def percent(share: float) -> Figure:
    return Figure("<0.01 %" if 0 < share < 0.00005 else f"{100 * share:.2f} %")


def saving(cost: float, against: float) -> Figure | None:
    return percent((against - cost) / against) if against > 0 else None


def fill(share: float | None) -> Figure | None:
    return None if share is None else Figure(f"{share:.0%}".replace("%", " %"))


def readable(value: Value) -> str:
    if isinstance(value, datetime):
        return f"{value:%a %Y-%m-%d %H:%M}" + (f":{value:%S}" if value.second else "")
    if isinstance(value, float):
        return number_text(round(value, 2) if abs(value) >= 10 else float(f"{value:.4g}"))
    return "" if value is None else printable(str(value))


def amount(cost: float) -> str:
    """In a sentence, where 41.4 would look cut short."""
    return re.sub(r"(\.\d)$", r"\g<1>0", readable(cost))


def _spelled(column: list[Value]) -> list[str]:
    """Numbers get the same count of decimals, so that they line up."""
    numbers = [value for value in column if isinstance(value, float)]
    largest = max(map(abs, numbers), default=0) or 1
    most = 2 if largest >= 10 else 4 - math.floor(math.log10(largest))
    decimals = max((len(number_text(round(n, most)).partition(".")[2]) for n in numbers), default=0)
    return [
        f"{cell:.{decimals}f}" if isinstance(cell, float) else readable(cell) for cell in column
    ]


class _Column(NamedTuple):
    header: str
    cells: list[str]
    is_numeric: bool
    is_dated: bool
    stays_whole: bool = False

    @property
    def width(self) -> int:
        from rich.cells import cell_len

        return max(map(cell_len, (self.header, *self.cells)))


def _column(header: str, values: list[Value]) -> _Column:
    is_numeric = any(isinstance(value, int | float | Figure) for value in values)
    is_dated = any(values) and all(isinstance(value, datetime | None) for value in values)
    return _Column(header, _spelled(values), is_numeric, is_dated)


def _fitted(columns: list[_Column], width: int) -> list[_Column]:
    """Where room is short, dates lose their year, and words fold before numbers and dates do."""
    room = width - _GAP * (len(columns) - 1)
    if sum(each.width for each in columns) <= room:
        return columns
    columns = [
        each._replace(
            cells=[_YEAR.sub(" ", cell) for cell in each.cells] if each.is_dated else each.cells,
            stays_whole=each.is_numeric or each.is_dated,
        )
        for each in columns
    ]
    least = (each.width if each.stays_whole else min(each.width, _LEAST_WIDTH) for each in columns)
    # Rich would cut off what must stay whole and cannot.
    return columns if sum(least) <= room else [each._replace(stays_whole=False) for each in columns]


def table_text(
    columns: Sequence[str], rows: Iterable[Sequence[Value]], output: Output, title: str = ""
) -> Iterator[bytes]:
    """A column that is empty throughout is left out."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    terminal = output.is_terminal
    console = Console(force_terminal=terminal, width=None if terminal else _FILE_WIDTH)
    encoding = sys.stdout.encoding if terminal else "utf-8"
    remaining = iter(rows)
    while page := list(islice(remaining, _PAGE_ROWS)):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        shown = [at for at in range(len(columns)) if any(row[at] is not None for row in page)]
        fitted = _fitted(
            [_column(columns[at], [row[at] for row in page]) for at in shown], console.width
        )
        for each in fitted:
            table.add_column(
                each.header,
                justify="right" if each.is_numeric else "left",
                overflow="fold",
                no_wrap=each.stays_whole,
            )
        for cells in zip(*(each.cells for each in fitted), strict=True):
            table.add_row(*map(Text, cells))
        with console.capture() as captured:
            if title:
                console.print(Text(printable(title), style="bold"))
            console.print(table)
        lines = (line.rstrip(" ") for line in captured.get().split("\n"))
        yield "\n".join(lines).encode(encoding, "backslashreplace")
        title = ""
