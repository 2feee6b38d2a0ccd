"""The one way from a file's bytes to its grids. The content tells the format, never the name."""

import re
from collections.abc import Iterator
from dataclasses import replace

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote_all
from touaco.formats._files.source import COMPOUND, Source, located
from touaco.formats._tables.delimited import delimited_grid
from touaco.formats._tables.grid import MAX_ROWS, Grid
from touaco.formats._tables.results import json_grid
from touaco.formats._tables.trees import is_json, json_tree, xml_tree

_ROOT = r"(?s)(?:[^<]|<!--.*?(?:-->|\Z)|<[?!][^>]*+>)*+<(?:[\w.-]+:)?([\w.-]+)([^>]*)"
_HTML = r"(?i)<(?:!doctype html|html|body|t[dh]|pre)[\s>]"


def read_grids(source: Source, most_rows: int = MAX_ROWS) -> Iterator[Grid]:
    """Each visible sheet of a workbook, table of a web page, or list of records in JSON or XML;
    or the one grid of a CSV file. An archive may hold one file.

    A file with more than `most_rows` may be refused; the error's `field` is then ("rows",).
    """
    grids = _grids(source, most_rows)
    return _from_header(grids, source) if source.dialect.header_row else grids


def _from_header(grids: Iterator[Grid], source: Source) -> Iterator[Grid]:
    """Without the rows above the header, and without the sheets in which that row is empty."""
    line = source.dialect.header_row
    if not (fitting := [grid for grid in grids if line in grid.lines]):
        raise InputError(f"the header is set to row {line}, which is empty", file=source.name)
    return (replace(grid.part(grid.lines.index(line)), header_line=line) for grid in fitting)


def _grids(source: Source, most_rows: int) -> Iterator[Grid]:
    if source.data.startswith(COMPOUND):
        from touaco.formats._tables.xls import xls_grids

        return xls_grids(source)
    if source.is_workbook:
        return _packed_grids(source, most_rows)
    if source.is_markup:
        return _markup_grids(source, most_rows)
    if is_json(source):
        from touaco.formats._tables.records import record_grids

        return record_grids(source, json_tree(source), most_rows)
    return iter([delimited_grid(source, most_rows)])


def result_grids(source: Source) -> Iterator[Grid]:
    """Like `read_grids`, but for a JSON list of rows too."""
    if is_json(source):
        return iter([json_grid(source)])
    return read_grids(source)


def _packed_grids(source: Source, most_rows: int) -> Iterator[Grid]:
    from touaco.formats._tables.archive import is_archive, unpacked, zip_members

    if is_archive(source):
        if len(files := unpacked(source)) > 1:
            names = quote_all((file.name.removeprefix(f"{source.name}/") for file in files), 5)
            cause = f"the archive holds several files, {names}; unpack the one to read"
            raise InputError(cause, file=source.name)
        return _grids(files[0], most_rows)
    members = zip_members(source)
    if "xl/workbook.xml" in members:
        from touaco.formats._tables.xlsx import xlsx_grids

        return xlsx_grids(source, members, most_rows)
    manifest = members.get("META-INF/manifest.xml", b"")
    if b"encryption-data" in manifest:
        cause = "a password protects this workbook; save it without one"
    elif b"opendocument.spreadsheet" in manifest and "content.xml" in members:
        from touaco.formats._tables.ods import ods_grids

        return ods_grids(Source(source.name, members["content.xml"]))
    else:
        kind = "an xlsb workbook is not read" if "xl/workbook.bin" in members else "no workbook"
        cause = f"{kind}; save the table as xlsx or CSV"
    raise InputError(cause, file=source.name)


def _markup_grids(source: Source, most_rows: int) -> Iterator[Grid]:
    root, attributes = found.groups() if (found := re.match(_ROOT, source.text)) else ("", "")
    if root == "Workbook" and "office:spreadsheet" in attributes:
        from touaco.formats._tables.xml_spreadsheet import xml_spreadsheet_grids

        return xml_spreadsheet_grids(source)
    if root == "document" and "opendocument.spreadsheet" in attributes:
        from touaco.formats._tables.ods import ods_grids

        return ods_grids(source)
    is_xml = source.text.lstrip().startswith("<?xml") and root.lower() not in ("html", "table")
    if source.is_mhtml or (not is_xml and re.search(_HTML, source.text)):
        from touaco.formats._tables.html import html_grids

        return html_grids(source, most_rows)
    from touaco.formats._tables.markup import xml_root
    from touaco.formats._tables.records import record_grids

    with located(source.name):
        return record_grids(source, xml_tree(xml_root(source)), most_rows)
