"""The tables of a web page, and its preformatted blocks. Nothing is fetched, and no tree built."""

import re
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, cast

from lxml import etree

from touaco._model.errors import InputError
from touaco.formats._files.source import Source, located
from touaco.formats._tables.delimited import delimited_grids
from touaco.formats._tables.grid import Grid, paused_collector
from touaco.formats._tables.html_table import SECTIONS, HtmlTable
from touaco.formats._tables.sheets import MAX_SHEETS, TOO_MANY_SHEETS, Tally

_MAX_DEPTH = 1000
_MAX_ELEMENTS = 3_000_000
_LINES_ABOVE = 10
_UNSEEN = {"script", "style", "template", "nav", "option", "svg", "xml", "comment", "rt"}
_STRUCTURE = {"table", "caption", "tr", "td", "th", *SECTIONS}
# These end a line. So does sup, lest a footnote's number become a digit.
_BREAKS = {"br", "p", "div", "li", "dt", "dd", "hr", "pre", "title", "sup", "select", "section"}
_BREAKS |= {f"h{level}" for level in range(1, 7)}
_NO_DISPLAY = re.compile(r"display\s*:\s*none", re.IGNORECASE)


def html_grids(source: Source, most_rows: int) -> Iterator[Grid]:
    data, page, tally = _html(source).encode(), _Page(), Tally()
    with located(source.name), paused_collector():
        _check_size(data.lower(), most_rows)
        options: dict[str, Any] = {"encoding": "utf-8", "no_network": True, "huge_tree": True}
        etree.fromstring(data, etree.HTMLParser(target=cast(Any, page), **options))
        grids = [
            table.grid(source.name, f"table {number}", tally)
            for number, table in enumerate(page.tables, 1)
        ]
        if not grids and not page.blocks:
            if b"Excel Workbook Frameset" in data:
                raise InputError("Excel saved this page's sheets in a folder; name one of those")
            raise InputError("this web page holds no table")
    yield from grids
    for number, block in enumerate(page.blocks, 1):
        grid = next(delimited_grids(Source(source.name, block.encode()), most_rows))
        yield replace(grid, sheet=f"text {number}")


def _html(source: Source) -> str:
    if not source.is_mhtml:
        return source.text

    from email import message_from_bytes

    try:
        parts = [*message_from_bytes(source.data).walk()]
    except RecursionError:
        raise InputError("its parts are nested too deeply", file=source.name) from None
    pages = [
        part.get_payload(decode=True) for part in parts if part.get_content_subtype() == "html"
    ]
    return "".join(Source(source.name, page).text for page in pages if isinstance(page, bytes))


def _check_size(page: bytes, most_rows: int) -> None:
    if page.count(b"<tr") > most_rows:
        raise InputError(f"more rows than the limit of {most_rows:,}", ("rows",))
    if page.count(b"<table") + page.count(b"<pre") > MAX_SHEETS:
        raise InputError(TOO_MANY_SHEETS)
    if page.count(b"<") - page.count(b"</") > _MAX_ELEMENTS:
        raise InputError(f"more HTML elements than the limit of {_MAX_ELEMENTS:,}")


class _Page:
    """Takes the parser's events, and gives each table its own."""

    def __init__(self) -> None:
        self.tables: list[HtmlTable] = []
        self.blocks: list[str] = []
        self.open: list[HtmlTable] = []
        self.words: list[str] = []  # of the line that is being read
        self.lines: deque[str] = deque(maxlen=_LINES_ABOVE)
        self.block: list[str] | None = None
        self.depth = self.unseen_depth = 0
        self.tally = Tally()

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise InputError(f"a nesting depth beyond the limit of {_MAX_DEPTH} levels")
        if self.unseen_depth:
            return
        is_hidden = bool(attributes) and (
            "hidden" in attributes or bool(_NO_DISPLAY.search(attributes.get("style", "")))
        )
        if tag in _STRUCTURE:
            self.end_line()
            if tag == "table":
                self.open.append(HtmlTable([*self.lines], self.tally))
            elif self.open:
                self.open[-1].start(tag, attributes, is_hidden)
        elif (tag in _UNSEEN and "selected" not in attributes) or (is_hidden and self.in_cell()):
            self.unseen_depth = self.depth
        elif tag in _BREAKS:
            self.end_line()
            if tag == "pre":
                self.block = []
            elif tag == "br" and self.block is not None:
                self.block.append("\n")

    def end(self, tag: str) -> None:
        self.depth -= 1
        if self.unseen_depth:
            if self.depth < self.unseen_depth:
                self.unseen_depth = 0
        elif tag in _STRUCTURE and self.open:
            self.end_line()
            self.open[-1].end(tag)
            if tag == "table":
                self.end_table(self.open.pop())
            elif tag == "caption" and not self.open[-1].rows:
                self.open[-1].above = [*self.lines]
        elif tag in _BREAKS:
            self.end_line()
            if tag == "pre" and self.block is not None:
                if "\n" in (block := "".join(self.block)).strip():
                    self.blocks.append(block)
                self.block = None

    def data(self, text: str) -> None:
        if not self.unseen_depth:
            self.words.append(text)
            if self.block is not None:
                self.block.append(text)

    def close(self) -> None:
        """The parser has ended every element by now."""

    def in_cell(self) -> bool:
        return bool(self.open and self.open[-1].cell)

    def end_line(self) -> None:
        if self.words and (line := " ".join("".join(self.words).split())):
            self.lines.append(line)
            if self.in_cell():
                self.open[-1].words.append(line)
        self.words.clear()

    def end_table(self, table: HtmlTable) -> None:
        if self.tables and table.lacks_header(self.tables[-1]):
            table.take_header(self.tables.pop())
        filled = [row for row in table.rows if row]
        if len(filled) == 1 and self.in_cell():  # It only lays out the cell's text.
            self.open[-1].words += filter(None, filled[0])
        elif filled:
            self.tables.append(table)
        if len(filled) > 1 and len(table.begins) > 1:  # Other tables hold the next one's titles.
            self.lines.clear()
