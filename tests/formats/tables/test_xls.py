"""Binary Excel workbooks."""

import struct

import pytest
import xlwt

from touaco import Notice

from support.reading import refusal
from support.tables import grids, rows_of, saved, xls

BOOK = xls([["duration"], [1]])
DIRECTORY = BOOK.index("Root Entry".encode("utf-16-le"))


@pytest.mark.parametrize(("is_1904", "day"), [(False, 45377), (True, 43915)])
def test_values_and_what_is_hidden(is_1904, day):
    book = xlwt.Workbook()
    book.dates_1904 = is_1904
    book.add_sheet("secret").visibility = 1
    sheet = book.add_sheet("lots")
    times = [(26.5 / 24, "h:mm"), (2, "[h]"), (day, "d.m.yy"), (day + 0.25, "d.m.yy h:mm")]
    for column, (value, style) in enumerate(times):
        sheet.write(0, column, value, xlwt.easyxf(num_format_str=style))
    for column, value in enumerate([" Größe ", 0.1 + 0.2, True]):
        sheet.write(2, column, value)
    sheet.row(2).set_cell_error(3, "#REF!")
    sheet.row(2).hidden = True
    (grid,) = grids(saved(book))
    assert (grid.sheet, grid.lines, grid.hidden_lines) == ("lots", [1, 3], {3})
    assert grid.rows == [
        ["26:30:00", "48:00:00", "2024-03-26", "2024-03-26 06:00:00"],
        ["Größe", "0.3", "True", "#REF!"],
    ]


def test_a_midnight_that_is_shown_is_not_the_whole_day():
    book = xlwt.Workbook()
    book.add_sheet("a").write(0, 0, 45377, xlwt.easyxf(num_format_str="d.m.yy h:mm"))
    assert rows_of(saved(book)) == [["2024-03-26 00:00:00"]]


def test_a_formula_that_no_spreadsheet_computed():
    with pytest.warns(Notice, match="may never have been computed"):
        grids(xls([["a", "b"], [1, xlwt.Formula("2*12")]]))


def changed(old, new):
    assert old in BOOK
    at = BOOK.index(old)
    return BOOK[:at] + new + BOOK[at + len(new) :]


def test_a_dimension_that_lies():
    record = b"\0\2\x0e\0"
    lying = changed(record, record + struct.pack("<IIHH", 0, 2**32 - 1, 0, 2**16 - 1))
    assert rows_of(lying) == [["duration"], ["1"]]


def renamed(name):
    entry = f"{name}\0".encode("utf-16-le")
    return changed("Workbook".encode("utf-16-le"), struct.pack("<64sH", entry, len(entry)))


def circular():
    """The workbook lies in short sectors, of which the first links to itself."""
    data = bytearray(BOOK + bytes(1024))
    last = len(BOOK) // 512
    links = 512 + 512 * struct.unpack_from("<i", data, 76)[0]
    struct.pack_into("<ii", data, links + 4 * (last - 1), -2, -2)
    struct.pack_into("<ii", data, 60, last, 1)
    struct.pack_into("<ii", data, DIRECTORY + 116, last - 1, 512)
    struct.pack_into("<ii", data, DIRECTORY + 128 + 116, 0, 100)
    return bytes(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (changed(b"\xe1\0\2\0", b"\x2f\0"), "a password protects"),
        (renamed("EncryptedPackage"), "a password protects"),
        (renamed("WordDocument"), "no workbook"),
        (BOOK[:2000], "a broken one"),
        (circular(), "a broken one"),
    ],
    ids=range(5),
)
def test_refusals(data, message):
    assert message in refusal(grids, data)
