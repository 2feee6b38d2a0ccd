"""Exports in the manner of many publishers, each across both clock changes.

Every file is written here from one series, whose price tells its instant.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, timezone
from itertools import groupby
from zoneinfo import ZoneInfo

import pytest

from support.reading import prices_of, read_prices, workbook

BERLIN, NEW_YORK = "Europe/Berlin", "America/New_York"
EVE_OF_CHANGE = {BERLIN: ("2024-03-30", "2024-10-26"), NEW_YORK: ("2024-03-09", "2024-11-02")}
LAYOUTS = []


@dataclass
class Step:
    begin: datetime
    end: datetime
    number: int  # within its day, from 1
    price: float

    @property
    def utc(self):
        return self.begin.astimezone(UTC)

    @property
    def comma(self):
        return str(self.price).replace(".", ",")


def series(eve, zone, minutes):
    first = datetime.fromisoformat(eve).replace(tzinfo=ZoneInfo(zone))
    count = round(((first + timedelta(days=3)).timestamp() - first.timestamp()) / 60 / minutes)
    edges = [
        datetime.fromtimestamp(first.timestamp() + 60 * minutes * index, first.tzinfo)
        for index in range(count + 1)
    ]
    return [
        Step(edges[index], edges[index + 1], number, index - 20.25)
        for _, day in groupby(range(count), lambda index: edges[index].date())
        for number, index in enumerate(day, 1)
    ]


def days(steps):
    return [list(day) for _, day in groupby(steps, lambda step: step.begin.date())]


def layout(zone=BERLIN, minutes=60, **settings):
    def register(lines):
        LAYOUTS.append(pytest.param(lines, zone, minutes, settings, id=lines.__name__))

    return register


@layout()
def from_and_to_in_one_cell(steps):
    yield '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"'
    for s in steps:
        if s.begin.hour == 3 and s.number == 3:
            yield f'"{s.begin:%d.%m.%Y} 02:00 - {s.begin:%d.%m.%Y} 03:00","",""'
        end = s.begin.replace(tzinfo=None) + timedelta(hours=1)
        yield f'"{s.begin:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}","{s.price}","EUR"'
    yield '"01.12.2024 00:00 - 01.12.2024 01:00","-",""'


@layout(minutes=15)
def zone_names_around_the_repeated_hour(steps):
    def stamp(at):
        return f"{at:%d/%m/%Y %H:%M:%S}" + (f" ({at:%Z})" if at.hour in (2, 3) else "")

    yield "MTU (CET/CEST),Area,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)"
    yield from (f"{stamp(s.begin)} - {stamp(s.end)},BZN|FI,{s.price}," for s in steps)


@layout(minutes=15, column="DE")
def start_and_end_columns(steps):
    yield "Delivery Start (CET);Delivery End (CET);DE Price (EUR/MWh);NL Price (EUR/MWh)"
    yield from (f"{s.begin:%d.%m.%Y %X};{s.end:%d.%m.%Y %X};{s.comma};1" for s in steps)


@layout()
def month_names_and_am_pm(steps):
    yield "Start date;End date;Germany [€/MWh] Original resolutions"
    form = "%b %d, %Y %I:%M %p"
    yield from (f"{s.begin:{form}};{s.end:{form}};{s.price}" for s in steps)


@layout(unit="EUR/MWh", where={"PriceArea": "dk2"})
def newest_first_with_utc_and_local_columns(steps):
    yield "HourUTC;HourDK;PriceArea;SpotPriceEUR"
    for s in reversed(steps):
        yield f"{s.utc:%Y-%m-%d %H:%M};{s.begin:%Y-%m-%d %H:%M};DK1;7,5"
        yield f"{s.utc:%Y-%m-%d %H:%M};{s.begin:%Y-%m-%d %H:%M};DK2;{s.comma}"


@layout(minutes=30, unit="EUR/MWh")
def newest_first_in_local_time(steps):
    yield "time,price"
    yield from (f"{s.begin:%Y-%m-%d %H:%M},{s.price}" for s in reversed(steps))


@layout(minutes=30, column=5, unit="GBP/MWh")
def no_header(steps):
    yield from (f"{s.utc:%Y-%m-%dT%XZ},{s.begin:%H:%M},A,East,{s.price}" for s in steps)


@layout(minutes=5, column="RRP", unit="AUD/MWh", timezone="+10:00", stamps="end")
def ends_in_a_market_time(steps):
    yield "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP"
    market = timezone(timedelta(hours=10))
    yield from (f"NSW1,{s.end.astimezone(market):%Y/%m/%d %X},6598.1,{s.price}" for s in steps)


@layout()
def notes_a_row_of_units_and_a_footer(steps):
    yield from ("Day-ahead prices, Germany", "Created,2024-12-01 10:00 UTC", "")
    yield from ("Date (GMT+1),Day Ahead Auction", ',"Price (EUR/MWh, EUR/tCO2)"')
    yield from (f"{s.begin.isoformat(timespec='minutes')},{s.price}" for s in steps)
    yield from ("", "Average,12.5", "Source: a made-up exchange")


@layout(column="DK1")
def ranges_of_hours_with_the_unit_in_the_title(steps):
    yield from ("Elspot Prices in DKK/MWh;;;", "Data was last updated 31-12-2024;;;")
    yield ";Hours;SYS;DK1"
    for s in steps:
        yield f"{s.begin:%d-%m-%Y};{s.begin:%H}\xa0-\xa0{(s.begin.hour + 1) % 24:02};1;{s.comma}"


@layout(minutes=15)
def a_column_of_zone_names(steps):
    yield "Datum;von;Zeitzone von;bis;Zeitzone bis;Spotmarktpreis in EUR/MWh"
    yield from (f"{s.begin:%d.%m.%Y;%H:%M;%Z};{s.end:%H:%M;%Z};{s.comma}" for s in steps)


@layout(column=6, unit="EUR/MWh")
def year_month_day_and_period_without_a_header(steps):
    yield "MARGINALPDBC;"
    yield from (f"{s.begin:%Y;%m;%d};{s.number};3.5;{s.price};" for s in steps)
    yield "*"


@layout(column="PUN", unit="EUR/MWh")
def compact_dates_and_counted_hours(steps):
    yield "Data;Ora;PUN;NORD"
    yield from (f"{s.begin:%Y%m%d};{s.number};{s.comma};2" for s in steps)


@layout(minutes=15, unit="EUR/MWh")
def an_hour_beside_the_period_of_the_day(steps):
    yield "Data;Ora;Periodo;Prezzo"
    yield from (f"{s.begin:%d/%m/%Y};{(s.number + 3) // 4};{s.number};{s.comma}" for s in steps)


@layout(minutes=30)
def settlement_periods(steps):
    yield "Settlement Date,Settlement Period,Volume (MWh),Price (£/MWh)"
    yield from (f"{s.begin:%d-%b-%y},{s.number},812.5,{s.price}" for s in steps)


@layout(minutes=30)
def period_codes_in_japanese(steps):
    rows = [f"{s.begin:%Y/%m/%d},{s.number},20150110,{s.price / 1000}" for s in steps]
    header = "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh)"
    yield "\r\n".join([header, *rows]).encode("cp932")


@layout(minutes=15)
def chinese_stamps_that_end_at_24(steps):
    def label(s):
        return divmod(s.begin.hour * 60 + s.begin.minute + 15, 60)

    rows = ["{:%Y年%m月%d日},{}:{:02},{}".format(s.begin, *label(s), s.price) for s in steps]
    yield "\r\n".join(["日期,时刻,日前价格\uff08元/兆瓦时\uff09", *rows]).encode("gbk")


@layout(unit="CNY/MWh")
def midnight_under_the_day_that_it_closes(steps):
    yield "date,time,price"
    yield from (f"{s.begin:%Y-%m-%d},{(s.begin.hour + 1) % 24}:00,{s.price}" for s in steps)


@layout(NEW_YORK, column="total_lmp", unit="USD/MWh")
def us_dates_in_utc_and_local_time(steps):
    yield "datetime_beginning_utc,datetime_beginning_ept,pnode_id,total_lmp_da,congestion_price_da"
    form = "%m/%d/%Y %I:%M:%S %p"
    yield from (f"{s.utc:{form}},{s.begin:{form}},1,{s.price},0.5" for s in steps)


@layout(NEW_YORK, unit="$/MWh", where={"Settlement Point": "HB_WEST"})
def hour_ending_with_a_flag(steps):
    yield "Delivery Date,Hour Ending,Repeated Hour Flag,Settlement Point,Settlement Point Price"
    for s in steps:
        stamp = f"{s.begin:%m/%d/%Y},{s.begin.hour + 1:02}:00,{'NY'[s.begin.fold]}"
        yield from (f"{stamp},HB_NORTH,3", f"{stamp},HB_WEST,{s.price}")


@layout(NEW_YORK, minutes=15, unit="$/MWh")
def hours_and_intervals_within_them(steps):
    yield "Delivery Date,Delivery Hour,Delivery Interval,Price"
    for s in steps:
        yield f"{s.begin:%m/%d/%Y},{s.begin.hour + 1},{s.begin.minute // 15 + 1},{s.price}"


@layout(NEW_YORK, minutes=15, unit="$/MWh")
def year_month_day_hour_and_minute(steps):
    yield "Year,Month,Day,Hour,Minute,Price"
    yield from (f"{s.begin:%Y,%m,%d,%H,%M},{s.price}" for s in steps)


@layout(NEW_YORK, column="MW", unit="USD/MWh", where={"LMP_TYPE": "LMP"})
def rows_in_no_order(steps):
    yield "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,LMP_TYPE,MW"
    for s in sorted(steps, key=lambda s: s.number * 7 % 11):
        stamp = f"{s.utc:%Y-%m-%dT%X}-00:00,{s.end.astimezone(UTC):%Y-%m-%dT%X}-00:00"
        yield f"{stamp},{s.begin:%Y-%m-%d},{s.number},MCC,0"
        yield f"{stamp},{s.begin:%Y-%m-%d},{s.number},LMP,{s.price}"


@layout(NEW_YORK, minutes=5, column="LBMP", stamps="end")
def ends_as_the_clock_shows_them(steps):
    yield '"Time Stamp","Name","PTID","LBMP ($/MWHr)","Marginal Cost Losses ($/MWHr)"'
    yield from (f'"{s.end:%m/%d/%Y %X}","WEST",61752,{s.price},0.1' for s in steps)


@layout(NEW_YORK, column="Locational Marginal Price", unit="USD/MWh")
def tagged_rows_and_a_marked_hour(steps):
    yield from ('"C","Hourly LMP Report"', '"C","Report generated: 12/16/2024 13:07:54 PDT"')
    yield '"H","Date","Hour Ending","Location ID","Locational Marginal Price","Energy Component"'
    yield '"H","Date","HE","String","Number","Number"'
    for s in steps:
        hour = f"{s.begin.hour + 1:02}{'X' * s.begin.fold}"
        yield f'"D","{s.begin:%m/%d/%Y}","{hour}","4000",{s.price},1.5'
    yield '"T","72 lines"'


@layout(NEW_YORK, unit="CAD/MWh")
def the_hour_ending_inside_the_date(steps):
    yield from ("Pool Price", '""', "Date (HE),Price ($),AIL Demand (MW)")
    for s in steps:
        yield f'"{s.begin:%m/%d/%Y} {s.begin.hour + 1:02}{"*" * s.begin.fold}","${s.price}",9000'


@layout(NEW_YORK, column="HOEP", unit="CAD/MWh", timezone="EST")
def standard_time_all_year(steps):
    yield from ("\\\\Yearly report,,,", "\\\\Created at 2025-01-31 08:02:20,,,")
    yield "Date,Hour,HOEP,Hour 1 Predispatch"
    for s in steps:
        at = s.utc - timedelta(hours=5)
        yield f"{at:%Y-%m-%d},{at.hour + 1},{s.price},{s.number}.25"


@layout(NEW_YORK, unit="USD/MWh")
def negative_offsets(steps):
    yield ",DA_price"
    yield from (f"{s.begin.isoformat(' ', 'minutes')},{s.price}" for s in steps)


@layout(where={"Country": "Austria"})
def countries_one_after_another(steps):
    yield "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)"
    yield from (f"Austria,AUT,{s.utc:%F %X},{s.begin:%F %X},{s.price}" for s in steps)
    yield from (f"Belgium,BEL,{s.utc:%F %X},{s.begin:%F %X},4" for s in steps)


@layout()
def unix_times_and_a_column_of_units(steps):
    yield "start_timestamp,end_timestamp,marketprice,unit"
    for s in steps:
        yield f"{s.begin.timestamp():.0f}000,{s.end.timestamp():.0f}000,{s.price},Eur/MWh"


@layout(unit="EUR/MWh")
def dates_that_lost_their_format(steps):
    yield "time,price"
    for s in steps:
        serial = (s.begin.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(days=1)
        yield f"{serial:.6f},{s.price}"


@layout()
def a_column_an_hour(steps):
    names = ["1", "2", "3A", "3B", *map(str, range(4, 25))]
    yield "# 12/01/2024 12:45:10 PM : Prices - EUR/MWh"
    yield ",".join(["Delivery day", *(f"Hour {name}" for name in names), "Minimum", "Baseload"])
    for day in reversed(days(steps)):
        cells = {s.begin.hour + (s.begin.hour > 2 or s.begin.fold): s.price for s in day}
        prices = (str(cells.get(index, "")) for index in range(25))
        yield ",".join([f"{day[0].begin:%d/%m/%Y}", *prices, "1", "2"])


@layout(unit="EUR/MWh")
def a_column_a_day(steps):
    yield ";".join(["Hour", *(f"{day[0].begin:%d.%m.%Y}" for day in days(steps))])
    for index in range(25):
        cells = (day[index].comma if index < len(day) else "" for day in days(steps))
        yield ";".join([str(index + 1), *cells])


@layout()
def a_block_a_day(steps):
    yield from ("Day-ahead Prices", "01.01.2024 00:00 - 01.01.2025 00:00 - CET/CEST")
    for day in days(steps):
        yield from (f"{day[0].begin:%d.%m.%Y}", "MTU,BZN|DE-LU", ",Day-ahead Price", ",[EUR/MWh]")
        yield from (f"{s.begin:%H:%M} - {s.end:%H:%M},{s.price}" for s in day)


@layout(NEW_YORK, unit="USD/MWh")
def hours_with_am_and_pm(steps):
    yield "Day,Beginning,LMP"
    yield from (f'"{s.begin:%a, %b %d, %Y}",{s.begin:%I %p},{s.price}' for s in steps)


@layout(unit="EUR/MWh")
def times_without_a_colon(steps):
    yield "Date,Time,Price"
    yield from (f"{s.begin:%Y%m%d},{s.begin.hour * 100},{s.price}" for s in steps)


@layout(minutes=15)
def a_workbook_with_a_cover_sheet(steps):
    rows = [[s.begin.replace(tzinfo=None), s.price] for s in steps]
    yield workbook([["About"], ["Made up"]], [["Prices"], [], ["Time", "Price, EUR/MWh"], *rows])


@layout()
def a_workbook_with_merged_dates(steps):
    rows = [[s.begin.date() if s.number == 1 else None, time(s.begin.hour), s.price] for s in steps]
    yield workbook([["Date", "From", "Price"], [None, None, "€/MWh"], *rows])


@layout(NEW_YORK, unit="USD/MWh")
def a_zone_glued_to_the_header(steps):
    yield "Interval,GMTIntervalEnd,LMP"
    yield from (f"{s.end:%F %X},{s.end.astimezone(UTC):%F %X},{s.price}" for s in steps)


@layout()
def an_end_glued_to_the_header(steps):
    yield "INTERVALEND,DollarsPerMegawattHour"
    yield from (f"{s.end.isoformat()},{s.price}" for s in steps)


@layout()
def ends_by_the_notes(steps):
    yield from ("Stamps mark the end of each hour", "Time,Price (EUR/MWh)")
    yield from (f"{s.end.isoformat()}[Europe/Berlin],{s.price}" for s in steps)


@layout(minutes=15, unit="PLN/MWh")
def ends_beside_their_ranges(steps):
    yield "dtime,period,price"
    yield from (f"{s.end:%F %X},{s.begin:%H:%M} - {s.end:%H:%M},{s.price}" for s in steps)


@layout()
def winter_and_summer_offsets_in_the_header(steps):
    yield "Time (UTC+1/UTC+2),Price (EUR/MWh)"
    yield from (f"{s.begin:%F %X},{s.price}" for s in steps)


@layout(unit="EUR/MWh")
def unix_time_beside_local_time(steps):
    yield "Stamp;Local;North"
    yield from (f"{s.begin.timestamp():.0f};{s.begin:%F %X};{s.comma}" for s in steps)


@layout()
def the_unit_in_each_cell(steps):
    yield "Time;Price"
    yield from (f"{s.begin:%F %X};{s.comma} €/MWh" for s in steps)


@layout(NEW_YORK)
def negative_prices_in_brackets(steps):
    yield "Time,Price ($/MWh)"
    for s in steps:
        yield f"{s.begin:%F %X}," + (f"(${-s.price})" if s.price < 0 else f"${s.price}")


@layout(minutes=15)
def quarters_of_an_hour_and_an_exchange_rate(steps):
    yield "Date,Hour,Quarter,Price (EUR/MWh),Exchange rate"
    for s in steps:
        hour, quarter = divmod(s.number - 1, 4)
        yield f"{s.begin:%F},{hour + 1},Q{quarter + 1},{s.price},7.4{s.number}"


@layout()
def date_and_hour_as_one_number(steps):
    yield "Time,Price (EUR/MWh)"
    yield from (f"{s.begin:%Y%m%d%H},{s.price}" for s in steps)


@pytest.mark.parametrize("season", [0, 1], ids=["spring", "autumn"])
@pytest.mark.parametrize(("lines", "zone", "minutes", "settings"), LAYOUTS)
def test_every_price_holds_at_its_instant(tmp_path, lines, zone, minutes, settings, season):
    steps = series(EVE_OF_CHANGE[zone][season], zone, minutes)
    parts = list(lines(steps))
    content = parts[0] if isinstance(parts[0], bytes) else "\n".join(parts)
    instance = read_prices(tmp_path, content, steps[0].begin, zone, **settings)
    found = prices_of(instance, len(steps) + 5, minutes)
    assert found == pytest.approx([step.price / 1000 for step in steps])
