"""What a market export leaves open, and what is wrong with it."""

import pickle
from datetime import timedelta

import pytest

from touaco import Notice
from touaco.formats._values.money import unit_in

from support.reading import at, prices_of, read_prices, read_yaml, refusal, workbook, write

START = "2024-03-25 00:00"
PLANT = "capacity: 1\njobs: [{duration: 1}]\n"


def hourly(header="time,EUR/kWh", row="{:%Y-%m-%d %H:%M},{}", count=12, start=START):
    """Lines in which the price of each hour is its number, from 0."""
    hours = (row.format(at(start) + timedelta(hours=hour), hour) for hour in range(count))
    return [header, *hours]


def read(folder, lines, start=START, **settings):
    return read_prices(folder, "\n".join(lines), start, **settings)


@pytest.mark.parametrize(
    ("text", "divisor"),
    [("EUR/MWh", 1000), ("Preis [€ / MWh]", 1000), ("price_eur_mwh", 1000), ("SEK_per_kWh", 1),
     ("PriceEURPerMWh", 1000), ("元/千瓦时", 1), ("元/MWh", 1000), ("p/kWh", 100), ("GBp/kWh", 100),
     ("GBP/kWh", 1), ("Cent pro kWh", 100), ("øre/kWh", 100), ("c€/kWh", 100), ("Rp./kWh", 100),
     ("EURct/kWh", 100), ("cents (incl. VAT) per kWh", 100), ("price per kWh", 1),
     ("厘/千瓦时", 1000), ("Price per kWh (p)", 100), ("Zone C price/kWh", 1), ("$/MWHr", 1000),
     ("Preis in 0,1 ct/kWh", 1000), ("0.01 EUR/MWh", 100_000), ("Price [1000 KRW/MWh]", 1),
     ("Zone 10 EUR/MWh", 1000), ("2020.01 EUR/MWh", 1000),
     ("Volume (MWh)", None), ("Price (EUR)", None), ("EUR/MW", None)],
)  # fmt: skip
def test_units(text, divisor):
    assert getattr(unit_in(text), "divisor", None) == divisor


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (hourly("time,price"), ["--price-unit EUR/MWh (0.001 per kWh)"]),
        (
            hourly("time,DE [EUR/MWh],NL [EUR/MWh]", "{},{},7"),
            ['--price-column "DE [EUR/MWh]" (0, 1, ...) or --price-column "NL [EUR/MWh]"'],
        ),
        (hourly("time,System price,Oslo", "{0},{1},{1}.5"), ["--price-column Oslo"]),
        (hourly("time,Spot EUR/MWh,Intraday", "{0},{1},{1}.5"), ["--price-column Intraday"]),
        (
            hourly("time,area,EUR/kWh", "{0},DK1,{1}\n{0},DK2,99"),
            ["--price-where area=DK2 (99, 99, ...)"],
        ),
        (hourly(row="{:%d/%m/%Y %H:%M},{}", start="2024-02-01"), ["'01/02/2024'", "--price-dates"]),
        (
            hourly(count=24, start="2024-03-25 01:00"),
            ["--price-stamps end (it holds up to 01:00)"],
        ),
        (hourly(row="{},{},5"), ["line 2", "needs quotes"]),
        (["lot,duration", "a,1"], ["no rows with a date and a price"]),
    ],
)
def test_what_is_ambiguous_is_asked_for(tmp_path, lines, words):
    message = refusal(read, tmp_path, lines)
    assert [word for word in ["prices.csv", *words] if word not in message] == []


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"column": "EUR"}, "'EUR' matches several columns"),
        ({"column": 9}, "'9' matches no column"),
        ({"column": 1}, "'1' matches no column of prices"),
        ({"column": 2, "unit": "EUR"}, "not a unit"),
        ({"column": 2, "unit": "groats/kWh"}, "not a unit"),
        ({"column": 2, "stamps": "middle"}, "stamps must be start or end"),
        ({"where": {"area": "SE"}}, "the choices are 'DK'"),
    ],
)
def test_a_bad_setting(tmp_path, settings, message):
    lines = hourly("time,A EUR/MWh,B EUR/MWh,area", "{},{},7,DK")
    assert message in refusal(read, tmp_path, lines, **settings)


