"""The instance file, its flags, and what YAML would otherwise get wrong."""

import io
import os
import threading
from dataclasses import replace
from datetime import UTC, date
from zoneinfo import ZoneInfo

import pytest

from touaco import Calendar, Hours, Instance, Job, Machine, Notice, Periods, Series
from touaco.formats import dump_instance, read_instance

from support.reading import CLOCK, SHOP, at, prices_of, read_prices, read_yaml, refusal, write

JOB = "jobs: [{duration: 1}]\n"
EVERY_KEY = f"""format: 1
name: all
{CLOCK}slot: 15min
horizon: 2024-04-05 18:00
staffed:
  - {{days: mon-fri, from: 06:00, to: 22:00}}
machines:
  - {{name: oven-1, capacity: 20.5, power: 45, changeover: 30min,
     down: [{{from: 2024-03-27 08:00, to: 2024-03-27 16:00}}]}}
  - capacity: 5
tariff:
  price: 0.12
  rules: [{{months: dec-feb, days: [sat, sun], from: 22:00, to: 6:00, price: -0.08}}]
  holidays: [2024-04-01]
jobs:
  - {{id: lot-7, duration: 6h, size: 4, count: 2, family: 125C, max_duration: 8h,
     release: 2024-03-25 14:00, due: 2024-03-29 12:00, machines: [oven-1]}}
  - duration: 20min
"""


def test_every_key(tmp_path):
    lot = Job("lot", 6, 4, family="125C", max_duration=8, release=8, due=102, machines=["oven-1"])
    assert read_yaml(tmp_path, EVERY_KEY) == Instance(
        [replace(lot, id="lot-7#1"), replace(lot, id="lot-7#2"), Job("2", 1 / 3)],
        [Machine(20.5, 45, name="oven-1", changeover=0.5, down=[(50, 58)]), Machine(5, name="m2")],
        Calendar(0.12, [(Hours(22, 6, {5, 6}, {12, 1, 2}), -0.08)], {date(2024, 4, 1)}),
        name="all",
        start=at("2024-03-25 06:00").replace(tzinfo=ZoneInfo("Europe/Berlin")),
        slot=0.25,
        horizon=275,
        staffed=[Hours(6, 22, range(5))],
    )


def test_ids_stay_as_typed(tmp_path):
    ids = ["no", "007", "1e3", "1.10", "null", "2024-03-25", "12:30", "0x1F"]
    jobs = "".join(f"\n  - {{id: {name}, duration: 1}}" for name in ids)
    assert [job.id for job in read_yaml(tmp_path, f"{SHOP}jobs:{jobs}").jobs] == ids


def test_json_with_tabs_nulls_and_escapes(tmp_path):
    text = '{"capacity":2,\n\t"tariff":{"prices":[0,5,0,7]},"jobs":[%s]}'
    instance = read_yaml(tmp_path, text % r'{"id":"\ud83d\udd25\/","duration":1e0,"due":null}')
    assert (instance.jobs, instance.tariff) == ((Job("🔥/", 1),), Series([0, 5, 0, 7]))


def test_anchors_and_merge_keys(tmp_path):
    text = "x-usual: &usual {duration: 3, size: 2}\njobs: [*usual, {<<: *usual, size: 5}]"
    assert read_yaml(tmp_path, SHOP + text).jobs == (Job("1", 3, 2), Job("2", 3, 5))


def test_decimal_commas_inside_braces(tmp_path):
    text = "jobs: [{duration: 1,5h, size: 2,5,id: a}]"
    assert read_yaml(tmp_path, SHOP + text).jobs == (Job("a", 1.5, 2.5),)


@pytest.mark.parametrize("prices", ["0,12, 0,15", "31,5, 28", "0.1, 0,2", "0,12,0,15", "1,05,2,5"])
def test_decimal_commas_inside_brackets_are_refused(tmp_path, prices):
    text = f"# größer\ncapacity: 1\n{JOB}tariff: {{prices: [{prices}]}}"
    assert "line 4: the commas in prices are ambiguous" in refusal(read_yaml, tmp_path, text)


@pytest.mark.parametrize("prices", ["3,1,2,2", "3,1,2, 2", "3.0,1.0, 2.0,2.0", '"3,0", 1, 2, 2'])
def test_commas_without_spaces_separate_prices(tmp_path, prices):
    text = f"capacity: 1\n{JOB}tariff: {{prices: [{prices}]}}"
    assert read_yaml(tmp_path, text).tariff == Series([3, 1, 2, 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("jobs:\n- duration: 1\n  size: 11", "line 5: job '1' has size 11, larger than"),
        ("jobs:\n- {duration: 1, count: 3}\n- {id: '1#2', duration: 1}", "line 5: duplicate id"),
        (f"{JOB}capacity: 3", "line 4: duplicate key 'capacity', first on line 1"),
        ("jobs:\n- durration: 1", "line 4: unknown key 'durration'; did you mean 'duration'?"),
        ("jobs: [{duration:1}]", "line 3: unknown key 'duration:1'; put a space after the colon"),
        ("jobs:\n- duration: 0", "line 4: duration must be more than zero"),
        ("jobs:\n- duration: -2h", "line 4: duration: '-2h' is less than zero"),
        ("jobs:\n- duration: .nan", "line 4: duration: '.nan' is not a duration"),
        ("jobs:\n- size: 2", "line 4: 'duration' is missing"),
        ("jobs:\n- duration: 1\n  size:", "line 5: size has no value"),
        ("jobs:\n- {duration: 1, count: 1.5}", "line 4: count: '1.5' is not a whole number"),
        ("jobs:\n- {duration: 1, machines: [big]}", "line 4: job '1' names the machine 'big'"),
        ("jobs:\n- {duration: 1, due: 2024-03-29}", "line 4: due: '2024-03-29' is a date, so"),
        ("jobs: []", "line 3: there are no jobs"),
        ("jobs:", "'jobs' is missing"),
        ("jobs:\n- {duration: 1\n- {duration: 2}", "line 5: broken YAML"),
        ("jobs:\n\t- duration: 1", "indent with spaces"),
        ("name: \x07", "line 3: broken YAML: the character U+0007"),
        ("jobs: !!python/object:os.system x", "line 3: the YAML tag"),
        ("jobs: &loop [*loop]", "line 3: the alias 'loop' has no complete anchor"),
        (f"{JOB}---\n{JOB}", "line 5: a second YAML document"),
        ("format: 2\nrobots: 3", "line 3: format '2' is unknown or newer"),
        ("jobs: nowhere.csv", "nowhere.csv: cannot read the file"),
        (f"{JOB}machines: [{{capacity: 2}}]", "line 1: with 'machines', give 'capacity' for each"),
        (f"{JOB}staffed: [{{days: mon}}]", "line 4: `staffed` follows the clock"),
        (f"{JOB}start: 2024-10-27 02:30\ntimezone: CET", "line 4: 2024-10-27 02:30 exists twice"),
        (f"{JOB}start: 2024-03-31 02:30\ntimezone: CET", "give an offset: 2024-03-31 02:30+01:00"),
    ],
)
def test_bad_input_is_named_with_its_line(tmp_path, text, message):
    found = refusal(read_yaml, tmp_path, SHOP + text)
    assert "shop.yaml" in found
    assert message in found


