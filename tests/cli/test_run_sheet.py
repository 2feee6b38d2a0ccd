"""The workbook of `pick`: what it holds, and how it reads back after a planner's changes."""

import csv
import errno
import re
import sys
import time
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from touaco._digest.tasks import job_list, listed_jobs
from touaco.formats import read_instance, read_schedules

from support.commands import on_terminal, shell, touaco
from support.results import AWKWARD_IDS, BEFORE_SPRING

SHOP = """
name: shop
start: 2025-03-03 00:00
timezone: Europe/Berlin
machines:
  - {name: big, capacity: 3, power: 60, idle_power: 12, warm_up: {duration: 2, power: 50},
     standby: [{name: low, power: 1, warm_up: {duration: 1, power: 10}}],
     setups: [{to: cold, duration: 1, cost: 5}]}
  - {name: small, capacity: 2, power: 30, idle_power: 6, warm_up: {duration: 1, power: 20}}
tariff: {prices: [0.1, 0.3, 0.2, 0.1], step: 6, repeat: true}
jobs:
  - {id: a, duration: 3, family: hot}
  - {id: b, duration: 2, family: cold}
  - {id: c, duration: 4, family: cold}
  - {id: d, duration: 2, family: cold}
  - {id: e, duration: 1, family: cold}
  - {id: f, duration: 1, family: cold}
"""
# No pause is the cheapest, so the cost shows which of them were read.
PLAN = {
    "a": "big,3,off,,0",
    "b": "big,14,low,7,11",
    "c": "big,14,low,7,11",
    "d": "big,30,off,20,27",
    "e": "small,2,off,,1",
    "f": "small,20,,,",
}
OVEN, TIME, ACTION, BATCH, JOBS = range(5)
AUTUMN = datetime(2024, 10, 27, 1, tzinfo=BEFORE_SPRING.tzinfo)


def write_plan(name, **changes):
    rows = "".join(f"{job},{cells}\n" for job, cells in (PLAN | changes).items())
    Path(name).write_text(f"job,machine,start,rest,rest_start,warm_up_start\n{rows}")


@pytest.fixture
def book():
    Path("shop.yaml").write_text(SHOP)
    write_plan("plan.csv")
    assert touaco("pick", "plan.csv", "--instance", "shop.yaml", "-o", "plan.xlsx").status == 0
    return openpyxl.load_workbook("plan.xlsx")


def at(hours):
    return datetime(2025, 3, 3) + timedelta(hours=hours)


def row_of(book, action, batch):
    rows = book.active.iter_rows()
    (row,) = (
        r for r in rows if str(r[ACTION].value).startswith(action) and r[BATCH].value == batch
    )
    return row


def checked(plan):
    result = touaco("check", "shop.yaml", plan)
    assert result.status == 0, result.err
    return result.out


def saved(book):
    book.save("changed.xlsx")
    return "changed.xlsx"


def placed(plan):
    ((_, rows),) = read_schedules(plan, read_instance("shop.yaml").start)
    return {row.job: (row.machine, row.start, row.rest, row.warm_up_start) for row in rows}


def as_csv(book, dates, delimiter):
    def text(value):
        if isinstance(value, float) and delimiter == ";":
            return str(value).replace(".", ",")
        return value.strftime(dates) if isinstance(value, datetime) else value

    with Path("sheet.csv").open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter=delimiter).writerows(map(text, r) for r in book.active.values)
    return "sheet.csv"