@pytest.mark.parametrize(
    ("replacement", "message"),
    [
        ([], "line 7: a gap: no row has the price from 2024-03-25 05:00"),
        (["2024-03-25 05:00,"], "line 7: no price for '2024-03-25 05:00': the price is missing"),
        (["2024-03-25 05:00,n/e"], "line 7: no price for"),
        (["2024-03-25 05:00,1O"], "line 7: no price for '2024-03-25 05:00': '1O' is not a number"),
        (["2024-03-32 05:00,5"], "line 8: a gap"),
        (["2024-03-25 05:00,5", "2024-03-25 05:00,50"], "line 8: '2024-03-25 05:00' has another"),
    ],
)
def test_a_fault_matters_only_inside_the_horizon(tmp_path, replacement, message):
    lines = hourly()
    lines[6:7] = replacement
    instance = pickle.loads(pickle.dumps(read(tmp_path, lines)))
    assert prices_of(instance, 5) == [0, 1, 2, 3, 4]
    assert message in refusal(prices_of, instance, 6)
    assert prices_of(read(tmp_path, lines, "2024-03-25 06:00"), 9) == [6, 7, 8, 9, 10, 11]


def test_a_blank_first_price_names_its_row(tmp_path):
    lines = ["time,EUR/kWh", f"{START},", *hourly()[2:]]
    assert "line 2: no price" in refusal(prices_of, read(tmp_path, lines), 1)


def test_a_column_that_numbers_the_rows_is_no_price(tmp_path):
    lines = hourly(",time,price", "{1},{0},{1}5")
    assert prices_of(read(tmp_path, lines, unit="EUR/kWh"), 2) == [5, 15]


def test_every_other_row_missing_is_no_longer_step(tmp_path):
    lines = hourly(count=24)
    del lines[5:13:2]
    assert "a gap" in refusal(prices_of, read(tmp_path, lines), 24)


def test_overlapping_rows_contradict_each_other(tmp_path):
    lines = [
        "from,to,EUR/kWh",
        f"{START},2024-03-25 02:00,1",
        "2024-03-25 01:00,2024-03-25 03:00,2",
    ]
    assert "line 3: '2024-03-25 01:00' has another price" in refusal(
        prices_of, read(tmp_path, lines), 2
    )


def test_joined_downloads_may_repeat_the_header_and_a_row(tmp_path):
    lines = hourly()
    assert prices_of(read(tmp_path, [*lines[:7], lines[0], *lines[6:]]), 20) == list(range(12))


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_the_step_may_change(tmp_path, stamps):
    edges = [at(START) + timedelta(minutes=m) for m in (*range(0, 240, 60), *range(240, 361, 15))]
    shown = edges[1:] if stamps == "end" else edges[:-1]
    lines = ["time,EUR/kWh", *(f"{edge},{price}" for price, edge in enumerate(shown))]
    expected = [price for price in range(4) for _ in range(4)] + list(range(4, 12))
    assert prices_of(read(tmp_path, lines, stamps=stamps), 99, 15) == expected


def test_days_in_a_row_tell_day_from_month_with_a_notice(tmp_path):
    lines = hourly(row="{:%m/%d/%Y %H:%M},{}", count=48, start="2024-02-01")
    with pytest.warns(Notice, match="02/01/2024 is 2024-02-01"):
        assert prices_of(read(tmp_path, lines, "2024-02-02"), 2) == [24, 25]
    assert prices_of(read(tmp_path, lines[:9], "2024-01-02", dates="dmy"), 2) == [0, 1]


