"""Tables for people."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice, zip_longest

from touaco.cli._console.messages import folded, printable
from touaco.formats._writing.rows import Value, number_text

Table = tuple[Sequence[str], Iterable[Sequence[Value]], str]  # its columns, rows and title
_PAGE_ROWS = 1000  # A long table comes in pages, so that it need not be in memory whole.
_FILE_WIDTH = 160
_GAP, _LEAST_WIDTH = "  ", 8


class Figure(str):
    """A number that is already spelled, and lines up with numbers."""


def percent(share: float) -> Figure:
    return Figure("<0.01 %" if 0 < share < 0.00005 else f"{100 * share:.2f} %")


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


def _spelled(column: Sequence[Value]) -> list[str]:
    """Numbers get the same count of decimals, so that they line up."""
    numbers = [value for value in column if isinstance(value, float)]
    largest = max(map(abs, numbers), default=0) or 1
    most = 2 if largest >= 10 else 4 - math.floor(math.log10(largest))
    decimals = max((len(number_text(round(n, most)).partition(".")[2]) for n in numbers), default=0)
    return [
        f"{cell:.{decimals}f}" if isinstance(cell, float) else readable(cell) for cell in column
    ]


def table_lines(tables: Iterable[Table], width: int, encoding: str) -> Iterator[str]:
    """A column that is empty throughout is left out. A `width` of 0 is that of a file."""
    rule = "─" if encoding.lower().startswith("utf") else "-"
    for number, (columns, rows, title) in enumerate(tables):
        yield from [""] * bool(number) + folded(printable(title), width).splitlines()
        remaining = iter(rows)
        while page := list(islice(remaining, _PAGE_ROWS)):
            values = zip(columns, zip(*page, strict=True), strict=True)
            shown = [(name, own) for name, own in values if own.count(None) < len(own)]
            yield from _lines(shown, width or _FILE_WIDTH, rule)


def _lines(columns: Sequence[tuple[str, Sequence[Value]]], width: int, rule: str) -> Iterator[str]:
    """Where room is short, dates lose their year, and words fold before numbers and dates do.

    Rich's own tables take a millisecond a row, so it only measures and folds the cells.
    """
    from rich.cells import cell_len

    def holding(*kinds: type) -> list[int]:
        return [at for at in every if any(isinstance(each, kinds) for each in columns[at][1])]

    every, gaps = range(len(columns)), len(_GAP) * (len(columns) - 1)
    numbers, dates = holding(int, float, Figure), holding(datetime)
    cells = [[printable(name), *_spelled(values)] for name, values in columns]
    widths = [max(map(cell_len, each)) for each in cells]
    for at in dates if sum(widths) + gaps > width else ():
        cells[at] = [re.sub(r" \d{4}-", " ", cell) for cell in cells[at]]
        widths[at] = max(map(cell_len, cells[at]))
    words = [at for at in every if at not in numbers + dates]
    for places, least in ((words, _LEAST_WIDTH), (every, 2)):
        while sum(widths) + gaps > width and (wide := [at for at in places if widths[at] > least]):
            widths[max(wide, key=widths.__getitem__)] -= 1

    def padded(at: int, part: str) -> str:
        room = " " * (widths[at] - cell_len(part))
        return room + part if at in numbers else part + room

    for number, row in enumerate(zip(*cells, strict=True)):
        pairs = zip(row, widths, strict=True)
        parts = ([cell] if cell_len(cell) <= most else _wrapped(cell, most) for cell, most in pairs)
        for line in zip_longest(*parts, fillvalue=""):
            yield _GAP.join(map(padded, every, line)).rstrip()
        if not number:
            yield rule * (sum(widths) + gaps)


def _wrapped(cell: str, width: int) -> list[str]:
    from rich import get_console, text

    indent = "  " * (cell.startswith("  ") and width > _LEAST_WIDTH)
    lines = text.Text(cell.lstrip()).wrap(get_console(), width - len(indent))
    return [indent + line.plain.rstrip() for line in lines]
