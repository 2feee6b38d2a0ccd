"""The visible sheets of an xlsx, xls or ods workbook, through python-calamine.

What the library does not tell is first marked on an empty sheet, which goes by the sheet's name.
"""

import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import product

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from touaco._model.errors import InputError, notice
from touaco.formats._files.source import Source
from touaco.formats._tables.archive import members_of
from touaco.formats._tables.grid import Grid, require_at_most
from touaco.formats._tables.markup import Element, xml_elements, xml_root
from touaco.formats._tables.sheets import Sheet, cell_text, require_span, serial_date, shows_time

_FILLED_CELL = re.compile(rb""" r=["']([A-Z]+)(\d{1,20})["'][^<>]*(?<!/)>""")
_TIMED_DAY = rb'c r="([A-Z]+)(\d+)"(?: t="n")? s="(?:%b)"[^<>]*>'
_TIMED_DAY += rb"(?:<f[^<]*+(?:</f>)?)?<(?:x:)?v>(\d{5})(?:\.0)?<"
_HIDDEN_OR_FORMULA = re.compile(rb"""hidden=["'][1t]| ht=["']0|[<:]f[ >]""")
# Programs that cannot compute store 0, and ask the next spreadsheet to compute it all.
_NOT_COMPUTED = re.compile(rb'fullCalcOnLoad="[1t]|calcId="124519" calcMode="manual"')
# In xls, the record of a formula, with 0 or the empty text for its result.
_NO_RESULT = re.compile(rb"(?s)\x06\0[\x17-\xff]\0.{3}\0.{2}(?:\0{8}|\x03\0{5}\xff\xff)")
# Spreadsheets store this. Programs that cannot compute a formula do not.
_SUMMARY = "SummaryInformation".encode("utf-16-le")
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")


def workbook_grids(source: Source, most_rows: int) -> Iterator[Grid]:
    parts = {name.lower(): data for name, data in members_of(source).items()}
    is_ods, marked = b"table-row" in parts.get("content.xml", b""), {}
    if is_ods:
        marked = _ods_marks(Source(source.name, parts["content.xml"]))
    elif "xl/workbook.xml" in parts:
        marked = _xlsx_marks(source.name, parts, most_rows)
    elif "xl/workbook.bin" in parts:
        raise InputError("an xlsb workbook is not read; save the table as xlsx or CSV")
    for values in _visible_sheets(source, is_ods):
        if not (parts or marked):  # Only now is it known to be a sound xls file.
            marked = _xls_marks(source)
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


def _xlsx_marks(file: str, parts: Mapping[str, bytes], most_rows: int) -> dict[str, Sheet]:
    """Hidden rows, formulas without a result, and a shown 00:00. The sizes are checked too."""
    book, links = (
        xml_root(Source(file, parts.get(name, b"")))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    sheets = {
        sheet.get("name", ""): parts.get(paths.get(str(link), "")[1:].lower(), b"")
        for sheet in book.iter("{*}sheet")
        for key, link in sheet.items()
        if str(key).endswith("}id")
    }
    # If every sheet is too long, so is the one that is wanted.
    heights = [xml.count(b"</c></row>") for xml in sheets.values()]
    require_at_most(min(filter(None, heights), default=0), most_rows, "rows")
    is_computed = not _NOT_COMPUTED.search(parts["xl/workbook.xml"])
    from_1904 = bool(re.search(rb'date1904="[1t]', parts["xl/workbook.xml"]))
    whole_days = _TIMED_DAY % _timed_styles(Source(file, parts.get("xl/styles.xml", b"<none/>")))
    marks = {name: _sheet_marks(Source(file, xml), is_computed) for name, xml in sheets.items()}
    for name, xml in sheets.items():
        for letters, line, days in re.findall(whole_days, xml):
            midnight = serial_date(int(days), from_1904)
            marks[name].put(int(line), _column(letters.decode()), str(midnight))
    return marks


def _timed_styles(xml: Source) -> bytes:
    """A pattern for the numbers of the cell styles that show a time of day beside a date."""
    styles = xml_root(xml)
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iter("{*}numFmt")}
    timed = {"22"} | {key for key, code in codes.items() if shows_time(code)}
    cells = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return b"|".join(b"%d" % number for number, style in cells if style.get("numFmtId") in timed)