def test_it_goes_by_oven_and_time(book):
    header, *rows = book.active.values
    assert header == (
        "Oven",
        "Time",
        "Action",
        "Batch",
        "Jobs",
        "Fill",
        "Cost",
        "Programme",
        "Size",
        "Ends",
        "Began",
        "Ended",
        "Seal",
    )
    assert [row[:5] for row in rows[:11]] == [
        ("big", at(0), "switch on", 2, None),
        ("big", at(3), "load", 2, "a"),
        ("big", at(6), "unload", 2, None),
        ("big", at(7), "standby: low", 2, None),
        ("big", at(11), "warm up", 3, None),
        ("big", at(13), "set up for cold", 3, None),
        ("big", at(14), "load", 3, "b, c"),
        ("big", at(18), "unload", 3, None),
        ("big", at(20), "switch off", 3, None),
        ("big", at(27), "switch on", 5, None),
        ("big", at(30), "load", 5, "d"),
    ]
    total = next(row for row in book["Summary"].values if row[0] == "total")
    assert total[2] == pytest.approx(sum(row[6] or 0 for row in rows))


def test_it_is_set_up_for_print(book):
    sheet = book.active
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("A2", "$1:$1")
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
    (last,) = (each.id for each in sheet.row_breaks.brk)
    assert (sheet.cell(last, 1).value, sheet.cell(last + 1, 1).value) == ("big", "small")
    assert sheet.column_dimensions["M"].hidden


def test_unchanged_it_is_the_plan_however_it_is_saved(book):
    expected = checked("plan.csv")
    schedule = touaco("pick", "plan.csv", "--instance", "shop.yaml").out
    rows = sorted(list(book.active.values)[1:], key=lambda row: (row[ACTION], row[TIME]))
    book.active.delete_rows(2, len(rows))
    for row, other in zip(rows, reversed(rows), strict=True):  # the hidden column is out of step
        book.active.append([*row[:-1], other[-1]])
    book.move_sheet("Summary", -1)
    book.active = 1
    forms = [("%a %Y-%m-%d %H:%M", ","), ("%d.%m.%Y %H:%M", ";")]
    for save in (
        lambda: "plan.xlsx",
        lambda: saved(book),
        *(lambda f=f: as_csv(book, *f) for f in forms),
    ):
        result = touaco("check", "shop.yaml", file := save())
        assert (result.out, result.err) == (expected, "")
        assert touaco("pick", file).out == schedule


def test_without_the_instance_it_reads_back_alike(book):
    touaco("pick", "plan.xlsx", "-o", "all.csv")
    assert touaco("pick", "all.csv", "-o", "bare.xlsx").status == 0
    assert checked("bare.xlsx") == checked("plan.csv")


@pytest.mark.parametrize("typed", [at(16), "2025-03-03 16:00", "3.3.2025 16:00", 45719 + 16 / 24])
def test_a_moved_batch_leaves_only_its_own_pauses_open(book, typed):
    cell = row_of(book, "load", 3)[TIME]
    cell.value, cell.number_format = typed, cell.number_format if typed == at(16) else "General"
    assert placed(saved(book)) == placed("plan.csv") | {
        "b": ("big", 16, None, None),
        "c": ("big", 16, None, None),
        "d": ("big", 30, None, None),
    }
    result = touaco("check", "shop.yaml", "changed.xlsx")
    assert (result.status, "was changed" in result.err) == (0, True)


def test_a_changed_sheet_is_written_afresh_with_its_numbers(book):
    row_of(book, "load", 3)[TIME].value = at(40)
    touaco("pick", saved(book)).assert_refused("changed.xlsx", "--instance")
    touaco("pick", "changed.xlsx", "--instance", "shop.yaml", "-o", "fresh.xlsx")
    assert row_of(openpyxl.load_workbook("fresh.xlsx"), "unload", 3)[TIME].value == at(44)
    touaco("pick", "changed.xlsx", "--instance", "shop.yaml", "-o", "fresh.csv")
    assert checked("fresh.xlsx") == checked("fresh.csv") == checked("changed.xlsx")
    assert touaco("plot", "changed.xlsx", "--instance", "shop.yaml", "-o", "plan.svg").status == 0


def test_a_batch_moves_to_another_oven(book):
    row_of(book, "load", 5)[OVEN].value = "small"
    assert placed(saved(book)) == placed("plan.csv") | {"d": ("small", 30, None, None)}
    checked("changed.xlsx")


