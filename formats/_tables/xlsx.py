"""The visible sheets of an xlsx workbook.

python-calamine reads the values. It tells neither hidden rows nor formulas that were never
computed, so those are looked up in the XML of the sheets that may have any.
"""

import io
import posixpath
import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from touaco._model.errors import InputError
from touaco.formats._files.source import Source, located
from touaco.formats._tables.cells import (
    DAY_ZERO,
    DAY_ZERO_1904,
    cell_name,
    column_number,
    doubt_formula,
    duration_text,
    excel_moment_text,
    number_text,
    shows_time,
)
from touaco.formats._tables.grid import Grid, require_rows
from touaco.formats._tables.markup import Element, xml_elements, xml_root
from touaco.formats._tables.sheets import Sheet, Tally, count_in, put
from touaco.formats._tables.xlsx_limits import check_sheets

_BOOK = "xl/workbook.xml"
_OF_HIDDEN_ROWS = (b'hidden="1', b"hidden='1", b'hidden="t', b"hidden='t", b' ht="0', b" ht='0")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_OF_FORMULAS = (b"<f>", b"<f ", b":f>", b":f ")


class _Formula(NamedTuple):
    line: int
    column: int
    text: str
    result: str | None  # None if the file holds none


def xlsx_grids(source: Source, members: Mapping[str, bytes], most_rows: int) -> Iterator[Grid]:
    parts = {name.lower(): data for name, data in members.items()}
    day_zero = DAY_ZERO_1904 if re.search(rb"""date1904=["'][1t]""", parts[_BOOK]) else DAY_ZERO
    with located(source.name):
        sheets = _sheet_parts(source, parts)
        # If every sheet is too long, so is the one that is wanted.
        heights = [xml.count(b"</c></row>") for xml in sheets.values()]
        require_rows(min(filter(None, heights), default=0), most_rows)
        check_sheets(sheets.values(), parts.get("xl/sharedstrings.xml", b""))
        marks = {name: _marks(Source(f"{source.name}/{name}", xml)) for name, xml in sheets.items()}
        every_formula = [formula for _, formulas in marks.values() for formula in formulas]
        missing = _missing_results(source.name, parts, every_formula)
        timed_styles = _timed_styles(source, parts)
        for name, values in _values(source):
            hidden, formulas = marks.get(name, (set(), []))
            rows = {at: [_text(cell, day_zero) for cell in row] for at, row in enumerate(values, 1)}
            for line, column in _midnights(sheets.get(name, b""), timed_styles):
                cell = "".join(rows.get(line, ())[column : column + 1])
                if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
                    rows[line][column] += " 00:00:00"
            for line, column, text, result in formulas:
                if result in missing:
                    put(rows.setdefault(line, []), column, f"={text}")
            sheet = Sheet(Tally())
            for line in sorted(rows):
                sheet.add(line, rows[line], line in hidden)
            for letters, first, last in _MERGED.findall(sheets.get(name, b"")):
                sheet.merge(int(first), column_number(letters) - 1, int(last) - int(first) + 1)
            yield sheet.grid(source.name, name)


def _values(source: Source) -> Iterator[tuple[str, list[list[Any]]]]:
    try:
        import python_calamine as calamine
    except ImportError:
        raise InputError("reading xlsx needs an extra: pip install 'touaco[excel]'") from None
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        for sheet in book.sheets_metadata:
            if sheet.visible == calamine.SheetVisibleEnum.Visible:
                cells = book.get_sheet_by_name(sheet.name, load_merged_cells=False)
                yield sheet.name, cells.to_python(skip_empty_area=False, preserve_errors=True)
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
    if isinstance(cell, date):
        return excel_moment_text(cell, day_zero)
    return str(getattr(cell, "value", cell))  # An error has a value, such as #N/A.


def _sheet_parts(source: Source, parts: Mapping[str, bytes]) -> dict[str, bytes]:
    """The XML of each sheet, by the sheet's name."""
    book, links = (
        xml_root(Source(f"{source.name}/{part}", parts.get(part, b"")))
        for part in (_BOOK, "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        sheet.get("name", ""): parts.get(targets.get(str(link), "")[1:].lower(), b"")
        for sheet in book.iter("{*}sheet")
        for key, link in sheet.items()
        if str(key).endswith("}id")
    }


def _timed_styles(source: Source, parts: Mapping[str, bytes]) -> list[bytes]:
    """The numbers of the cell styles that show a time of day beside a date."""
    if "xl/styles.xml" not in parts:
        return []
    styles = xml_root(Source(f"{source.name}/xl/styles.xml", parts["xl/styles.xml"]))
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iter("{*}numFmt")}
    timed = {"22"} | {key for key, code in codes.items() if shows_time(code)}
    cells = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return [b"%d" % number for number, style in cells if style.get("numFmtId") in timed]


def _midnights(sheet: bytes, timed_styles: list[bytes]) -> Iterator[tuple[int, int]]:
    """The lines and columns of cells that show 00:00, which calamine gives as a day alone."""
    cell = rb'c r="([A-Z]+)(\d+)"(?: t="n")? s="(?:%b)"[^<>]*>'
    cell += rb"(?:<f[^<]*+(?:</f>)?)?<(?:x:)?v>\d+(?:\.0)?<"
    for found in re.finditer(cell % b"|".join(timed_styles), sheet) if timed_styles else ():
        yield int(found[2]), column_number(found[1]) - 1


def _marks(sheet: Source) -> tuple[set[int], list[_Formula]]:
    """The lines of the hidden rows, and the formulas."""
    hidden, formulas, line = set(), list[_Formula](), 0
    has_any = any(sign in sheet.data for sign in (*_OF_HIDDEN_ROWS, *_OF_FORMULAS))
    for row in xml_elements(sheet, "{*}row") if has_any else ():
        line = count_in(row.get("r"), line + 1)
        if row.get("hidden") in ("1", "true") or row.get("ht") in ("0", "0.0"):
            hidden.add(line)
        formulas += (_formula(line, row, formula) for formula in row.iter("{*}f"))
    return hidden, formulas


def _formula(line: int, row: Element, formula: Element) -> _Formula:
    cell, stored = next(formula.iterancestors()), formula.getnext()
    letters = cell.get("r", "").rstrip("0123456789").encode()
    # Only a text can be empty.
    result = None if stored is None else stored.text or ("" if cell.get("t") == "str" else None)
    column = column_number(letters) - 1 if letters else row.index(cell)
    return _Formula(line, column, formula.text or "...", result)


def _missing_results(
    file: str, parts: Mapping[str, bytes], formulas: list[_Formula]
) -> tuple[str | None, ...]:
    """Programs that cannot compute store 0, and ask the next spreadsheet to compute it all."""
    # XlsxWriter and its kin pose as Excel 2007, which would also store the order of its formulas.
    is_posing = b'calcId="124519"' in parts[_BOOK] and "xl/calcchain.xml" not in parts
    zeros = [formula for formula in formulas if formula.result in ("0", "0.0")]
    if is_posing and len(zeros) == sum(bool(formula.result) for formula in formulas):
        return None, "0", "0.0"
    if zeros and (is_posing or re.search(rb"""fullCalcOnLoad=["'][1t]""", parts[_BOOK])):
        doubt_formula(file, cell_name(zeros[0].line - 1, zeros[0].column))
    return (None,)
