"""The tables of a web page, and its preformatted blocks. Nothing is fetched."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from lxml import etree

from touaco._model.errors import InputError
from touaco.formats._files.source import Source, located
from touaco.formats._tables.cells import number_text
from touaco.formats._tables.delimited import delimited_grid
from touaco.formats._tables.grid import Grid, paused_collector, require_rows
from touaco.formats._tables.markup import Element, html_root
from touaco.formats._tables.sheets import Sheet, Tally, put

Row = tuple[list[str], bool]  # its cells, and whether it is hidden
_LINES_ABOVE = 10
_UNSEEN = ("script", "style", "template", "nav", "option", "svg", "xml", "comment", "rt")
# These end a line. So does sup, lest a footnote's number become a digit.
_BREAKS = ["br", "p", "div", "li", "dt", "dd", "hr", "title", "sup", "select", "section"]
_BREAKS += [f"h{level}" for level in range(1, 7)]
# These are written into the page's text, where a line ends and where a table was cut out.
_LINE, _CUT = "\u2028", "\u2029"
_NO_DISPLAY = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d[\d ]*(?:(?:,\d{3})*\.\d*|(?:\.\d{3})*,\d*|(?:[.,]\d{3})+)?")


def html_grids(source: Source, most_rows: int) -> Iterator[Grid]:
    with located(source.name), paused_collector():
        text = _html(source).replace(_CUT, " ")
        require_rows(text.count("<tr") + text.count("<TR"), most_rows)
        page = html_root(text)
        _keep_what_is_shown(page)
        blocks = [_text(block).replace(_LINE, "\n") for block in page.iter("pre")]
        grids = list(_tables(page, source.name))
    yield from grids
    blocks = [block for block in blocks if "\n" in block.strip()]
    for number, block in enumerate(blocks, 1):
        grid = delimited_grid(Source(source.name, block.encode()), most_rows)
        yield replace(grid, sheet=f"text {number}")
    if "Excel Workbook Frameset" in text:
        cause = "Excel saved this page's sheets in a folder; name one of those"
        raise InputError(cause, file=source.name)
    if not grids and not blocks:
        raise InputError("this web page holds no table", file=source.name)


def _html(source: Source) -> str:
    if not source.is_mhtml:
        return source.text

    from email import message_from_bytes

    try:
        parts = [*message_from_bytes(source.data).walk()]
    except RecursionError:
        raise InputError("its parts are nested too deeply") from None
    pages = [
        part.get_payload(decode=True) for part in parts if part.get_content_subtype() == "html"
    ]
    return "".join(source.holding(page).text for page in pages if isinstance(page, bytes))


def _keep_what_is_shown(page: Element) -> None:
    parts = page.iter("span", "div", "p", "a", "b", "font")
    in_cells = (part for part in parts if next(part.iterancestors("td", "th"), None) is not None)
    hidden = [part for part in in_cells if _is_hidden(part) and part.find(".//table") is None]
    for element in (*page.iter(*_UNSEEN), *hidden):
        if "selected" not in element.attrib:
            element.clear(keep_tail=True)  # type: ignore[call-arg]
    _set_apart(page.iter(*_BREAKS))


def _set_apart(elements: Iterable[Element]) -> None:
    for element in elements:
        element.text, element.tail = _joined(_LINE, element.text), _joined(_LINE, element.tail)


def _tables(page: Element, file: str) -> Iterator[Grid]:
    """Each with the lines of text before it, which have the row number 0."""
    above: list[str] = []
    tally, tables = Tally(), _cut_out_tables(page)
    for before, rows in zip(_text(page).split(_CUT), tables, strict=False):
        lines = (" ".join(line.split()) for line in before.split(_LINE))
        above = [*above, *filter(None, lines)][-_LINES_ABOVE:]
        sheet = Sheet(tally)
        for line in above:
            sheet.add(0, [line])
        for number, (cells, is_hidden) in enumerate(rows, 1):
            sheet.add(number, cells, is_hidden)
        # A table of a single row or column may hold the titles of the next one.
        holds_titles = len(sheet.rows) <= len(above) + 1 or sheet.width == 1
        above = [*above, *(cell for cells, _ in rows for cell in cells)] if holds_titles else []
        if any(cells for cells, _ in rows):
            yield sheet.grid(file, f"table {tally.sheets}")


def _cut_out_tables(page: Element) -> list[list[Row]]:
    """A table around another one of several rows only lays out the page, and stays as text."""
    tables, tally = [], Tally()
    for table in list(page.iter("table")):
        tally.add_sheet()
        inner = table.findall(".//table")
        if page in table.iterancestors() and all(len(at.findall(".//tr")) < 2 for at in inner):
            for each in inner:
                each.text = _joined(" ".join(map(_text, each.iter("td", "th"))))
                del each[:]
            caption = _LINE.join(map(_text, table.iter("caption")))
            tables.append(_rows(table, tally))
            table.clear(keep_tail=True)  # type: ignore[call-arg]
            table.text = _joined(_LINE, caption, _CUT)
    _set_apart(page.iter("td", "th"))
    return tables


def _rows(table: Element, tally: Tally) -> list[Row]:
    """A cell stands in each row that it spans, and in each such column that others use."""
    rows, wide, in_use = [], [], set()
    for _, lines in groupby(_lines(table), lambda line: line[0].getparent()):
        placed: dict[int, tuple[str, int, int]] = {}  # by column: the text, width and height
        for line, *elements in lines:
            column = 0
            for cell in elements:
                while column in placed:
                    column += placed[column][1]
                width = min(_span(cell.get("colspan")) or 1, 1000)
                # Excel lets a long text flow over its empty neighbours like this.
                flows = width > 1 and "mso-ignore:colspan" in cell.get("style", "")
                placed[column] = _cell_text(cell), 1 if flows else width, _span(cell.get("rowspan"))
                column += width
            tally.add(1, max([column, *placed]), 0)
            cells: list[str] = []
            for column, (text, width, _) in placed.items():
                if text:
                    put(cells, column, text)
                    in_use.add(column)
                    wide += [(cells, column, width)] * (width > 1)
            rows.append((cells, any(map(_is_hidden, (line, *line.iterancestors("tbody"))))))
            # A height of 0 lasts to the end of the table's section.
            placed = {at: (*cell[:2], cell[2] - 1) for at, cell in placed.items() if cell[2] != 1}
    for cells, column, width in wide:
        if column > min(in_use) or len(cells) > column + 1:  # A title stays one cell.
            for covered in in_use.intersection(range(column + 1, column + width)):
                put(cells, covered, cells[column])
    if len(rows) > 2 and len(table.findall("thead/tr")) == 2:
        # pandas names its index in a header row of its own, under the blank corner.
        (header, _), (names, _) = rows[:2]
        if len(names) < len(header) and not any(header[: len(names)]):
            header[: len(names)] = names
            names.clear()
    return rows


def _lines(table: Element) -> Iterator[list[Element]]:
    """Each row and then its cells, however the tags that were left open have nested them."""
    line = [table]
    for element in table.iter("tr", "td", "th"):
        if element.tag == "tr":
            yield from [line] * (line != [table])
            line = []
        line.append(element)
    yield line


def _cell_text(cell: Element) -> str:
    """A page that a spreadsheet saved has each number in full, beside the one that it shows."""
    if len(cell) and (following := next(cell.iterdescendants("tr", "td", "th"), None)) is not None:
        following.text = _joined(_CUT, following.text)
    text = " ".join(_text(cell).lstrip(_CUT).partition(_CUT)[0].split())
    if (number := cell.get("x:num") or cell.get("sdval")) and _NUMBER.fullmatch(text):
        with suppress(ValueError):
            return number_text(float(number))
    return text


def _text(element: Element) -> str:
    if not len(element):
        return element.text or ""
    return etree.tostring(element, method="text", encoding=str, with_tail=False)


def _joined(*texts: str | None) -> str:
    """Without the control characters that lxml reads, but does not let us write."""
    return re.sub(r"[\0-\x08\x0b-\x1f\ufffe\uffff]", " ", "".join(filter(None, texts)))


def _is_hidden(element: Element) -> bool:
    return "hidden" in element.attrib or bool(_NO_DISPLAY.search(element.get("style", "")))


def _span(attribute: str | None) -> int:
    found = attribute and re.match(r"\s*(\d{1,9})", attribute)
    return int(found[1]) if found else 1
