"""Began and Ended on a run sheet, and actual times in a plan, as a shift writes them."""

import csv
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest

from support.commands import touaco
from support.reading import workbook

SHOP = """
start: 2026-03-02 06:00
timezone: Europe/Berlin
capacity: 1
power: 6
tariff: 1
jobs: [{id: a, duration: 2}, {id: b, duration: 30}, {id: c, duration: 1}]
"""


@pytest.fixture(autouse=True)
def _a_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.yaml").write_text(SHOP)
    Path("own.csv").write_text("job,start\na,0\nb,3\nc,36\n")
    touaco("pick", "own.csv", "--instance", "shop.yaml", "-o", "plan.xlsx")


def rows_of(name):
    return [list(row) for row in openpyxl.load_workbook(name).worksheets[0].values]


def filled(*cells, name="told.xlsx"):
    """Each cell is a row's number, a header and a value. The rows are then sorted backwards."""
    header, *rows = rows_of("plan.xlsx")
    for row, column, value in cells:
        rows[row - 2][header.index(column)] = value
    if name.endswith(".xlsx"):
        Path(name).write_bytes(workbook([header, *rows[::-1]]))
    else:
        with Path(name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=";").writerows([header, *rows])
    return name


def replan(plan, now="Mon 09:30"):
    words = ("--now", now, "--deadline", "Wed 06:00", "--schedules", "-")
    return touaco("solve", "shop.yaml", "--keep", plan, *words)


@pytest.mark.parametrize("name", ["told.xlsx", "told.csv"])
@pytest.mark.parametrize(
    "began",
    [
        *(time(6, 30), datetime(2026, 3, 2, 6, 30), 46083.2708333, "6:30", "Mon 06:30"),
        *("6.30 Uhr", "6:30 AM", "2.3. 06:30", "3/2/2026 6:30", "02/03/26 06:30"),
    ],
)
def test_a_time_is_read_as_people_write_it(began, name):
    done = touaco(
        "check", "shop.yaml", filled((2, "Began", began), (2, "Ended", "9:00"), name=name)
    )
    assert (done.status, done.column("cost")) == (0, [str(6 * 33 + 3)]), done.err


def test_the_end_of_a_long_batch_is_on_its_own_day_and_may_stand_beside_its_unload():
    done = touaco("check", "shop.yaml", filled((5, "Ended", "16:00"), (6, "Began", "-")))
    assert (done.status, done.column("cost")) == (0, [str(6 * 34)]), done.err


def test_reports_go_into_the_replan_and_onto_its_sheet():
    new = replan(filled((2, "Ended", "9:15")))
    assert "is taken to have begun at Mon 2026-03-02 09:15" in new.err
    assert (new.column("start"), new.column("actual_end")) == (
        ["0", "3.25", "36"],
        ["3.25", "", ""],
    )
    Path("new.csv").write_text(new.out)
    for words in ((), ("--instance", "shop.yaml")):
        touaco("pick", "new.csv", *words, "-o", "new.xlsx", "--force")
        header, first, *_ = rows_of("new.xlsx")
        assert first[header.index("Ended")] == datetime(2026, 3, 2, 9, 15)
        assert touaco("pick", "new.xlsx").column("actual_end") == new.column("actual_end")
        assert touaco("check", "shop.yaml", "new.xlsx").status == 0
        assert replan("new.xlsx").out == new.out


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ([(2, "Began", "ok")], "line 2: column 'Began': 'ok' is not a time"),
        ([(2, "Began", 6.5)], "line 2: column 'Began': '6.5' is not a time"),
        ([(2, "Began", "2026-03-02")], "line 2: column 'Began'"),
        ([(2, "Began", "21:00")], "line 2: column 'Began': '21:00' may be far from"),
        ([(2, "Began", "2025-03-02 06:30")], "line 2: column 'Began'"),
        ([(3, "Ended", "late")], "line 3: column 'Ended': 'late' is not a time"),
        ([(3, "Ended", "5:30")], "line 3: column 'Ended': it is not after the start"),
        ([(2, "Ended", "8:10"), (3, "Ended", "8:20")], "line 3: column 'Ended': line 2 says"),
        ([(2, "Ended", "9:10"), (4, "Began", "9:00")], "line 4: the batch of 'b'"),
        ([(4, "Began", "11:00")], "line 4: the batch of 'b'"),
    ],
)
def test_what_cannot_be_read_or_cannot_be_names_its_cell(cells, words):
    replan(filled(*cells, name="told.csv")).assert_refused(words)


@pytest.mark.parametrize("began", ["0.5", "06:30", "2026-03-02 06:30"])
def test_a_schedule_file_takes_actual_times_which_outdate_its_totals(began):
    header, first, *others = touaco("pick", "plan.xlsx").out.splitlines()
    lines = [f"{header},Actual start,actual_end", f"{first},{began},3", *others]
    Path("told.csv").write_text("\n".join(lines))
    done = touaco("check", "shop.yaml", "told.csv")
    assert (done.status, done.column("cost")) == (0, [str(6 * 33 + 3)]), done.err
    for plan in ("told.csv", filled((2, "Began", "6:30"))):
        touaco("pick", plan).assert_refused("--instance")
        assert touaco("pick", plan, "--instance", "shop.yaml").column("start")[0] == "0.5"


def test_a_wait_stays_on_the_first_step_that_is_left_in_a_table():
    Path("open.csv").write_text("id,step,duration (h),min_wait (h)\nr,20,1,3\n")
    Path("route.csv").write_text("job,step,start,end\nr,10,0,2\nr,20,4,5\n")
    words = ("--capacity", 1, "--tariff", 1, "--column", "step=step", "--keep", "route.csv")
    done = touaco("solve", "open.csv", *words, "--now", 3, "--deadline", 6, "--schedules", "-")
    assert done.column("start") == ["0", "5"]
    assert "open.csv, line 2: the first step" in touaco("solve", "open.csv", *words[:-2]).err
