"""What a message offers must be true, and what the file contradicts is refused."""

import re
from datetime import timedelta

import pytest

from touaco import Notice
from touaco.formats._files.question import Question

from support.reading import at, prices_of, read_prices, refusal

START = "2024-03-25 00:00"


def price(hour):
    return 40.25 + hour * 7 % 23 + hour / 100


def table(header, cells, count=48, start=START):
    stamps = (at(start) + timedelta(hours=hour) for hour in range(count))
    rows = (f"{stamp:%F %H:%M},{cells(hour)}" for hour, stamp in enumerate(stamps))
    return "\n".join([f"time,{header}", *rows])


def question(*arguments, **settings):
    with pytest.raises(Question) as caught:
        read_prices(*arguments, **settings)
    return caught.value


@pytest.mark.parametrize(
    ("header", "offered"),
    [("POS,MW", ["POS", "MW"]), ("North,South", ["North", "South"]), ("Load,id", ["Load", "id"])],
)  # fmt: skip
def test_where_no_header_names_the_price_the_columns_are_listed(tmp_path, header, offered):
    asked = question(tmp_path, table(header, lambda hour: f"{price(hour)},1"), START)
    assert (asked.setting, [value for value, _ in asked.choices]) == ("--price-column", offered)


@pytest.mark.parametrize("cells", ["{0},{0}", "{0},1", "7,{0}"])
def test_the_header_decides_whatever_the_numbers_look_like(tmp_path, cells):
    text = table("Spot,Other", lambda hour: cells.format(price(hour)))
    with pytest.warns(Notice, match="reading column 'Spot', and not 'Other'"):
        found = prices_of(read_prices(tmp_path, text, START, unit="EUR/kWh"), 1)
    assert found == [float(cells.format(price(0)).split(",")[0])]


def test_a_price_area_or_a_tariffs_number_is_no_price(tmp_path):
    text = table("PriceArea,North", lambda hour: f"2,{price(hour)}")
    assert prices_of(read_prices(tmp_path, text, START, unit="EUR/kWh"), 1) == [price(0)]
    assert (
        question(tmp_path, text.replace("PriceArea", "Tariff"), START).setting == "--price-column"
    )


def test_each_unit_reads_what_its_choice_says(tmp_path):
    text = table("price", price)
    choices = question(tmp_path, text, START).choices
    assert len(choices) == 3
    for unit, said in choices:
        found = prices_of(read_prices(tmp_path, text, START, unit=unit), 1)
        assert found == pytest.approx([float(said.split()[0])])


def test_each_series_reads_what_its_choice_says(tmp_path):
    text = table("area,EUR/kWh", lambda hour: f"DK 1,{price(hour)}")
    text += "\n" + table("area,EUR/kWh", lambda hour: f"SE,{price(hour + 1)}")
    choices = question(tmp_path, text, START).choices
    assert len(choices) == 2
    for flag, said in choices:
        found = prices_of(read_prices(tmp_path, text, START, where=dict([flag.split("=")])), 1)
        assert found == [float(said.split(",")[0])]


def test_hours_in_an_unknown_form_are_not_offered_as_series(tmp_path):
    rows = (f"2024-03-{day},T{n}x,{price(n)}" for day in (25, 26) for n in range(24))
    instance = read_prices(tmp_path, "\n".join(["date,token,EUR/MWh", *rows]), START)
    assert "has another price" in refusal(prices_of, instance, 1)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (table("price,Volume", lambda n: f"{price(n)},{n}.5"), {"column": 3}, "matches no column"),
        ("day,EUR/kWh\n03/25/2024,1\n03/26/2024,2", {"dates": "dmy"}, "its order is mdy, not dmy"),
        (
            "day,time,EUR/kWh\n" + "\n".join(f"2024-03-25,{n}:00,{n}.5" for n in range(1, 25)),
            {"stamps": "start"},
            "close with 24:00",
        ),
    ],
    ids=range(3),
)
def test_a_setting_that_the_file_contradicts(tmp_path, text, settings, message):
    assert message in refusal(read_prices, tmp_path, text, START, **settings)


