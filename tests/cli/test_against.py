import re
from pathlib import Path

import openpyxl
import pytest

from support.commands import touaco

SHOP = """
name: shop
capacity: 1
power: 10
tariff: {prices: [4, 3, 2, 1, 1, 1]}
jobs: [{id: a, duration: 1, due: 2, late_fee: 5}, {id: b, duration: 1}]
"""
ALL = "point,makespan,cost,job,start\n1,2,70,a,0\n1,2,70,b,1\n2,4,35,a,2\n2,4,35,b,3\n"
PICK = ("pick", "all.csv", "--instance", "shop.yaml")


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    Path("shop.yaml").write_text(SHOP)
    Path("all.csv").write_text(ALL)
    Path("own.csv").write_text("Lot;Start\na;0\nb;4\n")


def test_the_tables_go_by_item():
    result = touaco(*PICK, "--point", 2, "--against", "own.csv", "--format", "table")
    lines = [re.sub("  +", "|", line) for line in result.out.splitlines() if line.strip("─")]
    assert lines[-9:] == [
        *("both bills, and the saving against own.csv", "item|point 2|own.csv|saving"),
        *("runs|30|50|20", "late fees|5|0|-5", "total|35|50|15"),
        *("the two plans", "plan|ends|kWh|late jobs|violations"),
        *("point 2|4|20|1|0", "own.csv|5|20|0|0"),
    ]
    assert "point 2 saves 15 (30.00 %) against own.csv, which ends 1 h later" in result.err


def test_a_pipe_keeps_its_rows_and_a_loss_is_called_one():
    result = touaco(*PICK, "--point", 1, "--against", "own.csv")
    assert result.out == touaco(*PICK, "--point", 1).out
    assert "runs 70 50 -20" in " ".join(result.err.split())
    assert result.err.splitlines()[-2:] == [
        "own.csv ends at hour 5 and costs 50",
        "point 1 costs 20 (40.00 %) more than own.csv, which ends 3 h later",
    ]


def test_the_workbook_holds_the_comparison_and_serves_as_a_baseline():
    touaco(*PICK, "--point", 2, "--against", "own.csv", "-o", "plan.xlsx")
    summary = openpyxl.load_workbook("plan.xlsx")["Summary"]
    assert ("total", 35, 50, 15, None) in [row[:5] for row in summary.values]
    told = touaco(*PICK, "--point", 2, "--against", "plan.xlsx").err
    assert "saves nothing against plan.xlsx, which ends at the same time" in told


def test_a_baseline_that_breaks_rules_is_named_as_such():
    result = touaco(*PICK, "--against", "-", stdin="job,start\na,3\nb,3\n")
    assert result.status == 0
    assert all(words in result.err for words in ("1 violation", "no fair baseline", "capacity"))


def test_refusals():
    touaco("pick", "all.csv", "--against", "own.csv").assert_refused("only with --instance")
    touaco(*PICK, "--against", "all.csv").assert_refused("all.csv", "holds 2 plans")
    touaco(*PICK, "--against", "own.csv", "-o", "own.csv").assert_refused("also an input")
    touaco(*PICK, "--against", "-", stdin="job,start\nx,0\n").assert_refused("another instance")
