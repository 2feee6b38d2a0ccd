"""Files of ENTSO-E, Green Button, NEM12, PVGIS and PVWatts, written by their specifications."""

import json
import warnings
from datetime import timedelta

import pytest

from touaco import Notice

from support.reading import at, prices_of, read_yaml, refusal, write

PLANT = {"capacity": 1, "jobs": [{"duration": 1}], "timezone": "UTC"}


def tags(name, **children):
    return f"<{name}>{''.join(f'<{tag}>{text}</{tag}>' for tag, text in children.items())}</{name}>"


def auction(price, day=25, area="X", contract="A01", sequence=1, minutes=60, more=""):
    """One price for a whole day."""
    span = tags("timeInterval", start=f"2024-03-{day}T00:00Z", end=f"2024-03-{day + 1}T00:00Z")
    point = tags("Point", position=1, **{"price.amount": 1000 * price})
    keys = {
        "in_Domain.mRID": area,
        "contract_MarketAgreement.type": contract,
        "classificationSequence_AttributeInstanceComponent.position": sequence,
        "currency_Unit.name": "EUR",
        "price_Measurement_Unit.name": "MWH",
        "curveType": "A03",
        "Period": f"{span}<resolution>PT{minutes}M</resolution>{point}",
    }
    return tags("TimeSeries", **keys).replace("</TimeSeries>", f"{more}</TimeSeries>")


def daily_prices(folder, *documents, **settings):
    for number, series in enumerate(documents):
        write(folder, f"{number}.xml", tags("Publication_MarketDocument", all=series))
    plant = PLANT | {"start": "2024-03-25", "tariff": {"file": "*.xml", **settings}}
    return prices_of(read_yaml(folder, json.dumps(plant)), 999, 24 * 60)


@pytest.mark.parametrize("other", [{"sequence": 2}, {"contract": "A07"}])
def test_another_auction_is_never_joined_to_the_main_one(tmp_path, other):
    for documents in (
        [auction(1) + auction(2, 26, **other)],
        [auction(2, 26, **other), auction(1)],
    ):
        with pytest.warns(Notice, match="reading 'X day-ahead 1', and not"):
            assert daily_prices(tmp_path, *documents) == [1]


def test_another_auction_alone_gets_a_notice(tmp_path):
    with pytest.warns(Notice, match="not the main day-ahead auction"):
        assert daily_prices(tmp_path, auction(2, sequence=2)) == [2]


def test_of_two_areas_one_must_be_named(tmp_path):
    documents = auction(1), auction(2, area="Y") + auction(3, 26, area="Y")
    assert '--price-sheet "Y day-ahead 1"' in refusal(daily_prices, tmp_path, *documents)
    assert daily_prices(tmp_path, *documents, sheet="Y day-ahead 1") == [2, 3]
    assert daily_prices(tmp_path, *documents, where={"area": "X"}) == [1]


def test_two_resolutions_of_one_auction_are_joined(tmp_path):
    series = auction(1) + auction(2, minutes=15) + auction(3, 26, minutes=15)
    with pytest.warns(Notice, match="meets longer steps"):
        assert daily_prices(tmp_path, series) == [1, 3]
    assert daily_prices(tmp_path, series, sheet="X day-ahead 1 15min") == [2, 3]


def test_a_reason_within_each_series_loses_none(tmp_path):
    more = tags("Reason", text="final " * 9000) + " " * 30_000
    with warnings.catch_warnings(action="error", category=Notice):
        found = daily_prices(tmp_path, "".join(auction(n, 25 + n, more=more) for n in range(4)))
    assert found == [0, 1, 2, 3]


def load(folder, content, start="2024-03-25 00:00", zone="UTC", horizon=2, **keys):
    write(folder, "log", content)
    plant = PLANT | {"tariff": 1, "start": start, "timezone": zone, "horizon": horizon}
    site = {"generation": {"file": "log", **keys}}
    return read_yaml(folder, json.dumps(plant | {"site": site})).site.generation.values


def entry(content, **links):
    heads = "".join(f"<link rel='{rel}' href='/espi/{href}'/>" for rel, href in links.items())
    return f"<entry>{heads}<content>{content}</content></entry>\n"


