"""The cells of any kind of table as text, before a header is known."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Self

from touaco._model.errors import InputError, notice
from touaco.formats._values.numbers import decimal_marks

MAX_ROWS = 3_000_000
_MAX_CELLS = 30_000_000
_THREE_DIGITS = re.compile(r"[+-]?\d+([.,])\d{3}(?![\d.,])")


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed cells, without the blank ones. `lines` has each row's number in the file.

    A workbook's numbers, dates and times appear as 1.5, 2024-03-25 06:00:00 and 26:30:00.
    """

    file: str
    rows: Sequence[list[str]]
    lines: Sequence[int]
    delimiter: str = ""
    sheet: str = ""
    hidden_lines: frozenset[int] = frozenset()  # by hand, or by a filter
    header_line: int = 0  # if it is set, the rows begin there
    # For each column with merged cells: the first line of each, and its last.
    merges: Mapping[int, Mapping[int, int]] = field(default_factory=dict)

    def place(self, row: int) -> str:
        line = self.lines[row]
        return f"sheet {self.sheet!r}, row {line}" if self.sheet else f"line {line}"

    def error(self, row: int, cause: str) -> InputError:
        """An error that names the file and the line of a row, which counts from 0."""
        return InputError(cause, file=self.file, place=self.place(row))

    def warn(self, row: int, text: str) -> None:
        notice(str(self.error(row, text)))

    def only(self, rows: Sequence[int]) -> Self:
        kept = [self.rows[row] for row in rows]
        return replace(self, rows=kept, lines=[self.lines[row] for row in rows])

    def part(self, begin: int, end: int | None = None) -> Self:
        return replace(self, rows=self.rows[begin:end], lines=self.lines[begin:end])

    def unmerged(self) -> Self:
        """With the text of a merged cell in each row that it spans, and not only in the first."""
        rows = [list(cells) for cells in self.rows] if self.merges else self.rows
        for column, last_lines in self.merges.items():
            text, last = "", 0
            for line, cells in zip(self.lines, rows, strict=True):
                if line in last_lines:
                    text, last = cells[column], last_lines[line]
                elif line <= last:
                    cells[column] = cells[column] or text
        return replace(self, rows=rows)

    def decimal_mark(self, cells: Sequence[str]) -> str | None:
        """The `mark` for a column: its own cells decide, else other cells, else the delimiter."""
        distinct = set(cells)
        if own := decimal_marks(distinct):
            return own.pop() if len(own) == 1 else "?"
        others = decimal_marks(set(chain.from_iterable(self.rows[:1000])))
        signs = {found[1] for found in map(_THREE_DIGITS.match, distinct) if found}
        # A sign that is the usual decimal mark beside this delimiter is never taken for grouping.
        usual = {";": ",", ",": "."}.get(self.delimiter)
        if usual in signs:
            return usual if not others or usual in others else "?"
        if others:
            return others.pop() if len(others) == 1 else "?"
        return "?" if usual == "," else None


def require_at_most(count: int, limit: int, things: str, file: str = "") -> int:
    """The error's `field` says which things are too many."""
    if count > limit:
        raise InputError(f"more {things} than the limit of {limit:,}", (things,), file)
    return count


def require_room(cells: int) -> None:
    require_at_most(cells, _MAX_CELLS, "cells")