def test_the_steps_that_go_along_to_another_oven_are_stale(book):
    for row in book.active:
        if row[BATCH].value == 2:  # its switch-on lies before the other oven's first batch
            row[OVEN].value = "small"
    row_of(book, "load", 2)[TIME].value = at(5)
    assert placed(saved(book))["e"] == ("small", 2, "off", 1)
    checked("changed.xlsx")


def test_a_job_moves_to_another_batch_and_both_end_at_new_times(book):
    row_of(book, "load", 3)[JOBS].value = "b,"
    row_of(book, "load", 5)[JOBS].value = "d\nc"
    assert placed(saved(book))["c"][:2] == ("big", 30)
    assert "\n1,34," in checked("changed.xlsx")


def test_rows_are_emptied_added_and_merged(book):
    row_of(book, "load", 5)[JOBS].value = None
    book.active.append(["small", at(20), None, None, "d"])
    assert placed(saved(book))["d"][:2] == ("small", 20)
    row_of(book, "load", 1)[TIME].value = at(20)
    result = touaco("check", "shop.yaml", saved(book))
    assert (result.column("violations"), "more than the capacity" in result.err) == (["1"], True)


def test_a_copied_row_is_a_batch_of_its_own(book):
    row_of(book, "load", 3)[JOBS].value = "b"
    book.active.append(["big", at(40), "Load", 3, "c"])
    touaco("pick", saved(book), "--instance", "shop.yaml", "-o", "fresh.xlsx")
    assert row_of(openpyxl.load_workbook("fresh.xlsx"), "load", 6)[JOBS].value == "c"
    checked("changed.xlsx")


def test_a_switching_that_the_planner_timed_counts(book):
    row_of(book, "switch on", 5)[TIME].value = at(26)
    write_plan("same.csv", d="big,30,off,20,26")
    assert checked(saved(book)) == checked("same.csv") != checked("plan.csv")
    row_of(book, "load", 5)[TIME].value = at(27)
    result = touaco("check", "shop.yaml", saved(book))
    assert (result.status, "the warm-up for the batch of 'd'" in result.err) == (1, True)


def test_a_changed_unload_is_not_passed_over(book):
    row_of(book, "unload", 3)[TIME].value = at(19)
    result = touaco("check", "shop.yaml", saved(book))
    assert (result.status, "stated to end" in result.err) == (1, True)


def test_the_loads_alone_will_do(book):
    plan = {job: (*place[:2], None, None) for job, place in placed("plan.csv").items()}
    book.active.delete_cols(13)
    assert placed(saved(book)) == plan
    book = openpyxl.load_workbook("plan.xlsx")
    for row in reversed(list(book.active.iter_rows(min_row=2))):
        if row[ACTION].value != "load":
            book.active.delete_rows(row[0].row)
    assert placed(saved(book)) == plan | {"f": ("small", 20, "", None)}


@pytest.mark.parametrize(
    ("column", "typed", "words"),
    [
        (TIME, "16:00", "has no date"),
        (TIME, at(16).time(), "has no date"),
        (TIME, "Tue 2025-03-03 16:00", "is a Mon"),
        (TIME, "04/03/2025 16:00", "ambiguous"),
        (TIME, None, "has no time"),
        (ACTION, "unload", "only a 'load' has jobs"),
    ],
)
def test_what_cannot_be_understood_is_named(book, column, typed, words):
    row_of(book, "load", 3)[column].value = typed
    touaco("check", "shop.yaml", saved(book)).assert_refused("sheet 'Run sheet', row 8", words)


def test_new_prices_and_a_new_start_are_no_violation_but_another_zone_is_refused(book):
    flags = ("--tariff", 1, "--start", "2025-03-02 00:00")
    assert touaco("check", "shop.yaml", "plan.xlsx", *flags).column("violations") == ["0"]
    row_of(book, "load", 3)[TIME].value = at(16)
    touaco("check", "shop.yaml", saved(book), "--timezone", "UTC").assert_refused("--timezone")


