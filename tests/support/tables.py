"""Makes small workbooks and archives, and reads their grids."""

import gzip
import io
import zipfile

import xlwt

from touaco.formats._files.source import Source
from touaco.formats._tables.read import read_grids

from support.reading import workbook


def grids(content):
    data = content if isinstance(content, bytes) else content.encode()
    return list(read_grids(Source("file", data)))


def rows_of(content):
    (grid,) = grids(content)
    return grid.rows


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xls(*sheets):
    """The bytes of an xls file with these sheets, each a list of rows."""
    book = xlwt.Workbook()
    for number, rows in enumerate(sheets, 1):
        sheet = book.add_sheet(f"Sheet{number}")
        for line, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(line, column, value)
    return saved(book)


def ods(body, styles="", manifest=""):
    """An ods file around the XML of its sheets."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "style", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>{styles}"
        f"</office:automatic-styles><office:body><office:spreadsheet>{body}"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    listed = f'<manifest><file-entry media-type="{kind}">{manifest}</file-entry></manifest>'
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": listed})


def ods_sheet(*rows, attributes='table:name="lots"'):
    return f"<table:table {attributes}>{''.join(rows)}</table:table>"


def ods_row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def ods_cell(text="", attributes=""):
    paragraph = f"<text:p>{text}</text:p>" if text else ""
    return f"<table:table-cell {attributes}>{paragraph}</table:table-cell>"


def xml_spreadsheet(body):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n'
        f'<Workbook xmlns="{space}" xmlns:ss="{space}"'
        f' xmlns:x="urn:schemas-microsoft-com:office:excel">{body}</Workbook>'
    )


def xml_sheet(*rows, name="lots", options=""):
    return f'<Worksheet ss:Name="{name}"><Table>{"".join(rows)}</Table>{options}</Worksheet>'


def xml_cell(text, kind="String", attributes=""):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{text}</Data></Cell>'


def html(rows):
    return "<table>" + "".join(f"<tr><td>{'<td>'.join(row)}\n" for row in rows) + "</table>"


def _split(text):
    return [line.split(",") for line in text.splitlines()]


# Each turns the text of a CSV file into another format.
FORMATS = {
    "xlsx": lambda text: workbook(_split(text)),
    "xls": lambda text: xls(_split(text)),
    "ods": lambda text: ods(ods_sheet(*(ods_row(*map(ods_cell, row)) for row in _split(text)))),
    "xml spreadsheet": lambda text: xml_spreadsheet(
        xml_sheet(*(f"<Row>{''.join(map(xml_cell, row))}</Row>" for row in _split(text)))
    ).encode(),
    "html": lambda text: f"<style>\nfile: x</style><h1>Week 13</h1>{html(_split(text))}".encode(),
    "zip": lambda text: zipped({"table.csv": text}),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
}
