"""The encoding, the delimiter and the header's row, for each kind of file that people save."""

from pathlib import Path

import pytest

from touaco.formats import read_instance

from support.commands import touaco

pytestmark = pytest.mark.filterwarnings("error::touaco.Notice")
SHOP = ("--capacity", "1", "--power", "1", "--tariff", "1")
HOURS = "".join(f"\n2024-03-25 {hour:02}:00~{hour + 50}" for hour in range(24))


def save(name, text, encoding="cp1251"):
    Path(name).write_bytes(text.encode(encoding))


@pytest.mark.parametrize(("name", "encoding"), [("П-1", "cp1251"), ("炉1", "GBK")])
def test_a_table_and_the_plan_that_is_made_from_it(name, encoding):
    save("lots.txt", f"id,duration\n{name},2", encoding)
    flags = (*SHOP, "--encoding", encoding)
    assert "UTF-8" not in touaco("solve", "lots.txt", *flags, "--schedules", "all.csv").err
    assert name in Path("all.csv").read_text("utf-8")
    assert touaco("check", "lots.txt", "all.csv", *flags).status == 0
    assert "UTF-8" not in touaco("init", "lots.txt", *flags, "-o", "week.yaml").err
    assert read_instance("week.yaml").jobs[0].id == name


def test_a_plan_and_an_instance_file_in_a_code_page():
    save("week.yaml", "jobs: [{id: П-1, duration: 2}]")
    save("plan.csv", "job,start\nП-1,0")
    done = touaco("check", "week.yaml", "plan.csv", *SHOP, "--encoding", "windows-1251")
    assert (done.status, "UTF-8" in done.err) == (0, False)


def test_the_keys_of_a_table_a_price_file_and_a_meter():
    save("lots.txt", "id~duration\nid~duration~x\nП-1~2~")
    save("prices.txt", f"x\ntime~Цена (EUR/MWh){HOURS}")
    save("meter.csv", f"x\ntime~Цех (kW){HOURS}")
    saved = "encoding: cp1251, delimiter: '~', header_row: 2"
    Path("week.yaml").write_text(f"""
        {{start: 2024-03-25 00:00, timezone: UTC, capacity: 1, power: 1,
        jobs: {{file: lots.txt, columns: {{ignore: x}}, {saved}}},
        tariff: {{file: prices.txt, {saved}}},
        site: {{max_power: 99, base_load: {{file: meter.csv, {saved}}}}}}}""")
    week = read_instance("week.yaml")
    assert (week.jobs[0].id, week.tariff.prices[0], week.site.base_load.values[0]) == (
        "П-1",
        0.05,
        50,
    )


@pytest.mark.parametrize("prefix", ["--", "--price-"])
def test_the_flags_of_a_price_file(prefix):
    save("prices.txt", f"time~Цена (EUR/MWh){HOURS}")
    done = touaco("prices", "prices.txt", f"{prefix}encoding=cp1251", f"{prefix}delimiter=~")
    assert (done.column("price")[0], "UTF-8" in done.err) == ("0.05", False)


@pytest.mark.parametrize("flag", ["--encoding=hex", "--delimiter=ab", "--header-row=0"])
def test_a_bad_setting_is_named(flag):
    save("lots.txt", "duration\n1")
    done = touaco("bounds", "lots.txt", *SHOP, flag)
    assert (done.status, flag.partition("=")[0] in done.err) == (2, True)
