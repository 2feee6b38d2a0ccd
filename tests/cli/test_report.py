"""What `report` writes, as a reader without scripts finds it."""

import os
from pathlib import Path

import pytest

from touaco.cli._page import page as pages
from touaco.cli._page import rendering

from support.commands import on_terminal, touaco
from support.pages import Page
from support.results import BEFORE_SPRING

OVEN = """
start: 2025-03-03 06:00
timezone: Europe/Berlin
slot: 1h
horizon: 24
tariff: {periods: [{duration: 6, price: 0.3}, {duration: 6, price: 0.1}]}
machines:
  - name: kiln
    capacity: 2
    power: 10
    idle_power: 8
    warm_up: {duration: 2, power: 20}
    standby: [{name: low, power: 1, warm_up: {duration: 1, power: 20}}]
    setups: [{duration: 1, cost: 3}]
  - {name: spare, capacity: 1, power: 50}
jobs:
  - {id: a, duration: 2, size: 2, family: x, due: 3, late_per_hour: 5}
  - {id: b, duration: 2, size: 2, family: x, release: 8}
"""


@pytest.fixture(autouse=True)
def _without_plotly(monkeypatch):
    monkeypatch.setattr(pages, "packed_plotly", lambda: "")


def report(*words, instance="shop.yaml", plans="all.csv"):
    result = touaco("report", instance, plans, "-o", "page.html", *words)
    assert result.status == 0, result.err
    return Page()


def refused(*words):
    """With the old page still in its place."""
    Path("page.html").write_text("old")
    before = sorted(Path().iterdir())
    result = touaco("report", *words, "-o", "page.html")
    assert (Path("page.html").read_text(), sorted(Path().iterdir())) == ("old", before)
    return result


def solve(text, *words):
    Path("shop.yaml").write_text(text)
    result = touaco("solve", "shop.yaml", "-o", "front.csv", "--schedules", "all.csv", *words)
    assert result.status == 0, result.err
    return [float(row.split(",")[2]) for row in Path("front.csv").read_text().splitlines()[1:]]


@pytest.mark.parametrize(
    "choice", [(), ("--deadline", "2024-03-31 04:30"), ("--budget", 7), ("--point", 5)]
)
def test_it_opens_on_the_plan_that_pick_takes(solved, choice):
    solved(start=BEFORE_SPRING)
    point = touaco("pick", "all.csv", *choice).column("point")[0]
    page = report(*choice)
    assert page.opening + 1 == int(point)
    assert page.text("headline").startswith(f"Plan {point} ends")


def test_without_scripts_it_shows_the_bill_the_late_jobs_the_sheets_and_a_chart():
    solve(OVEN)
    page = report("--point", 1)
    checked = touaco("check", "shop.yaml", "all.csv", "--point", 1).rows[0]
    assert f"warm-ups 60 {float(checked['warm_ups_cost']):.2f}" in page.text("bill")
    assert page.text("bill").endswith(f" {float(checked['cost']):.2f}")
    assert "a Mon 3 Mar 09:00 Mon 3 Mar 10:00 1.00 5.00" in page.text("lists")
    assert "kiln Monday 3 March 2025" in page.text("sheets")
    assert (
        "06:00 1 switch on 08:00 1 load a x, size 2, until 10:00 100 % 10:00 1 unload a"
        in page.text("sheets")
    )
    assert [bar.text_content() for bar in page.tree.xpath("//svg/svg[rect]")] == ["1", "2"]


def test_the_chart_gets_every_state_of_an_oven():
    solve(OVEN.replace("family: x, release", "family: y, release"))
    states = report().states(0)
    assert states["warm-up"][0] == [0, 0, 2]
    assert states["set-up"] == [[0, 7, 8]]
    assert states["standby"] == [[0, 4, 6]]


def test_a_changeover_lies_only_between_two_batches():
    solve(OVEN.replace("    power: 10\n", "    power: 10\n    changeover: 1\n"))
    assert report().states(0)["changeover"] == [[0, 4, 5]]