@pytest.mark.parametrize("start", [None, BEFORE_SPRING])
@pytest.mark.parametrize("more", [(), ("--instance", "shop.yaml")])
def test_names_stay_text(solved, start, more):
    ids = (*AWKWARD_IDS, "1e5", "a, b", '"q"', "http://x", "_x0041_", "<r>a</r>", "{=1}")
    solved(ids=ids, start=start, machine="=A1", name="R&D")
    touaco("pick", "all.csv", "--point", 1, "-o", "plan.xlsx", *more)
    book = openpyxl.load_workbook("plan.xlsx")
    cells = {cell.value: cell.data_type for sheet in book for row in sheet for cell in row}
    assert {cells[name] for name in ("=1+1", "007", "1e5", '"a, b"', "=A1", "{=1}")} == {"s"}
    assert "f" not in cells.values()
    assert touaco("pick", "plan.xlsx").out == touaco("pick", "all.csv", "--point", 1).out
    assert touaco("check", "shop.yaml", "plan.xlsx").err == ""


@given(st.lists(st.text(' \n",;ab', min_size=1)))
def test_a_list_of_jobs_reads_back(jobs):
    assert listed_jobs(job_list(jobs)) == jobs


def test_a_long_list_goes_on_in_further_rows():
    Path("shop.yaml").write_text(
        "capacity: 200\ntariff: 1\njobs: [{id: a, duration: 1, count: 200}]"
    )
    Path("own.csv").write_text("job,start\n" + "".join(f"a#{n},0.25\n" for n in range(1, 201)))
    touaco("pick", "own.csv", "--instance", "shop.yaml", "-o", "plan.xlsx")
    sheet = openpyxl.load_workbook("plan.xlsx").active
    assert sheet.row_dimensions[2].height >= 15 * 9  # room for 400 letters
    rows = [row[:3] for row in sheet.values]
    assert rows == [("Oven", "Hour", "Action"), *[("m1", 0.25, "load")] * 4, ("m1", 1.25, "unload")]
    assert touaco("pick", "plan.xlsx").column("start") == ["0.25"] * 200


@pytest.mark.parametrize("more", [(), ("--instance", "shop.yaml")])
def test_the_hour_that_repeats(solved, more):
    solved(ids="abcd", start=AUTUMN)
    touaco("pick", "all.csv", "--point", 1, "-o", "plan.xlsx", *more)
    book = openpyxl.load_workbook("plan.xlsx")
    _, first, second, last = (row for row in book.active if row[3].value == "load")
    assert first[TIME].value == second[TIME].value == datetime(2024, 10, 27, 2)
    assert (first[2].value, second[2].value) == ("UTC+02:00", "UTC+01:00")
    last[TIME].value += timedelta(hours=1)
    first[5].value, second[5].value = "c", "b"
    assert [place[1] for _, place in sorted(placed(saved(book)).items())] == [0, 2, 1, 4]
    second[TIME].value += timedelta(minutes=30)
    touaco("check", "shop.yaml", saved(book)).assert_refused("exists twice", "02:30+01:00")
    second[TIME].value = "2024-10-27 02:30+01:00"
    assert placed(saved(book))["b"][1] == 2.5


def test_the_same_plan_has_the_same_bytes(book, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 2e9)
    touaco("pick", "plan.csv", "--instance", "shop.yaml", "-o", "again.xlsx")
    assert Path("again.xlsx").read_bytes() == Path("plan.xlsx").read_bytes()
    assert book.properties.created.year == 2000


