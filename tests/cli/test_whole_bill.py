"""Rests in schedule files, and what `check`, `pick` and `plot` show of an oven's whole bill."""

import json
import re
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest

from touaco import Batch, Bounds, Front, Point, Schedule
from touaco.cli._console.destination import Format, Report
from touaco.cli._views.front import show_only_plan
from touaco.formats import read_instance, read_schedules, write_schedules
from touaco.formats._results import sections

from support.commands import touaco
from support.results import BEFORE_SPRING

SHOP = """
name: shop
machines:
  - capacity: 2
    power: [{duration: 1, power: 60}, {power: 30}]
    idle_power: 12
    warm_up: {duration: 2, power: 50}
    cool_down: {duration: 1, power: 2}
    standby: [{name: "=low", power: 1, warm_up: {duration: 1, power: 10}}]
    setups: [{duration: 1, cost: 5}]
tariff: {prices: [0.1, 0.3, 0.1, 0.1], step: 6}
jobs:
  - {id: a, duration: 3, family: hot}
  - {id: b, duration: 2, family: cold, due: 13, late_per_hour: 1}
  - {id: c, duration: 2, family: cold}
"""
FIRST = Batch("m1", 2, 5, ("a",), 0.5, 22, "off", None, 0)
READY = Schedule(9, 59.4, (FIRST, Batch("m1", 7, 9, ("b", "c"), 1, 37.4, "")))
RESTING = Schedule(16, 43.3, (FIRST, Batch("m1", 14, 16, ("b", "c"), 1, 21.3, "=low", 5, 12)))
RUN_SHEET = [
    "hour|batch|action|fill|cost",
    "0|1|switch on",
    "2|1|load a|50 %|22.0",
    "hot, size 1, until hour 5",
    "5|1|unload",
    "5|1|standby: =low",
    "12|2|warm up",
    "13|2|set up for cold",
    "14|2|load b, c|100 %|21.3",
    "cold, size 2, until hour 16",
    "16|2|unload",
    "16|2|switch off",
]
BILL = [
    *("the bill", "item|kWh|cost", "runs|210|21.0", "standby|7|1.9", "warm-ups|110|11.0"),
    *("cool-downs|2|0.2", "set-ups|12|6.2", "late fees|3.0", "total|341|43.3"),
    *("late jobs", "job|due|unloaded|hours late|fee|oven|batch", "b|13|16|3|3|m1|2"),
]


def write(name="all.csv", start=None, schedules=(READY, RESTING)):
    points = tuple(Point(s.makespan, s.cost, 0, lambda s=s: s) for s in schedules)
    write_schedules(Front(points, "shop", "hybrid", 0, Bounds(0, 0, 1, 1), start), name)


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    Path("shop.yaml").write_text(SHOP)
    write()


def cells(text):
    lines = (line.strip() for line in text.splitlines() if line.strip("─-"))
    return [re.sub(r"  +", "|", line) for line in lines]


def check(plan, *flags):
    return touaco("check", "shop.yaml", "-", *flags, stdin=plan)


def test_a_schedule_file_gains_the_rests():
    rows = [line.split(",", 12)[-1] for line in Path("all.csv").read_text().splitlines()]
    assert (
        rows
        == ["rest,rest_start,warm_up_start", "off,,0", ",,", ",,", "off,,0"] + ["'=low,5,12"] * 2
    )


@pytest.mark.parametrize("small_bytes", [200, 2**20])
@pytest.mark.parametrize("name", ["all.csv", "all.json"])
def test_rests_read_back(monkeypatch, name, small_bytes):
    monkeypatch.setattr(sections, "_SMALL_BYTES", small_bytes)
    write(name)
    pauses = [
        [(row.rest, row.rest_start, row.warm_up_start) for row in rows[:2]]
        for _, rows in read_schedules(name)
    ]
    assert pauses == [[("off", None, 0), ("", None, None)], [("off", None, 0), ("=low", 5, 12)]]


def test_check_writes_the_bill_of_every_point():
    result = touaco("check", "shop.yaml", "all.csv")
    assert (result.status, result.err, result.column("late_jobs")) == (0, "", ["0", "1"])
    for row in result.rows:
        items = [float(row[key]) for key in row if key.endswith(("_cost", "_fees"))]
        assert (len(items), sum(items)) == (7, pytest.approx(float(row["cost"])))
    assert result.column("warm_ups_kwh") == ["100", "110"]


def test_check_shows_one_point_in_full():
    assert cells(
        touaco("check", "shop.yaml", "all.csv", "--point", 2, "--format", "table").out
    ) == [*("shop", "point|makespan|cost|violations", "2|16|43.3|0", *BILL)]
    piped = touaco("check", "shop.yaml", "all.csv", "--point", 2)
    assert cells(piped.err) == BILL[-3:]
    touaco("check", "shop.yaml", "all.csv", "--point", 3).assert_refused("no point 3")


def test_check_shows_several_bills_side_by_side():
    assert cells(touaco("check", "shop.yaml", "all.csv", "--format", "table").out)[-3:] == [
        "point|runs|idling|standby|warm ups|cool downs|setups|late fees|late jobs",
        "1|39|1.2|0.0|10|0.6|8.6|0|0",
        "2|21|0.0|1.9|11|0.2|6.2|3|1",
    ]


