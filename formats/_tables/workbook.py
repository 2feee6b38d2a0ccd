"""The visible sheets of an xlsx, xls or ods workbook, through python-calamine."""

import io
from collections.abc import Iterator, Sequence
from functools import partial

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from touaco._model.errors import InputError
from touaco.formats._files.source import Source
from touaco.formats._tables.archive import members_of
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.ods import ods_marks
from touaco.formats._tables.sheets import Sheet, cell_text, require_span
from touaco.formats._tables.xlsx import xlsx_marks


def workbook_grids(source: Source, most_rows: int) -> Iterator[Grid]:
    """The library gives the values. What it does not tell is marked on each sheet."""
    parts = {name.lower(): data for name, data in members_of(source).items()}
    is_ods, marked = b"table-row" in parts.get("content.xml", b""), {}
    if is_ods:
        marked = ods_marks(Source(source.name, parts["content.xml"]))
    elif "xl/workbook.xml" in parts:
        marked = xlsx_marks(source.name, parts, most_rows)
    elif "xl/workbook.bin" in parts:
        raise InputError("an xlsb workbook is not read; save the table as xlsx or CSV")
    for values in _visible_sheets(source, is_ods):
        if not (parts or marked):  # Only now is it known to be a sound xls file.
            from touaco.formats._tables.xls import xls_marks

            marked = xls_marks(source)
        sheet = _filled(marked.get(values.name) or Sheet(), values, not is_ods)
        for (top, column), (bottom, _) in () if is_ods else values.merged_cell_ranges:
            sheet.merge(top + 1, column, bottom + 1)
        yield sheet.grid(source.name, values.name)


def _visible_sheets(source: Source, is_ods: bool) -> Iterator[CalamineSheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        for sheet in book.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible:
                yield book.get_sheet_by_name(sheet.name, load_merged_cells=not is_ods)
    except (KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # A panic in the library is no Exception.
        cause = f"no workbook, or a broken one, or a password protects it ({error})"
        raise InputError(f"{cause}; save the table as xlsx or CSV") from None


def _filled(sheet: Sheet, values: CalamineSheet, is_excel: bool) -> Sheet:
    """A text that is marked on the sheet stands in place of the library's value."""
    last_row, last_column = values.end or (0, 0)
    require_span(last_row + 1, last_column + 1)
    marks, text_of = sheet.rows, partial(cell_text, is_excel=is_excel)
    rows: Sequence[Sequence[object]] = values.to_python(False, preserve_errors=True)
    sheet.rows = {line: list(map(text_of, row)) for line, row in enumerate(rows, 1)}
    for line, texts in marks.items():
        for column, text in enumerate(texts):
            sheet.put(line, column, text)
    return sheet