@pytest.mark.parametrize("eve", ["2024-03-30", "2024-10-26"])
def test_a_zone_that_is_set_holds_up_to_a_change_that_the_stamps_ignore(tmp_path, eve):
    with pytest.warns(Notice, match="At a change of the clocks"):
        instance = read(tmp_path, hourly(count=48, start=eve), eve, timezone="Europe/Berlin")
    assert "prices.csv, line 2" in refusal(prices_of, instance, 48)


def test_the_zone_comes_from_the_setting_then_the_header_then_the_plant(tmp_path):
    noon = "2024-03-25 06:00"
    assert prices_of(read(tmp_path, hourly(), noon), 1) == [6]
    assert prices_of(read(tmp_path, hourly("time (UTC),EUR/kWh"), noon), 1) == [5]
    assert prices_of(read(tmp_path, hourly("time (UTC),EUR/kWh"), noon, timezone="+3"), 1) == [8]
    with pytest.warns(Notice, match="overrides the offsets"):
        assert prices_of(read(tmp_path, hourly(row="{}Z,{}"), noon, timezone="+3"), 1) == [8]


@pytest.mark.parametrize(
    ("note", "hour"),
    [("All times are UTC", 5), ("Timezone,utc", 5), ("Time zone: UTC+03:00", 8),
     ("Le prix est net", 6), ("As of 12:45 UTC", 6)],
)  # fmt: skip
def test_a_zone_in_the_notes(tmp_path, note, hour):
    assert prices_of(read(tmp_path, [note, *hourly()], "2024-03-25 06:00"), 1) == [hour]


def test_a_row_of_units_leaves_the_header_its_names(tmp_path):
    lines = ["Delivery,Spot", *hourly("-,ct/kWh")]
    assert prices_of(read(tmp_path, lines, column="Spot"), 2) == [0, 0.01]


def test_a_start_needs_a_zone_where_the_stamps_have_one(tmp_path):
    plain = write(tmp_path, "plain.csv", "\n".join(hourly()))
    zoned = write(tmp_path, "zoned.csv", "\n".join(hourly(row="{}+01:00,{}")))
    assert prices_of(read_yaml(tmp_path, PLANT, tariff=plain, start=START), 2) == [0, 1]
    assert "--timezone" in refusal(read_yaml, tmp_path, PLANT, tariff=zoned, start=START)
    assert "--start" in refusal(read_yaml, tmp_path, PLANT, tariff=plain)


def test_flags_override_the_settings(tmp_path):
    write(tmp_path, "two.csv", "\n".join(hourly("time,a,b", "{},7,{}")))
    text = f"{PLANT}start: {START}\ntariff: {{file: two.csv, column: a, unit: EUR/MWh}}"
    instance = read_yaml(tmp_path, text, price_column=3, price_unit="ct/kWh")
    assert prices_of(instance, 2) == [0, 0.01]


def test_a_second_sheet_of_prices_is_named(tmp_path):
    book = workbook(*([["time", "EUR/kWh"], [at(START), price]] for price in (1, 2)))
    with pytest.warns(Notice, match="--price-sheet"):
        assert prices_of(read_prices(tmp_path, book, START), 1) == [1]
    assert prices_of(read_prices(tmp_path, book, START, sheet="Sheet1"), 1) == [2]


def test_cells_in_several_moneys_are_refused(tmp_path):
    text = "Time,Price\n2024-01-01 00:00,5 ct/kWh\n2024-01-01 01:00,50 EUR/MWh\n"
    assert "line 3: this figure has no unit like" in refusal(
        read_prices, tmp_path, text, "2024-01-01", unit="EUR/MWh"
    )


@pytest.mark.parametrize("between", [" \u2013 ", "\xa0-\xa0"])
def test_a_typographic_dash_or_space_between_two_stamps(tmp_path, between):
    lines = hourly("MTU,EUR/kWh", "{0:%d.%m.%Y %H:00} - {0:%d.%m.%Y %H:59},{1}")
    lines[1] = lines[1].replace(" - ", between)
    assert prices_of(read(tmp_path, lines), 3) == [0, 1, 2]
