"""The visible sheets of an XML Spreadsheet 2003, which many programs export as "xls"."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial

from touaco.formats._files.source import Source, located
from touaco.formats._tables.cells import (
    DAY_ZERO,
    DAY_ZERO_1904,
    DayOrMidnight,
    excel_moment_text,
    number_text,
    serial_text,
    shows_time,
)
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.markup import Element, xml_elements
from touaco.formats._tables.sheets import Sheet, Tally, count_in, put

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_EXCEL = "{urn:schemas-microsoft-com:office:excel}"
_ROW, _SHEET, _FORMAT = f"{_SS}Row", f"{_SS}Worksheet", f"{_SS}NumberFormat"
_VISIBLE, _CALENDAR = f"{_EXCEL}Visible", f"{_EXCEL}Date1904"
_TIME_FORMAT = re.compile(r"^\w+ (date|time)$|^[^\"]*(h:m|m:s|\[h+\]|yy|dd)", re.IGNORECASE)


def xml_spreadsheet_grids(source: Source) -> Iterator[Grid]:
    sheet, line, is_visible, day_zero = Sheet(Tally()), 0, True, DAY_ZERO
    formats: dict[str | None, str] = {}
    with located(source.name):
        for element in xml_elements(source, _ROW, _SHEET, _FORMAT, _VISIBLE, _CALENDAR):
            if element.tag == _ROW:
                line = count_in(_get(element, "Index"), line + 1)
                is_hidden = _get(element, "Hidden") in ("1", "true")
                cells = _cells(element, day_zero, formats, partial(sheet.merge, line))
                sheet.add(line, cells, is_hidden)
                line += count_in(_get(element, "Span"), 0)
            elif element.tag == _SHEET:
                if is_visible:
                    yield sheet.grid(source.name, _get(element, "Name") or "Sheet")
                sheet, line, is_visible = Sheet(sheet.tally), 0, True
            elif element.tag == _VISIBLE:
                is_visible = "Hidden" not in (element.text or "")
            elif element.tag == _CALENDAR:
                day_zero = DAY_ZERO_1904
            elif style := _get(next(element.iterancestors()), "ID"):
                formats[style] = _get(element, "Format") or ""


def _get(element: Element, attribute: str) -> str | None:
    return element.get(_SS + attribute) or element.get(attribute)


def _cells(
    row: Element,
    day_zero: datetime,
    formats: Mapping[str | None, str],
    merge: Callable[[int, int], None],
) -> list[str]:
    cells: list[str] = []
    column = 0
    for cell in row.iterchildren(f"{_SS}Cell"):
        column = count_in(_get(cell, "Index"), column + 1)
        put(cells, column - 1, _text(cell, day_zero, formats.get(_get(cell, "StyleID"), "")))
        merge(column - 1, count_in(_get(cell, "MergeDown"), 0) + 1)
        column += count_in(_get(cell, "MergeAcross"), 0)
    return cells


def _text(cell: Element, day_zero: datetime, number_format: str) -> str:
    data = next((part for part in cell if part.tag == f"{_SS}Data"), None)
    if data is None:
        return _get(cell, "Formula") or ""
    kind = _get(data, "Type")
    text = ("".join(map(str, data.itertext())) if len(data) else data.text or "").strip()
    with suppress(ValueError, OverflowError):  # A broken value reads as it is written.
        if kind == "Number" and _TIME_FORMAT.search(number_format):
            return serial_text(float(text), day_zero, shows_time(number_format))
        if kind == "Number":
            return number_text(float(text))
        if kind == "DateTime":
            moment = datetime.fromisoformat(text)
            day_zero = DAY_ZERO if moment.year <= 1900 else day_zero
            text = excel_moment_text(moment, day_zero, shows_time(number_format))
            # The format may be that of the row or the column, which is not looked up.
            return text if number_format or ":" in text else DayOrMidnight(text)
    if kind == "Boolean":
        return str(text.lower() in ("1", "true"))
    return text if text or kind == "String" else _get(cell, "Formula") or ""
