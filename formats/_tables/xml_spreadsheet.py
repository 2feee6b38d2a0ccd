"""The visible sheets of an XML Spreadsheet 2003, which many programs export as "xls"."""

import re
from collections.abc import Iterator
from datetime import datetime, time

from touaco.formats._files.source import Source
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.markup import Element, text_at, xml_root
from touaco.formats._tables.sheets import Sheet, cell_text, serial_date, shows_time

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_TIME_FORMAT = re.compile(r"^\w+ (date|time)$|^[^\"]*(h:m|m:s|\[h+\]|yy|dd)", re.IGNORECASE)


def xml_spreadsheet_grids(source: Source) -> Iterator[Grid]:
    book = xml_root(source)
    styles = book.iterfind(".//{*}Style[{*}NumberFormat]")
    formats = {_get(at, "ID"): _get(next(at.iter("{*}NumberFormat")), "Format") for at in styles}
    for page in book.iterfind("{*}Worksheet"):
        sheet, line, timed = Sheet(), 0, set()
        days = []  # without a format of their own
        for row in page.iter("{*}Row"):
            line, column = int(_get(row, "Index") or line + 1), 0
            if _get(row, "Hidden") in ("1", "true"):
                sheet.hidden_lines.add(line)
            for cell in row.iterchildren("{*}Cell"):
                column = int(_get(cell, "Index") or column + 1)
                text = _text(cell, shown := formats.get(_get(cell, "StyleID"), ""))
                sheet.put(line, column - 1, text)
                if ":" in text:
                    timed.add(column)
                elif not shown and text[4:5] == "-" and text + "T" in text_at(cell, "Data"):
                    days.append((line, column))
                sheet.merge(line, column - 1, line + int(_get(cell, "MergeDown") or 0))
                column += int(_get(cell, "MergeAcross") or 0)
            line += int(_get(row, "Span") or 0)
        for line, column in days:  # Beside times of day, such a day is taken to show 00:00.
            sheet.rows[line][column - 1] += " 00:00" * (column in timed)
        if "Hidden" not in text_at(page, "WorksheetOptions", "Visible"):
            yield sheet.grid(source.name, _get(page, "Name") or "Sheet")


def _get(element: Element, attribute: str) -> str:
    return element.get(_SS + attribute) or element.get(attribute, "")


def _text(cell: Element, number_format: str) -> str:
    data = next(cell.iterchildren("{*}Data"), None)
    if data is None:
        return _get(cell, "Formula")
    kind, text = _get(data, "Type"), "".join(map(str, data.itertext())).strip()
    if not text:
        return "" if kind == "String" else _get(cell, "Formula")
    if kind == "Number" and not _TIME_FORMAT.search(number_format):
        return cell_text(float(text))
    if kind not in ("Number", "DateTime"):
        return str(text.lower() in ("1", "true")) if kind == "Boolean" else text
    is_stamp = kind == "DateTime"
    moment = datetime.fromisoformat(text) if is_stamp else serial_date(float(text))
    is_day = moment.time() == time() and not shows_time(number_format)
    return cell_text(moment.date() if is_day else moment, is_stamp)
