import json
import pickle

import pytest

from touaco import Notice, Placement, check, solve
from touaco.formats import dump_instance

from support.reading import prices_of, read_yaml, refusal, write

PLANT = "capacity: 1\njobs: [{duration: 2}]\nstart: 2024-03-22 00:00\ntimezone: Europe/Berlin\n"
FEES = "fees: [{from: 22:00, to: 02:00, days: fri, add: 10}, {from: 23:00, months: mar, add: 100}]"
FRIDAY = [0] * 22 + [10, 110, 10, 10]
RECORD = json.dumps({"energyratestructure": [[{"rate": 1}]]})


@pytest.fixture
def read(tmp_path):
    """spot.csv runs from Thursday 22:00 to Friday 03:00, at prices 1 to 5."""
    stamps = ("21 22", "21 23", "22 00", "22 01", "22 02")
    rows = (f"2024-03-{stamp}:00,{price}" for price, stamp in enumerate(stamps, 1))
    write(tmp_path, "spot.csv", "\n".join(["time,SEK/kWh", *rows]))
    write(tmp_path, "rate.json", RECORD)
    return lambda text, **flags: read_yaml(tmp_path, f"{PLANT}tariff: {text}", **flags)


@pytest.mark.parametrize(
    ("base", "prices"),
    [
        ("price: 1, rules: [{to: 23:00, price: 2}]", [2] * 23 + [1, 2, 2]),
        ("periods: [{duration: 1, price: 1}, {duration: 1, price: 2}]", [1, 2] * 13),
        ("file: spot.csv, fallback: 7", [3, 4, 5] + [7] * 23),
        ("file: rate.json", [1] * 26),
    ],
)
def test_all_fees_that_match_add_up_on_any_tariff(read, base, prices):
    found = prices_of(read(f"{{{base}, {FEES}}}"), 26)
    assert found == [price + fee for price, fee in zip(prices, FRIDAY, strict=True)]


def test_fees_follow_the_plants_clock_its_holidays_and_the_end_of_the_prices(read):
    nights = "{price: 0, fees: [{from: 03:00, to: 04:00, add: 1}]}"
    assert prices_of(read(nights, start="2024-03-31 00:00"), 4) == [0, 0, 1, 0]
    weekdays = "file: spot.csv, fees: [{days: mon-fri, add: 10 ct/kWh}]"
    assert prices_of(read(f"{{{weekdays}}}"), 9) == [3.1, 4.1, 5.1]
    assert prices_of(read(f"{{{weekdays}, holidays: [2024-03-22]}}"), 9) == [3, 4, 5]


@pytest.mark.parametrize(
    ("tariff", "start", "prices"),
    [
        ("{file: spot.csv, fallback: 4h}", None, [3, 4, 5, 2, 3, 4, 5, 2]),
        ("{file: spot.csv, fallback: 4h}", "2024-03-22 08:00", [3, 4, 5, 2, 3, 4, 5, 2]),
        ("{file: spot.csv, fallback: 50 ct/kWh, add: 1}", None, [4, 5, 6] + [1.5] * 5),
        ("{prices: [1, 2, 3], fallback: 2h}", None, [1, 2, 3, 2, 3, 2, 3, 2]),
        ("{prices: [1, 2], fallback: 0}", None, [1, 2] + [0] * 6),
    ],
)
def test_a_fallback_goes_on_where_the_prices_end(tmp_path, read, tariff, start, prices):
    instance = pickle.loads(pickle.dumps(read(tariff, start=start)))
    assert prices_of(instance, 8) == prices
    assert prices_of(read_yaml(tmp_path, dump_instance(instance)), 30) == prices_of(instance, 30)


def test_fees_are_dumped_with_their_holidays(tmp_path, read):
    instance = read(f"{{prices: [1], fallback: 2, {FEES}, holidays: [2024-03-29]}}")
    assert read_yaml(tmp_path, dump_instance(instance)) == instance


def test_assumed_prices_are_named_planned_with_and_billed(read):
    instance = read("{file: spot.csv, fees: [{add: 1}]}", fallback=0.5, horizon=12)
    hours = "from Fri 2024-03-22 03:00 to Fri 2024-03-22 12:00 are assumed: 0.5 per kWh, plus the"
    with pytest.warns(Notice, match=hours):
        cheapest = solve(instance).points[-1]
    assert (cheapest.makespan, cheapest.cost) == (5, 3)
    assert check(instance, [Placement("1", 2)]).cost == 7.5


@pytest.mark.filterwarnings("error:.*assumed")
def test_a_fallback_that_is_not_reached_is_not_mentioned(read):
    assert solve(read("{file: spot.csv, fallback: 0.5}", horizon=3)).points[-1].cost == 7


def test_a_fallback_fills_no_gap(tmp_path, read):
    text = (tmp_path / "spot.csv").read_text()
    write(tmp_path, "spot.csv", text.replace("01:00,4", "01:00,"))
    assert "line 5: no price" in refusal(prices_of, read("{file: spot.csv, fallback: 1}"), 9)


def test_a_tariff_that_never_ends_needs_none(read):
    with pytest.warns(Notice, match="ignoring the fallback"):
        assert prices_of(read("{price: 1, fallback: 2}"), 2) == [1, 1]