@pytest.mark.parametrize("text", ["", " \n", "# nothing\n", "\ufeff"])
def test_an_empty_file(tmp_path, text):
    assert refusal(read_yaml, tmp_path, text).endswith("shop.yaml: the file is empty")


def test_flags_override_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "rates.yaml", "periods: [{duration: 2h, price: 3}]")
    (tmp_path / "plant").mkdir()
    flags = {"capacity": "2,5", "power": 45, "tariff": "rates.yaml", "slot": "30min"}
    clock = {"start": "2024-03-26 06:00", "timezone": "UTC", "horizon": "2024-03-27 06:00"}
    instance = read_yaml(tmp_path / "plant", SHOP + CLOCK + JOB, **flags, **clock)
    assert (instance.machines, instance.tariff) == ((Machine(2.5, 45),), Periods([(2, 3)]))
    assert (instance.start, instance.slot, instance.horizon) == (at("2024-03-26 06:00Z"), 0.5, 24)


@pytest.mark.parametrize("flag", ["capacity", "power", "slot", "horizon", "start", "timezone"])
@pytest.mark.parametrize("value", ["soon", "-1:75"])
def test_a_bad_flag_is_named(tmp_path, flag, value):
    assert refusal(read_yaml, tmp_path, SHOP + JOB, **{flag: value}).startswith(f"--{flag}: ")


def test_a_start_given_as_a_datetime_keeps_its_zone(tmp_path):
    start = at("2024-03-25").replace(tzinfo=ZoneInfo("Europe/Berlin"))
    assert read_yaml(tmp_path, SHOP + JOB, start=start).start.tzinfo == start.tzinfo


def test_a_start_without_a_zone_is_utc_with_a_notice(tmp_path):
    with pytest.warns(Notice, match="the clock is UTC"):
        assert read_yaml(tmp_path, f"{SHOP}{JOB}start: 2024-03-25").start.tzinfo is UTC


@pytest.mark.parametrize("text", [SHOP + JOB, "Name: week 13\nlot;duration\n1;1\n"])
def test_standard_input_is_told_by_its_content(tmp_path, monkeypatch, text):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    instance = read_instance("-", capacity=1, tariff=write(tmp_path, "flat.yaml", "price: 1"))
    assert (instance.name, instance.jobs) == ("instance", (Job("1", 1),))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=[SHOP + JOB], daemon=True).start()
    assert read_instance(pipe).jobs == (Job("1", 1),)


@pytest.mark.parametrize(
    "tariff", [None, Periods([(20, 1), (1 / 3, -2.5)]), Series([1e-7, 0, 3], 0.25, repeat=True)]
)
def test_a_dumped_instance_reads_back_equal(tmp_path, tariff):
    instance = read_yaml(tmp_path, EVERY_KEY)
    odd = [Job(name, 1) for name in ("no", "007", 'a "b", c: #d', "é\n\x1b\u2028", " 炉 ")]
    instance = replace(instance, jobs=[*instance.jobs, *odd], tariff=tariff or instance.tariff)
    assert read_yaml(tmp_path, dump_instance(instance)) == instance


def test_a_dumped_market_export_keeps_its_prices(tmp_path):
    table = "time,EUR/kWh\n2024-03-25 05:00,1\n2024-03-25 06:00,2\n2024-03-25 07:00,3\n"
    table += "2024-03-25 08:00,\n2024-03-25 09:00,5\n"
    instance = read_prices(tmp_path, table, "2024-03-25 05:30")
    assert prices_of(read_yaml(tmp_path, dump_instance(instance)), 9, 30) == [1, 2, 2, 3, 3]


def test_power_may_carry_its_unit(tmp_path):
    text = SHOP + "jobs: [{duration: 1}]"
    assert read_yaml(tmp_path, text, power="45 kW").machines[0].power == 45
    assert "'45 hp'" in refusal(read_yaml, tmp_path, text, power="45 hp")


def test_a_list_of_json_records_is_a_job_table(tmp_path):
    lots = write(tmp_path, "lots.json", '[{"lot": "a", "duration": "90min", "size": 1.125}]')
    assert read_instance(lots, capacity=2, tariff=0.2).jobs == (Job("a", 1.5, 1.125),)
