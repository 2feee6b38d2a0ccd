"""The visible sheets of an xlsx workbook."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta

from touaco._model.errors import InputError
from touaco.formats._files.source import Source, located
from touaco.formats._tables.cells import (
    DAY_ZERO,
    DAY_ZERO_1904,
    duration_text,
    excel_moment_text,
    number_text,
)
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.xlsx_formulas import spelled_out
from touaco.formats._tables.xlsx_limits import check_sheets

_ROW = re.compile(rb"<(?:\w+:)?row\b([^<>]*)")
_ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["'](\d{1,20})""")
_HIDDEN = re.compile(rb"""(?:hidden=["'](?:1|true)|ht=["']0(?:\.0*)?)["']""")


def xlsx_grids(file: str, members: Mapping[str, bytes]) -> Iterator[Grid]:
    parts = {name.lower(): data for name, data in members.items()}
    sheets = {name: xml for name, xml in parts.items() if b"sheetData" in xml}
    is_1904 = re.search(rb"""date1904=["'](1|true)""", parts["xl/workbook.xml"])
    with located(file):
        check_sheets(sheets.values(), parts.get("xl/sharedstrings.xml", b""))
        hidden = _hidden_lines(file, sheets, parts)
        parts |= spelled_out(file, sheets, parts)
        book = _packed({name: parts[name.lower()] for name in members})
        del members, parts, sheets
        for sheet, rows in _sheets(book, DAY_ZERO_1904 if is_1904 else DAY_ZERO):
            lines = [line for line, row in enumerate(rows, 1) if any(row)]
            filled = [rows[line - 1] for line in lines]
            hidden_lines = hidden.get(sheet, frozenset()).intersection(lines)
            yield Grid(file, filled, lines, sheet=sheet, hidden_lines=hidden_lines)


def _packed(members: Mapping[str, bytes]) -> io.BytesIO:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    buffer.seek(0)
    return buffer


def _sheets(packed: io.BytesIO, day_zero: datetime) -> Iterator[tuple[str, list[list[str]]]]:
    try:
        import python_calamine as calamine
    except ImportError:
        raise InputError("reading xlsx needs an extra: pip install 'touaco[excel]'") from None
    try:
        book = calamine.CalamineWorkbook.from_filelike(packed)
        packed.close()
        for sheet in book.sheets_metadata:
            if sheet.visible == calamine.SheetVisibleEnum.Visible:
                # From 0.12 on it asks whether to load merged ranges, which we do not read.
                # Earlier versions refuse the argument that would answer it.
                with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                    rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield sheet.name, [[_text(cell, day_zero) for cell in row] for row in rows]
    except (KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # A panic in the library is no Exception.
        raise InputError(f"broken xlsx file: {error}") from None


def _text(cell: object, day_zero: datetime) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, time):
        cell = datetime.combine(day_zero, cell) - day_zero
    if isinstance(cell, timedelta):
        return duration_text(cell)
    return excel_moment_text(cell, day_zero) if isinstance(cell, date) else str(cell)


def _hidden_lines(
    file: str, sheets: Mapping[str, bytes], parts: Mapping[str, bytes]
) -> dict[str, frozenset[int]]:
    """By the name of the sheet."""
    hidden = {part: frozenset(_hidden_rows(xml)) for part, xml in sheets.items()}
    if not any(hidden.values()):
        return {}

    from touaco.formats._tables.markup import xml_root

    book, links = (
        xml_root(Source(f"{file}/{part}", parts.get(part, b"")))
        for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        sheet.get("name", ""): hidden.get(targets.get(str(link), "")[1:].lower(), frozenset())
        for sheet in book.iter("{*}sheet")
        for key, link in sheet.items()
        if str(key).endswith("}id")
    }


def _hidden_rows(xml: bytes) -> Iterator[int]:
    line = 0
    for row in _ROW.finditer(xml) if _HIDDEN.search(xml) else ():
        line = int(number[1]) if (number := _ROW_NUMBER.search(row[1])) else line + 1
        if _HIDDEN.search(row[1]):
            yield line