def test_check_says_that_it_chose_the_pauses_and_shows_them():
    result = check("job,start\na,2\nb,14\nc,14\n", "--format", "table")
    assert (result.status, result.err.count("cheapest energy")) == (0, 1)
    assert cells(result.out)[3:] == ["m1, with the cheapest pauses", *RUN_SHEET, *BILL]


def test_one_row_may_state_the_pause_of_its_batch():
    result = check("job,start,Rest,Warm-up start\na,2,off,0\nb,14,,\nc,14,off,11\n")
    assert (result.status, result.column("warm_ups_kwh")) == (0, ["200"])


def test_a_rest_takes_a_date_and_time_but_no_bare_time_of_day():
    plan = "job,start,warm_up_start\na,3,{}\nb,14,\nc,14,\n"
    clock = ("--start", "2024-03-25 06:00", "--timezone", "UTC")
    assert check(plan.format("2024-03-25 06:00"), *clock).column("idling_kwh") == ["12"]
    check(plan.format("06:00"), *clock).assert_refused("line 2", "warm_up_start is 06:00")
    check(plan.format("soon")).assert_refused("line 2", "'warm_up_start'", "'soon'")


def test_pick_keeps_the_rests():
    header, *rows = Path("all.csv").read_text().splitlines()
    assert touaco("pick", "all.csv", "--point", 2).out.splitlines() == [header, *rows[3:]]
    touaco("pick", "all.csv", "--point", 1, "-o", "plan.json")
    assert [row["rest"] for row in json.loads(Path("plan.json").read_text())] == ["off", None, None]
    assert touaco("check", "shop.yaml", "plan.json").column("violations") == ["0"]


def test_pick_alone_tells_when_to_switch():
    result = touaco("pick", "all.csv", "--point", 2, "--format", "table")
    bare = (re.sub(".*, until", "until", line) for line in RUN_SHEET)
    assert cells(result.out)[2:] == [line for line in bare if "set up" not in line]
    assert "--instance" in result.err


def test_pick_alone_gives_the_offset_where_the_clocks_change_in_a_pause():
    write(start=datetime(2024, 3, 25, tzinfo=UTC))
    assert "12:00|2|warm up" in cells(
        touaco("pick", "all.csv", "--point", 2, "--format", "table").out
    )
    write(start=BEFORE_SPRING.replace(hour=18))
    assert "Sun 2024-03-31|07:00+0200|2|warm up" in cells(
        touaco("pick", "all.csv", "--point", 2, "--format", "table").out
    )


def test_pick_with_the_instance_shows_everything():
    flags = ("pick", "all.csv", "--point", 2, "--instance", "shop.yaml")
    assert cells(touaco(*flags, "--format", "table").out)[2:] == RUN_SHEET + BILL
    piped = touaco(*flags)
    assert piped.out == touaco(*flags[:4]).out
    assert cells(piped.err)[:-1] == BILL


def test_pick_notices_another_instance_and_refuses_stray_options():
    flags = ("pick", "all.csv", "--point", 2, "--tariff", 1)
    assert "the stated cost is 43.3, but" in touaco(*flags, "--instance", "shop.yaml").err
    touaco(*flags).assert_refused("only with --instance")
    touaco("pick", "-", "--instance", "-").assert_refused("only one")


def test_a_single_plan_is_shown_from_its_schedule():
    instance = read_instance("shop.yaml")
    spare = replace(instance.machines[0], name="[red]m2", starts_warm=True)
    front = Front((Point(0, 0, 0, lambda: RESTING),), "shop", "", 0, Bounds(0, 0, 30, 0))
    with Report("plan.txt", Format.table) as report:
        show_only_plan(
            report, replace(instance, machines=[spare, *instance.machines]), front, 30, None
        )
    title, *lines = cells(Path("plan.txt").read_text(encoding="utf-8"))
    assert (title[:14], lines[:3]) == (
        "shop: the plan",
        ["[red]m2", "hour|action|cost", "0|switch off|0.2"],
    )
    assert lines[3:16] == ["m1", *RUN_SHEET]
    assert "total|343|43.5" in lines


@pytest.mark.parametrize("plan", ["a,-3\nb,0\nc,1", "a,0\nx,9"])
@pytest.mark.parametrize("command", ["check", "plot"])
def test_a_hopeless_plan_is_still_shown(command, plan):
    Path("plan.csv").write_text(f"job,start\n{plan}\n")
    if command == "check":
        result = touaco("check", "shop.yaml", "plan.csv", "--format", "table")
        assert (result.status, "the bill" in result.out) == (1, True)
    else:
        result = touaco("plot", "plan.csv", "--instance", "shop.yaml", "-o", "plan.svg")
        assert (result.status, "violations: " in Path("plan.svg").read_text()) == (0, True)


def test_a_plan_of_unknown_jobs_alone_is_billed_but_not_drawn():
    Path("plan.csv").write_text("job,start\nx,0\n")
    result = touaco("check", "shop.yaml", "plan.csv", "--format", "table")
    assert (result.status, "the bill" in result.out) == (1, True)
    result = touaco("plot", "plan.csv", "--instance", "shop.yaml", "-o", "plan.svg")
    assert (result.status, "another instance" in result.err) == (2, True)
    assert not Path("plan.svg").exists()
