import re
from pathlib import Path

import openpyxl
import pytest

from support.commands import touaco
from support.reading import workbook

SHOP = "capacity: 1\ntariff: {prices: [1, 1, 1, 1, 5, 5, 2, 2, 1, 1, 1, 1]}\njobs:\n"
COLUMNS = "point,makespan,cost,machine,batch,job,start,end,start_time,end_time,fill,batch_cost"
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
    assert dict(re.findall(r"(?m)^  (?!hour)(\w+) +(.*)", done.err)) == {
        "kept": "2 jobs in 2 batches",
        "done": "1 job: 007",
        "moved": "1 of 1 job: c",
        "new": "1 job: rush",
        "dropped": "1 job: d",
        "end": "hour 10; it was hour 6",
        "cost": "6; the old plan at the present prices: 13",
    }
    assert "no longer holds" in done.err
    assert re.search(r"changes in m1:\n(.*\n)?  hour \d+, batch . \(rush\): new load", done.err)


def test_a_new_peak_and_a_job_that_is_now_late_are_named_with_their_cost():
    Path("plan.csv").write_text("job,machine,start\na,one,0\nb,one,2\n")
    Path("shop.yaml").write_text("""
        tariff: 1
        horizon: 6
        machines: [{name: one, capacity: 1, power: 1}, {name: two, capacity: 1, power: 5}]
        site: {demand_charges: [{price: 2, peak_so_far: 1}]}
        jobs:
          - {id: a, duration: 2}
          - {id: b, duration: 2, due: 4, late_fee: 3, machines: [one], release: 3}
          - {id: rush, duration: 1, release: 2, due: 3, machines: [two]}
    """)
    told = touaco("solve", "shop.yaml", "--keep", "plan.csv", "--now", 1).err
    assert re.search(r"peak .*5 kW from hour 2, which costs 8 more", told), told
    assert "late    b by 1 h, which costs 3 more" in told
    assert "hour 3, batch 3 (b): moved from one, hour 2" in told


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
        ("--keep other.csv --now 2", "other.csv: none of the jobs of the plan to keep"),
        ("--keep dated.csv --now 2 --start 2024-03-25 --timezone UTC", "dated.csv, line 3"),
        ("--keep dated.csv --now 2 --start 2024-03-20 --timezone UTC", "dated.csv, line 3"),
    ],
)
def test_bad_requests_lose_nothing(words, message):
    touaco("solve", "shop.yaml", "--schedules", "all.csv")
    Path("other.csv").write_text("job,start\np,0\nq,5\n")
    Path("dated.csv").write_text("job,start,start_time\nb,0,2024-03-25\nc,5,2024-03-26\n")
    touaco("solve", "shop.yaml", *words.split()).assert_refused(message)
    assert Path("plan.csv").read_text() == PLAN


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


def with_setups(*jobs):
    oven = "setups: [{from: x, to: y, duration: 1}, {from: z, to: y, duration: 3}]\n"
    Path("shop.yaml").write_text(oven + SHOP + "".join(f"  - {{{job}}}\n" for job in jobs))
    return "shop.yaml"


A, B = "id: a, duration: 1, family: x", "id: b, duration: 1, family: y"


def test_only_a_replan_has_further_columns():
    done = touaco("solve", with_setups(A), "--schedules", "-")
    Path("own.csv").write_text("job,start,family\na,0,x\n")
    touaco("pick", "own.csv", "--instance", "shop.yaml", "-o", "own.xlsx")
    picks = (("-",), ("own.xlsx",), ("own.csv", "--instance", "shop.yaml"))
    for each in (done, *(touaco("pick", *words, stdin=done.out) for words in picks)):
        assert each.out.splitlines()[0] == COLUMNS
    new = touaco("solve", "shop.yaml", "--keep", "own.csv", "--now", 1, "--schedules", "-")
    assert new.out.splitlines()[0] == f"{COLUMNS},family,now"


