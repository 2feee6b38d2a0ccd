"""What python-calamine does not tell of an xlsx workbook: its hidden rows, the formulas that were
never computed, and the dates that show 00:00, which it gives as a day alone.
"""

import posixpath
import re
from collections.abc import Mapping
from datetime import timedelta

from touaco.formats._files.source import Source
from touaco.formats._tables.grid import require_rows
from touaco.formats._tables.markup import xml_elements, xml_root
from touaco.formats._tables.sheets import (
    DAY_ZERO,
    DAY_ZERO_1904,
    Sheet,
    cell_text,
    require_span,
    shows_time,
)

_FILLED_CELL = re.compile(rb""" r=["']([A-Z]+)(\d{1,20})["'][^<>]*(?<!/)>""")
_TIMED_DAY = rb'c r="([A-Z]+)(\d+)"(?: t="n")? s="(?:%b)"[^<>]*>'
_TIMED_DAY += rb"(?:<f[^<]*+(?:</f>)?)?<(?:x:)?v>(\d{5})(?:\.0)?<"
_HIDDEN_OR_FORMULA = re.compile(rb"""hidden=["'][1t]| ht=["']0|[<:]f[ >]""")
# Programs that cannot compute store 0, and ask the next spreadsheet to compute it all.
_NOT_COMPUTED = re.compile(rb'fullCalcOnLoad="[1t]|calcId="124519" calcMode="manual"')


def xlsx_marks(file: str, parts: Mapping[str, bytes], most_rows: int) -> dict[str, Sheet]:
    """The marks of each sheet, by its name. The sheets' sizes are checked too."""
    book, links = (
        xml_root(Source(file, parts.get(name, b"")))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    sheets = {
        sheet.get("name", ""): parts.get(paths.get(str(link), "")[1:].lower(), b"")
        for sheet in book.iter("{*}sheet")
        for key, link in sheet.items()
        if str(key).endswith("}id")
    }
    # If every sheet is too long, so is the one that is wanted.
    heights = [xml.count(b"</c></row>") for xml in sheets.values()]
    require_rows(min(filter(None, heights), default=0), most_rows)
    is_computed = not _NOT_COMPUTED.search(parts["xl/workbook.xml"])
    marks = {name: _marks(Source(file, xml), is_computed) for name, xml in sheets.items()}
    zero = DAY_ZERO_1904 if re.search(rb'date1904="[1t]', parts["xl/workbook.xml"]) else DAY_ZERO
    whole_days = _TIMED_DAY % _timed_styles(Source(file, parts.get("xl/styles.xml", b"<none/>")))
    for name, xml in sheets.items():
        for letters, line, days in re.findall(whole_days, xml):
            moment = zero + timedelta(int(days))
            marks[name].put(int(line), _column(letters.decode()), cell_text(moment, False))
    return marks


def _timed_styles(xml: Source) -> bytes:
    """A pattern for the numbers of the cell styles that show a time of day beside a date."""
    styles = xml_root(xml)
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iter("{*}numFmt")}
    timed = {"22"} | {key for key, code in codes.items() if shows_time(code)}
    cells = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return b"|".join(b"%d" % number for number, style in cells if style.get("numFmtId") in timed)


def _marks(xml: Source, is_computed: bool) -> Sheet:
    # The library holds a sheet as one rectangle, however few of its cells are filled.
    cells = _FILLED_CELL.findall(xml.data) or [(b"A", b"1")]
    columns = {letters.decode() for letters, _ in cells}
    require_span(max(int(line) for _, line in cells), max(map(_column, columns)) + 1)
    sheet, line = Sheet(), 0
    for row in xml_elements(xml, "{*}row") if _HIDDEN_OR_FORMULA.search(xml.data) else ():
        line = int(row.get("r", line + 1))
        if row.get("hidden") in ("1", "true") or row.get("ht") in ("0", "0.0"):
            sheet.hidden_lines.add(line)
        for cell in row.iterfind("{*}c[{*}f]"):
            result = cell.findtext("{*}v")
            is_missing = result is None or (not result and cell.get("t") != "str")
            if is_missing or (result in ("0", "0.0") and not is_computed):
                column = _column(cell.get("r", "")) if cell.get("r") else row.index(cell)
                sheet.put(line, column, f"={cell.findtext('{*}f') or '...'}")
    return sheet


def _column(name: str) -> int:
    """Such as 27 for AB7."""
    letters = reversed(name.rstrip("0123456789")[:8])
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters)) - 1
