"""OpenDocument spreadsheets, in the forms that LibreOffice writes."""

import pytest

from support.reading import refusal
from support.tables import grids, members_of, ods, ods_cell, ods_row, ods_sheet, rows_of, zipped

LOCK = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"


def typed(kind, value):
    key = f"{kind}-value" if kind in ("date", "time", "boolean", "string") else "value"
    return f'office:value-type="{kind}" office:{key}="{value}"'


@pytest.mark.parametrize(
    ("shown", "attributes", "text"),
    [
        ("1.234,6", typed("float", "1234.5678"), "1234.5678"),
        ("50%", typed("percentage", "0.5"), "0.5"),
        ("26.3.", typed("date", "2024-03-26"), "2024-03-26"),
        ("26.3.", typed("date", "2024-03-26T06:29:59.9999"), "2024-03-26 06:30:00"),
        ("26.3. 0:00", typed("date", "2024-03-26"), "2024-03-26 00:00:00"),
        ("2:30", typed("date", "1899-12-31T02:30:00"), "26:30:00"),
        ("2:30", typed("time", "PT26H30M00S"), "26:30:00"),
        ("2:30", typed("time", "-P1DT0.5S"), "-24:00:00"),
        ("WAHR", typed("boolean", "true"), "True"),
        ('a <text:s text:c="2"/>b</text:p><text:p>c', 'office:value-type="string"', "a   b\nc"),
        ("no <text:span>type</text:span>", "", "no type"),
        ("#N/A", f'table:formula="of:=NA()" {typed("string", "")}', "#N/A"),
        ("Err:502", f'table:formula="of:=A1" {typed("float", "0")}', "Err:502"),
        ("0", f'table:formula="of:=0*1" {typed("float", "0")}', "0"),
        (" ", "table:formula='of:=\"\"'", ""),
        ("", 'table:formula="of:=2*12"', "=2*12"),
    ],
)
def test_values(shown, attributes, text):
    row = ods_row(ods_cell(shown, attributes), ods_cell("x"))
    assert rows_of(ods(ods_sheet(row))) == [[text, "x"]]


def test_a_duration_in_the_1904_calendar():
    calendar = '<table:null-date table:date-value="1904-01-01"/>'
    sheet = ods_sheet(ods_row(ods_cell("", typed("date", "1904-01-02T02:30:00"))))
    assert rows_of(ods(calendar + sheet)) == [["26:30:00"]]


def test_repeats_comments_and_what_is_hidden():
    rest = ods_cell("", 'table:number-columns-repeated="16380"')
    noted = ods_cell("a").replace(
        "<text:p>", "<office:annotation><text:p/></office:annotation><text:p>"
    )
    twice = ods_cell("b", 'table:number-columns-repeated="2"')
    sheet = ods_sheet(
        ods_row(noted, "<table:covered-table-cell/>", twice, rest),
        ods_row(rest, attributes='table:number-rows-repeated="3"'),
        "<table:table-row-group>",
        ods_row(twice, attributes='table:number-rows-repeated="2" table:visibility="filter"'),
        "</table:table-row-group>",
        ods_row(rest, attributes='table:number-rows-repeated="1048570"'),
    )
    secret = ods_sheet(ods_row(twice), attributes='table:name="secret" table:style-name="ta2"')
    style = '<style:style style:name="ta2"><style:table-properties table:display="false"/>'
    (grid,) = grids(ods(secret + sheet, f"{style}</style:style>"))
    assert (grid.sheet, grid.lines, grid.hidden_lines) == ("lots", [1, 5, 6], {5, 6})
    assert grid.rows == [["a", "", "b", "b"], ["b", "b", "", ""], ["b", "b", "", ""]]


def test_refusals():
    locked = zipped(members_of(ods("", manifest=LOCK)) | {"content.xml": "?"})
    assert "a password protects" in refusal(grids, locked)
    assert "file, line 1: broken XML" in refusal(grids, ods(f"<table:table>{ods_row()}"))
    row = ods_row(attributes='table:number-rows-repeated="x"')
    assert "file: broken file" in refusal(grids, ods(ods_sheet(row)))