@pytest.mark.parametrize(("plan", "end"), [("a.csv", "5"), ("a.xlsx", "3"), ("replan.csv", "3")])
def test_a_done_batch_of_unknown_family_is_followed_by_the_longest_setup(plan, end):
    touaco("solve", with_setups(A), "--schedules", "a.csv")
    touaco("pick", "a.csv", "--instance", "shop.yaml", "-o", "a.xlsx")
    touaco("solve", "shop.yaml", "--keep", "a.csv", "--now", 1, "--schedules", "replan.csv")
    done = touaco("solve", with_setups(B), "--keep", plan, "--now", 1, "--schedules", "new.csv")
    assert (done.column("makespan")[0], "longest set-up" in done.err) == (end, end == "5")
    assert touaco("check", "shop.yaml", "new.csv").status == 0


def test_the_old_plan_is_trusted_after_a_batch_of_unknown_family():
    Path("plan.csv").write_text("job,start,end\na,0,1\nb,2,3\n")
    done = touaco("solve", with_setups(B), "--keep", "plan.csv", "--now", 1, "--deadline", 12)
    assert (done.column("makespan"), "moved   none" in done.err) == (["3"], True)


def test_the_jobs_of_one_count_share_their_family():
    Path("plan.csv").write_text("job,start,end\nb#3,0,1\n")
    done = touaco("solve", with_setups(B + ", count: 2"), "--keep", "plan.csv", "--now", 1)
    assert (done.column("makespan")[0], "longest set-up" in done.err) == ("3", False)


@pytest.mark.parametrize("instance", [(), ("--instance", "shop.yaml")])
@pytest.mark.parametrize(
    ("rest", "now", "mark", "words"),
    [
        (",,", 4, "(no load)", "ready, no load"),
        ("low,2,5", 4, "(switched off)", "at rest, no load"),
        (",,", 7.5, "(no load: y)", "ready for y, no load"),
    ],
)
def test_a_run_sheet_keeps_the_marks_and_loads_none(rest, now, mark, words, instance):
    oven = (
        "warm_up: {duration: 1, power: 2}\nidle_power: 1\nstarts_warm: true\n"
        "standby: [{name: low, power: 0.5, warm_up: {duration: 1, power: 1}}]\n"
        "down: [{from: 8, to: 12, stays_hot: true}]\nslot: 1\n"
    )
    text = Path(with_setups(A, *[B] * ("y" in mark))).read_text().replace("1]}", "1, 1]}")
    Path("shop.yaml").write_text(oven + text)
    Path("plan.csv").write_text(f"job,start,rest,rest_start,warm_up_start\na,0,,,\nb,8,{rest}\n")
    new = touaco("solve", "shop.yaml", "--keep", "plan.csv", "--now", now, "--schedules", "-")
    assert new.column("job")[:2] == ["a", mark]
    shown = touaco("pick", "-", *instance, "--format", "table", stdin=new.out).out
    assert (words in shown, mark in shown) == (True, False)
    assert shown.count("unload") == len(new.rows) - 1
    touaco("pick", "-", *instance, "-o", "sheet.xlsx", stdin=new.out)
    assert touaco("pick", "sheet.xlsx").column("end") == new.column("end")
    checked = touaco("check", "shop.yaml", "sheet.xlsx")
    assert (checked.status, checked.column("cost")) == (0, new.column("cost")[:1]), checked.err


def test_a_changed_run_sheet_is_still_a_replan():
    words = ("--keep", "plan.csv", "--now", 5, "--deadline", 12, "--schedules", "new.csv")
    touaco("solve", shop(rush=1, d=1), *words)
    touaco("pick", "new.csv", "-o", "new.xlsx")
    rows = [list(row) for row in openpyxl.load_workbook("new.xlsx").worksheets[0].values]
    next(row for row in rows if "rush" in row)[rows[0].index("Hour")] = 11
    Path("moved.xlsx").write_bytes(workbook(rows))
    done = touaco("check", "shop.yaml", "moved.xlsx")
    assert (done.status, done.column("makespan")) == (0, ["12"])
    again = touaco("solve", "shop.yaml", "--keep", "moved.xlsx", "--now", 11.5)
    assert again.column("cost") == done.column("cost")
    refused = touaco("pick", "moved.xlsx")
    assert (refused.status, "job table" in refused.err) == (2, False)
    assert touaco("check", "new.xlsx", "shop.yaml").err.count("touaco:") == 1


