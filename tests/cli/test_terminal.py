"""Messages and tables at 80 columns, and files in each other's place."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from touaco.cli._console.destination import Format, Report
from touaco.cli._console.messages import folded
from touaco.cli._views.front import show_front

from support.commands import on_terminal, touaco
from support.results import falling_front

EXAMPLES = Path(__file__).parents[2] / "instances"
FLAGS = "--capacity 20 --start 2024-03-25 --timezone Europe/Berlin"


@pytest.fixture
def files(solved):
    solved()
    shutil.copytree(EXAMPLES / "heat-treatment", ".", dirs_exist_ok=True)
    Path("flat.yaml").write_text("price: 1\n")


def screen(*words):
    shown = on_terminal(*words, COLUMNS="80")
    return re.sub(r"\x1b\[[\d;]*m", "", shown).splitlines()


@pytest.mark.parametrize(
    ("call", "told"),
    [
        ("check all.csv shop.yaml", "INSTANCE takes an instance file or a job table; are two"),
        ("check own-plan.csv week.yaml", "week.yaml: this is an instance file, but SCHEDULES"),
        ("pick shop.yaml --instance all.csv", "are two files swapped?"),
        ("plot shop.yaml --instance all.csv -o a.png", "all.csv: this is a schedule file"),
        (
            "check shop.yaml front.csv",
            "front.csv: this is a front (from `solve -o`), but SCHEDULES",
        ),
        ("check shop.yaml shop.yaml", "shop.yaml: this is an instance file, but SCHEDULES"),
        ("report shop.yaml all.csv --front shop.yaml -o a.html", "but FRONT takes a front"),
        ("pick shop.yaml", "takes a schedule file (from `solve --schedules`)"),
        (f"solve prices.csv {FLAGS} --tariff 1", "'Price (EUR/MWh)'"),
        ("solve all.csv", "all.csv: this is a schedule file (from `solve --schedules`), but INST"),
        ("bounds flat.yaml", "flat.yaml, line 1"),
        ("hv front.csv shop.yaml", "shop.yaml: this is an instance file, but FRONT takes"),
    ],
)
def test_a_file_in_anothers_place_is_named(files, call, told):
    touaco(*call.split()).assert_refused(told)


def test_a_fault_in_the_right_file_is_told_as_it_is(files):
    Path("plan.csv").write_text("job,start\na,soon\n")
    assert touaco("check", "shop.yaml", "plan.csv").err.startswith(
        "touaco: error: plan.csv, line 2"
    )


def test_a_terminal_folds_a_message_and_a_pipe_does_not():
    Path("lots.csv").write_text("Heating time (h),Hold time (h),Cooling time (h)\n1,2,3\n")
    lines = screen("bounds", "lots.csv", "--capacity", "1")
    assert max(map(len, lines)) <= 80
    assert any("--column duration=HEADER" in line for line in lines)
    piped = touaco("bounds", "lots.csv", "--capacity", 1).err
    assert piped.splitlines() == [" ".join(map(str.strip, lines))]


def test_folding_keeps_a_flag_a_moment_a_figure_and_a_command_whole():
    assert folded('give --column "id=Lot no"', 20, 1) == 'give\n --column "id=Lot no"'
    assert folded("it ends Mon 2024-03-25 06:00", 24, 2) == "it ends\n  Mon 2024-03-25 06:00"
    assert folded("proven optimal (1.5 s)", 20) == "proven optimal\n(1.5 s)"
    assert folded("give --price-column", 14, 1) == "give\n --price-column"
    assert folded("  touaco solve week.yaml", 14) == "  touaco solve week.yaml"


def test_a_wide_table_folds_words_and_no_dates():
    words = ("solve", EXAMPLES / "shop.yaml", "--schedules", "-", "--effort", "0.01", "-q")
    lines = screen(*words, "--points", "2", "--threads", "1")
    rows = [line for line in lines if re.match(r" +\d+ +\d+ ", line)]
    assert max(map(len, lines)) <= 80
    assert {len(re.findall(r"\w{3} \d\d-\d\d \d\d:\d\d", row)) for row in rows} == {2}


def test_the_fronts_table_counts_savings_from_the_fastest_plans_bound():
    _, front = falling_front(points=3)  # at costs of 7, 5 and 3
    points = (replace(front.points[0], cost_bound=4), *front.points[1:])
    with Report("front.txt", Format.table) as report:
        show_front(report, replace(front, points=points))
    title, _, _, *rows = Path("front.txt").read_text(encoding="utf-8").splitlines()
    assert title.endswith("against the fastest plan's bound")
    assert [row.split()[2:4] for row in rows] == [["7", "4"], ["5", "5"], ["3", "25.00"]]
