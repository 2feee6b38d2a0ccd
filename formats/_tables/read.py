"""The one way from a file's bytes to its grids. The content tells the format, never the name."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from touaco._model.errors import InputError
from touaco.formats._files.dialect import propose_delimiter
from touaco.formats._files.quoting import protect, quote_all
from touaco.formats._files.source import Source, located
from touaco.formats._tables.grid import MAX_ROWS, Grid, require_at_most
from touaco.formats._tables.trees import is_json, json_values
from touaco.formats._values.numbers import Stored

_ROOT = r"(?s)(?:[^<]|<!--.*?(?:-->|\Z)|<[?!][^>]*+>)*+<(?:[\w.-]+:)?([\w.-]+)"
_HTML = r"(?i)<(?:!doctype html|html|body|t[dh])[\s>]"
# Lists may follow one another, as `cat` leaves them, and a section of a list has no brackets.
_BETWEEN_ROWS = r"[\s,\[\]]*"
_MOST_COLUMNS = 100
_END = "\0end"


def read_grids(source: Source, most_rows: int = MAX_ROWS) -> Iterator[Grid]:
    """Each visible sheet of a workbook, table of a web page, or list of records in JSON or XML;
    or the one grid of a CSV file. An archive may hold one file. A `header_row` cuts off the rows
    above it, and the sheets in which it is empty.

    A file with more than `most_rows` may be refused; the error's `field` is then ("rows",).
    """
    line = source.dialect.header_row
    with located(source.name):
        try:
            grids = _grids(source, most_rows)
            if line and not (grids := [grid for grid in grids if line in grid.lines]):
                raise InputError(f"the header is set to row {line}, which is empty")
            for grid in grids:
                yield replace(grid.part(grid.lines.index(line)), header_line=line) if line else grid
        except InputError:
            raise
        except (ValueError, OverflowError) as error:  # such as a row's number that is none
            raise InputError(f"broken file: {str(error)[:200]}") from None


def _grids(source: Source, most_rows: int) -> Iterable[Grid]:
    """Each reader is imported only for its own format, since the libraries are slow to load."""
    if source.is_workbook:
        from touaco.formats._tables.archive import unpacked
        from touaco.formats._tables.workbook import workbook_grids

        file, *others = unpacked(source)
        if others:
            names = quote_all((at.name[len(source.name) + 1 :] for at in (file, *others)), 5)
            raise InputError(f"the archive holds several files, {names}; unpack the one to read")
        return (workbook_grids if file.is_workbook else read_grids)(file, most_rows)
    if not source.is_markup and not is_json(source):
        return [_delimited_grid(source, most_rows)]
    root = found[1].lower() if source.is_markup and (found := re.match(_ROOT, source.text)) else ""
    is_xml = source.text.lstrip().startswith("<?xml") and root not in ("html", "table")
    if root == "workbook" and "office:spreadsheet" in source.text:
        from touaco.formats._tables.xml_spreadsheet import xml_spreadsheet_grids

        return xml_spreadsheet_grids(source)
    if root and not is_xml and re.search(_HTML, source.text):
        from touaco.formats._tables.html import html_grids

        return html_grids(source, most_rows)
    from touaco.formats._tables.records import record_grids

    return record_grids(source, most_rows)


def _delimited_grid(source: Source, most_rows: int) -> Grid:
    """The text split at the delimiter that is set, or declared in a `sep=` line, or proposed."""
    text, delimiter = source.text, source.dialect.delimiter
    require_at_most(text.count("\n"), MAX_ROWS, "rows")
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if above := max(source.dialect.header_row - 1, 0):  # A title may have a stray quote.
        text = "\n" * min(above, len(text)) + "".join(text.split("\n", above)[above:])
    file, delimiter = source.name, delimiter or propose_delimiter(text)
    data = (text.replace("\t", " ") if delimiter == " " else text).encode()
    stream = map(bytes.decode, io.BytesIO(data))  # StringIO would take four bytes a letter
    rows, lines, line = [], [], 1
    try:
        reader = csv.reader(chain(stream, [_END]), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if any(row := [cell.strip() for cell in cells]):
                rows.append(row)
                lines.append(line)
                require_at_most(len(rows), most_rows, "rows")
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"broken CSV: {error}", file=file, place=f"line {line}") from None
    # An open quote swallows the rest of the file, and the end mark with it.
    if rows.pop() != [_END]:
        raise InputError("a quote is never closed", file=file, place=f"line {lines[-1]}")
    return Grid(file, rows, lines[:-1], delimiter)


def result_grids(source: Source) -> Iterator[Grid]:
    """Like `read_grids`, but for a JSON list of rows too."""
    return iter([_json_grid(source)]) if is_json(source) else read_grids(source)


def _json_grid(source: Source) -> Grid:
    """Results saved as JSON, turned into the same grid of cells that their CSV gives."""
    text, rows, lines = source.text, [], []
    columns: dict[str, None] = {}
    for row, line in json_values(source, _BETWEEN_ROWS):
        if not isinstance(row, dict) or len(columns.keys() | row.keys()) > _MOST_COLUMNS:
            cause = "expected a list of objects with the same keys, one for each row"
            raise InputError(cause, file=source.name, place=f"line {line}")
        columns |= dict.fromkeys(row)
        rows.append(row)
        lines.append(line)
    if text.lstrip().startswith("[") and not text.rstrip().endswith("]"):
        place = f"line {max(lines, default=1)}"
        raise InputError("broken JSON: the list never ends", file=source.name, place=place)
    if not columns:
        raise InputError("there are no rows", file=source.name)
    cells = [[_cell(row.get(name)) for name in columns] for row in rows]
    grid = Grid(source.name, [list(columns), *cells], [1, *lines])
    return grid.only([0, *(at for at, row in enumerate(cells, 1) if any(row))])


def _cell(value: object) -> str:
    if isinstance(value, Stored):
        return value
    return "" if value is None else protect(str(value))