def test_ovens_that_are_switched_off_together_leave_a_run_sheet_unchanged():
    oven = "{capacity: 1, warm_up: {duration: 1, power: 1}, starts_warm: true}"
    text = Path(shop(a=1)).read_text().replace("capacity: 1", f"machines: [{oven}, {oven}, {oven}]")
    Path("shop.yaml").write_text(text)
    Path("plan.csv").write_text("job,start,machine\na,0,m1\n")
    touaco("pick", "plan.csv", "--instance", "shop.yaml", "-o", "plan.xlsx")
    assert touaco("pick", "plan.xlsx").column("job") == ["a"]


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx"])
class TestOnTheClock:
    @pytest.fixture(autouse=True)
    def monday(self, old_plan):
        self.export(25)
        Path("week.yaml").write_text(
            "start: 2024-03-25 06:00\ntimezone: UTC\ncapacity: 1\ntariff: prices.csv\n"
            "warm_up: {duration: 1, power: 1}\nidle_power: 1\n"
            "jobs: [{id: a, duration: 2, due: 2024-03-25 09:00}, {id: b, duration: 1}]\n"
        )
        touaco("solve", "week.yaml", "--deadline", "Wed 00:00", "--schedules", "plan.csv")
        touaco("pick", "plan.csv", "-o", "plan.xlsx")

    def export(self, first_day):
        """The cheap hours are on Tuesday from 20:00."""
        hours = [(day, hour) for day in range(first_day, 29) for hour in range(24)]
        rows = (f"2024-03-{d} {h:02}:00,{1 if d == 26 and h in (20, 21) else 5}" for d, h in hours)
        Path("prices.csv").write_text("Time,Price (EUR/kWh)\n" + "\n".join(rows))

    def replan(self, plan, now, *flags):
        words = ("--keep", plan, "--now", now, "--deadline", "Thu 00:00", "--schedules", "new.csv")
        return touaco("solve", "week.yaml", *words, *flags)

    def test_the_weekday_of_the_start_is_no_week_later(self, plan):
        done = self.replan(plan, "Mon 06:00")
        assert "kept    0 jobs" in done.err
        assert "moved   none" in done.err
        assert "03-25" in touaco("check", "week.yaml", plan, "--now", "Mon 06:00").err

    @pytest.mark.parametrize("flags", [(), ("--start", "2024-03-26 00:00")])
    def test_the_next_days_export_prices_what_it_covers(self, plan, flags):
        self.export(26)
        done = self.replan(plan, "Tue 09:00", *flags)
        assert (done.column("cost"), done.err.count("note: kept, since")) == (["2"], 0)
        assert "moved   none" in done.err
        checked = touaco("check", "week.yaml", "new.csv", *flags)
        assert (checked.status, checked.column("cost")) == (0, ["2"])
        assert "before" in checked.err

    def test_no_price_is_invented_for_what_is_to_come(self, plan):
        self.export(26)
        self.replan(plan, "Mon 15:00").assert_refused("after the replan", "earlier price file")

    def test_a_plan_that_ended_before_the_start_is_refused(self, plan):
        self.replan(plan, 1, "--start", "2024-03-27").assert_refused("that plan's `start`")