def test_a_terminal_of_80_columns_breaks_no_date_or_name(solved):
    ids = [f"a-rather-long-name-{number}" for number in range(9)]
    Path("shop.yaml").write_text(SHOP.split("jobs:")[0].replace("capacity: 3", "capacity: 9"))
    with Path("shop.yaml").open("a") as shop:
        shop.write("jobs:\n" + "".join(f"  - {{id: {job}, duration: 2}}\n" for job in ids))
    Path("own.csv").write_text("job,oven,start\n" + "".join(f"{job},big,23\n" for job in ids))
    shown = on_terminal("pick", "own.csv", "--instance", "shop.yaml", "-q", COLUMNS="80")
    lines = re.sub(r"\x1b\[[\d;]*m", "", shown).splitlines()
    assert max(map(len, lines)) <= 80
    assert all(words in shown for words in (*ids, "Mon 2025-03-03  21:00", "Tue 2025-03-04  01:00"))


def refused_without_loss(run, *words):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run()
    result.assert_refused(*words)
    assert result.err.count("touaco: ") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def pick_again():
    return touaco("pick", "plan.csv", "--instance", "shop.yaml", "--tariff", 1, "-o", "plan.xlsx")


def test_a_missing_extra(book, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    refused_without_loss(pick_again, "plan.xlsx", "touaco[excel]")


def test_a_full_disk(book):
    line = "ulimit -f 2; touaco pick plan.csv --instance shop.yaml -o plan.xlsx"
    refused_without_loss(lambda: shell(line), "plan.xlsx: cannot be written")


@pytest.mark.parametrize("lock", ["~$plan.xlsx", ".~lock.plan.xlsx#"])
def test_a_workbook_that_is_open(book, lock):
    Path(lock).touch()
    refused_without_loss(pick_again, "open in a spreadsheet", lock)
    assert "not saved" in touaco("check", "shop.yaml", "plan.xlsx").err


def test_a_workbook_that_windows_holds(book, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    refused_without_loss(pick_again, "plan.xlsx", "has it open")


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("id: ", "id: x", "6 of its rows name an unknown job"),
        (r"name: (big|small)", r"name: \1-2", "unknown job or machine"),
        (r"duration: \d, f", "duration: 5, f", "do not last as long"),
        ("2025-03-03", "2025-03-10", "another start"),
    ],
)
def test_a_plan_of_another_instance(book, old, new, why):
    touaco("pick", "plan.xlsx", "-o", "plan.csv")
    Path("shop.yaml").write_text(re.sub(old, new, SHOP))
    refused_without_loss(pick_again, "plan.csv", "another instance than 'shop'", why)


def test_check_names_a_plan_of_another_instance_in_one_line(book):
    Path("shop.yaml").write_text(SHOP.replace("id: ", "id: x"))
    result = touaco("check", "shop.yaml", "plan.xlsx")
    result.assert_refused("plan.xlsx", "another instance", status=1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve shop.yaml --deadline 9 -o x.xlsx", "touaco pick"),
        ("solve shop.yaml --schedules x.xlsx", "touaco pick"),
        ("pick all.csv -o x.ods", "FILE.xlsx"),
        ("pick all.csv -o x.xlsx --format csv", "--format csv"),
    ],
)
def test_only_pick_writes_a_workbook(solved, words, cause):
    solved()
    refused_without_loss(lambda: touaco(*words.split()), cause)


@pytest.mark.parametrize("name", ["P&G", "R&[Picture]", "A&B"])
def test_an_ampersand_stays_in_the_printed_header(solved, name):
    solved(name=name)
    done = touaco("pick", "all.csv", "--instance", "shop.yaml", "--point", 1, "-o", "plan.xlsx")
    assert "note" not in done.err
    header = zipfile.ZipFile("plan.xlsx").read("xl/worksheets/sheet1.xml").decode()
    assert f"&amp;L{name.replace('&', '&amp;&amp;')}, point 1&amp;RFirst plan" in header


@pytest.mark.parametrize("job", ["a_x1234_x5678_b", "_x0041_x0042_x0043_", "_x0041_"])
def test_a_name_that_looks_like_a_workbooks_escape_is_kept(solved, job):
    solved(ids=[job, "b"])
    touaco("pick", "all.csv", "-o", "plan.xlsx")
    assert touaco("pick", "plan.xlsx").column("job") == [job, "b"]