def _sheet_marks(xml: Source, is_computed: bool) -> Sheet:
    # The library holds a sheet as one rectangle, however few of its cells are filled.
    cells = _FILLED_CELL.findall(xml.data) or [(b"A", b"1")]
    columns = {letters.decode() for letters, _ in cells}
    require_span(max(int(line) for _, line in cells), max(map(_column, columns)) + 1)
    sheet, line = Sheet(), 0
    for row in xml_elements(xml, "{*}row") if _HIDDEN_OR_FORMULA.search(xml.data) else ():
        line = int(row.get("r", line + 1))
        if row.get("hidden") in ("1", "true") or row.get("ht") in ("0", "0.0"):
            sheet.hidden_lines.add(line)
        for cell in row.iterfind("{*}c[{*}f]"):
            result = cell.findtext("{*}v")
            is_missing = result is None or (not result and cell.get("t") != "str")
            if is_missing or (result in ("0", "0.0") and not is_computed):
                column = _column(cell.get("r", "")) if cell.get("r") else row.index(cell)
                sheet.put(line, column, f"={cell.findtext('{*}f') or '...'}")
    return sheet


def _column(name: str) -> int:
    """Such as 27 for AB7."""
    letters = reversed(name.rstrip("0123456789")[:8])
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters)) - 1


def _xls_marks(source: Source) -> dict[str, Sheet]:
    """Hidden rows and a shown 00:00. Of formulas without a result, it can only warn."""
    import xlrd

    if _SUMMARY not in source.data and _NO_RESULT.search(source.data):
        cause = "its formulas may never have been computed; save it in a spreadsheet"
        notice(f"{source.name}: {cause}")
    try:
        book = xlrd.open_workbook(
            file_contents=source.data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    except Exception as error:  # The library lets any error escape from a damaged file.
        raise ValueError(f"{error}; save the table as xlsx or CSV") from None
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
                    sheet.put(line, column, str(serial_date(cell.value, book.datemode)))
    return marks


def _ods_marks(content: Source) -> dict[str, Sheet]:
    """Hidden rows, merged cells, and those that the library misreads. The sizes are checked too."""
    sheets, heights = defaultdict[str, Sheet](Sheet), defaultdict[str, int](int)
    for row in xml_elements(content, f"{_TABLE}table-row"):
        name = next(row.iterancestors(f"{_TABLE}table"), row).get(f"{_TABLE}name", "")
        sheet, first, column = sheets[name], heights[name] + 1, 0
        heights[name] += int(row.get(f"{_TABLE}number-rows-repeated", 1))
        lines, width = range(first, heights[name] + 1), 0
        for cell in row:
            columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            if (text := _misread_text(cell)) or len(cell):
                require_span(heights[name], width := columns.stop)
            for line, at in product(lines, columns) if text else ():
                sheet.put(line, at, text)
            sheet.merge(first, column, first + int(cell.get(f"{_TABLE}number-rows-spanned", 1)) - 1)
            column = columns.stop
        if width and row.get(f"{_TABLE}visibility") in ("collapse", "filter"):
            sheet.hidden_lines.update(lines)
    return sheets


def _misread_text(cell: Element) -> str:
    """That of a duration, a shown 00:00, a formula without a result, or an error."""
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    if kind == "time" and (found := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        duration = timedelta(days, seconds, minutes=minutes, hours=hours)
        return cell_text(-duration if found[1] else duration)
    if kind and kind != "date" and not formula:
        return ""
    shown = "\n".join("".join(map(str, each.itertext())) for each in cell.iterfind("{*}p")).strip()
    if ":" in shown and len(day := cell.get(f"{_OFFICE}date-value", "")) == len("2024-03-25"):
        return str(datetime.fromisoformat(day))
    if formula and not kind and not len(cell):
        return formula.removeprefix("of:")
    return shown if not kind or re.match(r"#[A-Z]|Err:", shown) else ""
