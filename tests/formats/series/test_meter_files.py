"""Meter and solar files, from their cells to a load that counts from the start."""

import json
import warnings
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from touaco import Notice
from touaco._model.site import Load, load_curve
from touaco.formats import dump_instance

from support.reading import read_yaml, refusal, workbook, write

BERLIN = ZoneInfo("Europe/Berlin")
FOUR = [8, 12, 4, 6]


def rows(values, first="2024-03-18 00:00", minutes=15):
    """Stamped on the plant's clock. A value of None has no row."""
    origin = datetime.fromisoformat(first).replace(tzinfo=BERLIN).astimezone(UTC)
    moments = (origin + timedelta(minutes=minutes * at) for at in range(len(values)))
    return "".join(
        f"{moment.astimezone(BERLIN):%Y-%m-%d %H:%M},{value}\n"
        for moment, value in zip(moments, values, strict=True)
        if value is not None
    )


def read_plant(folder, content, start="2024-03-18 00:00", horizon=None, key="base_load", **keys):
    write(folder, "meter.csv", content)
    plant = {"capacity": 1, "jobs": [{"duration": 1}], "tariff": 1, "timezone": "Europe/Berlin"}
    site = {key: {"file": "meter.csv", **keys}}
    return read_yaml(folder, json.dumps(plant | {"start": start, "horizon": horizon, "site": site}))


def read_log(*arguments, key="base_load", **keys):
    return getattr(read_plant(*arguments, key=key, **keys).site, key)


def hourly(load, hours):
    return load_curve(load, hours * 3600).at(np.arange(hours) * 3600).tolist()


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("kW", 1),
        ("load_kwh", 4),
        ("Power (W)", 0.001),
        ("Energy [Wh]", 0.004),
        ("DemandMW", 1000),
        ("Bezug in MWh", 4000),
        ("Consumption (K Wh)", 4),
        ("loadkWh", 4),
        ("KiloWattHours", 4),
        ("kWh/h", 1),
        ("kWh/15min", 4),
        ("有功功率(千瓦)", 1),
    ],
)
def test_the_header_states_the_unit(tmp_path, header, factor):
    with warnings.catch_warnings(action="error", category=Notice):
        load = read_log(tmp_path, f"time,{header}\n{rows(FOUR)}")
    assert (load.values, load.step) == (pytest.approx([each * factor for each in FOUR]), 0.25)


@pytest.mark.parametrize(
    "head",
    [
        "time,load",
        "time,kW/kWh",
        "time,load (0.1 kWh)",
        "time,电量(万千瓦时)",
        "Contracted power,250 kW\ntime,load",
        "time,PV kW/kWp",
        "time,PV W/m2",
        "Contracted power: 250 kW\ntime,load",
        "12 W Main Street\ntime,load",
    ],
)
def test_a_unit_is_never_guessed(tmp_path, head):
    content = f"{head}\n{rows(FOUR)}"
    error = refusal(read_log, tmp_path, content)
    assert "`unit: kW` (8 kW), or `unit: kWh` (32 kW)" in error
    assert read_log(tmp_path, content, unit="kWh").values == (32, 48, 16, 24)


def test_each_cell_may_have_its_own_unit(tmp_path):
    assert read_log(tmp_path, f"time,PV\n{rows([0, '950 W', '1500W'])}").values == (0, 0.95, 1.5)
    assert read_log(tmp_path, f"time,PV\n{rows([0, '950 W', '1.5kW'])}").values == (0, 0.95, 1.5)
    for cell in ("2", "2 kWh"):
        error = refusal(read_log, tmp_path, f"time,PV\n{rows(['950 W', '1 kW', cell])}")
        assert "line 4: this figure has no unit like" in error


def test_steady_readings_beside_serial_days_are_no_dates(tmp_path):
    lines = (f"{45369 + at / 96},{50_000 + at}\n" for at in range(4))
    log = read_log(tmp_path, "time,W\n" + "".join(lines))
    assert log.values == pytest.approx([50, 50.001, 50.002, 50.003])


def test_an_unclear_number_is_no_gap(tmp_path):
    content = "time,W\n" + rows([0, 200, '"7,600"', 300])
    assert "line 4: column 'W': '7,600' is ambiguous" in refusal(
        read_log, tmp_path, content, gaps=0
    )


