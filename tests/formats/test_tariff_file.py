"""Tariffs in YAML, and URDB records."""

import json

import pytest

from touaco import Notice, Series, bounds

from support.reading import CLOCK, prices_of, read_yaml, refusal, write

PLANT = "capacity: 1\njobs: [{duration: 1}]\n"
NIGHT_AND_DAY = [0] * 8 + [1] * 12 + [0] * 4
RECORD = {
    "name": "made up",
    "energyratestructure": [[{"rate": 0.25, "adj": 0.125}, {"rate": 9}], [{"rate": 0.5}]],
    "energyweekdayschedule": [[0] * 24] * 6 + [NIGHT_AND_DAY] * 6,
    "energyweekendschedule": [[0] * 24] * 12,
    "flatdemandstructure": [[{"rate": 20}]],
}
BULK_RECORD = {
    "energyRateStrux": [{"energyRateTiers": tiers} for tiers in RECORD["energyratestructure"]],
    "energyWeekdaySched": RECORD["energyweekdayschedule"],
    "energyWeekendSched": [["0"] * 24] * 12,
}


def read_record(folder, record, start="2024-07-05"):
    rate = write(folder, "rate.json", json.dumps(record))
    return read_yaml(folder, PLANT, tariff=rate, start=start, timezone="America/Chicago")


def test_a_tariff_file_lies_beside_the_file_that_names_it(tmp_path):
    (rates := tmp_path / "rates").mkdir()
    write(rates, "spot.csv", "time,EUR/kWh\n2024-03-25 06:00,1\n2024-03-25 07:00,2\n")
    write(rates, "spot.yaml", "file: spot.csv\nadd: 0,5")
    instance = read_yaml(tmp_path, f"{PLANT}{CLOCK}tariff: rates/spot.yaml")
    assert prices_of(instance, 2) == [1.5, 2.5]


def test_a_tariff_file_may_keep_its_key(tmp_path):
    rates = write(tmp_path, "rates.yaml", "tariff: {prices: [1, -2], step: 30min, repeat: true}")
    assert read_yaml(tmp_path, PLANT, tariff=rates).tariff == Series([1, -2], 0.5, repeat=True)


def test_a_night_belongs_to_the_day_on_which_it_began(tmp_path):
    tariff = "tariff: {price: 2, rules: [{days: fri, from: 22:00, to: 06:00, price: 1}]}"
    instance = read_yaml(tmp_path, PLANT + CLOCK + tariff, start="2024-03-29 00:00")
    assert prices_of(instance, 48) == [2] * 22 + [1] * 8 + [2] * 18


@pytest.mark.parametrize(
    ("tariff", "message"),
    [
        ("gone.yaml", "line 3: tariff .*gone.yaml: cannot read the file: no such file"),
        ("{}", "line 3: a tariff needs exactly one of the keys periods, prices, price, file"),
        ("{price: 1, prices: [1]}", "not prices and price"),
        ("{price: 1, step: 2}", "'step' belongs with 'prices'"),
        ("{rules: [{price: 1}]}", "needs exactly one of the keys"),
        ("{price: 1, rules: [{price: 2}]}", "line 3: .* give `start:` or --start"),
        ("\n  periods:\n  - {duration: 1, price: 1}\n  - {duration: 0, price: 1}", "line 6: dur"),
        ("\n  prices:\n  - 1\n  - .nan", "line 6: prices: '.nan' is not a number"),
        ("{prices: []}", "prices is empty"),
        ("{prices: [1], repeat: often}", "repeat must be true or false"),
        ("{price: 1, rules: [{days: mon-fry, price: 2}]}", "'mon-fry' is not a day"),
        ("{price: 1, holidays: [01/05/2024]}", "ambiguous between day and month"),
        ("{file: shop.yaml}", "expected a market export or a URDB record"),
    ],
)
def test_a_bad_tariff(tmp_path, tariff, message):
    with pytest.raises(ValueError, match=message):
        read_yaml(tmp_path, f"{PLANT}tariff: {tariff}")