class TestJobsWithoutIds:
    FLAGS = ("--capacity", 10, "--power", 1, "--tariff", 1, "--horizon", 20)
    ROWS = ("2,10,done", "2,9,done", "2,8,open", "2,7,open")

    def solve(self, rows, *words):
        Path("jobs.csv").write_text("\n".join(["Duration (h),Size,Status", *rows]))
        return touaco("solve", "jobs.csv", *self.FLAGS, *words)

    @pytest.fixture(autouse=True)
    def plans(self, old_plan):
        Path("bare.csv").write_text("job,start\n1,0\n2,2\n3,4\n4,6\n")
        self.solve(self.ROWS)
        touaco("pick", "bare.csv", "--instance", "jobs.csv", *self.FLAGS, "-o", "full.csv")
        touaco("pick", "full.csv", "-o", "full.xlsx")

    @pytest.mark.parametrize(
        ("plan", "rows", "words"),
        [
            ("bare.csv", ROWS[2:], ()),
            ("bare.csv", ROWS, ("--where", "Status=open")),
            ("bare.csv", (*ROWS, "2,6,open", "2,5,open"), ("--where", "Status=open")),
            ("bare.csv", (*ROWS[2:], "2,6,open", "2,5,open"), ()),
            (
                "full.csv",
                (*ROWS, "2,10,open", "2,9,open", "2,8,x", "2,7,x"),
                ("--where", "Status!=x"),
            ),
            ("full.csv", (*ROWS[2:], "2,6,open", "2,5,open"), ()),
            ("full.xlsx", (*ROWS[2:], "2,6,open", "2,5,open"), ()),
            ("full.csv", ("1,10,open", *ROWS), ()),
        ],
    )
    def test_rows_that_may_have_shifted_are_asked_about(self, plan, rows, words):
        done = self.solve(rows, *words, "--keep", plan, "--now", 4)
        done.assert_refused("only a row's number", "--column id=")

    def test_rows_that_are_all_alike_are_asked_about(self):
        self.solve(["2,10,open"] * 4)
        touaco("pick", "bare.csv", "--instance", "jobs.csv", *self.FLAGS, "-o", "full.csv")
        done = self.solve(["2,10,open"] * 4, "--keep", "full.csv", "--now", 4)
        done.assert_refused("only a row's number", "--column id=")

    @pytest.mark.parametrize(
        ("plan", "more"), [("full.csv", ()), ("full.csv", ("1,1,open",)), ("full.xlsx", ("1,1,x",))]
    )
    def test_the_same_rows_and_further_ones_are_planned(self, plan, more):
        done = self.solve((*self.ROWS, *more), "--keep", plan, "--now", 4, "--schedules", "-")
        assert len(set(done.column("job"))) == 4 + len(more)


@pytest.mark.parametrize("form", ["new.csv", "new.json", "new.xlsx"])
def test_an_aborted_run_and_last_weeks_peak_last_through_every_form(form):
    Path("week.yaml").write_text(
        "start: 2026-03-09 06:00\ntimezone: UTC\ncapacity: 1\npower: 10\ntariff: 1\nhorizon: 20\n"
        "down: [{from: 2, to: 4}]\nsite: {demand_charges: [{price: 9, peak_so_far: 1}]}\n"
        "jobs: [{id: a, duration: 3}]\n"
    )
    Path("plan.csv").write_text("job,start,end\nold,-100,-96\na,0,3\n")
    words = ("solve", "week.yaml", "--now", 3, "--deadline", 7, "--schedules")
    done = touaco(*words, "all.csv", "--keep", "plan.csv")
    assert "'a' must run again" in done.err.partition("no longer holds")[2]
    touaco("pick", "all.csv", "--instance", "week.yaml", "-o", form)
    checked = touaco("check", "week.yaml", form)
    assert (checked.status, checked.column("cost")) == (0, ["50"])
    assert touaco(*words, "-", "--keep", form).out == Path("all.csv").read_text()
    sheet = touaco("pick", form, "--instance", "week.yaml", "--format", "table").out
    assert ("load a (aborted)" in sheet, "old" in sheet) == (True, False)
    page = touaco("report", "week.yaml", form)
    assert ("costs 50" in page.err, "⚠" in page.out) == (True, False)