def test_a_unit_may_correct_a_header(tmp_path):
    with pytest.warns(Notice, match="names another unit"):
        instance = read_prices(tmp_path, table("EUR/kWh", price), START, unit="EUR/MWh")
    assert prices_of(instance, 1) == [0.04025]


def test_the_plans_start_tells_the_day_from_the_month(tmp_path):
    text = "time,EUR/kWh\n04/03/2024 00:00,0.1\n04/03/2024 01:00,0.2"
    for start in ("2024-03-04", "2024-04-03"):
        with pytest.warns(Notice, match=f"is {start}, as only then is the start among them"):
            assert prices_of(read_prices(tmp_path, text, start), 2) == [0.1, 0.2]
    message = refusal(read_prices, tmp_path, text, "2024-07-01")
    assert "dmy (04 March 2024) or --price-dates mdy (03 April 2024)" in message


@pytest.mark.parametrize(("eve", "plan"), [("2024-03-30", "2024-04-03"), ("2024-10-20", None)])
def test_stamps_that_ignore_summer_time_are_refused_whatever_the_plans_days(tmp_path, eve, plan):
    text = table("EUR/MWh", price, 240, eve)
    message = refusal(read_prices, tmp_path, text, plan or eve)
    stamp, clock = re.search(r"\+01:00\W+'(.*?)' begins at (\S+)", message).groups()
    instance = read_prices(tmp_path, text, f"{stamp[:10]} {clock}+02:00", timezone="+01:00")
    hour = (at(stamp) - at(eve)) // timedelta(hours=1)
    assert prices_of(instance, 1) == [price(hour) / 1000]


