"""Rows, columns and tables that look like the times or the prices, and are not."""

import json
from datetime import timedelta

import pytest

from touaco import Notice

from support.reading import at, prices_of, read_prices, refusal, workbook

DAY, SPRING, AUTUMN = "2024-03-25", "2024-03-31", "2024-10-27"
PRICES = [40.5 + hour * 7 % 23 + hour for hour in range(96)]
STAMPS = [at(DAY) + timedelta(hours=hour) for hour in range(48)]
HOUR = timedelta(hours=1)


def text(*rows):
    return "\n".join(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)


def hours(count=24, first=0):
    return [[hour + 1, PRICES[first + hour]] for hour in range(count)]


def two_days(cells):
    return [[*cells(stamp, row), PRICES[row]] for row, stamp in enumerate(STAMPS)]


def days_across(title, first, scale=1):
    rows = ([n + 1, *(PRICES[24 * (first + day) + n] * scale for day in (0, 1))] for n in range(24))
    return [title, ["Hour", f"2024-03-{25 + first}", f"2024-03-{26 + first}"], *rows]


LAYOUTS = {
    "merged dates above a summary": (
        text(
            "Date,Hour,EUR/MWh",
            *two_days(lambda stamp, row: ["" if row % 24 else stamp.date(), stamp.hour + 1]),
            "Date,Summary,Mean price",
            [DAY, "Mean", 50.5],
        ),
        48,
    ),
    "the time of the run": (
        text("RUN_TIME,TIME,EUR/MWh", *two_days(lambda stamp, _: [stamp - HOUR, stamp])),
        48,
    ),
    "a time on no grid": (
        text("noted,time,EUR/MWh", *two_days(lambda stamp, _: [stamp - HOUR * 0.55, stamp])),
        48,
    ),
    "the day of the auction": (
        text(
            "Auction date,Date,Hour,EUR/MWh",
            *two_days(lambda stamp, _: [(stamp - 24 * HOUR).date(), stamp.date(), stamp.hour]),
        ),
        48,
    ),
    "stamps some seconds late": (
        text("time,EUR/MWh", *two_days(lambda stamp, row: [stamp + timedelta(0, 1 + row % 3)])),
        48,
    ),
    "a zone without a space": (
        text("HOURUTC,EUR/MWh", *two_days(lambda stamp, _: [stamp - HOUR])),
        48,
    ),
    "serial days, and serial stamps further on": (
        text(
            "Date,Interval,Time,EUR/MWh",
            *two_days(lambda _, row: [45376 + row // 24, (row + 8) % 24 + 1, 45376 + row / 24]),
        ),
        48,
    ),
    "Korean": (
        text(
            "일자,시간,EUR/MWh",
            *two_days(lambda at, _: [f"2024년 3월 {at.day}일", f"{at.hour + 1}시"]),
        ),
        48,
    ),
    "a sum that looks like a serial day": (
        text(
            f"Power Exchange {DAY}",
            "Hour,EUR/MWh,Volume",
            *([*row, 9] for row in hours()),
            "Sum,1,50000.5",
        ),
        24,
    ),
    "a sum of the hours": (
        text(DAY, "Zone,Hour,EUR/MWh", *(["A", *row] for row in hours()), "Total,300,999"),
        24,
    ),
    "a block a week": (text(*days_across("EUR/MWh", 0), *days_across("", 2)), 96),
    "a volume and a price under each day": (
        text(
            f",{DAY},,2024-03-26,",
            "Hour,Volume (MWh),EUR/MWh,Volume (MWh),EUR/MWh",
            *([n + 1, 900, PRICES[n], 800, PRICES[24 + n]] for n in range(24)),
        ),
        48,
    ),
    "sections under a header with the day": (
        text(
            [DAY, *range(1, 25)],
            "Trades",
            ["Zone A", *[900] * 24],
            "Clearing price (EUR/MWh)",
            ["Zone A", *PRICES[:24]],
        ),
        24,
    ),
    "a column an hour, beside a counter of a month's rows": (
        text(
            [*(f"Hour{n:02} EUR/MWh" for n in range(1, 25)), "Date", "key"],
            *([*[PRICES[0]] * 24, f"2024-02-{n:02}", n] for n in range(1, 30)),
            [*PRICES[:24], DAY, 30],
        ),
        24,
    ),
    "stamps across": (text(["", *STAMPS], ["MWh", *[900] * 48], ["EUR/MWh", *PRICES[:48]]), 48),
    "a month, a counter and a day": (
        text(
            "MES,PERIODO,DIA,HORA,EUR/MWh",
            *two_days(lambda stamp, row: [202403, row + 1, stamp.day, stamp.hour]),
        ),
        48,
    ),
    "a day before its month": (
        text("Day,Month,Hour,EUR/MWh", *two_days(lambda at, _: [at.day, "2024-03", at.hour])),
        48,
    ),
    "the unit in two columns": (
        text("time,currency,unit,price", *two_days(lambda stamp, _: [stamp, "EUR", "MWh"])),
        48,
    ),
    "bare rows beside their stamps": (
        json.dumps(
            {"columns": ["EUR/MWh"], "index": [*map(str, STAMPS)], "data": two_days(lambda *_: [])}
        ),
        48,
    ),
    "a sheet a day": (
        workbook(
            *([["Hour", "EUR/MWh"], *hours(24, first)] for first in (0, 24)),
            names=["25.03.2024", "26.03.2024"],
        ),
        48,
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(tmp_path, name):
    content, count = LAYOUTS[name]
    found = prices_of(read_prices(tmp_path, content, DAY), 99)
    assert found == pytest.approx([price / 1000 for price in PRICES[:count]])


@pytest.mark.parametrize(
    ("day", "labels"),
    [
        (AUTUMN, [1, 2, 3, 25, *range(4, 25)]),
        (AUTUMN, [f"{n}-{n + 1}" for n in range(25)]),
        (AUTUMN, [f"{n:02}:00" for n in range(1, 26)]),
        (SPRING, [f"{n:02}:00" for n in range(1, 24)]),
    ],
    ids=range(4),
)
def test_hours_of_a_short_or_a_long_day(tmp_path, day, labels):
    content = text(day, "Hour,EUR/MWh", *zip(labels, PRICES, strict=False))
    found = prices_of(read_prices(tmp_path, content, day), 99)
    assert found == pytest.approx([price / 1000 for price in PRICES[: len(labels)]])


def test_a_sum_under_counted_hours_or_a_blank_among_them_moves_none(tmp_path):
    for label in ("{1:02}:00", "{0}-{1}"):
        rows = [[label.format(n, n + 1), "" if n == 2 else PRICES[n]] for n in range(25)]
        content = text(AUTUMN, "Hour,EUR/MWh", *rows, "Total,999")
        instance = read_prices(tmp_path, content, f"{AUTUMN} 04:00")
        assert prices_of(instance, 99) == pytest.approx([price / 1000 for price in PRICES[5:25]])


def test_daily_grids_one_under_the_other(tmp_path):
    header = ["Node", *(f"HE {n}" for n in range(1, 25))]
    days = [(f"2024-03-{25 + n}", header, ["Hub", *PRICES[24 * n : 24 * n + 24]]) for n in (0, 1)]
    instance = read_prices(tmp_path, text(*days[0], *days[1]), DAY, unit="EUR/kWh")
    assert prices_of(instance, 99) == PRICES[:48]


def test_a_download_that_is_pasted_twice_keeps_its_zone(tmp_path):
    rows = [[at(AUTUMN) + n * HOUR, PRICES[n]] for n in range(9)]
    instance = read_prices(tmp_path, text("UTC,EUR/kWh", *rows * 2), f"{AUTUMN} 00:00Z")
    assert prices_of(instance, 99) == PRICES[:9]


def test_the_long_day_listed_three_times(tmp_path):
    rows = [[f"{AUTUMN} 0{hour}:00", row] for row, hour in enumerate((0, 1, 2, 2, 3, 4))]
    instance = read_prices(tmp_path, text("time,ct/kWh", *rows * 3), AUTUMN)
    assert prices_of(instance, 6) == [row / 100 for row in range(6)]


def test_two_series_are_no_repeated_hour(tmp_path):
    rows = (
        [f"{AUTUMN} {n:02}:00", area, PRICES[n + len(area)]]
        for n in range(9)
        for area in ("A", "BB")
    )
    message = refusal(read_prices, tmp_path, text("UTC,area,EUR/MWh", *rows), AUTUMN)
    assert "several series" in message


def test_a_days_mean_among_its_hours(tmp_path):
    rows = two_days(lambda stamp, _: [stamp, stamp + HOUR])
    with pytest.warns(Notice, match="span the hours of other rows"):
        instance = read_prices(
            tmp_path, text("start,end,EUR/MWh", [STAMPS[0], STAMPS[24], 7], *rows), DAY
        )
    assert prices_of(instance, 2) == [price / 1000 for price in PRICES[:2]]


def test_two_columns_of_days_under_unknown_headers(tmp_path):
    rows = two_days(lambda stamp, _: [stamp.date(), (stamp + 24 * HOUR).date(), stamp.hour])
    content = text("a,b,hour,EUR/MWh", *rows)
    with pytest.warns(Notice, match="put 'delivery' in its header"):
        read_prices(tmp_path, content, DAY)
    assert "run from Tue" in refusal(
        prices_of, read_prices(tmp_path, content.replace(",b,", ",delivery,"), DAY), 1
    )


def test_a_sheets_name_gives_the_zone(tmp_path):
    book = workbook(
        [["time", "EUR/MWh"], *two_days(lambda stamp, _: [stamp - HOUR])], names=["UTC"]
    )
    with pytest.warns(Notice, match="in UTC"):
        assert prices_of(read_prices(tmp_path, book, DAY), 1) == [PRICES[0] / 1000]


@pytest.mark.parametrize("unit", ["cEUR/kWh", "USc/kWh", "centimes/kWh", "paise/kWh", "sen/kWh"])
def test_hundredths_by_other_names(tmp_path, unit):
    content = text(f"time,{unit}", *two_days(lambda stamp, _: [stamp]))
    assert prices_of(read_prices(tmp_path, content, DAY), 1) == [PRICES[0] / 100]


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        (
            text(DAY, "Hour,EUR/MWh,Hour,EUR/MWh", *([n, 1.5, n + 12, 2.5] for n in range(1, 13))),
            {"column": 2},
            "side by side",
        ),
        (
            text("time,Other,Index", *two_days(lambda stamp, n: [stamp, n + 40.25])),
            {},
            "--price-column Index",
        ),
        (
            json.dumps([{"start": f"{DAY}T12:00:00", "unit": "EUR/MWh", "prices": PRICES[:24]}]),
            {},
            "not from midnight",
        ),
        (
            json.dumps([{"day": "2024-03-24T23:00:00Z", "unit": "EUR/MWh", "prices": PRICES[:24]}]),
            {},
            "not from midnight",
        ),
        (f'{{"prices": [{{"at": "{DAY}", "price": 1}},]}}', {}, "broken JSON"),
    ],
    ids=range(5),
)
def test_refusals(tmp_path, content, settings, message):
    assert message in refusal(read_prices, tmp_path, content, DAY, **settings)


@pytest.mark.parametrize(
    "content",
    [
        text(*days_across("Volumes", 0, 50), *days_across("Prices", 0)),
        text("Date,Time,Price", *two_days(lambda stamp, _: [stamp.date(), stamp.hour / 24])),
    ],
    ids=["volumes and prices for the same days", "times as fractions of a day"],
)
def test_a_layout_that_is_not_read_gives_no_price(tmp_path, content):
    def first_price():
        return prices_of(read_prices(tmp_path, content, DAY, unit="EUR/MWh"), 1)

    assert "has another price" in refusal(first_price)


@pytest.mark.parametrize("content", ["[[{},{}],[{},{}]]", "<a><b/><b/><b/><b/></a>"])
def test_too_many_records(tmp_path, monkeypatch, content):
    monkeypatch.setattr("touaco.formats._tables.records._MAX_RECORDS", 3)
    assert "more records than the limit" in refusal(read_prices, tmp_path, content, DAY)


def test_part_of_a_day_with_too_many_periods_for_half_hours(tmp_path):
    content = text("date,period,EUR/MWh", *([DAY, *row] for row in hours(80)))
    assert len(prices_of(read_prices(tmp_path, content, DAY), 99, minutes=15)) == 80


@pytest.mark.parametrize(
    ("day", "labels", "plant"),
    [
        (SPRING, (0, 1, 3, 4, 5, 6), "Europe/Athens"),
        (AUTUMN, (0, 1, 2, 2, 3, 4, 5), "Europe/Athens"),
        (AUTUMN, (0, 1, 2, 2, 3, 4, 5), "Europe/Lisbon"),
    ],
)
def test_stamps_that_follow_a_neighbours_clocks(tmp_path, day, labels, plant):
    eve = f"{at(day) - HOUR},1.5"
    rows = ([f"{day} 0{hour}:00", PRICES[row]] for row, hour in enumerate(labels))
    message = refusal(read_prices, tmp_path, text("time,EUR/MWh", eve, *rows), day, plant)
    assert "--price-timezone Europe/Brussels" in message
    assert "UTC" not in message


def test_a_price_per_kwh_that_may_be_in_cents(tmp_path):
    with pytest.warns(Notice, match="for cents, give"):
        read_prices(tmp_path, text("time,perKwh", *two_days(lambda stamp, _: [stamp])), DAY)
