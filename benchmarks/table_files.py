"""Writes rows in each format of table. Each writer returns the file's name."""

import zipfile
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

Rows = Iterable[tuple[object, ...]]


def write_csv(path: Path, rows: Rows) -> str:
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path.name


def write_workbook(path: Path, rows: Rows) -> str:
    import openpyxl  # type: ignore[import-untyped]

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path)
    return path.name


def write_xls(path: Path, rows: Rows) -> str:
    import xlwt  # type: ignore[import-untyped]

    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("a"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for line, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(line, column, cell, *[dated] * isinstance(cell, datetime))
    book.save(path)
    return path.name


def spelled(rows: Rows, row: str, text: str, number: str, moment: str) -> str:
    """The rows in markup, by a template for a row and one for each type of cell."""
    forms = {str: text, int: number, float: number, datetime: moment}
    cells = ("".join(forms[type(cell)].format(cell) for cell in each) for each in rows)
    return "\n".join(map(row.format, cells))


def write_ods(path: Path, rows: Rows, repeats: int = 1) -> str:
    cell = "<table:table-cell office:value-type={}><text:p>{{0}}</text:p></table:table-cell>".format
    body = spelled(
        rows,
        f'<table:table-row table:number-rows-repeated="{repeats}">{{}}</table:table-row>',
        cell('"string"'),
        cell('"float" office:value="{0}"'),
        cell('"date" office:date-value="{0:%Y-%m-%dT%H:%M:%S}"'),
    )
    space = 'xmlns:{0}="urn:oasis:names:tc:opendocument:xmlns:{0}:1.0" '.format
    spaces = space("office") + space("table") + space("text")
    sheet = f'<table:table table:name="a">{body}</table:table>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:body {spaces}>{sheet}</office:body>")
    return path.name


def write_xml(path: Path, rows: Rows) -> str:
    cell = '<Cell><Data ss:Type="{}">{}</Data></Cell>'.format
    moment = cell("DateTime", "{:%Y-%m-%dT%H:%M:%S}")
    body = spelled(rows, "<Row>{}</Row>", cell("String", "{}"), cell("Number", "{}"), moment)
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    sheet = f"<Worksheet><Table>{body}</Table></Worksheet>"
    path.write_text(f"<Workbook xmlns={space} xmlns:ss={space}>{sheet}</Workbook>")
    return path.name


def write_html(path: Path, rows: Rows) -> str:
    cell = '<td style="text-align:right">{}</td>'
    path.write_text(f"<table>{spelled(rows, '<tr>{}</tr>', cell, cell, cell)}</table>")
    return path.name


def write_zip(path: Path, rows: Rows) -> str:
    table = path.with_suffix(".csv")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(table, write_csv(table, rows))
    return path.name
