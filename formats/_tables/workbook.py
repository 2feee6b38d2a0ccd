"""The sheets of an xlsx workbook as text. Its size is checked before the library unpacks it."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from touaco._model.errors import InputError, notice
from touaco._model.limits import MAX_FILE_BYTES
from touaco.formats._tables.grid import Grid
from touaco.formats._text import SIZE_LIMIT, Source, located
from touaco.formats._values import Stored

# The library holds a sheet as one rectangle, however few of its cells are filled.
_MAX_CELLS = 8_000_000
_FILLED_CELL = re.compile(rb"""r\s*=\s*["']([A-Za-z]+)(\d{1,20})["'][^<>]*(?<!/)>""")
_UNNAMED_CELL = re.compile(rb"""<(?:\w+:)?c(?=[\s/>])(?![^<>]*\sr\s*=\s*["'][A-Za-z]+\d+["'])""")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_UNKNOWN_CELL = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*(?:t="e"|><f[^<>]*>[^<>]*</f>(?:<v ?/>|<v></v>)?</c>)'
)
_DAY_ZERO = datetime(1899, 12, 31)


def workbook_grids(source: Source) -> Iterator[Grid]:
    for sheet, rows in _sheets(source):
        lines = [line for line, row in enumerate(rows, 1) if any(row)]
        yield Grid(source.name, [rows[line - 1] for line in lines], lines, sheet=sheet)


def _sheets(source: Source) -> Iterator[tuple[str, list[list[str]]]]:
    """The name and the rows of each visible sheet."""
    with located(source.name):
        _check_archive(source)
        try:
            import python_calamine as calamine
        except ImportError:
            raise InputError("reading xlsx needs an extra: pip install 'touaco[excel]'") from None
        try:
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))
            for sheet in book.sheets_metadata:
                if sheet.visible == calamine.SheetVisibleEnum.Visible:
                    rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                    yield sheet.name, [[_text(cell) for cell in row] for row in rows]
        except (KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # A panic in the library is no Exception.
            raise InputError(f"broken xlsx file: {error}") from None


def _check_archive(source: Source) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"unpacked, it is larger than {SIZE_LIMIT}")
            # A member that understates its size fails its checksum here.
            parts = {each.filename: _unpack(archive, each) for each in archive.infolist()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"broken xlsx file: {error}") from None
    if "xl/workbook.xml" not in parts:
        raise InputError("this archive is no xlsx workbook; save the table as xlsx or CSV")
    strings = re.split(rb"</(?:\w+:)?si>", parts.get("xl/sharedStrings.xml", b""))
    for part in parts.values():
        if b"sheetData" in part:
            _check_sheet(part, [len(string) for string in strings], source.name)


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _check_sheet(xml: bytes, string_sizes: list[int], file: str) -> None:
    height, width = _extent(xml)
    if height * width > _MAX_CELLS:
        cause = f"a sheet spans {height:,} rows by {width:,} columns"
        raise InputError(f"{cause}, beyond the limit of {_MAX_CELLS:,} cells")
    used = (int(cell[1]) for cell in _SHARED_CELL.finditer(xml))
    if sum(string_sizes[index] for index in used if index < len(string_sizes)) > MAX_FILE_BYTES:
        raise InputError(f"with its repeated texts spelled out, it is larger than {SIZE_LIMIT}")
    if (b't="e"' in xml or b"<f" in xml) and (unknown := _UNKNOWN_CELL.search(xml)):
        name = unknown[1].decode()
        notice(f"{file}: formulas with an error or without a result, as in {name}, read as blank")


def _extent(xml: bytes) -> tuple[int, int]:
    """At least the rows and columns that a sheet's values span."""
    columns, height = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    width = max(map(_column_number, columns), default=0)
    if _UNNAMED_CELL.search(xml):  # Such a cell stands right of the one before it.
        rows = re.split(rb"<(?:\w+:)?row\b", xml)
        numbers = re.findall(rb"""r\s*=\s*["']([A-Za-z]*)(\d{1,20})""", xml)
        height = max((int(row) for _, row in numbers), default=0) + len(rows)
        width = max((_column_number(column) for column, _ in numbers), default=0)
        width += max(len(_UNNAMED_CELL.findall(row)) for row in rows)
    return height, width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float) and abs(cell) < float("inf"):
        # Spreadsheets show 15 digits, and hide the noise of 0.1 + 0.2 beyond them.
        return Stored(int(cell) if cell.is_integer() and abs(cell) < 1e18 else f"{cell:.15g}")
    if isinstance(cell, time):
        cell = datetime.combine(_DAY_ZERO, cell)
    if isinstance(cell, date) and cell.year <= 1900:  # A duration, formatted as a time of day.
        cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - _DAY_ZERO
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(cell)
