import os
import re
from dataclasses import fields, replace
from datetime import timedelta
from pathlib import Path

import pytest
import yaml

from touaco.cli._options import InstanceOptions
from touaco.formats import dump_instance, read_instance
from touaco.formats._instances.keys import INSTANCE
from touaco.formats._site.read import SITE

from support.commands import touaco
from support.reading import at, workbook

LOTS = "Lot,Duration (h),Size,Recipe\na,2,4,soft\nb,3,5,hard\n"
CLOCK = {"start": "2024-03-25 06:00", "timezone": "Europe/Berlin"}
USUAL = {"capacity": "20", "power": "45", "tariff": "prices.csv", **CLOCK}
COMMENTED_KEY = re.compile(r"(?m)^( *)# (?= *[a-z_]+:)")


def prices(first="2024-03-25", days=7, form="%Y-%m-%d %H:%M", header="Time,Price (EUR/MWh)"):
    hours = (at(first) + timedelta(hours=hour) for hour in range(24 * days))
    rows = (each for each in hours if each != at("2024-03-31 02:00"))
    return header + "".join(f"\n{each:{form}},{50.5 + each.hour}" for each in rows)


def save(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture(autouse=True)
def _exports(_in_scratch_folder):
    save("lots.csv", LOTS)
    save("prices.csv", prices())


def run(*words, table="lots.csv", **flags):
    for key, values in flags.items():
        flag = "column" if key == "columns" else key.replace("_", "-")
        words += tuple(f"--{flag}={v}" for v in (values if isinstance(values, list) else [values]))
    return touaco("init", *words, "--", table)


def init(table="lots.csv", output="week.yaml", **flags):
    """The file's text, once it is seen to stand for the flags."""
    Path(output).parent.mkdir(parents=True, exist_ok=True)
    done = run("-o", output, table=table, **flags)
    assert done.status == 0, done.err
    assert dump_instance(read_instance(output)) == dump_instance(read_instance(table, **flags))
    text = Path(output).read_text()
    assert yaml.safe_load(text)["format"] == 1
    return text


def test_from_exports_to_a_plan_with_the_flags_typed_once():
    done = run("-o", "my week.yaml", **USUAL)
    assert done.err.splitlines()[-1] == "  touaco solve 'my week.yaml' --schedules all.csv"
    touaco("solve", "my week.yaml", "--schedules", "all.csv", "--threads", 1, "--effort", 0.01)
    assert set(touaco("check", "my week.yaml", "all.csv").column("violations")) == {"0"}
    lines = Path("my week.yaml").read_text().splitlines()
    assert len(lines) < 60
    assert max(map(len, lines)) <= 80


def test_every_flag():
    header = ["Nr", "Heat", "Cool", "Peso", "Qty", "Until", "State"]
    jobs = [["a", 60, 30, 400, 2, "2024-03-28", "open"], ["b", 90, 0, 500, 1, "2024-03-27", "done"]]
    save("lots.xlsx", workbook([["x"]], [header, *jobs], names=["notes", "week"]))
    rows = [
        [f"{day:02}/03/2024", period, area, period * 10 + day, 7]
        for day in (4, 5)
        for area in ("N", "S")
        for period in range(1, 25)
    ]
    save("p.xlsx", workbook([["x"]], [["Date", "Period", "Area", "A", "B"], *rows], names="ab"))
    flags = {
        **{"capacity": "1,5 t", "power": "0.045 MW", "tariff": "p.xlsx", "slot": "30min"},
        **{"start": "2024-03-04 06:00", "timezone": "Europe/Berlin", "horizon": "2024-04-02"},
        **{"late_fee": "€200", "late_per_hour": "360/day", "fallback": "1d"},
        **{"price_column": "A", "price_unit": "EUR/MWh", "price_where": ["Area=S"]},
        **{"price_sheet": "b", "price_timezone": "+02:00", "price_stamps": "start"},
        **{"price_dates": "dmy", "price_step": "1h", "sheet": "week", "duration_unit": "min"},
        **{"encoding": "cp1252", "delimiter": "tab", "header_row": "1"},
        **{"price_encoding": "gbk", "price_delimiter": ";", "price_header_row": "1"},
        "columns": ["duration=Heat", "duration=3", "size=Peso (kg)", "count=", "due=Until"],
        "where": ["State!=done", "State!=", "hidden=no"],
    }
    assert {*flags, "split", "routes"} == {field.name for field in fields(InstanceOptions)}
    stated = yaml.safe_load(init("lots.xlsx", **flags))
    assert stated["tariff"].keys() >= {key[6:] for key in flags if key.startswith("price_")}


def test_orders_beside_a_table_of_routes():
    Path("orders.csv").write_text("Order,Route,Weight (kg),Trays\nA,fire,900,2\n")
    Path("routes.csv").write_text("Route,Step,Hours,Oven\nfire,1,5,Kiln\nfire,2,2,KILN\n")
    flags = "--capacity", "weight=600 kg", "--capacity", "trays=6", "--routes", "routes.csv"
    done = touaco("init", "orders.csv", *flags, "--split", "--power", "9", "--tariff", "0.2")
    stated = yaml.safe_load(done.out)
    assert (stated["routes"], stated["split"]) == ("routes.csv", True)
    assert stated["jobs"]["columns"]["size.trays"] == "Trays"
    capacity = {"weight": "600 kg", "trays": 6}
    assert stated["machines"] == [{"name": "Kiln", "capacity": capacity, "power": 9}]


@pytest.mark.parametrize(
    "text",
    [
        "no",
        "null",
        "~",
        "007",
        "a: b",
        "a #b",
        "[a",
        "{a}, b",
        "*a",
        "'a",
        '"',
        "炉 é",
        "a\\n\xa0b",
    ],
)
def test_odd_names_and_values(text):
    cell = '"' + text.replace('"', '""') + '"'
    save(f"{text}.csv", f'id,hours,{cell},"two\nlines"\na,1,{cell},x\nb,2,other,y\n')
    save(f"{text} prices", prices(header=f"Time,{cell}"))
    flags = {"tariff": f"{text} prices", "price_unit": "EUR/MWh", "where": [f"{text}={text}"]}
    init(f"{text}.csv", **USUAL | flags, columns=[f"family={text}"])
    assert [job.id for job in read_instance("week.yaml").jobs] == ["a"]


@pytest.mark.parametrize(
    "output", ["week.yaml", "plans/a/week.yaml", "in[1]/w.yaml", "link/w.yaml"]
)
def test_paths_count_from_the_file_wherever_it_is(output, tmp_path, monkeypatch):
    for folder in ("shop/in[1]", "shop/far/away"):
        Path(folder).mkdir(parents=True)
    monkeypatch.chdir("shop/in[1]")
    Path("../link").symlink_to("far/away")
    save("lots.csv", LOTS)
    save("da/25.csv", prices(days=1))
    save("da/26.csv", prices("2024-03-26", 1))
    init(str(Path("lots.csv").resolve()), f"../{output}", **USUAL | {"tariff": "da/2*.csv"})
    monkeypatch.chdir(tmp_path)
    Path("shop").rename("moved")
    assert len(read_instance(f"moved/{output}").tariff.prices) == 48


@pytest.mark.parametrize(
    ("tariff", "flags"),
    [
        ("25 ct/kWh", {}),
        ("0.25", {"start": "2024-03-25 06:00+05:30"}),
        ("0.25", CLOCK | {"start": "2024-10-27 02:30+01:00", "horizon": "Fri 22:00"}),
        ("prices.csv", {"start": "2024-03-25 06:00+01:00", "price_timezone": "Europe/Berlin"}),
        ("utility/series.yaml", {}),
        ("utility/series.yaml", {"fallback": "0.3", "price_unit": "EUR/MWh"}),
        ("utility/market.yaml", CLOCK | {"price_unit": "EUR/MWh", "fallback": "2d"}),
    ],
)
def test_every_form_of_tariff_and_start(tariff, flags):
    save("utility/series.yaml", "prices: [0.1, 0.2]\nstep: 12h\n")
    save("utility/market.yaml", "file: ../prices.csv\nfees: [{from: 17:00, to: 21:00, add: 0.1}]\n")
    init(output="plans/week.yaml", capacity="20", tariff=tariff, **flags)


@pytest.mark.parametrize("flags", [USUAL, {"capacity": "10 kg", "tariff": "0.2"}])
def test_each_comment_is_valid_as_a_key(flags):
    lines = init(**flags).splitlines()
    keys = {n: re.sub(r"[# ]|:.*", "", at) for n, at in enumerate(lines) if COMMENTED_KEY.match(at)}
    needs = dict.fromkeys(("idle_power", "cool_down", "starts_warm", "standby"), "warm_up")
    needs |= dict.fromkeys(SITE.keys, "site")

    def with_keys(*wanted):
        chosen = (
            COMMENTED_KEY.sub(r"\1", line) if keys.get(n, "") in wanted else line
            for n, line in enumerate(lines)
        )
        save("more.yaml", "\n".join(chosen))
        return replace(read_instance("more.yaml"), name="lots")

    for key in keys.values():
        with_keys(key, needs.get(key))
    as_read = with_keys("unit", "timezone", "stamps", "duration_unit")
    assert dump_instance(as_read) == dump_instance(read_instance("week.yaml"))
    assert with_keys(*keys.values()).site.demand_charges
    unshown = {*INSTANCE.keys, *SITE.keys} - {*keys.values(), *yaml.safe_load("\n".join(lines))}
    assert unshown <= {
        "machines",
        "routes",
        "slot",
        "horizon",
        *(() if "start" in flags else (*CLOCK, "staffed", "down")),
    }
    assert touaco("bounds", "more.yaml").rows


def test_next_weeks_exports_need_no_flag():
    save("lots.xlsx", workbook([["Lot", "Duration (h)", "Due"], ["a", 2, "28/03/2024"]], names="a"))
    save("prices.csv", prices(form="%d/%m/%Y %H:%M"))
    init("lots.xlsx", **USUAL, horizon="2024-03-29 22:00", columns=["duration=Duration (h)"])
    rows = [["Due", "Minutes late", "Duration (min)", "Lot"], ["04/04/2024", 5, 90, "c"]]
    save("lots.xlsx", workbook([*rows, ["02/04/2024", 5, 30, "d"]], names="b"))
    save(
        "prices.csv",
        prices("2024-04-01", form="%d/%m/%Y %H:%M,7", header="Time,Spot,Price (EUR/MWh)"),
    )
    week = read_instance("week.yaml")
    assert (week.start, week.horizon) == (at("2024-04-01 06:00+02:00"), 112)
    assert [(job.id, job.duration, job.due) for job in week.jobs] == [
        ("c", 1.5, 90),
        ("d", 0.5, 42),
    ]
    assert "the start is Mon 2024-04-01 06:00" in touaco("bounds", "week.yaml").err


def test_the_start_follows_prices_that_pile_up():
    save("da_13.csv", prices())
    assert "start: last Mon 06:00" in init(**USUAL | {"tariff": "da_*.csv"})
    save("da_14.csv", prices("2024-04-01", 1))
    assert read_instance("week.yaml").start == at("2024-04-01 06:00+02:00")


def test_a_file_of_one_days_prices_moves_the_start_by_the_day():
    save("prices.csv", prices(days=1))
    init(**USUAL, horizon="2024-03-26")
    save("prices.csv", prices("2024-03-26", 1))
    day = read_instance("week.yaml")
    assert (day.start, day.horizon) == (at("2024-03-26 06:00+01:00"), 18)


def test_a_start_that_cannot_move_on_is_said_to_be_fixed():
    assert "fixed date" in run(**USUAL | {"tariff": "0.2"}).err
    assert "fixed date" not in run(**USUAL).err


def test_prices_without_the_starts_day_are_refused():
    init(**USUAL)
    save("prices.csv", prices("2024-04-02", 3))
    touaco("bounds", "week.yaml").assert_refused("week.yaml, line", "no Mon 06:00 in prices.csv")
    touaco("bounds", "week.yaml", "--tariff", 0.2).assert_refused("give a date")


def test_a_start_that_follows_prices_in_a_known_zone_needs_the_plants():
    save("prices.csv", prices(days=2, form="%Y-%m-%dT%H:%MZ"))
    flags = {"capacity": 20, "tariff": "prices.csv", "start": "first Mon 06:00 of the prices"}
    run(**flags).assert_refused("--timezone")


def test_a_start_from_today_becomes_a_date(monkeypatch):
    monkeypatch.setattr("time.time", at("2024-03-25 14:07Z").timestamp)
    assert "\nstart: 2024-03-25 15:15\n" in init(**USUAL | {"tariff": "0.2", "start": "now"})


@pytest.mark.parametrize(
    ("tariff", "days", "advice"),
    [("0.2", 7, "change `start:`"), ("prices.csv", 7, "export the prices"), ("0.2", 2, "")],
)
def test_a_new_table_under_an_old_start_is_warned_of(tariff, days, advice):
    init(**USUAL | {"tariff": tariff})
    solving = ("solve", "week.yaml", "--deadline", 24)
    assert "in the past" not in touaco(*solving, "--schedules", "plan.csv").err
    monday = at("2024-03-25 05:00Z").timestamp()
    os.utime("week.yaml", (monday, monday))
    os.utime("lots.csv", (monday, monday + days * 86400))
    told = touaco(*solving).err
    assert ("in the past" in told, advice in told) == (bool(advice), True)
    for words in ((*solving, "--keep", "plan.csv", "--now", 1), ("check", "week.yaml", "plan.csv")):
        assert ((done := touaco(*words)).status, "in the past" in done.err) == (0, False)


def test_a_column_that_is_left_out_stays_named():
    save("lots.csv", "Lot,Hours,Size,Weight\na,1,1,800\nb,2,2,900\n")
    init(**USUAL)
    assert "ignoring the columns 'Weight'" in touaco("bounds", "week.yaml").err


def test_nothing_is_written_over_unasked():
    save("week.yaml", "mine")
    save("utility.yaml", "price: 1")
    run("-o", "week.yaml", **USUAL).assert_refused("week.yaml", "--force")
    run("-o", "week.yaml", "--force", **USUAL | {"start": "2024-01-01"}).assert_refused(
        "prices run"
    )
    assert Path("week.yaml").read_text() == "mine"
    Path("link.yaml").symlink_to("lots.csv")
    run("-o", "link.yaml", "--force", **USUAL).assert_refused("also an input")
    run("-o", "utility.yaml", "--force", capacity=9, tariff="utility.yaml").assert_refused("input")
    assert run("-o", "week.yaml", "--force", **USUAL).status == 0
    assert Path("week.yaml").read_text() == run(**USUAL).out


def test_what_cannot_be_pointed_at_or_written_is_refused():
    init(**USUAL)
    run(table="week.yaml").assert_refused("an instance file already")
    run("-o", "week.csv", **USUAL).assert_refused(".yaml")
    touaco("init", "-", "--capacity", 9, "--tariff", 1, stdin=LOTS).assert_refused("pipe")
