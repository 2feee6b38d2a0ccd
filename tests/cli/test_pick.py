import json
import time
from datetime import datetime
from pathlib import Path
from zipfile import ZipFile

import pytest

from touaco.formats._results import sections

from support.commands import shell, touaco
from support.results import AWKWARD_IDS, BEFORE_SPRING

BEFORE_AUTUMN = datetime(2024, 10, 26, 23, tzinfo=BEFORE_SPRING.tzinfo)
CURVED = "point,makespan,cost,job,start\n1,1,100,a,0\n2,2,40,a,1\n3,9,30,a,8\n"


def picked(*flags):
    (point,) = set(touaco("pick", "all.csv", *flags).column("point"))
    return int(point)


@pytest.mark.parametrize(
    ("flags", "point"),
    [("--deadline 4", 3), ("--deadline 4h59", 3), ("--budget 8", 4), ("--point 5", 5)],
)
def test_picks(solved, flags, point):
    solved()  # makespans 2 to 7, costs 13, 11, ... 3
    assert picked(*flags.split()) == point


def test_the_knee_is_the_default_and_no_saving_is_claimed_without_a_bound():
    result = touaco("pick", "-", stdin=CURVED)
    assert result.column("start") == ["1"]
    assert result.err == (
        "point 2 of 3 ends at hour 2 and costs 40; "
        "it costs 60 (60.00 %) less than the fastest, which ends 1 h sooner; "
        "that is no proven saving, since a cheaper plan may be as fast (--front FRONT tells)\n"
    )


@pytest.mark.parametrize(
    ("start", "deadline", "point"),
    [
        # The points end at 00:00 and 01:00, and in summer time at 03:00, 04:00, ...
        (BEFORE_SPRING, "2024-03-31 00:00", 1),
        (BEFORE_SPRING, "2024-03-31 01:00", 2),
        (BEFORE_SPRING, "2024-03-31 01:59", 2),
        (BEFORE_SPRING, "2024-03-31 03:00", 3),
        (BEFORE_SPRING, "31.03.2024 03:59", 3),
        (BEFORE_SPRING, "2024-03-31T02:00Z", 4),
        (BEFORE_SPRING, "2024-12-24 12:00", 6),
        # At 01:00 and 02:00, and in winter time at 02:00, 03:00, ...
        (BEFORE_AUTUMN, "2024-10-27 01:30", 1),
        (BEFORE_AUTUMN, "2024-10-27 02:30+02:00", 2),
        (BEFORE_AUTUMN, "2024-10-27 03:00", 4),
    ],
)
def test_a_deadline_on_the_wall_clock_across_a_change(solved, start, deadline, point):
    solved(start=start)
    assert picked("--deadline", deadline) == point


@pytest.mark.parametrize("more", [(), ("--instance", "shop.yaml")])
@pytest.mark.parametrize(
    ("deadline", "point"),
    [("Sun 01:00", 2), ("sun 04:00", 4), ("Sat 21:00", 6), ("now", 2), ("tomorrow 06:00", 6)],
)
def test_a_named_deadline_counts_from_the_plan_s_start(solved, monkeypatch, deadline, point, more):
    monkeypatch.setattr(time, "time", lambda: BEFORE_SPRING.timestamp() + 3.5 * 3600)
    solved(start=BEFORE_SPRING)
    assert picked("--deadline", deadline, *more) == point


@pytest.mark.parametrize("small_bytes", [200, 2**20])
def test_the_plan_is_the_point_s_own_rows(solved, monkeypatch, small_bytes):
    monkeypatch.setattr(sections, "_SMALL_BYTES", small_bytes)
    solved(ids=AWKWARD_IDS, start=BEFORE_SPRING)
    assert touaco("pick", "all.csv", "--point", 6, "-o", "plan.csv").out == ""
    header, rows = Path("plan.csv").read_bytes().split(b"\n", 1)
    assert Path("all.csv").read_bytes().startswith(header)
    assert Path("all.csv").read_bytes().endswith(rows)
    touaco("pick", "plan.csv", "-o", "plan.json")
    assert tuple(row["job"] for row in json.loads(Path("plan.json").read_bytes())) == AWKWARD_IDS
    assert touaco("check", "shop.yaml", "plan.json").column("violations") == ["0"]


def test_a_large_file_may_come_through_a_pipe(solved):
    solved(ids=[f"job-{number}" for number in range(100)], points=100)
    assert Path("all.csv").stat().st_size > sections._SMALL_BYTES
    assert shell("cat all.csv | touaco pick - --deadline 150").column("point") == ["51"] * 100


def test_the_run_sheet_has_a_row_for_each_batch(solved):
    solved(start=BEFORE_SPRING)
    lines = touaco("pick", "all.csv", "--point", 1, "--format", "table").out.splitlines()
    assert [" ".join(line.split()) for line in (*lines[2:4], *lines[5:8])] == [
        *("m1", "day time batch action fill cost"),
        *("Sat 2024-03-30 22:00 1 load a 50 % 7", "until 23:00", "23:00 1 unload"),
    ]
    bare = "makespan,cost,job,start\n5,9,a,3\n5,9,b,0\n5,9,c,3\n"
    lines = touaco("pick", "-", "--format", "table", stdin=bare).out.splitlines()
    assert [line.split() for line in lines[4:]] == [["0", "load", "b"], ["3", "load", "a,", "c"]]


