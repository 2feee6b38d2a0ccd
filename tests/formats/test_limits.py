"""Input past a limit is refused by name."""

import gzip

import pytest

from touaco._model.limits import MAX_FILE_BYTES, MAX_JOBS
from touaco.formats import read_instance

from support.reading import SHOP, read_jobs, read_yaml, refusal, workbook
from support.tables import (
    grids,
    html,
    members_of,
    ods,
    ods_cell,
    ods_row,
    ods_sheet,
    xml_cell,
    xml_sheet,
    xml_spreadsheet,
    zipped,
)


def changed_workbook(member, change):
    parts = members_of(workbook([["duration"], [1]]))
    return zipped({name: change(xml) if member in name else xml for name, xml in parts.items()})


def test_a_large_file(tmp_path):
    with (path := tmp_path / "large.yaml").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert "larger than the limit of 64 MB" in refusal(read_instance, path)


@pytest.mark.parametrize("counts", [[10**30], [MAX_JOBS, 1], [2, "1e9"]])
def test_a_huge_count(tmp_path, counts):
    jobs = "".join(f"\n- {{duration: 1, count: {count}}}" for count in counts)
    message = refusal(read_yaml, tmp_path, f"{SHOP}jobs:{jobs}")
    assert f"line {3 + len(counts)}: more jobs than the limit of 100,000" in message


def test_too_many_entries_and_rows(tmp_path):
    text = f"{SHOP}jobs: [{'a, ' * 2 * MAX_JOBS}]"
    assert "limit of 100,000" in refusal(read_yaml, tmp_path, text)
    assert "limit of 100,000" in refusal(read_jobs, tmp_path, "duration\n" + "1\n" * 2 * MAX_JOBS)


def test_ids_that_a_count_would_make_large(tmp_path):
    text = f"{SHOP}jobs: [{{id: {'a' * 10**5}, duration: 1, count: 100000}}]"
    assert "64 MB" in refusal(read_yaml, tmp_path, text)


def test_nested_aliases(tmp_path):
    levels = [f"x-{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(20)]
    message = refusal(read_yaml, tmp_path, "x-0: &a0 [x]\n" + "".join(levels))
    assert "with its aliases expanded, it is larger than the limit of 64 MB" in message


@pytest.mark.parametrize("opening", ["[", "{a: ", "- "])
def test_deep_nesting(tmp_path, opening):
    assert "nesting dep" in refusal(read_yaml, tmp_path, "jobs:\n " + opening * 200_000)


def test_deep_nesting_in_a_urdb_record(tmp_path):
    (rate := tmp_path / "rate.json").write_text('{"items": ' + "[" * 200_000)
    text = f"{SHOP}jobs: [{{duration: 1}}]"
    assert "nesting" in refusal(read_yaml, tmp_path, text, tariff=rate)


def test_a_workbook_that_unpacks_large(tmp_path):
    book = changed_workbook("sheet1", lambda xml: xml + b" " * MAX_FILE_BYTES)
    assert "unpacked, it is larger than the limit of 64 MB" in refusal(read_jobs, tmp_path, book)


@pytest.mark.parametrize(
    "cell", [b'<c r="XFD1048576"', b"<c\nr = 'xfd1048576' note='a/b'"], ids=["plain", "odd"]
)
def test_a_workbook_with_one_cell_far_away(tmp_path, cell):
    book = changed_workbook("sheet1", lambda xml: xml.replace(b'<c r="A2"', cell))
    assert "limit" in refusal(read_jobs, tmp_path, book)


def test_a_workbook_whose_cells_have_no_names(tmp_path):
    row = b'<row r="1048576">' + b"<c/>" * 16000 + b"<c><v>1</v></c></row></sheetData>"
    book = changed_workbook("sheet1", lambda xml: xml.replace(b"</sheetData>", row))
    assert "limit" in refusal(read_jobs, tmp_path, book)


def repeated(rows, columns, text="1"):
    cell = ods_cell(text, f'table:number-columns-repeated="{columns}"')
    return ods_sheet(ods_row(cell, attributes=f'table:number-rows-repeated="{rows}"'))


CELLS, BYTES = "limit of 8,000,000 cells", "limit of 64 MB"
SMALL_YET_HUGE = {
    "ods rows": (lambda: ods(repeated(10**12, 1)), CELLS),
    "ods columns": (lambda: ods(repeated(1, 10**12)), CELLS),
    "ods rows and columns": (lambda: ods(repeated(2**20, 2**14)), CELLS),
    "ods spaces": (lambda: ods(" " * MAX_FILE_BYTES), BYTES),
    "xml far cell": (
        lambda: xml_spreadsheet(
            xml_sheet(f"<Row>{xml_cell(1, attributes=f'ss:Index={str(10**12)!r}')}</Row>")
        ),
        CELLS,
    ),
    "html spans": (lambda: f"<table><tr>{'<td colspan=999 rowspan=0>1' * 99}{'<tr>' * 99}", CELLS),
    "html one long row": (lambda: html([["1"] * 9000, *[["1"]] * 1000]), CELLS),
    "html nesting": (lambda: "<table><tr><td>" * 5000, "nesting depth"),
    "html elements": (lambda: "<table>" + "<td>" * 3_000_000, "elements than the limit"),
    "gzip": (lambda: gzip.compress(b"1" * (MAX_FILE_BYTES + 1), 1), BYTES),
    "zip of many files": (lambda: zipped(dict.fromkeys(map(str, range(10_001)), "")), "10,000"),
}


@pytest.mark.parametrize("case", SMALL_YET_HUGE)
def test_a_small_file_that_stands_for_a_huge_one(case):
    make, limit = SMALL_YET_HUGE[case]
    message = refusal(grids, make())
    assert message.startswith("file: ")
    assert limit in message


def test_too_many_jobs_on_a_page(tmp_path):
    page = html([["duration"], *[["1"]] * 2 * MAX_JOBS])
    assert "more jobs than the limit of 100,000" in refusal(read_jobs, tmp_path, page)


TOO_MANY = {
    "records": lambda: "[" + '{"duration": 1},' * 2 * MAX_JOBS + "{}]",
    "columns": lambda: '[{"duration": [' + "1," * 2 * MAX_JOBS + "1]}]",
    "xlsx": lambda: changed_workbook("sheet1", lambda xml: xml + b"</c></row>" * 2 * MAX_JOBS),
}


@pytest.mark.parametrize("form", TOO_MANY)
def test_too_many_jobs_are_refused_before_their_cells_are_read(tmp_path, form):
    assert "more jobs than the limit of 100,000" in refusal(read_jobs, tmp_path, TOO_MANY[form]())


def test_records_in_many_short_lists():
    days = '{"days": [' + ",".join([f'{{"price": [{"1," * 999}1]}}'] * 1001) + "]}"
    assert "more records than the limit of 1,000,000" in refusal(grids, days)