@pytest.mark.parametrize(
    ("tariff", "message"),
    [
        ("{file: spot.csv, fallback: 7d}", "line 5: the fallback repeats the last 168 hours, but"),
        ("{file: spot.csv, fallback: soon}", "line 5: fallback: 'soon' is neither a price"),
        ("{file: spot.csv, fallback: -2d}", "is neither a price"),
        ("{price: 1, fees: [{from: 06:00}]}", "line 5: 'add' is missing"),
        ("{price: 1, fees: [{price: 2}]}", "unknown key 'price'"),
        ("{file: spot.csv, holidays: [2024-01-01]}", "'holidays' belongs with 'price' or 'fees'"),
        ("[]", "name from 1"),
        ("[rate.json, spot.csv]", "stands alone"),
    ],
)
def test_bad_input(read, tariff, message):
    assert message in refusal(read, tariff)


@pytest.mark.parametrize("price", [0.25, "0,25", "25 ct/kWh", "€0.25", "250 EUR/MWh"])
def test_one_price_is_a_tariff(read, price):
    assert prices_of(read("spot.csv", tariff=price), 2) == [0.25, 0.25]


def test_a_file_that_is_named_like_a_price_stays_a_file(tmp_path, read):
    write(tmp_path, "2024", "price: 3")
    assert prices_of(read("2024"), 1) == [3]


CONTRACT = "{file: gone.csv, column: 7, add: 10, fees: [{add: 100}], fallback: 0}"


@pytest.mark.parametrize("own", [CONTRACT, "contract.yaml"])
def test_other_prices_keep_what_the_instance_puts_on_top(tmp_path, read, own):
    write(tmp_path, "contract.yaml", CONTRACT)
    with pytest.warns(Notice) as caught:
        instance = read(own, tariff=tmp_path / "spot.csv")
    assert prices_of(instance, 4) == [113, 114, 115, 110]
    kept, dropped = (str(each.message) for each in caught)
    assert kept.endswith("keeps its `add`, `fees`, `fallback`")
    assert dropped.endswith("drops its `column`")
    assert prices_of(read(own, tariff=tmp_path / "spot.csv", fallback=1), 4)[3] == 111


def test_a_whole_tariff_replaces_all(tmp_path, read):
    write(tmp_path, "plain.yaml", "file: spot.csv")
    for tariff, price in ((tmp_path / "plain.yaml", 3), (tmp_path / "rate.json", 1), (7, 7)):
        assert prices_of(read(CONTRACT, tariff=tariff), 1) == [price]


def test_another_urdb_record_keeps_what_stood_beside_the_first(tmp_path, read):
    assert prices_of(read("{file: rate.json, add: 1}", tariff=tmp_path / "rate.json"), 1) == [2]


QUARTERS = [4, 8, 0, 0, 2, 2, 6, 6]


@pytest.mark.parametrize(
    ("tariff", "prices"),
    [
        ("price: 1", [3, 3]),
        ("periods: [{duration: 1, price: 1}, {duration: 1, price: 2}]", [3, 6]),
        ("prices: [1], fallback: 2", [3, 6]),
        ("file: spot.csv, add: 1, fees: [{from: 01:00, add: 10}]", [12, 45]),
        ("file: rate.json", [3, 3]),
    ],
)
def test_a_factor_comes_after_all_fees(tmp_path, read, tariff, prices):
    instance = read(f"{{{tariff}, factor: 3}}")
    assert prices_of(instance, 2) == prices
    assert prices_of(read_yaml(tmp_path, dump_instance(instance)), 2) == prices


@pytest.mark.parametrize("tariff", ["prices: [4, 8, 0, 2], step: 30min", "price: 2"])
def test_a_factor_and_a_mean_need_no_clock(tmp_path, tariff):
    plant = "capacity: 1\njobs: [{duration: 1}]\n"
    instance = read_yaml(tmp_path, f"{plant}tariff: {{{tariff}, factor: 1.5, billed_by: 1h}}")
    assert solve(instance).points[-1].cost == (3 if "price:" in tariff else 1.5)
    assert read_yaml(tmp_path, dump_instance(instance)) == instance


@pytest.mark.parametrize(
    ("tariff", "prices"),
    [
        ("file: quarters.csv", [3, 3, 4, 4]),
        ("price: 0, rules: [{to: 00:15, price: 12}, {from: 01:45, price: 16}]", [3, 3, 4, 4]),
        (f"prices: {QUARTERS}, step: 15min", [3, 3, 3, 3]),
    ],
)  # fmt: skip
def test_each_hour_is_billed_by_its_mean_wherever_the_plan_starts(tmp_path, read, tariff, prices):
    rows = (f"2024-03-22 0{at // 4}:{at % 4 * 15:02},{price}" for at, price in enumerate(QUARTERS))
    write(tmp_path, "quarters.csv", "\n".join(["time,EUR/kWh", *rows]))
    instance = read(f"{{{tariff}, billed_by: 1h}}", start="2024-03-22 00:30")
    assert prices_of(instance, 4, 15) == prices
    assert prices_of(read_yaml(tmp_path, dump_instance(instance)), 4, 15) == prices


def test_a_mean_hides_no_gap(tmp_path, read):
    text = (tmp_path / "spot.csv").read_text()
    write(tmp_path, "spot.csv", text.replace("01:00,4", "01:00,"))
    assert "line 5: no price" in refusal(prices_of, read("{file: spot.csv, billed_by: 2h}"), 1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("factor: 0", "above 0"),
        ("factor: 19%", "not a number"),
        ("billed_by: 7min", "does not divide a day"),
        ("billed_by: 15", "needs a unit"),
    ],
)
def test_a_bad_factor_or_interval(read, keys, message):
    assert message in refusal(read, f"{{price: 1, {keys}}}")
