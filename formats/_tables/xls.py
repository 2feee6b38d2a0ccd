"""What python-calamine does not tell of an xls workbook: its hidden rows, the dates that show
00:00, and whether its formulas were computed.
"""

import io
import re
from datetime import timedelta

import xlrd

from touaco._model.errors import notice
from touaco.formats._files.source import Source
from touaco.formats._tables.sheets import DAY_ZERO, DAY_ZERO_1904, Sheet, cell_text, shows_time

# The record of a formula, with 0 or the empty text for its result.
_NO_RESULT = re.compile(rb"(?s)\x06\0[\x17-\xff]\0.{3}\0.{2}(?:\0{8}|\x03\0{5}\xff\xff)")
# Spreadsheets store this. Programs that cannot compute a formula do not.
_SUMMARY = "SummaryInformation".encode("utf-16-le")


def xls_marks(source: Source) -> dict[str, Sheet]:
    """The marks of each sheet, by its name."""
    if _SUMMARY not in source.data and _NO_RESULT.search(source.data):
        cause = "its formulas may never have been computed; save it in a spreadsheet"
        notice(f"{source.name}: {cause}")
    try:
        book = xlrd.open_workbook(
            file_contents=source.data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    except Exception as error:  # The library lets any error escape from a damaged file.
        raise ValueError(f"{error}; save the table as xlsx or CSV") from None
    zero = DAY_ZERO_1904 if book.datemode else DAY_ZERO
    formats = {key for key, each in book.format_map.items() if shows_time(each.format_str or "")}
    timed = {style.xf_index for style in book.xf_list if style.format_key in formats}
    marks = {}
    for page in book.sheets():
        hidden = {row + 1 for row, info in page.rowinfo_map.items() if info.hidden}
        marks[page.name] = sheet = Sheet(hidden_lines=hidden)
        for line, cells in enumerate(page.get_rows() if timed else (), 1):
            for column, cell in enumerate(cells):
                is_timed = cell.xf_index in timed and cell.ctype == xlrd.XL_CELL_DATE
                if is_timed and 10_000 <= cell.value < 100_000 and cell.value.is_integer():
                    sheet.put(line, column, cell_text(zero + timedelta(cell.value), False))
    return marks
