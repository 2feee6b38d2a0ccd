"""The flags of a job table, and what a terminal is shown about it."""

from pathlib import Path

import pytest

from support.commands import on_terminal, touaco

PLANT = ["--power", "10", "--tariff", "flat.yaml", "--start", "2025-03-03 06:00Z"]
TOLD = ["--column", "duration=Plan", "--duration-unit", "min", "--where", "Status=To Do"]
ORDERS = ["orders.csv", "--capacity", "1 t", *PLANT, *TOLD]


@pytest.fixture(autouse=True)
def _files():
    Path("flat.yaml").write_text("price: 0.2")
    Path("orders.csv").write_text(
        "Week 10\nOrder,Weight (kg),Plan,Status,Customer\n"
        "W1,800,120,To Do,a\nW2,800,240,To Do,b\nW3,800,60,Done,c\n"
    )


def test_the_flags_hold_in_every_command():
    solved = touaco("solve", *ORDERS, "--schedules", "all.csv")
    assert solved.column("makespan") == ["6"]
    assert "ignoring the columns 'Customer'" in solved.err
    assert touaco("check", *ORDERS, "all.csv").column("cost") == ["12"]
    assert touaco("bounds", *ORDERS).column("ideal_makespan") == ["6"]


def test_a_terminal_is_shown_what_was_understood():
    shown = on_terminal("bounds", *ORDERS).replace("\r", "")
    assert shown.startswith(
        "orders.csv: 2 jobs from 2 rows\n"
        "  id        'Order'               W1 | W2\n"
        "  duration  'Plan', in min        2 h | 4 h\n"
        "  size      'Weight (kg)', in kg  800 kg | 800 kg\n"
        "  left out  'Status', 'Customer'\n"
        "  left out  row 5\n"
    )
    assert "orders.csv" not in on_terminal("bounds", *ORDERS, "--quiet")


def test_an_instance_file_does_not_repeat_its_columns():
    touaco("init", *ORDERS, "-o", "week.yaml")
    shown = on_terminal("bounds", "week.yaml").replace("\r", "")
    assert shown.startswith("orders.csv: 2 jobs from 2 rows\n  left out  'Status', 'Customer'\n")
    assert "the start, Mon 2025-03-03 06:00, was" in shown


def test_capacity_twice():
    result = touaco("bounds", *ORDERS, "--capacity", "2 t")
    assert result.column("ideal_makespan") == ["4"]
    assert "only the last --capacity counts, as one oven of 2 t; for several ovens" in result.err


def test_every_overdue_job_is_named():
    rows = ["A,2,2025-03-01 12:00", "B,2,2025-03-02 12:00", "C,2,2025-03-05 12:00", "D,9,4"]
    Path("late.csv").write_text("\n".join(["Lot,Duration,Due", *rows]))
    result = touaco("solve", "late.csv", "--capacity", 1, *PLANT)
    result.assert_refused("jobs 'A', 'B' are overdue", "job 'D' cannot end in time", status=1)
    Path("late.csv").write_text("Duration,Due\n" + "2,-1\n" * 100)
    result = touaco("solve", "late.csv", "--capacity", 1, *PLANT)
    result.assert_refused("'29', '30' and 70 more are overdue", status=1)


@pytest.mark.parametrize("flag", ["--late-fee", "--late-per-hour"])
@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "bounds",
        "prices",
        "bench --out study",
        "check orders.csv",
        "plot orders.csv -o plan.svg --instance",
    ],
)
def test_every_command_reads_the_late_fees(command, flag):
    done = touaco(*command.split(), *ORDERS, f"{flag}=-5")
    assert done.status == 2
    assert f"{flag}: '-5' must not be negative" in done.err
