"""The visible sheets of a binary Excel 97-2003 workbook.

xlrd tells hidden rows and errors, and takes no size that a file declares on trust.
"""

import io
import re
import struct
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from touaco._model.errors import InputError
from touaco.formats._files.source import Source, located
from touaco.formats._tables.cells import (
    DAY_ZERO,
    DAY_ZERO_1904,
    cell_name,
    doubt_formula,
    number_text,
    serial_text,
    shows_time,
)
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.sheets import Sheet, Tally

try:
    import xlrd
except ImportError:
    xlrd = None

_PASSWORD = "a password protects this workbook; save it without one"
_FORMULA, _FILE_PASSWORD, _SHARED_TEXTS = 0x06, 0x2F, 0xFC  # kinds of records
_NO_RESULTS = (bytes(8), b"\3\0\0\0\0\0\xff\xff")  # 0, and the empty text
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)


def xls_grids(source: Source) -> Iterator[Grid]:
    with located(source.name):
        if xlrd is None:
            raise InputError("reading xls needs an extra: pip install 'touaco[excel]'")
        try:
            yield from _grids(source)
        except (InputError, Warning):
            raise
        except Exception as error:  # The library lets any error escape from a damaged file.
            cause = f"broken xls file ({str(error)[:100] or type(error).__name__})"
            raise InputError(f"{cause}; open it, and save it as xlsx or CSV") from None


def _grids(source: Source) -> Iterator[Grid]:
    book = xlrd.open_workbook(
        file_contents=_records(source),
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    day_zero = DAY_ZERO_1904 if book.datemode else DAY_ZERO
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    formats = {style.xf_index: codes.get(style.format_key, "") for style in book.xf_list}
    tally, loaded = Tally(), Tally()
    for index in range(book.nsheets):
        page, sheet = book.sheet_by_index(index), Sheet(tally)
        book.unload_sheet(index)
        loaded.add(page.nrows, sum(map(page.row_len, range(page.nrows))), 0)
        if not page.visibility:
            for row in range(page.nrows):
                cells = [
                    _text(cell, day_zero, formats.get(cell.xf_index, "")) for cell in page.row(row)
                ]
                sheet.add(row + 1, cells, row in page.rowinfo_map and page.rowinfo_map[row].hidden)
            for top, below, column, _ in page.merged_cells:
                sheet.merge(top + 1, column, below - top)
            yield sheet.grid(source.name, page.name)


def _records(source: Source) -> bytes:
    """The workbook's stream, out of the compound file around it."""
    compound = xlrd.compdoc.CompDoc(source.data, logfile=io.StringIO())
    compound.SSAT = _ReadOnce(enumerate(compound.SSAT))
    names = {entry.name for entry in compound.dirlist}
    if "EncryptedPackage" in names:
        raise InputError(_PASSWORD)
    stream: bytes = compound.get_named_stream("Workbook") or compound.get_named_stream("Book")
    if not stream:
        raise InputError("this Office file is no workbook; save the table as xlsx or CSV")
    # Spreadsheets store a summary. Programs that cannot compute a formula do not.
    is_computed, position = "\5SummaryInformation" in names, 0
    while position + 18 <= len(stream):
        kind, size, row, column, texts = struct.unpack_from("<HHHHI", stream, position)
        if kind == _FILE_PASSWORD:
            raise InputError(_PASSWORD)
        if kind == _SHARED_TEXTS and 3 * texts > len(stream):
            raise ValueError("it counts more texts than it holds")
        if kind == _FORMULA and not is_computed and stream.startswith(_NO_RESULTS, position + 10):
            doubt_formula(source.name, cell_name(row, column))
            is_computed = True
        position += 4 + size
    return stream


class _ReadOnce(dict[int, int]):
    """The links between short sectors, which the library would follow in a circle for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def _text(cell: Any, day_zero: datetime, number_format: str) -> str:
    kind, value = cell.ctype, cell.value
    # The library takes a number in the format [h] for no time.
    if kind == xlrd.XL_CELL_DATE or (
        kind == xlrd.XL_CELL_NUMBER and _ELAPSED.search(number_format)
    ):
        return serial_text(value, day_zero, shows_time(number_format))
    if kind == xlrd.XL_CELL_NUMBER:
        return number_text(float(value))
    if kind == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(value, "#N/A"))
    return str(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value).strip()