def test_the_bounds_are_those_that_solve_printed():
    bounds = solve(OVEN)
    assert report().column("bound") == pytest.approx(bounds)


def test_a_front_lends_its_bounds(solved):
    solved(points=2)
    rows = Path("front.csv").read_text().replace("\n2,5,5,", "\n2,5,4.25,")
    Path("front.csv").write_text(rows)
    page = report("--front", "front.csv")
    assert page.column("bound") == [4.25, 3]
    assert "front.csv states" in page.text("proof")
    assert "more than 15.00 % cheaper" in page.text("headline")
    Path("front.csv").write_text(rows.replace("\n3,3,3,", "\n3,2,2,"))
    refused("shop.yaml", "all.csv", "--front", "front.csv").assert_refused("front.csv", "no point")
    Path("front.csv").write_text("2 5\n3 3\n")
    refused("shop.yaml", "all.csv", "--front", "front.csv").assert_refused("cost_bound")


def test_every_saving_names_its_baseline(solved):
    solved()
    Path("mine.csv").write_text("job,start\na,1\nb,2\n")
    page = report("--point", 6, "--against", "mine.csv", "--front", "front.csv")
    assert "Saving against mine.csv 8.00 72.73 %; ends 4 h later" in page.text("headline")
    assert "asap" not in page.text("headline")
    assert "Saving against asap 4.00 57.14 %; ends 6 h later" in report("--point", 6).text(
        "headline"
    )
    assert "against asap item Plan 6 asap saving runs 3.00 7.00 4.00" in report(
        "--point", 6, "--against", "asap"
    ).text("bill")
    assert "against mine.csv item Plan 6 mine.csv saving runs 3.00 11.00 8.00" in page.text("bill")
    assert page.column("isBaseline") == [False] * 6 + [True]
    assert "Extra cost against mine.csv 2.00" in report("--against", "mine.csv").text("headline")


@pytest.mark.parametrize(
    ("bound", "picked"),
    [
        (13, "saves 10 (76.92 %) against the fastest, which"),
        (4, "any plan that fast, it saves at least 1 (25.00 %)"),
        (3, "costs 10 (76.92 %) less than the fastest"),
    ],
)
def test_no_saving_is_claimed_that_the_fastest_plans_gap_could_explain(solved, bound, picked):
    solved()
    front = Path("front.csv").read_text().replace("\n2,13,13,", f"\n2,13,{bound},")
    Path("front.csv").write_text(front)
    words = ("--point", 6, "--front", "front.csv")
    assert picked in (told := touaco("pick", "all.csv", *words).err)
    assert ("saves" in told) == (bound > 3)


def test_a_plan_that_breaks_rules_shows_them_and_gets_no_bound(solved):
    solved(ids="abc")
    Path("mine.csv").write_text("job,start\na,7\nb,7\nc,7\n")
    page = report(plans="mine.csv")
    assert "1 violation" in page.text("notes")
    assert "capacity" in page.text("notes")
    assert "BREAKS RULES" in page.text("sheets")
    assert page.column("bound") == [None]
    assert "no fair baseline" in report("--against", "mine.csv").text("headline")


def test_a_plan_without_a_clock_counts_hours(solved):
    solved(points=30)
    page = report("--point", 24)
    assert page.text("headline").startswith("Plan 24 ends hour 25")
    assert "m1 Day 2, hours 24 to 48" in page.text("sheets")


def test_a_workbook_gives_the_page_of_its_plan():
    solve(OVEN)
    for name in ("plan.csv", "plan.xlsx"):
        touaco("pick", "all.csv", "--instance", "shop.yaml", "-o", name)
    plain, book = (report(plans=name) for name in ("plan.csv", "plan.xlsx"))
    assert book.plans == plain.plans
    assert book.column("bound") == book.column("cost")


