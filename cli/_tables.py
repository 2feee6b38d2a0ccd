"""Tables for people, drawn by Rich."""

import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from touaco.cli._messages import printable
from touaco.formats._output import Output
from touaco.formats._rows import Value, number_text

RUN_SHEET = ("batch", "machine", "start", "end", "jobs", "fill", "cost")
_PAGE_ROWS = 1000  # Rich holds a whole table in memory, so a long one comes in pages
_FILE_WIDTH = 160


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


def _spelled(column: list[Value]) -> list[str]:
    """Numbers get the same count of decimals, so that they line up."""
    numbers = [value for value in column if isinstance(value, float)]
    largest = max(map(abs, numbers), default=0) or 1
    most = 2 if largest >= 10 else 4 - math.floor(math.log10(largest))
    decimals = max((len(number_text(round(n, most)).partition(".")[2]) for n in numbers), default=0)
    return [
        f"{cell:.{decimals}f}" if isinstance(cell, float) else readable(cell) for cell in column
    ]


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
        for at in shown:
            numeric = any(isinstance(row[at], int | float | Figure) for row in page)
            table.add_column(columns[at], justify="right" if numeric else "left", overflow="fold")
        for cells in zip(*(_spelled([row[at] for row in page]) for at in shown), strict=True):
            table.add_row(*map(Text, cells))
        with console.capture() as captured:
            if title:
                console.print(Text(printable(title), style="bold"))
            console.print(table)
        lines = (line.rstrip(" ") for line in captured.get().split("\n"))
        yield "\n".join(lines).encode(encoding, "backslashreplace")
        title = ""