def test_in_hours_a_kwh_is_a_kw(tmp_path):
    assert read_log(tmp_path, f"time,kW/kWh\n{rows(FOUR, minutes=60)}") == Load(FOUR)


def test_a_unit_from_the_notes_or_against_the_header_gets_a_notice(tmp_path):
    with pytest.warns(Notice, match="by its notes or labels, 8 is 32 kW"):
        assert read_log(tmp_path, f"All values in kWh\ntime,load\n{rows(FOUR)}").values[0] == 32
    with pytest.warns(Notice, match="8 is 32 kW, and not 8 kW"):
        assert read_log(tmp_path, f"time,kWh\n{rows(FOUR)}", unit="kW").values[0] == 8


def test_costs_and_reactive_power_are_no_readings(tmp_path):
    cells = [f"4711,{each},kWh,${each / 8},{each / 3:.2f}" for each in FOUR]
    load = read_log(tmp_path, f"time,meter,usage,units,cost,kvarh\n{rows(cells)}")
    assert load.values == (32, 48, 16, 24)


def test_of_two_columns_or_series_one_must_be_named(tmp_path):
    wide = f"time,import kW,export kW\n{rows([f'{each},1' for each in FOUR])}"
    assert '`column: "import kW"` (8, 12' in refusal(read_log, tmp_path, wide)
    assert read_log(tmp_path, wide, column="export").values == (1, 1, 1, 1)
    long = "time,value,unit\n" + rows([f"{each},kWh" for each in FOUR]) + rows(["1,EUR/kWh"] * 4)
    assert '`where: {"unit": "kWh"}`' in refusal(read_log, tmp_path, long)
    assert read_log(tmp_path, long, where={"unit": "kWh"}).values == (32, 48, 16, 24)


def test_a_workbook_is_read_at_the_sheet_of_readings(tmp_path):
    def sheet(header, value):
        return [["time", header], *([f"2024-03-18 0{at}:00", value] for at in range(3))]

    book = workbook(sheet("EUR/kWh", 0.5), sheet("kW", 7))
    assert read_log(tmp_path, book) == Load([7] * 3)


def test_a_grid_of_days_by_hours(tmp_path):
    hours = ",".join(f"{hour:02}:00" for hour in range(24))
    content = f"date,{hours}\n2024-03-18{',5' * 24}\n2024-03-19{',6' * 24}\n"
    assert "In which unit is 5" in refusal(read_log, tmp_path, content)
    assert read_log(tmp_path, content, unit="kW") == Load([5] * 24 + [6] * 24)


@pytest.mark.parametrize(("unit", "power"), [("W", 0.02), ("Wh", 7.2)])
def test_steps_under_a_minute_are_averaged(tmp_path, unit, power):
    lines = (f"2024-03-18 00:{at // 6:02}:{at % 6}0,{10 + at % 3 * 10}\n" for at in range(60))
    load = read_log(tmp_path, f"time,{unit}\n{''.join(lines)}", horizon="10min")
    assert load == Load([power] * 10, 1 / 60)


def test_each_step_has_its_own_length(tmp_path):
    content = "time,kWh\n" + rows([4] * 4, minutes=60) + rows([4] * 8, "2024-03-18 04:00")
    assert read_log(tmp_path, content, "2024-03-18 03:30") == Load([4] * 2 + [16] * 8, 0.25)


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_the_clocks_change(tmp_path, day):
    values = [at % 7 + 1 for at in range(40)]
    content = f"time,kWh\n{rows(values, f'{day} 00:00')}"
    assert read_log(tmp_path, content, f"{day} 00:00") == Load([4 * at for at in values], 0.25)


@pytest.mark.parametrize("header", ["time", "interval end"])
def test_a_running_total_is_read_by_its_differences(tmp_path, header):
    totals = np.cumsum([5000, *FOUR, *FOUR]).tolist()
    with pytest.warns(Notice, match="running total"):
        assert read_log(tmp_path, f"{header},kWh\n{rows(totals, minutes=60)}") == Load(FOUR * 2)


