from pathlib import Path

import pytest

from support.commands import on_terminal, touaco

HARDENING = str(Path(__file__).parents[2] / "instances" / "hardening.yaml")
QUICK = ("solve", HARDENING, "--effort", "0.005")
FRIDAY = ("--deadline", "2025-03-07 18:00")
FALLING = """
machines: [{capacity: 1}]
jobs: [{id: a, duration: 2}]
tariff: {prices: [9, 8, 7, 6, 5, 4, 3, 2], step: 1h}
horizon: 4
"""


def test_it_gives_one_row_whose_schedule_passes_check():
    (row,) = touaco(*QUICK, *FRIDAY, "--schedules", "plan.csv").rows
    assert row["finish_time"] <= "2025-03-07T18:00"
    (checked,) = touaco("check", HARDENING, "plan.csv").rows
    assert (checked["violations"], checked["cost"]) == ("0", row["cost"])


def test_hours_and_a_moment_give_the_same_bytes_on_any_number_of_threads():
    one = touaco(*QUICK, *FRIDAY, "--threads", 1, "--schedules", "-")
    assert one.status == 0
    assert touaco(*QUICK, "--deadline", 108, "--threads", 3, "--schedules", "-") == one


def test_the_horizon_grows_with_a_note():
    result = touaco("solve", "-", "--deadline", 7, stdin=FALLING)
    assert (result.column("makespan"), result.column("cost")) == (["7"], ["7"])
    assert "past the horizon at hour 4" in result.err


def test_a_plan_past_the_horizon_passes_check_with_the_longer_horizon():
    touaco("solve", "-", "--deadline", 7, "--schedules", "plan.csv", stdin=FALLING)
    assert touaco("check", "-", "plan.csv", "--horizon", 7, stdin=FALLING).status == 0


def test_a_plan_past_the_horizon_can_be_shown():
    result = touaco("solve", "-", "--deadline", 7, "--format", "table", stdin=FALLING)
    assert result.status == 0
    assert "the plan for hour 7" in result.out
    assert "1 of 1 point proven optimal" in result.err


def test_a_terminal_gets_the_run_sheet_the_bill_and_the_late_jobs():
    shown = on_terminal(*QUICK, *FRIDAY)
    wanted = ("the plan for Fri 2025-03-07 18:00", "switch on", "warm-ups", "late jobs")
    assert [words for words in wanted if words not in shown] == []
    assert "no plan by then is more than" in shown


def test_too_early_a_deadline_names_one_that_can_be_pasted():
    result = touaco(*QUICK, "--deadline", 2)
    result.assert_refused("impossible", "08:00 (the deadline)", status=1)
    enough = result.err.split("a deadline of ")[1].removesuffix(" would suffice\n")
    assert len(touaco(*QUICK, "--deadline", enough).rows) == 1


@pytest.mark.parametrize("deadline", ["", "soon", "nan", "0", "-3", "2025-03-01 12:00"])
def test_a_bad_moment_is_refused_by_its_flag(deadline):
    touaco(*QUICK, f"--deadline={deadline}").assert_refused("--deadline")


@pytest.mark.parametrize(
    ("deadline", "makespan"),
    [("2025-03-04", "28"), ("Tue", "28"), ("Mon", "4"), ("Tue 00:00", "4")],
)
def test_a_day_alone_means_its_end_in_every_command(deadline, makespan):
    prices = f"tariff: {{prices: {list(range(60, 0, -1))}}}"
    Path("a.yaml").write_text(
        f"{{start: 2025-03-03 20:00, timezone: UTC, capacity: 1, jobs: [duration: 2], {prices}}}"
    )
    touaco("solve", "a.yaml", "--schedules", "all.csv")
    for call in ("solve a.yaml", "pick all.csv", "pick all.csv --instance a.yaml"):
        assert touaco(*call.split(), "--deadline", deadline).column("makespan") == [makespan]
