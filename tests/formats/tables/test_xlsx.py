"""What an xlsx workbook holds beside plain values."""

import re
from datetime import date, datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from support.reading import read_jobs, refusal, workbook
from support.tables import grids, members_of, rows_of, saved, zipped

pytestmark = pytest.mark.filterwarnings("error::touaco.Notice")
XLSXWRITER = '<calcPr calcId="124519" fullCalcOnLoad="1"/>'
EXCEL = '<calcPr calcId="191029"/>'
LIBREOFFICE = '<calcPr iterateCount="100" refMode="A1"/>'
ZERO = '<c r="A1"><f>2*12</f><v>0</v></c>'


def book_of(rows, calculation=EXCEL, **more):
    parts = members_of(workbook([[1]]))
    for name, old, new in [
        ("xl/worksheets/sheet1.xml", "<row.*</row>", rows),
        ("xl/workbook.xml", "<calcPr[^>]*>", calculation),
    ]:
        parts[name] = re.sub(old, new, parts[name].decode())
    return zipped(parts | more)


def test_hidden_rows_belong_to_their_sheet():
    book = openpyxl.Workbook()
    for name, hidden in [("a & b", [2, 9]), ("secret", [1]), ("plain", []), ("last", [1, 3])]:
        sheet = book.create_sheet(name)
        for number in range(3):
            sheet.append([number])
        for line in hidden:
            sheet.row_dimensions[line].hidden = True
    book["secret"].sheet_state = "hidden"
    found = {grid.sheet: grid.hidden_lines for grid in grids(saved(book))}
    assert found == {"Sheet": set(), "a & b": {2}, "plain": set(), "last": {1, 3}}


def test_hidden_rows_without_numbers():
    marks = ['r="3" hidden="false"', 'hidden="true"', 'ht="0.5"', 'ht="0" customHeight="1"']
    (grid,) = grids(book_of("".join(f"<row {mark}><c><v>1</v></c></row>" for mark in marks)))
    assert (grid.lines, grid.hidden_lines) == ([3, 4, 5, 6], {4, 6})


@pytest.mark.parametrize(
    ("cell", "calculation", "text"),
    [
        ('<c r="A1" t="e"><v>#N/A</v></c>', EXCEL, "#N/A"),
        ('<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', EXCEL, "#DIV/0!"),
        ('<c r="A1" t="e"><v>#SPILL!</v></c>', EXCEL, "#SPILL!"),
        ('<c r="A1"><f>IF(B1&lt;2,1,2)</f><v/></c>', XLSXWRITER, "=IF(B1<2,1,2)"),
        ('<c r="A1" t="str"><f>B1</f></c>', EXCEL, "=B1"),
        ('<c r="A1"><f t="shared" si="0"/></c>', EXCEL, "=..."),
        (ZERO, XLSXWRITER, "=2*12"),
        (ZERO, '<calcPr calcId="124519" calcMode="manual"/>', "=2*12"),
        (ZERO, EXCEL, "0"),
        (ZERO, LIBREOFFICE, "0"),
        ('<c r="A1" t="str"><f>""</f><v></v></c>', EXCEL, ""),
        ('<c r="A1"><f>2*12</f><v>24</v></c>', XLSXWRITER, "24"),
    ],
)
def test_errors_and_formulas(cell, calculation, text):
    book = book_of(f'<row r="1">{cell}<c r="B1"><v>0</v></c></row>', calculation)
    assert rows_of(book) == [[text, "0"]]


def test_a_zero_that_excel_2007_computed():
    chain = {"xl/calcChain.xml": "<calcChain/>"}
    assert rows_of(book_of(f"<row>{ZERO}</row>", '<calcPr calcId="124519"/>', **chain)) == [["0"]]


@pytest.mark.parametrize("cell", ["#N/A", "=A2*9"])
def test_a_cell_without_a_value_is_refused_where_it_is_used(tmp_path, cell):
    message = refusal(read_jobs, tmp_path, workbook([["duration", "due"], [1, cell]]))
    assert f"row 2: column 'due': '{cell}'" in message


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("style", ["h:mm", "[h]:mm:ss", "d hh:mm"])
def test_durations_and_dates_in_either_calendar(epoch, style):
    book = openpyxl.Workbook()
    book.epoch = epoch
    hours = [0, 1.5, 24, 26.5, 48, 1500]
    book.active.append([each / 24 for each in hours])
    for cell in book.active[1]:
        cell.number_format = style
    book.active.append([date(2024, 3, 26), datetime(2024, 3, 26, 6, 30)])
    durations, dates = rows_of(saved(book))
    assert durations == ["0:00:00", "1:30:00", "24:00:00", "26:30:00", "48:00:00", "1500:00:00"]
    assert dates[:2] == ["2024-03-26", "2024-03-26 06:30:00"]
