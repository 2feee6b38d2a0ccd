import re
from pathlib import Path

import pytest

from support.commands import touaco

CYCLE = """
capacity: 10
tariff: {periods: [{duration: 20, price: 1}, {duration: 20, price: 2}]}
jobs: [{duration: 5, size: 6}, {duration: 3, size: 6}]
"""


def test_bounds_worked_by_hand():
    assert touaco("bounds", "-", stdin=CYCLE).out == (
        "ideal_makespan,ideal_cost,ref_makespan,ref_cost\n8,8,43,16\n"
    )


def test_a_job_table_takes_its_settings_from_flags():
    Path("lots.csv").write_text("lot,duration,size\na,5,6\nb,3,6\n")
    Path("rate.yaml").write_text("prices: [3, 1]\nstep: 10h\n")
    flags = ("--capacity", 12, "--power", 2, "--tariff", "rate.yaml", "--horizon", 15)
    assert touaco("bounds", "lots.csv", *flags).out.endswith("\n5,10,15,48\n")


def test_prices_run_up_to_the_horizon_where_a_solver_would_stop_sooner():
    assert touaco("prices", "-", stdin=CYCLE).column("price") == [*"1" * 20, *"2" * 20, *"111"]


def test_prices_follow_the_clock_through_a_long_day():
    Path("shop.yaml").write_text(
        "capacity: 1\njobs: [{duration: 1}]\nstart: 2024-10-27 01:00\ntimezone: Europe/Berlin\n"
        "tariff: {price: 0.3, rules: [{from: 02:00, to: 03:00, price: -0.1}]}\n"
    )
    assert touaco("prices", "shop.yaml", "--horizon", "2024-10-27 04:00").out == (
        "start,price,start_time\n"
        "0,0.3,2024-10-27T01:00:00+02:00\n"
        "1,-0.1,2024-10-27T02:00:00+02:00\n"
        "2,-0.1,2024-10-27T02:00:00+01:00\n"
        "3,0.3,2024-10-27T03:00:00+01:00\n"
    )


def test_an_error_of_the_model_names_the_file(solved):
    solved()
    for command in ("bounds", "prices", "solve"):
        touaco(command, "shop.yaml", "--horizon", 99).assert_refused("shop.yaml", "prices end")


def export(name, day, header="time,area,EUR/MWh"):
    rows = (f"2024-07-{day} 00:{minute:02},DK,{minute + 50}" for minute in range(0, 15, 5))
    Path(name).write_text("\n".join([header, *rows]))


def test_a_price_file_alone_is_shown_whole_at_its_own_step():
    export("spot.csv", 1, "time (CET),area,EUR/MWh")
    for words in (["spot.csv"], ["--tariff", "spot.csv"], ["sp*.csv", "--where", "area=DK"]):
        result = touaco("prices", *words)
        assert result.column("price") == ["0.05", "0.055", "0.06"]
        assert result.column("start_time")[2] == "2024-07-01T00:10:00+02:00"
    piped = touaco("prices", "-", "--timezone", "UTC", stdin=Path("spot.csv").read_text())
    assert piped.column("start_time")[0] == "2024-06-30T22:00:00+00:00"


def test_flags_shape_the_list_and_assumed_prices_are_named():
    export("spot.csv", 1)
    flags = ("--start", "2024-07-01 00:05", "--slot", "10min", "--horizon", "20min")
    result = touaco("prices", "spot.csv", *flags, "--fallback", 0.3)
    assert result.column("price") == ["0.0575", "0.3"]
    assert "from Mon 2024-07-01 00:15 to Mon 2024-07-01 00:25 are assumed" in result.err
    touaco("prices", "spot.csv", *flags).assert_refused("prices end", "--fallback")


def test_a_tariff_alone():
    assert touaco("prices", "-", stdin="prices: [3, 1]").column("price") == ["3", "1"]
    night = "{price: 2, rules: [{to: 06:00, price: 1}]}"
    touaco("prices", "-", stdin=night).assert_refused("--start")
    week = touaco("prices", "-", "--start", "2024-07-01", stdin=night).column("price")
    assert week == [*"1" * 6, *"2" * 18] * 7
    touaco("prices").assert_refused("name an instance")


@pytest.mark.parametrize(("start", "later"), [("14:07", "14:15"), ("14:15", None)])
def test_a_start_that_misses_the_changes_of_the_price(start, later):
    Path("lots.csv").write_text("lot,duration\na,8\n")
    Path("night.yaml").write_text("price: 3\nrules: [{from: 22:00, to: 06:00, price: 1}]")
    flags = ("--capacity", 1, "--tariff", "night.yaml", "--start", f"2025-03-03 {start}")
    result = touaco("solve", "lots.csv", *flags)
    assert (result.column("cost")[-1] == "8") == (later is None)
    assert re.findall(r"a start at \S+ (\S+) meets them", result.err) == [later] * bool(later)


def test_rows_without_a_price_at_the_top_are_named():
    text = "time,EUR/MWh\n2024-07-01 00:00,soon\n2024-07-01 01:00,50\n2024-07-01 02:00,60"
    result = touaco("prices", "-", stdin=text)
    assert result.column("price") == ["0.05", "0.06"]
    assert "line 2: no price" in result.err
