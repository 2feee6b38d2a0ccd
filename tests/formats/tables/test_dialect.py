"""The encoding, the delimiter and the header's row: proposed where they are not set."""

import pytest

from touaco import Notice
from touaco.formats._files.dialect import Dialect
from touaco.formats._files.source import Source
from touaco.formats._tables.read import read_grids

from support.reading import refusal
from support.tables import FORMATS

pytestmark = pytest.mark.filterwarnings("error::touaco.Notice")
ORDERS = "Order;Recipe;Duration (h)\n" + "A1;anneal;2\n" * 30_000 + "A2;{};3\n"


def rows(data, **dialect):
    (grid,) = read_grids(Source("file", data, None, Dialect(**dialect)))
    return grid.rows


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Größe", "cp1252"), ("Trempé", "cp1252"), ("nawęglanie", "cp1250"), ("Отжиг", "cp1251"),
        ("齿轮", "gbk"), ("ロット番号", "cp932"), ("열처리", "cp949"),
        ("125°C", "cp1252"), ("GRÖßE", "cp1252"), ("£/MWh", "cp1252"),
    ],
)  # fmt: skip
def test_a_guessed_code_page_shows_a_word_as_it_is_read(name, page):
    text = ORDERS.format(name)
    with pytest.warns(
        Notice, match=rf"is not UTF-8; reading it as .* Give --encoding \S+ \('{name}'"
    ):
        assert Source("file", text.encode(page)).text == text


@pytest.mark.parametrize(
    ("name", "page"), [("П-1", "cp1251"), ("Pièce", "cp1252"), ("Ø12", "cp1252")]
)
def test_a_word_too_short_to_tell_is_among_the_choices(name, page):
    with pytest.warns(Notice, match=rf"--encoding {page} \('{name}'\)"):
        rows(ORDERS.format(name).encode(page))


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ('<?xml version="1.0" encoding="ISO-8859-2"?><a>ą</a>', "iso8859-2"),
        ("<?xml version='1.0' encoding='iso-8859-1'?><a>€</a>", "cp1252"),
        ("<html><meta charset=koi8-r><p>я</p>", "koi8-r"),
        ('<meta http-equiv=Content-Type content="text/html; charset=ks_c_5601-1987">똠', "cp949"),
        ('<meta charset="windows-1252">Größe', "utf-8"),
    ],
)
def test_a_declared_code_page(text, page):
    assert Source("file", text.encode(page)).text == text


@pytest.mark.parametrize(("name", "page"), [("炉1", "gbk"), ("П-1", "cp1251"), ("Öl", "mac-roman")])
def test_an_encoding_that_is_set_holds_even_for_valid_utf8(name, page):
    assert rows(f"id\n{name}".encode(page), encoding=page) == [["id"], [name]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_byte_order_mark_outranks_the_setting(encoding):
    assert rows("Größe".encode(encoding), encoding="cp1250") == [["Größe"]]


def test_a_delimiter_that_is_set():
    assert rows(b"duration\n1,5", delimiter=";") == [["duration"], ["1,5"]]


@pytest.mark.parametrize("form", ["xlsx", "html", "zip", "gzip"])
def test_the_rows_begin_at_a_header_that_is_set(form):
    assert rows(FORMATS[form]("x,y\na,b\n1,2"), header_row=2) == [["a", "b"], ["1", "2"]]


def test_what_stands_above_such_a_header_is_not_read():
    assert rows(b'"Week; 13\n;;\na,b\n1,2', header_row=3) == [["a", "b"], ["1", "2"]]


@pytest.mark.parametrize(
    ("data", "dialect", "message"),
    [
        (b"a\n\n1", {"header_row": 2}, "file: the header is set to row 2, which is empty"),
        (b"a\n\xf6", {"encoding": "utf-8"}, "file, line 2: broken UTF-8 text"),
        (b"id,duration\n" + b"lot,1\n" * 99 + b"a\0,1", {}, "line 101: this is not a text file"),
        (b"%PDF-1.4\n", {}, "not a text file"),
        (b"a,b\0\0\xff\1\2", {}, "not a text file"),
    ],
)
def test_refusals(data, dialect, message):
    assert message in refusal(rows, data, **dialect)
