"""Whatever the input, a reader gives a result or touaco's own error."""

import json
import re
from contextlib import suppress
from functools import partial
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from touaco import InputError
from touaco.formats._values.moments import parse_moment
from touaco.formats._values.numbers import parse_duration, parse_size, parse_whole
from touaco.formats._values.zones import mentioned_zone, parse_zone
from touaco.formats._yaml.hours import parse_clock, parse_days, parse_months

from support.job_tables import read_table
from support.reading import CLOCK, at, prices_of, read_jobs, read_prices, read_yaml, write
from support.tables import FORMATS, members_of, zipped

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=120)
WORDS = """0 1 7 24 25 59 2024 9999 1e308 1e-999 45376 1711321200 ٣ ² h min d pm Z mon feb CET
    2024-03-31 27.10.2024 01/02/24 02:30 24:00 +14:00 EUR/MWh duration price nan ~ <<"""
PIECES = [*WORDS.split(), *" \n\t,;.:-/\"'[]{}&*!#|\0\ufeff", "", "9" * 120]
TEXTS = st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=6).map("".join)
INSTANCE = f"""{CLOCK}horizon: 2d
staffed: [{{days: mon-fri, from: 06:00, to: 22:00}}]
machines: [{{name: a, capacity: 5, changeover: 1h, down: [{{from: 3, to: 2024-03-27}}]}}]
tariff: {{price: 1, rules: [{{months: dec-feb, price: 2}}], holidays: [2024-04-01]}}
jobs:
  - &a {{duration: 6h, size: 2.5, count: 2, due: 2024-03-29 12:00, machines: [a]}}
  - {{<<: *a, id: b}}
"""
OVEN = f"""{CLOCK}tariff: 1
capacity: 2 t
min_load: 10%
power: [{{duration: 2h, power: 90}}, {{power: 40}}]
family_power: {{a: 25, b: [{{duration: 1, power: 9}}]}}
idle_power: 14
warm_up: &up {{duration: 3h, power: 80}}
cool_down: {{duration: 1h}}
standby: [{{name: low, power: 5, warm_up: *up}}]
starts_warm: true
setups: [{{duration: 30, cost: €10}}, {{from: a, to: b}}]
last_family: a
down: [{{days: sat-sun}}, {{from: 22:00, to: 06:00}}]
late_per_hour: 24/d
jobs: [{{duration: 1, size: 5 kg, family: a, due: 3, late_fee: 200}}]
"""
LOTS = "lot;duration;size;count;due date;due time\na;1,5;2;1;29.03.2024;12:00\nb;2h;3;2;;\n"
SAVED = {name: save("lot,duration\na,1\nb,2") for name, save in FORMATS.items()}
PAGE = """<!DOCTYPE html><meta charset="cp1252"><table><caption>a</caption><thead><tr>
<th rowspan="2">lot<th colspan="2">duration<tr><th>a<th>b<tbody><tr hidden><td x:num="1">1
<td><table><tr><td>2</table><td><pre>duration\n1</pre></table>"""
HOURS = range(1, 26)
EXPORTS = [
    "time,EUR/MWh\n" + "".join(f"2024-10-27 0{hour}:00,{hour}.5\n" for hour in (0, 1, 2, 2, 3)),
    "MTU (CET),EUR/MWh\n27.10.24 00:00 - 27.10.24 01:00,1\n27.10.24 01:00 - 27.10.24 02:00,2",
    "date;hour;interval;EUR/MWh\n" + "".join(f"10/27/2024;1;{n};{n}\n" for n in range(1, 5)),
    "EUR/MWh\nday," + ",".join(map(str, HOURS)) + "\n2024-10-27" + ",5" * 25,
    "EUR/MWh,2024-10-27,2024-10-28\n" + "".join(f"{hour},1,2\n" for hour in HOURS),
    "from,to,EUR/MWh\n1729980000,1729983600,1\n1729983600,1729987200,2\n",
]
JSON_VALUES = st.recursive(
    st.none() | st.integers() | st.floats() | TEXTS,
    lambda values: st.lists(values) | st.dictionaries(st.sampled_from(["rate", "adj"]), values),
    max_leaves=4,
)


@st.composite
def mutations(draw, text):
    tokens = re.findall(r"\w+|\W", text)
    for _ in range(draw(st.integers(1, 3))):
        first = draw(st.integers(0, len(tokens)))
        tokens[first : first + draw(st.sampled_from([0, 1, 1, 1, 5, 999]))] = [draw(TEXTS)]
    return "".join(tokens)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@settings(seeded, max_examples=400)
@given(TEXTS)
def test_values(text):
    moment = partial(parse_moment, start=at("2024-03-25").replace(tzinfo=ZoneInfo("CET")))
    for parse in (parse_size, parse_whole, parse_duration, moment):
        with suppress(InputError):
            assert abs(parse(text)) >= 0
    for parse in (parse_clock, parse_days, parse_months, mentioned_zone, parse_zone):
        with suppress(InputError):
            parse(text)


@seeded
@given(mutations(INSTANCE) | st.binary())
def test_instances(folder, text):
    with suppress(InputError):
        assert read_yaml(folder, text).jobs


@settings(seeded, max_examples=400)
@given(mutations(OVEN))
def test_ovens(folder, text):
    with suppress(InputError):
        assert read_yaml(folder, text).machines