def test_a_total_may_begin_again_each_day(tmp_path):
    content = f"interval end,kWh\n{rows([0, *[*range(2, 50, 2)] * 2], minutes=60)}"
    assert "`running_total: true`" in refusal(read_log, tmp_path, content)
    assert read_log(tmp_path, content, running_total="true") == Load([2] * 48)
    assert read_log(tmp_path, content, running_total="false") == Load([*range(2, 50, 2)] * 2)


def test_a_load_that_rises_through_each_day_is_no_total(tmp_path):
    loads = [*range(20, 44)] * 2
    assert read_log(tmp_path, f"time,kWh\n{rows(loads, minutes=60)}") == Load(loads)


@pytest.mark.parametrize("hole", [None, "", "broken"])
def test_a_gap_is_never_filled_unasked(tmp_path, hole):
    content = f"time,kW\n{rows([*FOUR, hole, *FOUR], minutes=60)}"
    error = refusal(read_log, tmp_path, content, horizon=9)
    assert "meter.csv, line 6: " in error
    assert "`gaps: 0`" in error
    assert "price" not in error.partition("line 6")[2]
    assert read_log(tmp_path, content, horizon=4) == Load(FOUR)
    with pytest.warns(Notice, match="no plan runs past that"):
        assert read_log(tmp_path, content) == Load(FOUR)
    with pytest.warns(Notice, match="line 6: .* 2 kW fills such gaps, 1 h in all"):
        assert read_log(tmp_path, content, gaps=2) == Load([*FOUR, 2, *FOUR])


def test_a_log_is_never_extended_unasked(tmp_path):
    content = f"time,kW\n{rows(FOUR)}"
    assert "ends at Mon 2024-03-18 01:00" in refusal(read_log, tmp_path, content, horizon=2)
    assert "`repeat: true`" in refusal(read_log, tmp_path, content, "2024-03-25 00:00")


def by_the_clock(first, hours):
    """100 for each weekday, and the hour."""
    origin = datetime.fromisoformat(first).replace(tzinfo=BERLIN).astimezone(UTC)
    moments = ((origin + timedelta(hours=at)).astimezone(BERLIN) for at in range(hours))
    return [100 * moment.weekday() + moment.hour for moment in moments]


@pytest.mark.parametrize("horizon", [None, 30, 500])
@pytest.mark.parametrize(
    ("first", "hours", "start"),
    [
        ("2024-02-01 00:00", 29 * 24, "2024-03-05 06:00"),
        ("2024-03-18 00:00", 168, "2024-03-30 06:00"),
        ("2024-10-14 07:00", 200, "2024-10-26 06:00"),
        ("2024-10-21 00:00", 169, "2024-10-30 06:00"),
        ("2024-07-01 00:00", 168, "2024-01-03 06:00"),
    ],
)
def test_whole_weeks_repeat_by_weekday_and_clock(tmp_path, first, hours, start, horizon):
    content = f"time,kW\n{rows(by_the_clock(first, hours), first, 60)}"
    with pytest.warns(Notice, match="repeat by weekday and time of day"):
        instance = read_plant(tmp_path, content, start, horizon, repeat=True)
    assert hourly(instance.site.base_load, horizon or 900) == by_the_clock(start, horizon or 900)
    assert read_yaml(tmp_path, dump_instance(instance)) == instance


def test_a_week_that_lacks_an_hour_is_still_a_week(tmp_path):
    content = f"time,kW\n{rows(by_the_clock('2024-03-25', 167), '2024-03-25', 60)}"
    load = read_log(tmp_path, content, "2024-04-07 00:00", repeat=True)
    assert hourly(load, 5) == [600, 601, 603, 603, 604]


def test_own_readings_come_before_borrowed_ones(tmp_path):
    content = f"time,kW\n{rows([1] * 6 + [2] * 24 + [3] * 24, '2024-03-17 18:00', 60)}"
    with pytest.warns(
        Notice, match="whatever the weekday, so Wed 2024-03-20 00:00 has that of Mon"
    ):
        load = read_log(tmp_path, content, "2024-03-17 22:00", repeat=True)
    assert hourly(load, 98) == [1] * 2 + ([2] * 24 + [3] * 24) * 2


def test_less_than_a_day_repeats_end_to_end(tmp_path):
    with pytest.warns(Notice, match="end to end"):
        load = read_log(tmp_path, f"time,kW\n{rows(FOUR)}", "2024-03-18 02:15", repeat=True)
    assert load == Load([12, 4, 6, 8], 0.25, repeat=True)