@pytest.mark.parametrize("now", [1, 3, 5, 7.5])
@pytest.mark.parametrize("gone", ["a", "b"])
def test_a_replan_is_bounded_around_its_past(now, gone):
    solve(OVEN)
    touaco("pick", "all.csv", "--point", 1, "-o", "old.csv")
    lines = [line for line in OVEN.splitlines() if f"id: {gone}," not in line]
    changed = "\n".join([*lines, "  - {id: rush, duration: 3}"])
    bounds = solve(changed, "--keep", "old.csv", "--now", now)
    page = report()
    for solved, bound, cost in zip(bounds, page.column("bound"), page.column("cost"), strict=True):
        assert solved - 1e-6 <= bound <= cost
    assert all(page.column("isValid"))
    assert "Replanned at Mon 3 Mar" in page.text("notes")
    assert "before the replan" in page.text("proof")
    assert "(" not in page.text("sheets")  # no mark is a job to load


def test_a_job_that_was_late_before_a_replan_is_not_called_on_time():
    Path("old.csv").write_text("job,start\na,2\nb,8\n")
    jobs = "[{id: a, duration: 2, due: 3}, {id: b, duration: 2, due: 12}]"
    solve(f"{{capacity: 1, tariff: 1, horizon: 12, jobs: {jobs}}}", "--keep", "old.csv", "--now", 5)
    page = report()
    assert "is due at" in page.text("notes")
    assert "Late jobs 0 all open jobs are on time" in page.text("headline")


def test_a_long_front_is_thinned_and_says_so(solved, monkeypatch):
    solved(points=40)
    monkeypatch.setattr(pages, "_MOST_BYTES", pages._FRAME_BYTES + 20_000)
    result = touaco("report", "shop.yaml", "all.csv", "--point", 2, "-o", "page.html")
    ends = (page := Page()).column("makespan")
    assert 4 < len(ends) < 12
    assert {2, 3, 41} <= set(ends)
    assert max(map(float.__sub__, ends[1:], ends)) <= 10
    assert f"thinned the front from 40 to {len(ends)} plans" in result.err
    assert f"{len(ends)} of the front's 40 plans" in page.text("thinned")


def test_the_same_input_gives_the_same_bytes(solved):
    solved(start=BEFORE_SPRING)
    report()
    piped = touaco("report", "shop.yaml", "-", stdin=Path("all.csv").read_text())
    assert piped.out.encode() == Path("page.html").read_bytes()


def test_bad_input_leaves_the_old_page(solved, monkeypatch):
    solved(ids="xyz", points=1)
    Path("all.csv").rename("other.csv")
    solved(ids="abc")
    refused("shop.yaml", "other.csv").assert_refused("other.csv", "another instance")
    refused("shop.yaml", "all.csv", "--against", "other.csv").assert_refused("another instance")
    refused("all.csv", "shop.yaml").assert_refused("swapped")
    refused("shop.yaml", "front.csv").assert_refused("--schedules")
    refused("shop.yaml", "all.csv", "--deadline", 1).assert_refused("fastest", status=1)
    refused("shop.yaml", "all.csv", "--effort", 0).assert_refused("effort")
    refused("-", "-").assert_refused("standard input")
    touaco("report", "shop.yaml", "all.csv", "-o", "all.csv").assert_refused(".html")
    touaco("pick", "all.csv", "-o", "plan.html").assert_refused("touaco report")
    monkeypatch.setattr(rendering, "find_spec", lambda name: None if name == "plotly" else name)
    refused("shop.yaml", "all.csv").assert_refused("Plotly", "touaco[plot]")


def test_a_full_disk_leaves_the_old_page(solved, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    solved()
    monkeypatch.setattr(os, "fsync", full)
    refused("shop.yaml", "all.csv").assert_refused("page.html", "No space left")


def test_a_terminal_gets_no_html(solved):
    solved()
    assert "give -o FILE.html" in on_terminal("report", "shop.yaml", "all.csv")
