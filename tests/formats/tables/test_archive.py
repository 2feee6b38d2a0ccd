"""Tables inside zip and gzip archives."""

import zipfile

import pytest

from touaco.formats._files.source import Source
from touaco.formats._tables.archive import unpacked

from support.reading import refusal, workbook
from support.tables import FORMATS, grids, rows_of, zipped


def test_members_come_in_order_of_name_without_the_litter():
    litter = ["__MACOSX/._a.csv", "d/.DS_Store", "Thumbs.db", "~$b.xlsx", "README.txt", "terms.pdf"]
    book = workbook([[1]])
    members = {"d/b.xlsx": book, "d/": "", "a.csv": "1", "empty.csv": "\n"}
    files = unpacked(Source("a.zip", zipped(members | dict.fromkeys(litter, "x"))))
    assert files == [Source("a.zip/a.csv", b"1"), Source("a.zip/d/b.xlsx", book)]


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods", "html"])
def test_a_table_is_no_archive_but_may_lie_in_one(form):
    source = Source("file", FORMATS[form]("a,b\n1,2"))
    assert unpacked(source) == [source]
    assert rows_of(zipped({"table": source.data}))[-2:] == [["a", "b"], ["1", "2"]]


def locked():
    data = bytearray(zipped({"a.csv": "1"}))
    data[data.index(b"PK\1\2") + 8] |= 1
    return bytes(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zipped({"a.csv": "1", "b.csv": "2"}), "several files, 'a.csv', 'b.csv'"),
        (zipped({"b.zip": zipped({"a.csv": "1"})}), "no workbook"),
        (zipped({"a.pdf": "1"}), "holds no table"),
        (zipped({"a.csv": '"1'}), "file/a.csv, line 1: a quote is never closed"),
        (zipped({"a.csv": "1"}, zipfile.ZIP_BZIP2), "packed unusually"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""}), "xlsb workbook"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "no workbook"),
        (locked(), "a password protects it"),
        (FORMATS["gzip"]("a,b")[:-5], "broken workbook or archive"),
    ],
    ids=range(9),
)
def test_refusals(data, message):
    assert message in refusal(grids, data)
