"""Tables for people."""

import math
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice, zip_longest
from typing import TYPE_CHECKING, NamedTuple

from touaco.cli._console.messages import printable
from touaco.formats._writing.output import Output
from touaco.formats._writing.rows import Value, number_text

if TYPE_CHECKING:
    from rich.console import Console

_PAGE_ROWS = 1000  # A long table comes in pages, so that it need not be in memory whole.
_FILE_WIDTH = 160
_GAP, _LEAST_WIDTH = "  ", 8
_YEAR = re.compile(r" \d{4}-")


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
    cells: list[str]  # The first is the header.
    is_numeric: bool
    is_dated: bool

    @classmethod
    def of(cls, header: str, values: list[Value]) -> "_Column":
        is_numeric = any(isinstance(value, int | float | Figure) for value in values)
        is_dated = any(values) and all(isinstance(value, datetime | None) for value in values)
        return cls([printable(header), *_spelled(values)], is_numeric, is_dated)


def _widths(columns: list[_Column], room: int) -> list[int]:
    """Where room is short, dates lose their year, and words fold before numbers and dates do."""
    from rich.cells import cell_len

    widths = [max(map(cell_len, each.cells)) for each in columns]
    for at, each in enumerate(columns if sum(widths) > room else ()):
        if each.is_dated:
            each.cells[:] = [_YEAR.sub(" ", cell) for cell in each.cells]
            widths[at] = max(map(cell_len, each.cells))
    every = range(len(columns))
    words = [at for at in every if not (columns[at].is_numeric or columns[at].is_dated)]
    for places, least in ((words, _LEAST_WIDTH), (every, 2)):
        while sum(widths) > room and (wide := [at for at in places if widths[at] > least]):
            widths[max(wide, key=widths.__getitem__)] -= 1
    return widths


def _lines(columns: list[_Column], console: "Console") -> Iterator[str]:
    """Rich's own tables take a millisecond a row, so it only folds the cells that are too long."""
    from rich.cells import cell_len
    from rich.text import Text

    def folded(cell: str, width: int, to_the_right: bool) -> list[str]:
        lines = [cell]
        if cell_len(cell) > width:
            indent = "  " * (cell.startswith("  ") and width > _LEAST_WIDTH)
            wrapped = Text(cell.lstrip()).wrap(console, width - len(indent))
            lines = [indent + line.plain.rstrip() for line in wrapped]
        return [" " * (width - cell_len(line)) * to_the_right + line for line in lines]

    widths = _widths(columns, console.width - len(_GAP) * (len(columns) - 1))
    are_numeric = [each.is_numeric for each in columns]
    for number, cells in enumerate(zip(*(each.cells for each in columns), strict=True)):
        for parts in zip_longest(*map(folded, cells, widths, are_numeric), fillvalue=""):
            pairs = zip(parts, widths, strict=True)
            yield _GAP.join(part + " " * (width - cell_len(part)) for part, width in pairs).rstrip()
        if not number:
            yield "─" * (sum(widths) + len(_GAP) * (len(columns) - 1))


def table_text(
    columns: Sequence[str], rows: Iterable[Sequence[Value]], output: Output, title: str = ""
) -> Iterator[bytes]:
    """A column that is empty throughout is left out."""
    from rich.console import Console
    from rich.text import Text

    terminal = output.is_terminal
    console = Console(force_terminal=terminal, width=None if terminal else _FILE_WIDTH)
    encoding = sys.stdout.encoding if terminal else "utf-8"
    with console.capture() as heading:
        console.print(Text(printable(title), style="bold"), end="\n" * bool(title))
    text, remaining = re.sub(" +\n", "\n", heading.get()), iter(rows)
    while page := list(islice(remaining, _PAGE_ROWS)):
        values = zip(columns, map(list, zip(*page, strict=True)), strict=True)
        shown = [_Column.of(name, own) for name, own in values if own.count(None) < len(own)]
        text += "".join(f"{line}\n" for line in _lines(shown, console))
        text = text if encoding.lower().startswith("utf") else text.replace("─", "-")
        yield text.encode(encoding, "backslashreplace")
        text = ""
