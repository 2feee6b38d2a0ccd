"""The tables of a web page. Nothing is fetched."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lxml import etree

from touaco._model.errors import InputError
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import Grid, require_at_most
from touaco.formats._tables.markup import Element, html_root
from touaco.formats._tables.sheets import Sheet, number_text, require_span

_LINES_ABOVE = 10
_UNSEEN = ("script", "style", "template", "nav", "option", "svg")
_NO_DISPLAY = re.compile(r"display\s*:\s*none", re.IGNORECASE)
# These tags end a line. So does sup, lest a footnote's number become a digit.
_BREAK = re.compile(r"(?i)<(?=/?(?:br|p|div|li|h\d|title|sup|select|table|caption)[\s/>])")
# These only style a text. Left open, one would swallow the cells that follow it.
_STYLING = re.compile(r"(?i)</?(?:[abiu]|em|strong|font|form|center|nobr)(?:\s[^<>]*)?>")
_LINE, _CUT = "\u2028", "\u2029"  # In the page's text, a line ends or a table was cut out.
_NUMBER = re.compile(r"-?\d[\d ]*(?:(?:,\d{3})*\.\d*|(?:\.\d{3})*,\d*|(?:[.,]\d{3})+)?")


def html_grids(source: Source, most_rows: int) -> Iterator[Grid]:
    """Each table, under the lines of text before it, which have the row number 0.

    A table around another one only lays out the page, and counts as text. So does one of a single
    row or column, unless there is no other. A single column may list jobs, though.
    """
    require_at_most(source.text.count("<tr") + source.text.count("<TR"), most_rows, "rows")
    text = _STYLING.sub("", source.text.replace(_CUT, " "))
    page = html_root(_BREAK.sub(f"{_LINE}<", text))
    # A hidden part of a cell is often a key to sort by.
    keys = (at for at in filter(_is_hidden, page.iter("span", "div")) if at.find(".//td") is None)
    for element in [*page.iter(*_UNSEEN), *keys]:
        if "selected" not in element.attrib:
            element.clear(keep_tail=True)  # type: ignore[call-arg]
    tables = enumerate((at for at in page.iter("table") if at.find(".//table") is None), 1)
    grids = {table: _sheet(table).grid(source.name, f"table {number}") for number, table in tables}
    grids = {table: grid for table, grid in grids.items() if grid.rows}
    long = {table: grid for table, grid in grids.items() if grid.rows[1:]}
    grids = {at: grid for at, grid in long.items() if grid.rows[0][1:] or source.key_of} or grids
    for table in grids:
        table.text, table[:] = "".join(map(_text, table.findall("caption"))) + _CUT, []
    for cell in page.iter("td", "th"):
        cell.tail = _LINE
    if not grids:
        raise InputError("this web page holds no table")
    for grid, before in zip(grids.values(), _text(page).split(_CUT), strict=False):
        above = [" ".join(line.split()) for line in before.split(_LINE) if line.strip()]
        titles = [[line] + [""] * (len(grid.rows[0]) - 1) for line in above[-_LINES_ABOVE:]]
        yield replace(grid, rows=[*titles, *grid.rows], lines=[0] * len(titles) + [*grid.lines])


def _sheet(table: Element) -> Sheet:
    """A cell stands in each row and column that it spans, but a title stays one cell."""
    if table.xpath(".//td[not(parent::tr)] | .//th[not(parent::tr)] | .//tr//tr"):
        raise InputError("a table's tags are broken; save the page with a spreadsheet")
    sheet, rows = Sheet(), table.findall(".//tr")
    covered: dict[int, tuple[str, int]] = {}  # by column: the text from above, and its last line
    begun = set()  # The other columns only lay out the table.
    for line, row in enumerate(rows, 1):
        goes_on, column = row.getparent() is rows[line - 2].getparent(), 0  # in the same section
        covered = {at: cell for at, cell in covered.items() if goes_on and cell[1] >= line}
        for cell in row.iterchildren("td", "th"):
            while column in covered:
                column += 1
            begun.add(column)
            text, height = _cell_text(cell), _span(cell, "rowspan") or len(rows)
            for at in range(min(_span(cell, "colspan") or 1, 1000)):
                # Excel lets a long text flow over its empty neighbours like this.
                flows = at and (len(row) == 1 or "mso-ignore:colspan" in cell.get("style", ""))
                covered[column], column = ("" if flows else text, line - 1 + height), column + 1
        if any(map(_is_hidden, (row, *row.iterancestors("tbody")))):
            sheet.hidden_lines.add(line)
        require_span(len(rows), len(covered))
        for column, (text, _) in covered.items():
            sheet.put(line, column, text)
    for cells in sheet.rows.values():
        cells[:] = (text * (column in begun) for column, text in enumerate(cells))
    # pandas names its index in a header row of its own, under the blank corner.
    header, names = sheet.rows.get(1, []), sheet.rows.get(2, [])
    if len(table.findall("thead/tr")) == 2 and header and not any(header[: len(names)]):
        header[: len(names)] = sheet.rows.pop(2, [])
    return sheet


def _cell_text(cell: Element) -> str:
    """A page that a spreadsheet saved has each number in full, beside the one that it shows."""
    text, number = " ".join(_text(cell).split()), cell.get("x:num") or cell.get("sdval")
    return number_text(float(number)) if number and _NUMBER.fullmatch(text) else text


def _text(element: Element) -> str:
    if not len(element):
        return element.text or ""
    return etree.tostring(element, method="text", encoding=str, with_tail=False)


def _is_hidden(element: Element) -> bool:
    return "hidden" in element.attrib or bool(_NO_DISPLAY.search(element.get("style", "")))


def _span(cell: Element, attribute: str) -> int:
    found = attribute in cell.attrib and re.match(r"\s*(\d{1,9})", cell.get(attribute, ""))
    return int(found[1]) if found else 1
