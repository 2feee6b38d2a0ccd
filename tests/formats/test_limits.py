"""Input past a limit is refused by name."""

import io
import zipfile

import pytest

from touaco._model.limits import MAX_FILE_BYTES, MAX_JOBS
from touaco.formats import read_instance

from support.reading import SHOP, read_jobs, read_yaml, refusal, workbook


def changed_workbook(member, change):
    source, buffer = zipfile.ZipFile(io.BytesIO(workbook([["duration"], [1]]))), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in source.namelist():
            archive.writestr(name, (change if member in name else bytes)(source.read(name)))
    return buffer.getvalue()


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
    assert "1,048,576 rows by 16,384 columns" in refusal(read_jobs, tmp_path, book)


def test_a_workbook_whose_cells_have_no_names(tmp_path):
    row = b'<row r="1048576">' + b"<c/>" * 16000 + b"<c><v>1</v></c></row></sheetData>"
    book = changed_workbook("sheet1", lambda xml: xml.replace(b"</sheetData>", row))
    assert "beyond the limit of 8,000,000 cells" in refusal(read_jobs, tmp_path, book)


def test_a_workbook_that_repeats_a_long_text(tmp_path):
    book = workbook([["duration"], *[["x" * 32_000]] * 2200])
    assert "64 MB" in refusal(read_jobs, tmp_path, book)
