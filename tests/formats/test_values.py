"""Numbers, durations, dates, zones and recurring hours, as people write them."""

from datetime import UTC, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from touaco.formats._values.moments import parse_datetime, parse_moment
from touaco.formats._values.numbers import parse_duration, parse_number, parse_size
from touaco.formats._values.zones import mentioned_zone, parse_zone
from touaco.formats._yaml.hours import parse_clock, parse_days, parse_months

from support.reading import at, refusal

BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    "text",
    ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5", "1.2345e3",
     "+1234.50", "1,2345E+03", "\uff11234.5"],
)  # fmt: skip
def test_spellings_of_a_number(text):
    assert parse_number(text) == 1234.5


def test_three_digits_after_a_mark_need_a_context():
    assert "ambiguous" in refusal(parse_number, "1,234")
    assert "ambiguous" in refusal(parse_number, "1.234", "?")
    assert [parse_number("1,234", mark) for mark in ",."] == [1.234, 1234]
    assert [parse_number("1.234", mark) for mark in (",", ".", None)] == [1234, 1.234, 1.234]
    assert parse_number("\u22120,123") == -0.123


@pytest.mark.parametrize("text", ["", "nan", ".inf", "1e999", "0x10", "1,2,3", "12 5", "5%", "2²"])
def test_what_is_no_number(text):
    assert refusal(parse_number, text)


def test_a_size_keeps_every_digit():
    assert [parse_size(text) for text in ("3", "0,1")] == [3, 0.1]
    assert parse_size("0.10000000000000000001") == Decimal("0.10000000000000000001")


@pytest.mark.parametrize(
    "text",
    ["1.5", "1,5", "90min", "90 m", "1.5h", "1,5 Std.", "1h30", "1h 30min", "1:30", "01:30:00",
     "5400s", "0.0625d", "1 hour 30 minutes", "1小时30分钟", "PT1H30M", "0 days 01:30:00"],
)  # fmt: skip
def test_spellings_of_a_duration(text):
    assert parse_duration(text) == 1.5


@pytest.mark.parametrize("text", ["", "h", "1:75", "1h90", "30min 1h", "2 months", "1-2h", "1 2"])
def test_what_is_no_duration(text):
    assert "not a duration" in refusal(parse_duration, text)


@pytest.mark.parametrize(
    "text",
    ["2024-03-25 18:00", "2024-03-25T18:00:00.000", "2024/3/25 18:00", "25.03.2024 18.00",
     "25.3.24, 18:00 Uhr", "3/25/2024 6:00 PM", "25/03/2024 18:00", "25-Mar-24 18:00",
     "Mon, 25 March 2024 6pm", "March 25th, 2024 6:00 p.m.", "25. März 2024 18:00",
     "2024年3月25日 下午6:00", "20240325T1800", "202403251800"],
)  # fmt: skip
def test_spellings_of_a_date_and_time(text):
    assert parse_datetime(text) == at("2024-03-25 18:00")


def test_midnight_noon_and_offsets():
    assert parse_datetime("2024-03-25 24:00") == at("2024-03-26")
    assert parse_datetime("3/25/2024 12:00 AM") == at("2024-03-25")
    assert parse_datetime("3/25/2024 12:30 PM") == at("2024-03-25 12:30")
    for zone in ("-05:30", " -0530", " UTC-5:30"):
        assert parse_datetime(f"2024-03-25 06:00{zone}") == at("2024-03-25 11:30Z")


def test_day_and_month_are_never_guessed():
    assert "2024-02-01 or 2024-01-02" in refusal(parse_datetime, "01/02/2024")
    assert parse_datetime("01/02/2024", day_first=False) == at("2024-01-02")
    assert "no date" in refusal(parse_datetime, "30.02.2024")


def test_a_moment_counts_the_hours_that_pass():
    start = at("2024-03-30 12:00").replace(tzinfo=BERLIN)
    assert parse_moment("2024-03-31 12:00", start) == 23
    assert parse_moment("1d", start) == 24
    assert "does not exist" in refusal(parse_moment, "2024-03-31 02:30", start)
    assert "--start" in refusal(parse_moment, "2024-03-31 12:00", None)


def test_zones():
    assert parse_zone("europe/berlin") == BERLIN
    assert parse_zone("utc") is UTC
    assert parse_zone("UTC+8").utcoffset(None) == timedelta(hours=8)
    assert "write it as Europe/Berlin" in refusal(parse_zone, "Berlin")
    for name in ("localtime", "Europe", "../UTC", ""):
        assert "unknown time zone" in refusal(parse_zone, name)


def test_a_header_mentions_a_zone_only_as_a_word():
    assert mentioned_zone("HourUTC") is UTC
    assert mentioned_zone("MTU (CET/CEST)").utcoffset(at("2024-07-01")) == timedelta(hours=2)
    assert mentioned_zone("Latest accepted output") is None


def test_ranges_of_days_and_months_wrap():
    assert parse_days("Fri - Mon") == {4, 5, 6, 0}
    assert parse_days("weekend, wed") == {2, 5, 6}
    assert parse_months("dec-feb, July") == parse_months("12-2 7") == {12, 1, 2, 7}
    assert "'0'" in refusal(parse_days, "0")


def test_times_of_day():
    assert [parse_clock(text) for text in ("24:00", "6", "10:30 pm")] == [24, 6, 22.5]
    assert "ambiguous" in refusal(parse_clock, "6.30")
    assert "not a time" in refusal(parse_clock, "25:00")