@seeded
@given(mutations(LOTS) | st.binary())
def test_job_tables(folder, text):
    with suppress(InputError):
        assert read_jobs(folder, text)


@pytest.mark.parametrize("form", SAVED)
@seeded
@given(st.randoms(use_true_random=False), st.binary(max_size=4), st.sampled_from([1, 1, 1, 9999]))
def test_damaged_files(folder, form, random, damage, reach):
    data = bytearray(SAVED[form])
    position = random.randrange(len(data))
    data[position : position + reach * len(damage)] = damage
    with suppress(InputError):
        assert read_jobs(folder, bytes(data))


@pytest.mark.parametrize(
    ("form", "part"),
    [("xlsx", "xl/worksheets/sheet1.xml"), ("xlsx", "xl/workbook.xml"), ("ods", "content.xml")],
)
@seeded
@given(st.data())
def test_damaged_parts_of_workbooks(folder, form, part, data):
    members = members_of(SAVED[form])
    members[part] = data.draw(mutations(members[part].decode()))
    with suppress(InputError):
        assert read_jobs(folder, zipped(members))


@settings(seeded, max_examples=300)
@given(mutations(PAGE) | mutations(SAVED["xml spreadsheet"].decode()))
def test_damaged_markup(folder, text):
    with suppress(InputError):
        assert read_jobs(folder, text)


@settings(seeded, max_examples=300)
@given(st.sampled_from(EXPORTS).flatmap(mutations))
def test_market_exports(folder, text):
    with suppress(InputError):
        instance = read_prices(folder, text, "2024-10-27")
        assert (instance.tariff.edges[1:] > instance.tariff.edges[:-1]).all()
        assert prices_of(instance, 2)


KEYS = st.sampled_from(["start", "price", "date", "hour", "unit", "prices", "1", "2", "2024-10-27"])
LEAVES = st.sampled_from(
    [None, True, 1, 2, 40.5, 1729980000, "2024-10-27", "2024-10-27T01:00Z", "EUR/MWh", ""]
)
TREES = st.recursive(
    LEAVES, lambda trees: st.lists(trees, max_size=4) | st.dictionaries(KEYS, trees), max_leaves=20
)
RECORDS = [
    json.dumps({"unit": ["EUR/MWh"], "index": [1729980000, 1729983600], "data": [[1.5], [2.5]]}),
    json.dumps([{"day": "2024-10-26T22:00Z", "unit": "EUR/MWh", "prices": [*HOURS]}]),
    '<a unit="EUR/MWh"><b at="2024-10-27 00:00">1.5</b><b at="2024-10-27 01:00">2.5</b></a>',
    """<A_MarketDocument><TimeSeries><curveType>A03</curveType><Period><timeInterval>
    <start>2024-10-26T22:00Z</start><end>2024-10-27T23:00Z</end></timeInterval>
    <resolution>PT60M</resolution><Point><position>1</position><price.amount>5</price.amount>
    </Point></Period></TimeSeries></A_MarketDocument>""",
]


@settings(seeded, max_examples=300)
@given(TREES.map(lambda tree: json.dumps([tree])) | st.sampled_from(RECORDS).flatmap(mutations))
def test_records(folder, text):
    with suppress(InputError):
        assert prices_of(read_prices(folder, text, "2024-10-27", unit="EUR/MWh"), 2)


@seeded
@given(
    st.dictionaries(
        st.sampled_from(["energyratestructure", "energyweekdayschedule", "startdate", "items"]),
        JSON_VALUES | JSON_VALUES.map(lambda value: [[value] * 24] * 12),
    )
)
def test_urdb_records(folder, changes):
    rate = write(
        folder, "rate.json", json.dumps({"energyratestructure": [[{"rate": 1}]]} | changes)
    )
    with suppress(InputError):
        assert prices_of(read_yaml(folder, INSTANCE, tariff=rate), 2)


HEADERS = """Lot Duration Hours Size Qty Weight(kg) Peso Unit UoM Due Release Status Temp Recipe X
    Czas[min] Oven Done Max_time Load% Hold_time 3 # Late_fee Penalty/day"""
CELLS = """0 1 2 90 860 -1 1,200 1.200 27.03 3/4 45376 0.9t 40% 2h 1:30 min h kg t Done a - #N/A
    2024-03-29 180°C 1e308 €5 3/h"""


@settings(seeded, max_examples=400)
@given(st.data())
def test_job_tables_of_any_columns(folder, data):
    headers = data.draw(st.lists(st.sampled_from([*HEADERS.split(), ""]), min_size=1, max_size=5))
    row = st.lists(st.sampled_from([*CELLS.split(), ""]), min_size=len(headers), max_size=5)
    rows = [[*headers, "Dauer"][: len(headers) + data.draw(st.booleans())]]
    rows += [[*each[: len(headers)], "2"] for each in data.draw(st.lists(row, max_size=4))]
    table = "\n".join(";".join(each[: len(rows[0])]) for each in rows)
    told = st.sampled_from(
        ["--column duration=1", "--column size=2", "--column due=1", "--where 1!=a"]
    )
    flags = " ".join(data.draw(st.lists(told | st.just("--duration-unit min"), max_size=2)))
    found = read_table(
        folder, table, flags, capacity=data.draw(st.sampled_from([900, "2 t", "100%"]))
    )
    assert found.instance or found.messages
