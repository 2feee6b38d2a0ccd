"""Temperatures in a job table and in a list of jobs."""

import pytest

from support.reading import SHOP, read_yaml, refusal


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Temperature (°C)", "180|920"),
        ("TEMP", "180|920,0"),
        ("Temperatur [C]", "180|920"),
        ("Oven (°C)", "180|920"),
        ("Soak °C", "180|920"),
        ("Setpoint", "180 °C|920℃"),
        ("Temp (F)", "356|1688"),
        ("temp_f", "356|1688"),
        ("Temperature degF", "356|1688"),
        ("Temperature", "356 °F|920"),
        ("Temperature (K)", "453.15|1193.15"),
        ("温度", "180度|920度"),
        ("Max temp", "180|920"),
        ("Tmax", "180|920"),
        ("Temp1", "180|920"),
        ("Solltemp.", "180|920"),
        ("T", "180°C|920°C"),
        ("Max", "180 °C|920 °C"),
        ("SP", "356F|1688 F"),
    ],
)
def test_a_column_of_temperatures(read, header, cells):
    rows = "|".join(f"2h;{cell}" for cell in cells.split("|"))
    assert read(f"Duration;{header}|{rows}").temperature == [180, 920]


@pytest.mark.parametrize(
    "table",
    [
        "Temperature|2h;170-190|2h;920",
        "Temperature|2h;180 ± 10 °C|2h;920",
        "Temp (F)|2h;338 to 374|2h;1688",
        "Temp min (°C);Temp max (°C)|2h;170;190|2h;920;",
    ],
)
def test_a_range(read, table):
    assert read(f"Duration;{table}").temperature == [(170, 190), 920]


def test_three_decimals_may_be_thousands(read):
    assert read("Hours;Temp|4,5;1,020|2;920").refuses("line 2", "Which is the decimal mark?")
    assert read("Hours;Temp|4,5;1.020|2;920").temperature == [1020, 920]


@pytest.mark.parametrize("header", ["Time at temperature (min)", "Ramp (°C/h)", "Temps", "N° C"])
def test_a_column_that_holds_none(read, header):
    assert read(f"Duration;{header}|2h;30|2h;60").temperature == [None, None]


@pytest.mark.parametrize("table", ["Rack|2h;12C|2h;14F", "Ambient|2h;20 °C|2h;21 °C"])
def test_cells_that_hold_none(read, table):
    assert read(f"Duration;{table}").temperature == [None, None]


def test_the_column_can_be_left_out_or_be_the_family(read):
    table = "Duration,Temp|2h,180|2h,920|2h,"
    assert read(table).temperature == [180, 920, None]
    assert read(table, "--column ignore=Temp").temperature == [None] * 3
    assert read(table, "--column family=Temp").temperature == [None] * 3


def test_a_scale_can_be_told(read):
    assert read("Duration,Suhu|2h,356", '--column "temperature=Suhu (°F)"').temperature == [180]


def test_a_word_is_no_temperature(read):
    assert read("Duration,Temp|2h,180|2h,hot").refuses("line 3", "'hot' is not a temperature")


def test_in_a_list_of_jobs(tmp_path):
    text = SHOP + "jobs: [{duration: 1, temperature: 356 °F}, {duration: 1, temperature: %s}]"
    assert [job.temperature for job in read_yaml(tmp_path, text % -80).jobs] == [180, -80]
    assert "below absolute zero" in refusal(read_yaml, tmp_path, text % -300)
