"""The visible sheets of an OpenDocument spreadsheet.

It is read from its XML, since python-calamine tells neither its hidden rows nor its errors, and
spells out repeated cells before their number could be checked.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial

from touaco.formats._files.source import Source, located
from touaco.formats._tables.cells import DAY_ZERO, duration_text, moment_text, number_text
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.markup import Element, xml_elements
from touaco.formats._tables.sheets import Sheet, Tally, count_in, put

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_ROW, _SHEET = f"{_TABLE}table-row", f"{_TABLE}table"
_SHEET_STYLE, _CALENDAR = f"{_STYLE}table-properties", f"{_TABLE}null-date"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z]|Err:")


def ods_grids(content: Source) -> Iterator[Grid]:
    sheet, line, day_zero, hidden_styles = Sheet(Tally()), 1, DAY_ZERO, set()
    with located(content.name):
        for element in xml_elements(content, _ROW, _SHEET, _SHEET_STYLE, _CALENDAR):
            if element.tag == _ROW:
                repeats = count_in(element.get(f"{_TABLE}number-rows-repeated"), 1)
                is_hidden = element.get(f"{_TABLE}visibility") in ("collapse", "filter")
                sheet.add(
                    line, _cells(element, day_zero, partial(sheet.merge, line)), is_hidden, repeats
                )
                line += repeats
            elif element.tag == _SHEET:
                if element.get(f"{_TABLE}style-name", "") not in hidden_styles:
                    yield sheet.grid(content.name, element.get(f"{_TABLE}name") or "Sheet")
                sheet, line = Sheet(sheet.tally), 1
            elif element.tag == _CALENDAR:
                with suppress(ValueError):
                    day_zero = datetime.fromisoformat(element.get(f"{_TABLE}date-value", "")[:10])
            elif element.get(f"{_TABLE}display") == "false":
                hidden_styles |= {style.get(f"{_STYLE}name") for style in element.iterancestors()}


def _cells(row: Element, day_zero: datetime, merge: Callable[[int, int], None]) -> list[str]:
    cells: list[str] = []
    column = 0
    for cell in row:
        if cell.tag in _CELLS:
            repeats = count_in(cell.get(f"{_TABLE}number-columns-repeated"), 1)
            put(cells, column, _text(cell, day_zero), repeats)
            if height := cell.get(f"{_TABLE}number-rows-spanned"):
                merge(column, count_in(height, 1))
            column += repeats
    return cells


def _text(cell: Element, day_zero: datetime) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    if formula := cell.get(f"{_TABLE}formula"):
        if _ERROR.match(shown := _shown(cell)):
            return shown
        if not len(cell) and not any(str(key).endswith("value") for key in cell.attrib):
            return "=" + re.sub(r"^(\w+:)?=?", "", formula)
    with suppress(ValueError, OverflowError):  # A broken value reads as it is shown.
        if kind in ("float", "percentage", "currency"):
            return number_text(float(cell.get(f"{_OFFICE}value", "")))
        if kind == "date":
            moment = datetime.fromisoformat(value := cell.get(f"{_OFFICE}date-value", ""))
            return moment_text(moment, day_zero, not moment.hour and ":" in (_shown(cell) or value))
        if kind == "time" and (found := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
            days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
            duration = timedelta(days, seconds, minutes=minutes, hours=hours)
            return duration_text(-duration if found[1] else duration)
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value", "").lower() in ("true", "1"))
    return cell.get(f"{_OFFICE}string-value", "").strip() or _shown(cell)


def _shown(cell: Element) -> str:
    """A cell's paragraphs, without those of its comment."""
    return "\n".join([_words(part) for part in cell if part.tag == f"{_TEXT}p"]).strip()


def _words(element: Element) -> str:
    if element.tag == f"{_TEXT}s":  # It stands for any number of spaces, and a few will do.
        return " " * min(count_in(element.get(f"{_TEXT}c"), 1), 16)
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return "\t" if element.tag.endswith("tab") else "\n"
    return "".join([element.text or "", *(_words(part) + (part.tail or "") for part in element)])
