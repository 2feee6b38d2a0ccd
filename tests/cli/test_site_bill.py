"""What the commands show of a site."""

import json
import re
from pathlib import Path

import pytest

from support.commands import touaco

SHOP = """
start: 2024-04-30 22:00
timezone: Europe/Berlin
machines: [{capacity: 1, power: 100}]
tariff: {prices: [0.5], repeat: true}
jobs: [{id: a, duration: 1}]
site:
  max_power: 115
  interval: 30min
  base_load: {values: [20, 10, -30, 0], step: 1h, repeat: true}
  export_price: 0.1
  demand_charges: [{price: 2, peak_so_far: 90, later_peak: 0, name: "[bold]$grid$"}]
"""
PLAN = "point,makespan,cost,job,start,end\n1,2.5,184,a,1.5,2.5\n"
TABLES = [
    *("the bill", "item|kWh|cost", "runs|100|50", "solar power|-15|-6"),
    *("[bold]$grid$, 2024-04|40", "[bold]$grid$, 2024-05|100", "total|85|184"),
    *("peaks", "charge|peak kW|from|kW already paid|cost"),
    "[bold]$grid$, 2024-04|110|Tue 2024-04-30 23:30|90|40",
    "[bold]$grid$, 2024-05|70|Wed 2024-05-01 00:00|20|100",
]


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    Path("shop.yaml").write_text(SHOP)
    Path("plan.csv").write_text(PLAN)


def cells(text):
    lines = (line.strip() for line in text.splitlines() if line.strip("─-"))
    return [re.sub(r"  +", "|", line) for line in lines]


@pytest.mark.parametrize("command", [("check", "shop.yaml"), ("pick", "--instance", "shop.yaml")])
def test_the_peaks_are_a_table_which_beside_rows_goes_to_standard_error(command):
    assert cells(touaco(*command, "plan.csv", "--format", "table").out)[-len(TABLES) :] == TABLES
    assert "\n".join(TABLES[-4:]) in "\n".join(cells(touaco(*command, "plan.csv").err))


def test_each_row_of_check_gains_the_site():
    (row,) = json.loads(touaco("check", "shop.yaml", "plan.csv", "--format", "json").out)
    assert list(row.items())[-3:] == [
        ("solar_kwh", -15),
        ("solar_cost", -6),
        ("demand_charges", 140),
    ]
    assert (row["cost"], row["runs_cost"], row["violations"]) == (184, 50, 0)


def test_plans_over_different_months_share_their_columns():
    plans = "point,job,start\n1,a,1\n2,a,1.5\n"
    done = touaco("check", "shop.yaml", "-", "--format", "table", stdin=plans)
    assert cells(done.out)[-3:] == [
        "point|runs|solar|demand charges",
        "1|50|0|40",
        "2|50|-6|140",
    ]


def test_a_stretch_over_the_limit_is_a_violation():
    done = touaco("check", "shop.yaml", "-", stdin="job,start\na,0\n")
    assert (done.status, done.err.count("more than the max_power 115")) == (1, 1)


def test_the_chart_names_the_sites_load():
    picture = touaco("plot", "plan.csv", "--instance", "shop.yaml", "--format", "svg").out
    assert all(words in picture for words in (">site, kW<", ">limit, ", ">already paid: "))


def test_prices_are_the_tariffs_also_where_there_is_surplus():
    assert set(touaco("prices", "shop.yaml", "--horizon", 4).column("price")) == {"0.5"}


def test_a_run_sheet_is_laid_out_alike_with_and_without_the_instance():
    Path("plan.csv").write_text("makespan,cost,batch,job,start\n2.5,184,1,a,1.5\n")
    for more in ((), ("--instance", "shop.yaml")):
        assert "      1  load a" in touaco("pick", "plan.csv", "--format", "table", *more).out


@pytest.mark.parametrize("repeat", ["true", "false"])
def test_a_deadline_past_the_horizon_reads_on_in_a_log_and_names_the_horizon_for_check(repeat):
    readings = [90, 90, 90, 90, 0, 0, 0, 500]  # the last would pay for any peak
    rows = (f"2024-04-01 {hour:02}:00,{power}\n" for hour, power in enumerate(readings))
    Path("meter.csv").write_text("time,kW\n" + "".join(rows))
    Path("shop.yaml").write_text(f"""
        start: 2024-04-01 00:00
        timezone: UTC
        horizon: 3
        machines: [{{capacity: 1, power: 100}}]
        tariff: 0.5
        jobs: [{{id: a, duration: 1}}]
        site:
          base_load: {{file: meter.csv, repeat: {repeat}}}
          demand_charges: [{{price: 2, peak_so_far: 0}}]
    """)
    solve = ("solve", "shop.yaml", "--deadline", 6, "--effort", 0.001)
    done = touaco(*solve, "--schedules", "plan.csv")
    assert (done.column("cost"), "only" in done.err) == (["70"], False)
    (horizon,) = re.findall('--horizon "(.*)"', done.err)
    assert touaco("check", "shop.yaml", "plan.csv", "--horizon", horizon).column("cost") == ["70"]
    assert "total|100|70" in cells(touaco(*solve, "--format", "table").out)