def test_equal_prices_at_the_change_do_not_hide_it(tmp_path):
    text = table("EUR/MWh", lambda hour: hour // 6 * 10.5, 96, "2024-03-30")
    assert "--price-timezone" in refusal(read_prices, tmp_path, text, "2024-04-01")


def without_line(text, number):
    lines = text.split("\n")
    return "\n".join(lines[:number] + lines[number + 1 :])


def test_a_header_may_claim_a_fixed_zone_that_the_rows_do_not_keep(tmp_path):
    text = without_line(table("EUR/MWh", price, 96, "2024-03-30"), 27).replace("time", "UTC+1")
    assert "--price-timezone Europe/Berlin" in refusal(read_prices, tmp_path, text, "2024-04-01")


def test_one_change_that_is_followed_makes_a_missing_hour_a_mere_gap(tmp_path):
    text = without_line(table("EUR/MWh", price, 24 * 215, "2024-03-30"), 27)
    assert prices_of(read_prices(tmp_path, text, "2024-04-01"), 1) == [price(48) / 1000]
    assert "a gap" in refusal(prices_of, read_prices(tmp_path, text, "2024-10-27"), 9)


@pytest.mark.parametrize("filler", [0, 90.5, 100.75, 111])
def test_a_row_that_only_fills_the_skipped_hour_is_left_out(tmp_path, filler):
    prices = {25: 90.5, 26: filler, 27: 111}
    text = table("EUR/MWh", lambda n: prices.get(n, 40 + n * n * 7.31 % 31), 96, "2024-03-30")
    with pytest.warns(Notice, match="only fill that hour"):
        instance = read_prices(tmp_path, text, "2024-03-31 01:00")
    assert prices_of(instance, 2) == [0.0905, 0.111]


def periods(*counts, header="period"):
    days = enumerate(counts, 25)
    rows = (f"2024-03-{day},{n},{count}" for day, count in days for n in range(1, count + 1))
    return "\n".join([f"date,{header},ct/kWh", *rows])


@pytest.mark.parametrize(
    ("counts", "hours"),
    [
        ((24, 96), [0.24] * 24 + [0.96] * 24),
        ((96, 24, 24), [0.96] * 24 + [0.24] * 48),
        ((96, 20), [0.96] * 24 + [0.2] * 5),
    ],
)
def test_the_length_of_periods_may_change(tmp_path, counts, hours):
    assert prices_of(read_prices(tmp_path, periods(*counts), START), 99) == hours


@pytest.mark.parametrize(("step", "hours"), [("1h", 24), ("15min", 6)])
def test_a_last_day_of_24_periods_may_be_hours_or_cut_short(tmp_path, step, hours):
    assert (step, f"{hours} hours in all") in question(tmp_path, periods(96, 24), START).choices
    told = read_prices(tmp_path, periods(96, 24), START, step=step)
    assert prices_of(told, 99) == [0.96] * 24 + [0.24] * hours


def test_part_of_a_day_leaves_the_length_open_unless_the_header_says_hours(tmp_path):
    assert question(tmp_path, periods(12), START).setting == "--price-step"
    assert len(prices_of(read_prices(tmp_path, periods(12), START, step="15min"), 99)) == 3
    assert len(prices_of(read_prices(tmp_path, periods(12, header="hour"), START), 99)) == 12


def test_a_step_does_not_average_the_prices(tmp_path):
    for text in (periods(96), table("EUR/MWh", price)):
        assert "`billed_by: 2h`" in refusal(read_prices, tmp_path, text, START, step="2h")
    assert prices_of(read_prices(tmp_path, periods(96), START, step="15min"), 1) == [0.96]


@pytest.mark.parametrize(
    ("zone", "hour"),
    [("Etc/GMT+5", 0), ("Canada/Eastern", 1), ("America/Indiana/Indianapolis", 1),
     ("AMERICA/PORT-AU-PRINCE", 1), ("asia/tokyo_start", 14), ("EST5EDT", 1)],
)  # fmt: skip
def test_any_zone_in_the_header(tmp_path, zone, hour):
    text = table("EUR/MWh", price).replace("time", f"time ({zone})")
    assert prices_of(read_prices(tmp_path, text, "2024-03-25 06:00"), 1) == [price(hour) / 1000]


@pytest.mark.parametrize("offset", ["-05:00", "-5", "-0500"])
def test_a_column_of_offsets(tmp_path, offset):
    text = table("UTC offset,EUR/MWh", lambda hour: f"{offset},{price(hour)}")
    assert prices_of(read_prices(tmp_path, text, "2024-03-25 08:00"), 1) == [price(2) / 1000]


@pytest.mark.parametrize("first", [-1, 6])
def test_a_trading_day_need_not_begin_at_midnight(tmp_path, first):
    rows = (f"2024-03-{25 + n // 24},{(n + first) % 24}:00,{price(n)}" for n in range(51))
    text = "\n".join(["day,from,EUR/MWh", *rows])
    found = prices_of(read_prices(tmp_path, text, at(START) + timedelta(hours=first)), 99)
    assert found == [price(n) / 1000 for n in range(51)]


@pytest.mark.parametrize(("header", "cell"), [("offset", "0"), ("time zone", "2")])
def test_a_bare_number_is_no_offset_from_utc(tmp_path, header, cell):
    text = table(f"{header},EUR/MWh", lambda hour: f"{cell},{price(hour)}")
    assert prices_of(read_prices(tmp_path, text, "2024-03-25 08:00"), 1) == [price(8) / 1000]


@pytest.mark.parametrize(
    ("row", "stamp"),
    [(1, "2024-0x-25 00:00"), (1, "2024-03-25 0O:00"), (1, "#VALUE!"), (1, ""), (48, "2024-0")],
)
@pytest.mark.parametrize("above", [[], ["Spot prices", "made by,hand"]])
def test_a_damaged_time_at_either_end_is_told(tmp_path, row, stamp, above):
    lines = table("EUR/kWh", price).split("\n")
    lines[row] = f"{stamp},{price(row - 1)}"
    with pytest.warns(Notice, match=f"line {row + 1 + len(above)}: leaving out this row"):
        found = read_prices(tmp_path, "\n".join(above + lines), "2024-03-25 01:00")
    assert prices_of(found, 2) == [price(1), price(2)]