@pytest.mark.parametrize(
    "record", [RECORD, [RECORD], {"items": [RECORD]}, json.dumps({"items": [RECORD]}), BULK_RECORD]
)
def test_urdb_charges_rate_plus_adj_of_the_first_tier(tmp_path, record):
    friday = [(0.375, 0.5)[period] for period in NIGHT_AND_DAY]
    assert prices_of(read_record(tmp_path, record), 48) == friday + [0.375] * 24
    assert prices_of(read_record(tmp_path, record, start="2024-06-28"), 24) == [0.375] * 24


def test_urdb_warns_of_what_it_leaves_out_and_of_its_dates(tmp_path):
    with pytest.warns(Notice) as caught:
        read_record(tmp_path, RECORD | {"startdate": 1735732800})
    tier, dates, demand = (str(each.message) for each in caught)
    assert "those of tier 1" in tier
    assert "`demand: true`" in demand
    assert "begins on 2025-01-01" in dates


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"items": []}, "no URDB record"),
        ({"items": [RECORD, RECORD]}, "2 URDB records"),
        ({"items": [{"name": "lights", "eiaid": 7}]}, "no `energyratestructure`"),
        (RECORD | {"energyweekendschedule": [[2] * 24] * 12}, "month 1 of `energyweekendschedule`"),
        (RECORD | {"energyratestructure": [[{"rate": 1}], [{"max": 5}]]}, "period 1"),
    ],
)
def test_a_bad_urdb_record(tmp_path, record, message):
    assert message in refusal(read_record, tmp_path, record)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"effectiveDate": {"$date": "2025-01-01T08:00:00Z"}}, "begins on 2025-01-01"),
        ({"endDate": {"$date": 1704096000000}}, "ended on 2024-01-01"),
        ({"endDate": {"$date": {"$numberLong": "1704096000000"}}}, "ended on 2024-01-01"),
        (
            {"endDate": "2024-07-08"},
            "from Sun 2024-07-07 19:00 to Fri 2024-07-12 00:00 are assumed",
        ),
        ({"serviceType": "Delivery"}, "leave out the energy itself"),
        ({"servicetype": "Energy"}, "leave out its delivery"),
    ],
)
def test_a_bulk_record_warns_as_one_of_the_api_does(tmp_path, keys, warning):
    with pytest.warns(Notice, match=warning):
        bounds(read_record(tmp_path, BULK_RECORD | keys))


def test_bulk_records_go_by_their_names(tmp_path):
    records = [BULK_RECORD | {"rateName": name} for name in ("small", "large")]
    assert "'small', 'large'" in refusal(read_record, tmp_path, records)


@pytest.mark.parametrize(
    ("unit", "top", "plant", "price"),
    [
        ("kWh", 1000, "", 2),
        ("kWh", 1000, "site: {base_load: 2}", 1),
        ("kWh", 1000, "power: 2000", 1),
        ("kWh daily", 100, "site: {base_load: 2}", 2),
        ("kWh daily", 100, "site: {base_load: 5}", 1),
        ("kWh/kW", 300, "power: 100\nsite: {base_load: 10}", 2),
        ("kWh/kW", 300, "power: 100\nsite: {base_load: 500}", 1),
    ],
)
def test_the_months_energy_chooses_the_tier(tmp_path, unit, top, plant, price):
    tiers = [{"rate": 2, "max": top, "unit": unit}, {"rate": 1, "unit": unit}]
    rate = write(tmp_path, "rate.json", json.dumps({"energyratestructure": [tiers]}))
    assert prices_of(read_yaml(tmp_path, PLANT + plant, tariff=rate), 1) == [price]


def test_each_month_has_its_fuel_adjustment(tmp_path):
    record = RECORD | {"fuelAdjustmentsMonthly": [0] * 5 + [0.125] + [-0.25] * 6}
    assert prices_of(read_record(tmp_path, record, "2024-06-30 23:00"), 2) == [0.5, 0.125]
