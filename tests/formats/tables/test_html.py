"""Tables on web pages."""

from email.message import EmailMessage

import pytest

from support.reading import read_jobs, refusal, write
from support.tables import grids, html, rows_of

TABLE = html(["ab", "12"])
PAGES = {
    "unclosed tags": ("<TABLE><TR><TH><b>a<TH>b<TR><TD><font size=2>1<TD>2", "a,b|1,2"),
    "wrapped rows": ("<table><form><tr><td>a<td>b</form><font><tr><td>1<td>2", "a,b|1,2"),
    "spaces": (
        "<table><tr><td>a<br>b&nbsp;\n c<td><b>1</b>2<sup>3</sup><tr><td>4",
        "a b c,12 3|4,",
    ),
    "unseen parts": (
        "<script>'<table><td>x'</script><style>td {}</style><table><tr><!-- <td>x -->"
        "<td><span style='display: none'><b>0</b>0</span>1<td>2<script>x</script><tr><td>3",
        "1,2|3,",
    ),
    "text above": (
        "<nav>Home</nav><h1>25.03.2024</h1>in <b>CET</b>"
        "<select><option>DKK<option selected>EUR</select>"
        "<table><caption>per MWh</caption><tr><td>a<td>b<tr><td>1</table>",
        "25.03.2024,|in CET,|EUR,|per MWh,|a,b|1,",
    ),
    "spans": (
        "<table><tr><td colspan=9>title<tr><th rowspan=2>day<th colspan=2>DK"
        "<tr><th>1<th>2<tr><td rowspan=2>mon<td>3<td>4<tr><td>5<td>6",
        "title,,|day,DK,DK|day,1,2|mon,3,4|mon,5,6",
    ),
    "spans of mere layout": (
        "<table><tr><td colspan=2>a<td>b<tr><td colspan=2>1<td>2",
        "a,,b|1,,2",
    ),
    "pandas": (
        "<table><thead><tr><th></th><th>price</th></tr><tr><th>time</th><th></th></tr></thead>"
        "<tbody><tr><th>06:00</th><td>1</td></tr></tbody></table>",
        "time,price|06:00,1",
    ),
    "a table of one row is a title": (f"<table><tr><td>a<td>b</table>{TABLE}", "a,|b,|a,b|1,2"),
    "so is one of one column": (html([["Prices"], ["in UTC"]]) + TABLE, "Prices,|in UTC,|a,b|1,2"),
    "a span ends with its section": (
        "<table><thead><tr><th rowspan=0>a<th>b</thead><tbody><tr><td>1<td>2",
        "a,b|1,2",
    ),
    "excel": (
        '<html xmlns:x="urn:schemas-microsoft-com:office:excel"><table><tr><td>a'
        '<td colspan=2 style="mso-ignore:colspan">long<tr><td x:num="1234.56">1,235'
        '<td x:num="45377">26.03.2024<td x:num>2</tr><![if supportMisalignedColumns]>'
        '<tr style="display:none"><td></td></tr><![endif]></table>',
        "a,long,|1234.56,26.03.2024,2",
    ),
    "xhtml": (f'<?xml version="1.0"?><html xmlns="x"><body>{TABLE}</body></html>', "a,b|1,2"),
}


@pytest.mark.parametrize("page", PAGES)
def test_pages(page):
    text, rows = PAGES[page]
    assert rows_of(text) == [row.split(",") for row in rows.split("|")]


def test_a_table_within_a_layout_keeps_its_title():
    first, *_ = grids(html([["Prices in EUR"], ["menu", TABLE]]))
    assert first.rows == [["Prices in EUR", ""], ["menu", ""], ["a", "b"], ["1", "2"]]


def test_each_table_has_its_own_text_and_rows():
    hiding = "<table><tr><td>c<td>d<tr hidden><td>3<tbody style='display:none'><tr><td>4</table>"
    first, second = grids(f"<html><p>Monday{TABLE}</html><html><p>Tuesday{hiding}</html>")
    assert (first.sheet, first.rows[0], first.lines) == ("table 1", ["Monday", ""], [0, 1, 2])
    assert second.rows == [["Tuesday", ""], ["c", "d"], ["3", ""], ["4", ""]]
    assert (second.sheet, second.hidden_lines) == ("table 2", {2, 3})


def test_a_page_saved_as_a_single_file():
    message = EmailMessage()
    message["From"] = "<Saved by Blink>"
    message.add_related(html([["Größe", "x" * 99]]), subtype="html", cte="quoted-printable")
    message.add_related(b"\0", "image", "png")
    assert rows_of(bytes(message)) == [["Größe", "x" * 99]]


@pytest.mark.parametrize("page", ["{0}{1}", "{1}{0}"])
def test_one_column_of_jobs_beside_another_table(tmp_path, page):
    tables = html([["duration"], ["2"], ["3"]]), html([["Plant", "North"], ["By", "Planning"]])
    assert [job.duration for job in read_jobs(tmp_path, page.format(*tables))] == [2, 3]


def test_no_entity_is_expanded(tmp_path):
    outer = write(tmp_path, "outer", "secret").as_uri()
    page = f'<!DOCTYPE html [<!ENTITY x SYSTEM "{outer}">]>{html([["a"], ["&x;"]])}'
    assert rows_of(page)[-1] == ["&x;"]


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ("<!DOCTYPE html><title>Sign in</title>", "this web page holds no table"),
        ("<table><tr><td><div>duration<td>size<tr><td>1<td>2", "tags are broken"),
        ("<table><td>duration<td>size</table>", "tags are broken"),
        ("<p>Week 13</p>" + html([["duration"], ["x"]]), "sheet 'table 1', row 2: column"),
    ],
)
def test_refusals(tmp_path, page, message):
    assert message in refusal(read_jobs, tmp_path, page)