def test_a_job_that_the_plan_has_finished_and_a_filter_calls_open_is_asked_about():
    flags = ("--capacity", 1, "--power", 1, "--tariff", 1, "--keep", "plan.csv", "--now")
    rows = ["id,duration,status", "007,1,done", "b,2,open", "c,2,open", "d,1,open"]
    Path("jobs.csv").write_text("\n".join(rows))
    filtered = ("solve", "jobs.csv", "--where", "status=open", *flags)
    touaco(*filtered, 3.5).assert_refused("but not 'b', which the plan has finished")
    assert touaco(*filtered, 2.5).status == touaco("solve", "jobs.csv", *flags, 3.5).status == 0
    Path("jobs.csv").write_text("\n".join(rows[:1] + rows[2:]))
    done = touaco("solve", "jobs.csv", *flags, 3.5)
    assert (done.status, "but not 'b'" in done.err) == (0, True)


def test_a_filter_rightly_calls_an_order_open_until_its_last_part_is_done():
    Path("jobs.csv").write_text("id,duration,size,status\na,1,1,done\nb,2,2,open\n")
    Path("plan.csv").write_text("job,start,end\na,0,1\nb#1,1,3\nb#2,5,7\n")
    flags = ("--capacity", 1, "--power", 1, "--tariff", 1, "--split", "--where", "status=open")
    done = touaco("solve", "jobs.csv", *flags, "--keep", "plan.csv", "--now", 4, "--schedules", "-")
    assert done.column("start") == ["0", "1", "5"], done.err


def test_last_week_leaves_one_mark_on_the_sheet_and_its_family_in_the_oven():
    oven = "warm_up: {duration: 1, power: 2}\nidle_power: 1\n"
    Path("shop.yaml").write_text(oven + Path(with_setups(B)).read_text())
    Path("plan.csv").write_text("job,start,end,family\nfirst,-90,-88,z\nlast,-50,-48,x\n")
    words = ("solve", "shop.yaml", "--now", 0, "--deadline", 3, "--schedules")
    new = touaco(*words, "-", "--keep", "plan.csv")
    assert new.column("job") == ["(no load: x)", "b"]
    sheet = touaco("pick", "-", "--instance", "shop.yaml", "--format", "table", stdin=new.out).out
    assert (sheet.count("switch on"), sheet.count("set up for y")) == (1, 1)
    touaco("pick", "-", "--instance", "shop.yaml", "-o", "sheet.xlsx", stdin=new.out)
    assert touaco(*words, "-", "--keep", "sheet.xlsx").out == new.out


def test_the_flags_say_how_much_may_move():
    def replan(*words):
        return touaco("solve", "shop.yaml", "--keep", "plan.csv", "--now", 2, *words)

    assert replan().column("makespan") == ["7"]
    assert "the plan for hour 7" in replan("--format", "table").out
    assert len(replan("--deadline", "none").rows) > 1
    assert "moved   none" in replan("--deadline", 12, "--move-fee", "9 EUR").err
    assert "moved   1 of 2 jobs: d" in replan("--deadline", 12, "--freeze", 5).err
    replan("--move-fee", -1).assert_refused("--move-fee", "negative")
    touaco("solve", "shop.yaml", "--freeze", 5).assert_refused("--freeze needs --keep")
    Path("shop.yaml").write_text(Path("shop.yaml").read_text() + "move_fee: 9\n")
    assert "moved   none" in replan("--deadline", 12).err


def test_beside_a_replan_asap_goes_on_from_the_same_past():
    words = ("--keep", "plan.csv", "--now", 4, "--deadline", 12, "--schedules", "new.csv")
    touaco("solve", shop(c=2, d=1), *words)
    told = touaco("pick", "new.csv", "--instance", "shop.yaml", "--against", "asap").err
    assert "asap ends at hour 7 and costs 15" in told
    assert "saves 9 (60.00 %) against asap" in told
