"""Lays out the cells of one HTML table, which may span rows and columns."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

from touaco.formats._tables.cells import number_text
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.sheets import Sheet, Tally, put

SECTIONS = ("thead", "tbody", "tfoot")
_NUMBER = re.compile(r"-?\d[\d ]*(?:(?:,\d{3})*\.\d*|(?:\.\d{3})*,\d*|(?:[.,]\d{3})+)?")


@dataclass(slots=True)
class _Cell:
    columns: int = 1
    rows: int = 1
    is_header: bool = False
    number: str | None = None  # in full, where a spreadsheet saved the page
    overflows: bool = False  # a long text, shown across its empty neighbours
    text: str = ""


@dataclass
class HtmlTable:
    """`above` has the lines of text before the table. `tally` bounds what the spans cover."""

    above: list[str]
    tally: Tally
    rows: list[list[str]] = field(default_factory=list)
    header_rows: int = 0
    hidden_rows: set[int] = field(default_factory=set)
    wide: list[tuple[list[str], int, int]] = field(default_factory=list)  # row, begin, end
    hanging: dict[int, _Cell] = field(default_factory=dict)  # from the rows above, by column
    begins: set[int] = field(default_factory=set)  # the columns in which a text begins
    # What is being read:
    section: str = ""
    is_section_hidden: bool = False
    cells: list[_Cell] | None = None
    is_row_hidden: bool = False
    cell: _Cell | None = None
    words: list[str] = field(default_factory=list)

    def start(self, tag: str, attributes: Mapping[str, str], is_hidden: bool) -> None:
        """A cell, a row or a section also ends where the next one begins."""
        self.end(tag)
        if tag in SECTIONS:
            self.section, self.is_section_hidden = tag, is_hidden
        elif tag != "caption" and self.cells is None:
            self.cells, self.is_row_hidden = [], is_hidden or self.is_section_hidden
        if tag in ("td", "th"):
            self.cell = cell = _Cell(is_header=tag == "th" or self.section == "thead")
            if attributes:
                cell.columns = min(_span(attributes.get("colspan")) or 1, 1000)
                cell.rows = _span(attributes.get("rowspan"))  # 0 lasts to the section's end
                cell.number = attributes.get("x:num") or attributes.get("sdval")
                cell.overflows = "mso-ignore:colspan" in attributes.get("style", "")

    def end(self, tag: str) -> None:
        if (cell := self.cell) and self.cells is not None:
            cell.text = " ".join(self.words)
            if cell.number and _NUMBER.fullmatch(cell.text):
                with suppress(ValueError):
                    cell.text = number_text(float(cell.number))
            self.cells.append(cell)
            self.cell, self.words = None, []
        if tag not in ("td", "th") and self.cells is not None:
            self._add_row(self.cells)
            self.cells = None
        if tag in SECTIONS:
            self.section, self.is_section_hidden, self.hanging = "", False, {}

    def _add_row(self, cells: list[_Cell]) -> None:
        row: list[str] = []
        placed, column = self.hanging, 0
        for cell in cells:
            while column in placed:
                column += placed[column].columns
            placed[column] = cell
            column += cell.columns
        width = max((column + cell.columns for column, cell in placed.items()), default=0)
        self.tally.add(1, width, 0)
        for column, cell in placed.items():
            cell.rows -= 1
            if cell.text:
                put(row, column, cell.text)
                self.begins.add(column)
                if cell.columns > 1 and not cell.overflows:
                    self.wide.append((row, column, column + cell.columns))
        self.hanging = {column: cell for column, cell in placed.items() if cell.rows}
        if self.is_row_hidden:
            self.hidden_rows.add(len(self.rows))
        if self.header_rows == len(self.rows) and all(c.is_header or not c.text for c in cells):
            self.header_rows += 1
        self.rows.append(row)

    def lacks_header(self, before: Self) -> bool:
        """A header that stays put while its rows scroll is a table of its own."""
        is_split = before.header_rows == len(before.rows) and not self.header_rows
        return is_split and max(before.begins) == max(self.begins, default=0) > 0

    def take_header(self, before: Self) -> None:
        self.above, self.header_rows = before.above, before.header_rows
        self.hidden_rows = {row + before.header_rows for row in self.hidden_rows}
        self.rows[:0] = before.rows
        self.wide += before.wide
        self.begins |= before.begins

    def grid(self, file: str, name: str, tally: Tally) -> Grid:
        """The text above the table has the row number 0."""
        self._spread()
        self._join_index_names()
        sheet = Sheet(tally)
        for text in self.above:
            sheet.add(0, [text])
        for index, row in enumerate(self.rows):
            sheet.add(index + 1, row, index in self.hidden_rows)
        return sheet.grid(file, name)

    def _spread(self) -> None:
        """A wide cell stands in each of its columns that is in use. A title stays one cell."""
        first = min(self.begins, default=0)
        for row, begin, end in self.wide:
            if begin > first or len(row) > begin + 1:
                for column in filter(self.begins.__contains__, range(begin + 1, end)):
                    put(row, column, row[begin])

    def _join_index_names(self) -> None:
        """pandas names its index in a header row of its own, under the blank corner."""
        if 2 <= self.header_rows < len(self.rows):
            header, names = self.rows[self.header_rows - 2 : self.header_rows]
            if len(names) < len(header) and not any(header[: len(names)]):
                header[: len(names)] = names
                names.clear()


def _span(attribute: str | None) -> int:
    found = attribute and re.match(r"\s*(\d{1,9})", attribute)
    return int(found[1]) if found else 1
