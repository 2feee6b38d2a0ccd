import re
from pathlib import Path

import pytest

from touaco.cli import _schedule_writing

from support.commands import touaco

SHOP = "capacity: 1\ntariff: {prices: [1, 1, 1, 1, 5, 5, 2, 2, 1, 1, 1, 1]}\njobs:\n"
PLAN = "job,start,end\n007,0,1\nb,1,3\nc,4,6\nd,6,7\n"


def shop(**durations):
    jobs = (f"  - {{id: '{name}', duration: {hours}}}\n" for name, hours in durations.items())
    Path("shop.yaml").write_text(SHOP + "".join(jobs))
    return "shop.yaml"


@pytest.fixture(autouse=True)
def old_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shop(**{"007": 1}, b=2, c=2, d=1)
    Path("plan.csv").write_text(PLAN)


def test_it_says_what_changed():
    words = ("--keep", "plan.csv", "--now", 2, "--deadline", 12, "--schedules", "-")
    done = touaco("solve", shop(b=2, c=2, rush=1), *words)
    starts = dict(zip(done.column("job"), done.column("start"), strict=True))
    assert (starts.pop("007"), starts.pop("b"), set(starts)) == ("0", "1", {"c", "rush"})
    assert dict(re.findall(r"(?m)^  (\w+) +(.*)", done.err)) == {
        "kept": "2 jobs in 2 batches",
        "done": "1 job: 007",
        "moved": "1 of 1 job: c",
        "new": "1 job: rush",
        "dropped": "1 job: d",
        "end": "hour 10; it was hour 6",
        "cost": "6; the old plan at the present prices: 13",
    }
    assert "no longer holds" in done.err


def test_a_saving_names_the_old_plan_and_the_result_is_the_next_to_keep():
    Path("plan.csv").write_text(PLAN.replace("007", "7"))  # as a spreadsheet saves it
    words = ("solve", "shop.yaml", "--now", 2, "--deadline", 12, "--keep")
    done = touaco(*words, "plan.csv", "--schedules", "new.csv")
    assert "60.00 % of the old plan's cost" in done.err
    assert touaco("check", "shop.yaml", "new.csv").status == 0
    assert "moved   none" in touaco(*words, "new.csv").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--keep plan.csv", "--keep needs --now"),
        ("--now 2", "--now needs --keep"),
        ("--keep plan.csv --now soon", "--now: 'soon'"),
        ("--keep plan.csv --now 2 -o plan.csv", "also an input"),
        ("--keep plan.csv --now 2 --schedules plan.csv", "also an input"),
        ("--keep plan.csv --now 2 --algo fflpt", "fflpt cannot keep"),
        ("--keep all.csv --now 2", "all.csv: this holds"),
        ("--keep other.csv --now 2", "other.csv: the plan to keep is of another instance"),
        ("--keep dated.csv --now 2 --start 2024-03-26 --timezone UTC", "dated.csv, line 2"),
    ],
)
def test_bad_requests_lose_nothing(words, message):
    touaco("solve", "shop.yaml", "--schedules", "all.csv")
    Path("other.csv").write_text("job,start\np,0\nq,5\n")
    Path("dated.csv").write_text("job,start,start_time\nb,0,2024-03-25 00:00\n")
    touaco("solve", "shop.yaml", *words.split()).assert_refused(message)
    assert Path("plan.csv").read_text() == PLAN


def test_a_large_schedule_file_is_announced(monkeypatch):
    assert "--points" not in touaco("solve", "shop.yaml", "--schedules", "all.csv").err
    monkeypatch.setattr(_schedule_writing, "_LARGE_BYTES", Path("all.csv").stat().st_size * 0.6)
    assert "--points 2" in touaco("solve", "shop.yaml", "--schedules", "all.csv").err


def test_the_fronts_table_names_the_baseline_of_its_savings():
    assert "against the fastest plan" in touaco("solve", "shop.yaml", "--format", "table").out
