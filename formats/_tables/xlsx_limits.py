"""What an xlsx workbook would take in memory, told before the library reads it."""

import re
from collections.abc import Iterable

from touaco._model.errors import InputError
from touaco._model.limits import MAX_FILE_BYTES
from touaco.formats._tables.cells import column_number
from touaco.formats._tables.sheets import REPEATS_TOO_LARGE, check_span

_FILLED_CELL = re.compile(rb"""r\s*=\s*["']([A-Za-z]+)(\d{1,20})["'][^<>]*(?<!/)>""")
_UNNAMED_CELL = re.compile(rb"""<(?:\w+:)?c(?=[\s/>])(?![^<>]*\sr\s*=\s*["'][A-Za-z]+\d+["'])""")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")


def check_sheets(sheets: Iterable[bytes], shared_strings: bytes) -> None:
    """The library holds a sheet as one rectangle, and copies a shared text into each cell."""
    sizes = [len(string) for string in re.split(rb"</(?:\w+:)?si>", shared_strings)]
    for xml in sheets:
        check_span(*_extent(xml))
        used = (int(cell[1]) for cell in _SHARED_CELL.finditer(xml))
        if sum(sizes[index] for index in used if index < len(sizes)) > MAX_FILE_BYTES:
            raise InputError(REPEATS_TOO_LARGE)


def _extent(xml: bytes) -> tuple[int, int]:
    """At least the rows and columns that a sheet's values span."""
    columns, height = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    width = max(map(column_number, columns), default=0)
    if _UNNAMED_CELL.search(xml):  # Such a cell stands right of the one before it.
        rows = re.split(rb"<(?:\w+:)?row\b", xml)
        numbers = re.findall(rb"""r\s*=\s*["']([A-Za-z]*)(\d{1,20})""", xml)
        height = max((int(row) for _, row in numbers), default=0) + len(rows)
        width = max((column_number(column) for column, _ in numbers), default=0)
        width += max(len(_UNNAMED_CELL.findall(row)) for row in rows)
    return height, width
