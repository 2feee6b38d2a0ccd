"""Job tables in workbooks: other sheets, hidden rows, and cells without a value."""

import openpyxl
import pytest
import xlwt

from support.reading import workbook
from support.tables import (
    ods,
    ods_cell,
    ods_row,
    ods_sheet,
    saved,
    xml_cell,
    xml_sheet,
    xml_spreadsheet,
)

HEADER = ["Lot", "Hours", "Size"]


def test_another_sheet_with_jobs(read):
    book = workbook([["Read me"]], [HEADER, ["old", 5, 8]], [HEADER, ["new", 2, 8]], [HEADER])
    assert read(book).id == ["old"]
    assert read(book).says("Only the sheet 'Sheet1' is planned", "not 'Sheet2'", "--sheet Sheet2")
    for name in ("sheet2", "3"):
        assert (read(book, f"--sheet {name}").id, read(book, f"--sheet {name}").messages) == (
            ["new"],
            [],
        )
    assert read(book, "--sheet week").refuses("no sheet 'week'", "'Sheet1', 'Sheet2'")


def test_sheets_in_an_unknown_language(read):
    header = ["Erä", "Kesto"]
    book = workbook([["Hinta", "EUR"], ["a", 3]], [header, ["A", 5]], [header, ["B", 2]])
    found = read(book, "--column duration=Kesto")
    assert found.duration == [5]
    assert found.says("'Sheet1' is planned", "'Sheet2'")


def test_a_hidden_row(read):
    book = openpyxl.Workbook()
    for row in (HEADER, ["A", 2, 8], ["done", 5, 8]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    assert read(saved(book)).id == ["A", "done"]
    assert read(saved(book)).says("row 3: Hidden rows", "hidden=no")
    visible = read(saved(book), "--where hidden=no")
    assert (visible.id, visible.messages) == (["A"], [])


@pytest.mark.parametrize("key", ["Size", "Due", "Recipe", "Ovens", "Max duration"])
@pytest.mark.parametrize("cell", ["#N/A", "#REF!", "=B2*9"])
def test_a_cell_without_a_value(read, key, cell):
    book = workbook([["Duration", key], [1, None], [2, cell]])
    assert read(book).refuses(f"row 3: column '{key}': '{cell}' is a")


def test_such_a_cell_cannot_decide_where(read):
    book = workbook([["Duration", "Use"], [1, "y"], [2, "#N/A"]])
    assert read(book).duration == [1, 2]
    assert read(book, "--where Use=y").refuses("row 3: column 'Use': '#N/A'")


def test_a_name_may_begin_like_a_formula(read):
    found = read(workbook([["Lot", "Duration"], ["=1+1", 2]]))
    assert found.id == ["=1+1"]


def test_an_error_in_a_text_file(read):
    assert read("Dauer;Rezept|1;#BEZUG!").refuses("line 2: column 'Rezept': '#BEZUG!'")
    assert read("Lot,Duration,Recipe|=1+1,1,#1").instance.jobs[0].family == "#1"


# The first column is merged over two rows, then over two more, and is then really blank.
MERGED = [("180", 2), ("", 0), ("920", 2), ("", 0), ("", 0)]


def merged_xlsx(header):
    book = openpyxl.Workbook()
    for row in ([header, "Hours"], *([text, 2] for text, _ in MERGED)):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("A4:A5")
    return saved(book)


def merged_xls(header):
    sheet = (book := xlwt.Workbook()).add_sheet("lots")
    for row, (text, height) in enumerate([(header, 1), *MERGED]):
        sheet.write(row, 1, 2 if row else "Hours")
        if height:
            sheet.write_merge(row, row + height - 1, 0, 0, text)
    return saved(book)


def merged_ods(header):
    cells = (ods_cell(text, f'table:number-rows-spanned="{height}"') for text, height in MERGED)
    rows = (ods_row(cell, ods_cell("2")) for cell in cells)
    return ods(ods_sheet(ods_row(ods_cell(header), ods_cell("Hours")), *rows))


def merged_xml(header):
    hours = xml_cell("2", attributes='ss:Index="2"')
    cells = (text and xml_cell(text, attributes='ss:MergeDown="1"') for text, _ in MERGED)
    rows = [xml_cell(header) + xml_cell("Hours"), *(cell + hours for cell in cells)]
    return xml_spreadsheet(xml_sheet(*(f"<Row>{row}</Row>" for row in rows))).encode()


@pytest.mark.parametrize("book", [merged_xlsx, merged_xls, merged_ods, merged_xml])
def test_a_merged_cell_holds_for_each_of_its_rows(read, book):
    assert read(book("Recipe")).family == ["180", "180", "920", "920", ""]
    assert read(book("Temperature")).temperature == [180, 180, 920, 920, None]
