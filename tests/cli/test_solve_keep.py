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


@pytest.mark.parametrize("instance", [(), ("--instance", "shop.yaml")])
@pytest.mark.parametrize("picked", ["picked.csv", "picked.json", "picked.xlsx"])
def test_a_replan_with_done_jobs_passes_check_in_every_form(picked, instance):
    words = ("solve", shop(rush=1, d=1), "--now", 5, "--keep")
    touaco(*words, "plan.csv", "--schedules", "new.csv")
    assert touaco("pick", "new.csv", "--point", 1, *instance, "-o", picked).status == 0
    for plan in ("new.csv", picked):
        done = touaco("check", "shop.yaml", plan)
        assert done.status == 0, done.err
    assert "done    3 jobs" in touaco(*words, picked).err


def test_check_takes_the_past_of_any_plan_as_a_fact():
    words = ("check", shop(c=2, d=1), "plan.csv")
    assert (touaco(*words).status, touaco(*words, "--now", 2).status) == (1, 0)


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx"])
def test_the_file_remembers_the_family_of_a_job_that_is_done(plan):
    oven = "setups: [{from: x, to: y, duration: 3}]\n" + SHOP
    Path("shop.yaml").write_text(oven + "  - {id: a, duration: 1, family: x}")
    touaco("solve", "shop.yaml", "--schedules", "all.csv")
    touaco("pick", "all.csv", "-o", plan)
    Path("shop.yaml").write_text(oven + "  - {id: b, duration: 1, family: y}")
    done = touaco("solve", "shop.yaml", "--keep", plan, "--now", 1)
    assert done.column("makespan")[0] == "5"


@pytest.mark.parametrize("instance", [(), ("--instance", "shop.yaml")])
@pytest.mark.parametrize(("rest", "mark"), [(",,", "(no load)"), ("low,2,5", "(switched off)")])
def test_a_run_sheet_keeps_the_marks(rest, mark, instance):
    oven = (
        "warm_up: {duration: 1, power: 2}\nidle_power: 1\nstarts_warm: true\n"
        "standby: [{name: low, power: 0.5, warm_up: {duration: 1, power: 1}}]\n"
    )
    Path("shop.yaml").write_text(oven + SHOP + "  - {id: a, duration: 1}")
    Path("plan.csv").write_text(f"job,start,rest,rest_start,warm_up_start\na,0,,,\nb,6,{rest}\n")
    new = touaco("solve", "shop.yaml", "--keep", "plan.csv", "--now", 4, "--schedules", "-")
    assert new.column("job") == ["a", mark]
    touaco("pick", "-", *instance, "-o", "sheet.xlsx", stdin=new.out)
    checked = touaco("check", "shop.yaml", "sheet.xlsx")
    assert (checked.status, checked.column("cost")) == (0, new.column("cost")[:1]), checked.err