def block(values, seconds=3600):
    periods = (
        tags("timePeriod", duration=seconds, start=1711324800 + n * seconds)
        for n in range(len(values))
    )
    readings = (
        f"<IntervalReading>{period}<cost>9</cost><value>{value}</value></IntervalReading>"
        for period, value in zip(periods, values, strict=True)
    )
    return f"<IntervalBlock xmlns='http://naesb.org/espi'>{''.join(readings)}</IntervalBlock>"


def feed(*channels):
    """Each channel is a block and the keys of its type. The types come last, and in reverse."""
    entries, kinds = [], []
    for n, (readings, kind) in enumerate(channels):
        entries += entry("<MeterReading/>", self=f"MeterReading/{n}", related=f"ReadingType/{n}")
        entries += entry(readings, up=f"MeterReading/{n}/IntervalBlock")
        kinds += [entry(tags("ReadingType", **{"uom": 72} | kind), self=f"ReadingType/{n}")]
    return f"<feed xmlns='http://www.w3.org/2005/Atom'>{''.join(entries + kinds[::-1])}</feed>"


@pytest.mark.parametrize(
    ("kind", "seconds", "power"),
    [
        ({}, 3600, 2),
        ({"powerOfTenMultiplier": -3}, 3600, 0.002),
        ({"powerOfTenMultiplier": 3}, 900, 8000),
        ({"uom": 38}, 900, 2),
    ],
)
def test_green_button_states_its_unit_and_its_steps(tmp_path, kind, seconds, power):
    gas, days = (block([7] * 9), {"uom": 169}), (block([5], 86400), kind)
    content = feed(gas, (block([2000] * 9, seconds), kind), days)
    assert set(load(tmp_path, content, "2024-03-25 01:00", "Europe/Berlin")) == {power}


def test_green_buttons_demand_gives_way_to_its_energy(tmp_path):
    content = feed((block([9000] * 2), {"uom": 38}), (block([1000] * 2), {}), (block([7], 0), {}))
    assert load(tmp_path, content) == (1, 1)


def test_without_links_green_buttons_type_is_the_one_before_the_readings(tmp_path):
    parts = tags("ReadingType", uom=72), block([7000] * 2), tags("ReadingType", uom=169), block([2])
    assert load(tmp_path, tags("feed", entry="".join(parts))) == (7, 7)


def test_of_green_buttons_two_flows_one_must_be_named(tmp_path):
    content = feed((block([5000, 0]), {}), (block([1000, 2000]), {"flowDirection": 19}))
    assert '`column: "received (Wh)"`' in refusal(load, tmp_path, content)
    assert load(tmp_path, content, column="delivered") == (5, 0)
    assert load(tmp_path, content, column="received") == (1, 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"<feed>{entry(block([1]))}</feed>", "line 1: no ReadingType"),
        (feed((block(["x"]), {})), "'x' is not a number"),
        (feed((block([1], -60), {})), "no usable time"),
        (feed((block([1]), {"uom": 169})), "no channel holds active power"),
    ],
    ids=range(4),
)
def test_a_bad_green_button_feed(tmp_path, content, message):
    assert message in refusal(load, tmp_path, content)


def channel(suffix, value, unit="kWh", minutes=30, quality="A", nmi="N1"):
    values = ",".join([str(value)] * (1440 // minutes))
    return (
        f"200,{nmi},E1B1Q1,1,{suffix},N1,M1,{unit},{minutes},\n"
        f"300,20240325,{values},{quality},,,20240326010000,\n"
    )


def nem12(*channels, head="100,NEM12,202403260000,MDP,RETAILER\n"):
    return f"{head}{''.join(channels)}900\n"


@pytest.mark.parametrize(
    "content",
    [
        nem12(channel("E1", 1.125), channel("Q1", 7, "kVArh")),
        nem12(channel("E1", 562.5, "WH", 15), head=""),
        nem12(channel("E1", 9), channel("E1", 1.125)),
        nem12(channel("E1", 1.125), head="My meter\n"),
        nem12(channel("E1", 1.125).replace("300,", "3.00E+02,")),
    ],
    ids=["beside reactive power", "without a head", "sent again", "under a title", "respelled"],
)
def test_nem12_keeps_market_time_all_year(tmp_path, content):
    assert set(load(tmp_path, content, "2024-03-25 01:00", "Australia/Sydney", 24)) == {2.25}


def test_nem12_names_its_channels(tmp_path):
    content = nem12(channel("E1", 3), channel("B1", 1), channel("E2", 2))
    assert '`column: "E1 (kWh)"`' in refusal(load, tmp_path, content)
    assert [load(tmp_path, content, column=name)[0] for name in ("B1", "E2")] == [2, 4]
    two = nem12(channel("E1", 3), channel("E1", 1, nmi="N2"))
    assert load(tmp_path, two, column="N2")[0] == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            nem12(channel("E1", 0, quality="V"), "400,1,21,A,,\n400,22,22,N,,\n"),
            "line 5: no reading",
        ),
        (nem12(channel("E1", 1).replace(",30,", ",15,")), "line 3: NEM12 record 300: a day must"),
        (nem12(channel("E1", 1, minutes=15).replace(",15,", ",30,")), "must have 48 values"),
        (nem12(channel("E1", 1).replace(",30,", ",7,")), "line 2: NEM12 record 200"),
    ],
    ids=range(4),
)
def test_bad_or_null_nem12(tmp_path, content, message):
    assert message in refusal(load, tmp_path, content)