def test_generation_keeps_to_the_sun(tmp_path):
    content = f"time,kW\n{rows([0] * 12 + [9] + [0] * 11, minutes=60)}"
    load = read_log(tmp_path, content, "2024-04-02 00:00", key="generation", repeat=True)
    assert hourly(load, 24).index(9) == 13


@pytest.mark.parametrize(
    ("header", "first"), [("Intervallende", 12), ("Endzeit", 12), ("Laufende Zeit", 8)]
)
def test_a_german_compound_says_that_a_stamp_is_an_end(tmp_path, header, first):
    assert read_log(tmp_path, f"{header},kW\n{rows(FOUR)}").values[0] == first


def test_a_status_of_w_is_no_unit(tmp_path):
    cells = [f"{each},W" for each in FOUR]
    assert read_log(tmp_path, f"Unit,kW\ntime,load,status\n{rows(cells)}").values[0] == 8
    assert read_log(tmp_path, f"time,load,unit\n{rows(cells)}").values[0] == 0.008


@pytest.mark.parametrize("offset", ["", "+01:00"])
def test_stamps_from_just_after_midnight_are_never_starts_in_silence(tmp_path, offset):
    def log(count, minutes):
        lines = rows(range(1, count + 1), f"2024-03-18 0{minutes // 60}:{minutes % 60:02}", minutes)
        return "time,kW\n" + lines.replace(",", f"{offset},")

    with pytest.warns(Notice, match="only as the ends"):
        assert read_log(tmp_path, log(48, 30)).values[:2] == (1, 2)
    for content in (log(24, 60), log(60, 30)):
        assert "`stamps: end`" in refusal(read_log, tmp_path, content)


def test_zeros_that_fill_the_skipped_hour_are_left_out_unless_zeros_are_common(tmp_path):
    def log(zeros):
        first = datetime(2024, 3, 30)
        values = (0 if at in zeros else 50 + at * at % 37 for at in range(300))
        lines = (f"{first + timedelta(minutes=15 * at)},{kw}" for at, kw in enumerate(values))
        return "\n".join(["time,kW", *lines])

    with pytest.warns(Notice, match="only fill that hour"):
        load = read_log(tmp_path, log(range(104, 108)), "2024-03-31 01:45")
    assert load.values[:2] == (50 + 103**2 % 37, 50 + 108**2 % 37)
    assert "`timezone: +01:00`" in refusal(read_log, tmp_path, log(range(80, 120)), "2024-03-31")


def test_one_flow_may_be_booked_under_two_labels(tmp_path):
    def flow(name, values):
        return rows([f"{name} {'night' if at < 2 else 'day'},{kw}" for at, kw in enumerate(values)])

    content = "time,register,kW\n" + flow("Import", FOUR) + flow("Export", [0] * 4)
    assert '["Import night", "Import day"]' in refusal(read_log, tmp_path, content)
    for keys in ({"column": "Import"}, {"where": {"register": ["Import day", "Import night"]}}):
        assert read_log(tmp_path, content, **keys) == Load(FOUR, 0.25)


def test_generation_with_a_minus_sign_is_still_generation(tmp_path):
    with pytest.warns(Notice, match="power fed in"):
        assert read_log(tmp_path, f"time,kW\n{rows([1, -9])}", key="generation").values == (-1, 9)


def test_a_choice_of_column_can_be_pasted_into_yaml(tmp_path):
    content = f"time,A [kW],B [kW]\n{rows(['1,2', '3,4'])}"
    assert '`column: "B [kW]"`' in refusal(read_log, tmp_path, content)


@pytest.mark.parametrize(("header", "offset"), [("time", "Z"), ("time (UTC)", "")])
def test_ends_in_utc_may_fill_the_plants_days(tmp_path, header, offset):
    first = datetime(2024, 3, 17, 23, 30)
    lines = (f"{first + timedelta(minutes=30 * at)}{offset},{at + 1}" for at in range(48))
    with pytest.warns(Notice, match="only as the ends"):
        assert read_log(tmp_path, "\n".join([f"{header},kW", *lines])).values[:2] == (1, 2)
