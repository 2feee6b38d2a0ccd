"""Excel 2003's XML workbooks."""

import pytest

from support.reading import refusal
from support.tables import grids, rows_of, xml_cell, xml_sheet, xml_spreadsheet

STYLES = """<Styles><Style ss:ID="time"><NumberFormat ss:Format="[h]:mm:ss"/></Style>
<Style ss:ID="both"><NumberFormat ss:Format="General Date"/></Style>
<Style ss:ID="mass"><NumberFormat ss:Format='0.0" dd"'/></Style></Styles>"""


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (xml_cell("0.30000000000000004", "Number", 'ss:StyleID="mass"'), "0.3"),
        (xml_cell("1.25", "Number", 'ss:StyleID="time"'), "30:00:00"),
        (xml_cell("1899-12-31T01:30:00.000", "DateTime"), "1:30:00"),
        (xml_cell("1900-01-01T02:30:00.000", "DateTime"), "26:30:00"),
        (xml_cell("2024-03-26T06:30:00.000", "DateTime"), "2024-03-26 06:30:00"),
        (xml_cell("2024-03-26T00:00:00", "DateTime", 'ss:StyleID="both"'), "2024-03-26 00:00:00"),
        (xml_cell("2024-03-26T00:00:00", "DateTime"), "2024-03-26"),
        (xml_cell("#N/A", "Error"), "#N/A"),
        (xml_cell("1", "Boolean"), "True"),
        (xml_cell("a<B>b</B>"), "ab"),
        (xml_cell("", "String", 'ss:Formula="=T(1)"'), ""),
        ('<Cell ss:Formula="=RC[1]*2"/>', "=RC[1]*2"),
        ("<Cell><Comment><Data>note</Data></Comment></Cell>", ""),
    ],
)
def test_values(cell, text):
    sheet = xml_sheet(f"<Row>{cell}{xml_cell('x')}</Row>")
    assert rows_of(xml_spreadsheet(STYLES + sheet)) == [[text, "x"]]


def test_a_duration_in_the_1904_calendar():
    sheet = xml_sheet(f"<Row>{xml_cell('1904-01-02T02:30:00.000', 'DateTime')}</Row>")
    book = xml_spreadsheet(f"<x:ExcelWorkbook><x:Date1904/></x:ExcelWorkbook>{sheet}")
    assert rows_of(book) == [["26:30:00"]]


def test_positions_and_what_is_hidden():
    wide, far = xml_cell("a", attributes='ss:MergeAcross="1"'), xml_cell("c", "", 'ss:Index="3"')
    sheet = xml_sheet(
        f"<Row>{wide}{xml_cell('b')}</Row>",
        '<Row ss:Index="4" ss:Span="2"/>',
        f'<Row ss:Hidden="1">{far}</Row>',
    )
    hiding = "<x:WorksheetOptions><x:Visible>SheetHidden</x:Visible></x:WorksheetOptions>"
    (grid,) = grids(xml_spreadsheet(xml_sheet(name="secret", options=hiding) + sheet))
    assert (grid.sheet, grid.lines, grid.hidden_lines) == ("lots", [1, 7], {7})
    assert grid.rows == [["a", "", "b"], ["", "", "c"]]


def test_an_entity_is_refused():
    book = xml_spreadsheet("&x;").replace("<Workbook", '<!DOCTYPE a [<!ENTITY x "y">]><Workbook')
    assert "XML that declares entities" in refusal(grids, book)