def test_a_request_that_no_point_meets_says_what_would_do(solved):
    solved(start=BEFORE_SPRING)
    late = touaco("pick", "all.csv", "--deadline", "2024-03-30 23:00")
    late.assert_refused("by Sat 2024-03-30 23:00", "ends at Sun 2024-03-31 00:00", status=1)
    touaco("pick", "all.csv", "--budget", 2).assert_refused("costs 3", status=1)


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--point 7", "from 1 to 3"),
        ("--point 1 --budget 3", "--point"),
        ("--budget much", "--budget"),
        ("--deadline soon", "--deadline"),
        ("--deadline now", "in hours"),
        ("--deadline 2024-03-31T01:00", "in hours"),
    ],
)
def test_wrong_requests(flags, word):
    touaco("pick", "-", *flags.split(), stdin=CURVED).assert_refused(word)


def test_a_makespan_beyond_the_calendar():
    plan = "makespan,cost,job,start,end,end_time\n1e8,1,a,0,1e8,2024-01-01 00:00\n"
    touaco("pick", "-", "--deadline", "2024-01-02", stdin=plan).assert_refused("calendar")


def test_two_files_in_a_row_are_not_merged():
    result = touaco("pick", "-", stdin=CURVED + "1,2,50,a,1\n")
    result.assert_refused("line 2", "point 1 states more than one")


@pytest.mark.parametrize(
    ("deadline", "notes"),
    [("4:00", ["counts hours from the start"]), ("99", ["--deadline 99"]), ("7", [])],
)
def test_a_deadline_that_may_mislead(solved, deadline, notes):
    solved(start=BEFORE_SPRING)
    told = touaco("pick", "all.csv", "--deadline", deadline).err.split("\n")[:-2]
    assert [note in line for note, line in zip(notes, told, strict=True)] == [True] * len(notes)


@pytest.mark.parametrize(
    "words",
    ["pick all.csv -o x.pdf", "solve shop.yaml -o x.PNG", "solve shop.yaml --schedules x.svg"],
)
def test_a_pictures_name_gets_no_csv(solved, words):
    solved()
    touaco(*words.split()).assert_refused("touaco plot")
    assert not list(Path().glob("x.*"))


class TestUnderAChangedInstance:
    """The three plans start at 0, 1 and 2, and cost 3, 2 and 1 as they were solved."""

    @pytest.fixture(autouse=True)
    def front(self):
        self.shop([3, 2, 1])
        touaco("solve", "shop.yaml", "--schedules", "all.csv")

    def shop(self, prices, more=""):
        jobs = "jobs: [{id: a, duration: 1}]"
        Path("shop.yaml").write_text(f"capacity: 1\ntariff: {{prices: {prices}}}\n{jobs}\n{more}")

    def pick(self, *words):
        return touaco("pick", "all.csv", "--instance", "shop.yaml", *words)

    @pytest.mark.parametrize(
        ("prices", "words", "point", "cost"),
        [
            ([6, 4, 2], ("--point", 2), "2", "4"),
            ([6, 4, 9], ("--deadline", 3), "2", "4"),
            ([6, 4, 2], ("--budget", 3), "3", "2"),
            ([3, 7, 1], ("--deadline", 2), "1", "3"),
        ],
    )
    def test_todays_prices_choose_and_are_written(self, prices, words, point, cost):
        self.shop(prices)
        done = self.pick(*words)
        (row,) = done.rows
        assert (row["point"], row["cost"], row["batch_cost"]) == (point, cost, cost)
        assert f"costs {cost}" in done.err
        assert "violation" not in done.err
        assert touaco("check", "shop.yaml", "-", stdin=done.out).status == 0

    @pytest.mark.parametrize("plan", ["all.csv", "plan.xlsx"])
    def test_the_old_cost_is_a_notice_and_no_violation(self, plan):
        self.pick("--point", 1, "-o", "plan.xlsx")
        self.shop([6, 4, 2])
        picked = touaco("pick", plan, "--instance", "shop.yaml", "--point", 1, "--format", "table")
        page = touaco("report", "shop.yaml", plan, "--point", 1)
        for done in (picked, page):
            assert "the stated cost is 3, but it comes to 6" in done.err
            assert "and costs 6" in done.err
            assert "violation" not in done.err
        assert '"isValid": false' not in page.out
        assert "⚠" not in page.out

    @pytest.mark.parametrize("prices", [[3, 2, 1], [6, 4, 2]])
    @pytest.mark.parametrize("down", ["{from: 2, to: 3}", "{from: 0, to: 1}, {from: 2, to: 3}"])
    def test_a_plan_that_no_longer_holds_is_passed_over(self, prices, down):
        self.shop(prices, f"down: [{down}]")
        done = self.pick("--deadline", 3)
        assert (done.column("point"), "of the plans break rules" in done.err) == (["2"], True)
        assert touaco("check", "shop.yaml", "-", stdin=done.out).status == 0

    def test_where_none_holds_the_violation_is_named(self):
        self.shop([3, 2, 1], "down: [{from: 0, to: 3}]")
        done = self.pick("--deadline", 3)
        assert (done.column("point"), "1 violation" in done.err) == (["3"], True)

    def test_one_that_is_asked_for_says_so_on_its_sheet_and_in_spite_of_quiet(self):
        self.shop([3, 2, 1], "down: [{from: 2, to: 3}]")
        assert "1 violation" in self.pick("--point", 3, "-q", "-o", "plan.xlsx").err
        assert b"BREAKS RULES" in ZipFile("plan.xlsx").read("xl/worksheets/sheet1.xml")


def test_the_steps_of_a_route_keep_their_names():
    plan = "point,makespan,cost,job,start,step\n1,3,9,a,0,harden\n1,3,9,a,2,temper\n"
    assert touaco("pick", "-", stdin=plan).column("step") == ["harden", "temper"]