def hours(first, count):
    return [at(first) + timedelta(hours=n) for n in range(count)]


def pvgis(moments, column="P"):
    """Each power in kW is the year's last digit, the day and the hour, as in 32513."""
    rows = (f"{at:%Y%m%d:%H}10,{at.year % 10}{at:%d%H}000.0,0.0,7.5" for at in moments)
    head = "Latitude (decimal degrees):\t45.000\nRadiation database:\tPVGIS-SARAH3\n\n"
    foot = "\n\nP: PV system power (W)\nT2m: 2-m air temperature (degree Celsius)\n"
    return f"{head}time,{column},G(i),T2m\n" + "\n".join(rows) + foot


def test_pvgis_is_in_utc_and_lends_its_last_year(tmp_path):
    content = pvgis([*hours("2021-03-25", 24), *hours("2022-03-25", 24)])
    assert load(tmp_path, content, "2021-03-25 12:00", "Europe/Berlin") == (12511, 12512)
    with pytest.warns(Notice, match="same days of the plan's year"):
        assert load(tmp_path, content, "2026-03-25 12:00", "Europe/Berlin") == (22511, 22512)
    assert "with PV power" in refusal(load, tmp_path, pvgis(hours("2021-03-25", 3), "H_sun"))


def test_pvgis_in_json(tmp_path):
    rows = [{"time": f"{at:%Y%m%d:%H}11", "P": 500.0 * at.hour} for at in hours("2020-03-25", 24)]
    reply = {"inputs": {"location": {"latitude": 45.0}}, "outputs": {"hourly": rows}}
    assert load(tmp_path, json.dumps(reply), "2024-03-25 04:00") == (2, 2.5)


def pvwatts():
    """Each power in kW is the month, the day and the hour, as in 70113."""
    year = hours("2001-01-01", 8760)
    rows = (f'"{at.month}","{at.day}","{at.hour}","1","{at:%m%d%H}000"' for at in year)
    head = '"PVWatts Hourly PV Performance Data"\n"DC System Size (kW)","4"\n\n'
    header = '"Month","Day","Hour","DC Array Output (W)","AC System Output (W)"\n'
    return head + header + "\n".join(rows) + '\n"Totals"," "," ","8760","9"'


@pytest.mark.parametrize(
    ("start", "powers"),
    [
        ("2026-07-01 13:00", (70112, 70113)),
        ("2026-12-31 23:00", (123123, 10100)),
        ("2028-02-29 12:00", (22812, 22813)),
    ],
    ids=["standard time", "new year", "leap day"],
)
def test_a_typical_year_is_laid_on_the_plans(tmp_path, start, powers):
    assert load(tmp_path, pvwatts(), start, "America/Denver") == powers


def test_another_table_without_a_year_is_refused(tmp_path):
    content = pvwatts().replace("AC System Output", "Power")
    assert "no rows with a date" in refusal(load, tmp_path, content)


def test_the_reply_of_pvwatts_api(tmp_path):
    reply = {"outputs": {"ac": [1000 * (n % 24) for n in range(8760)], "poa": [1.5] * 8760}}
    assert load(tmp_path, json.dumps(reply), "2024-03-25 04:00") == (4, 5)
