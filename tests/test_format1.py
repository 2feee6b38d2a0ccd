"""The files in format1/ are as releases 1.0 and 1.1 wrote or read them. Never change them."""

import csv
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from touaco import Bounds, Calendar, Hours, Instance, Job, Machine, Placement, Run, check
from touaco.formats import read_fronts, read_instance, read_schedules

from support.commands import touaco

FOLDER = Path(__file__).with_name("format1")
LATER = FOLDER / "release-1.1"
POINTS = [(6, 15.5), (8, 13.5), (16.5, -25)]
INSTANCE = Instance(
    jobs=[
        Job("lot#1", 1.5, 4, family="hot", max_duration=2),
        Job("lot#2", 1.5, 4, family="hot", max_duration=2),
        Job("=007", 5, 2.5, release=1, due=11, machines=["small"]),
    ],
    machines=[
        Machine(10, 40, name="big", changeover=0.5, down=[(1, 2)]),
        Machine(2.5, 8, name="small"),
    ],
    tariff=Calendar(
        0.25,
        [(Hours(22, 6, months={12, 1, 2, 3}), 0.125), (Hours(10, 12, days={6}), -0.5)],
        holidays={date(2024, 4, 1)},
    ),
    name="Öfen",
    start=datetime(2024, 3, 30, 18, tzinfo=ZoneInfo("Europe/Berlin")),
    slot=0.5,
    horizon=17,
    staffed=[Hours(8, 23)],
)


def test_the_instance_and_its_tariff():
    assert read_instance(FOLDER / "instance.yaml") == INSTANCE


@pytest.mark.parametrize("name", ["front.csv", "front.json"])
def test_the_front(name):
    labels = {"instance": "Öfen", "algo": "hybrid", "seed": 0, "file": str(FOLDER / name)}
    run = Run(POINTS, bounds=Bounds(6, -160, 17, 80), cost_bounds=[15.5, 13.5, -25], **labels)
    assert read_fronts(FOLDER / name) == [run]


@pytest.mark.parametrize("name", ["schedules.csv", "schedules.json"])
def test_the_schedules(name):
    def rows(small, big):
        lots = [Placement(f"lot#{copy}", big, "big", big + 1.5, "2") for copy in (1, 2)]
        return [Placement("=007", small, "small", small + 5, "1"), *lots]

    found = dict(read_schedules(FOLDER / name, INSTANCE.start))
    assert found == {1: rows(1, 4), 2: rows(3, 4), 3: rows(4, 15)}
    # These plans end batches at night, which release 1.0 counted as unloaded.
    ovens = [replace(each, unloads_itself=True) for each in INSTANCE.machines]
    verdicts = [check(replace(INSTANCE, machines=ovens), each) for each in found.values()]
    assert [(each.makespan, each.cost) for each in verdicts] == POINTS
    assert not any(each.violations for each in verdicts)
    written = (FOLDER / "schedules.csv").read_text().splitlines()
    picked = [touaco("pick", FOLDER / name, "--point", point).out for point in found]
    assert [row for plan in picked for row in plan.splitlines()[1:]] == written[1:]


def test_the_file_from_init_and_what_it_points_at():
    instance = read_instance(LATER / "init.yaml")
    assert instance.jobs == (
        Job("FA-007", 2, 300, family="harden", due=30, late_per_hour=15),
        Job("=Öl", 1.5, 200, family="harden"),
        Job("FA-9", 3, 450.5, family="temper"),
    )
    assert (instance.name, instance.machines, instance.horizon) == (
        "orders",
        (Machine(600, 90),),
        30,
    )
    assert instance.start == datetime(2026, 3, 23, 6, tzinfo=ZoneInfo("Europe/Berlin"))
    prices = touaco("prices", LATER / "init.yaml", "--slot", 1).column("price")
    assert (len(prices), prices[0], prices[-1]) == (30, "0.18", "0.091")


def test_the_run_sheet():
    picked = touaco("pick", LATER / "run-sheet.xlsx")
    keys = ("makespan", "cost", "job", "start", "end", "fill", "batch_cost")
    assert [",".join(row[key] for key in keys) for row in picked.rows] == [
        "21,21.78,FA-9,6,9,0.750833,10.8",
        "21,21.78,FA-007,19,21,0.833333,10.98",
        "21,21.78,'=Öl,19,21,0.833333,10.98",
    ]
    checked = touaco("check", LATER / "init.yaml", LATER / "run-sheet.xlsx")
    assert (checked.status, checked.column("cost")) == (0, ["21.78"])


@pytest.mark.parametrize("name", ["replanned.csv", "replanned.json", "replanned.xlsx"])
def test_the_replan_with_its_marks_and_a_job_that_is_done(name):
    picked, written = touaco("pick", LATER / name), (LATER / "replanned.csv").read_text("utf-8")
    for row, own in zip(picked.rows, csv.DictReader(written.splitlines()), strict=True):
        of_no_load = {"fill": "", "family": ""} if row["job"].startswith("(no load") else {}
        assert row | of_no_load == own | of_no_load
    checked = touaco("check", LATER / "ovens.yaml", LATER / name)
    assert (checked.status, checked.column("cost")) == (0, ["305"])
    kept = touaco("solve", LATER / "ovens.yaml", "--keep", LATER / name, "--now", 10)
    assert kept.column("cost") == ["305"]
