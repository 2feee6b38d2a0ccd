"""Prices in JSON and XML, in the shapes that publishers give them."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from touaco import Notice

from support.reading import prices_of, read_prices, read_yaml, refusal, write

MIDNIGHT = datetime(2024, 3, 24, 23, tzinfo=UTC)  # in Berlin
START = "2024-03-25 00:00"
HOURS = [(MIDNIGHT + timedelta(hours=hour), 40.5 + hour * 7 % 24) for hour in range(24)]
STAMPS, PRICES = [at.isoformat() for at, _ in HOURS], [price for _, price in HOURS]
ROWS = list(zip(STAMPS, PRICES, strict=True))
RECORDS = [{"start": stamp, "price": price} for stamp, price in ROWS]
DOUBLED = [{"start": stamp, "price": 2 * price} for stamp, price in ROWS]
PER_MWH = {"unit": "EUR/MWh"}


def tags(name, **children):
    return f"<{name}>{''.join(f'<{tag}>{text}</{tag}>' for tag, text in children.items())}</{name}>"


SHAPES = {
    "a list": (RECORDS, PER_MWH),
    "a line each": ("\n".join(map(json.dumps, RECORDS)), PER_MWH),
    "the unit at the top": ({"unit": "EUR / MWh", "items": RECORDS}, {}),
    "the unit in two keys": ({"currency": "EUR", "per": "MWh", "prices": RECORDS}, {}),
    "each label in a list": ({"unit": ["EUR/MWh"], "area": ["DK1"], "items": RECORDS}, {}),
    "nested zones, beside blocks": (
        {
            "updatedAt": "2024-03-24T12:00:00Z",
            "hours": [{"from": at, "zones": {"A": 9.5, "B": price}} for at, price in ROWS],
            "blocks": [{"from": at, "price": {"B": {"mean": 1.5}}} for at in STAMPS[::8]],
        },
        PER_MWH | {"column": "B"},
    ),
    "arrays side by side": (
        {"seconds": [int(at.timestamp()) for at, _ in HOURS], "price": PRICES, "unit": "EUR/MWh"},
        {},
    ),
    "bare rows": ({"series": [[1000 * int(at.timestamp()), p] for at, p in HOURS]}, PER_MWH),
    "bare rows with names": ({"columns": ["time", "EUR/MWh"], "data": ROWS}, {}),
    "keyed by stamps": (dict(ROWS), PER_MWH),
    "columns keyed by row": (
        {"at": dict(enumerate(STAMPS)), "p": dict(enumerate(PRICES))},
        PER_MWH,
    ),
    "a day and its hours": ({"date": "2024-03-25", "prices": PRICES}, PER_MWH),
    "today and tomorrow": ({"today": RECORDS[:10], "tomorrow": RECORDS[10:]}, PER_MWH),
    "a list a zone": ({"data": {"ee": DOUBLED, "fi": RECORDS}}, PER_MWH | {"column": "fi"}),
    "labelled series": (
        [
            {"name": name, "mean": 3.5, "values": values}
            for name, values in (("retail (EUR/MWh)", DOUBLED), ("spot (EUR/MWh)", RECORDS))
        ],
        {"where": {"name": "spot (EUR/MWh)"}},
    ),
    "XML elements": (
        "<?xml version='1.0'?><all><made>2024-03-24T12:00</made><head><unit>EUR/MWh</unit></head>"
        + "".join(tags("row", day=20240325, ora=n, PUN=p) for n, p in enumerate(PRICES, 1))
        + "</all>",
        {},
    ),
    "XML attributes": (
        "<days xmlns='urn:a'><day date='2024-03-25'>"
        + "".join(f"<value hour='{n}'>{price}</value>" for n, price in enumerate(PRICES))
        + "</day></days>",
        PER_MWH,
    ),
}


def text_of(content):
    return content if isinstance(content, str) else json.dumps(content)


@pytest.mark.parametrize(("content", "settings"), SHAPES.values(), ids=SHAPES)
def test_every_shape_gives_the_same_day(tmp_path, content, settings):
    found = prices_of(read_prices(tmp_path, text_of(content), START, **settings), 30)
    assert found == pytest.approx([price / 1000 for price in PRICES])


@pytest.mark.parametrize(("content", "settings"), SHAPES.values(), ids=SHAPES)
def test_named_as_the_tariff_none_passes_for_our_own_keys(tmp_path, content, settings):
    flags = {f"price_{key}": value for key, value in settings.items()}
    flags |= {"tariff": write(tmp_path, "reply.json", text_of(content)), "start": MIDNIGHT}
    instance = read_yaml(
        tmp_path, "capacity: 1\njobs: [{duration: 1}]\ntimezone: Europe/Berlin", **flags
    )
    assert prices_of(instance, 1) == [0.0405]


def test_two_lists_for_the_same_hours_are_asked_about(tmp_path):
    text = json.dumps({"data": {"ee": DOUBLED, "fi": RECORDS}})
    message = refusal(read_prices, tmp_path, text, START, **PER_MWH)
    assert "list=ee (81.0, 95.0" in message
    assert "list=fi (40.5, 47.5" in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"a": 1},\n{"a": }]', "line 2: broken JSON"),
        ("[" * 100_000, "nesting"),
        ('{"a":' * 50 + "[1]" + "}" * 50, "nesting"),
        ("[[" + "1," * 6_000_001 + "1]]", "more JSON values than the limit"),
    ],
    ids=range(4),
)
def test_bad_json(tmp_path, text, message):
    assert message in refusal(read_prices, tmp_path, text, START)


def series(points, resolution="PT60M", curve="A03", day=24, more=""):
    start, end = (f"2024-03-{day + days}T23:00Z" for days in (0, 1))
    return (
        f"<TimeSeries><in_Domain.mRID>X</in_Domain.mRID>{more}<curveType>{curve}</curveType>"
        "<currency_Unit.name>EUR</currency_Unit.name>"
        "<price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
        f"<Period>{tags('timeInterval', start=start, end=end)}<resolution>{resolution}</resolution>"
        + "".join(tags("Point", position=at, **{"price.amount": p}) for at, p in points.items())
        + "</Period></TimeSeries>\n"
    )


def read_document(folder, *parts, **settings):
    text = (
        f"<Publication_MarketDocument xmlns='urn:x'>\n{''.join(parts)}</Publication_MarketDocument>"
    )
    return read_prices(folder, text, START, **settings)


def test_a_position_that_is_left_out_repeats_the_price_before(tmp_path):
    parts = series({1: 1000, 3: 2000}), series({1: 3000, 5: 4000}, "PT15M", day=25)
    assert prices_of(read_document(tmp_path, *parts), 99) == [1] * 2 + [2] * 22 + [3] + [4] * 23


def test_under_another_curve_type_it_is_a_gap(tmp_path):
    instance = read_document(tmp_path, series({1: 10, 2: 20, 4: 30}, curve="A01"))
    assert "a gap" in refusal(prices_of, instance, 4)


def test_the_main_auction_is_read_and_another_is_named(tmp_path):
    second = tags("a", **{"classificationSequence_AttributeInstanceComponent.position": 2})[3:-4]
    parts = series({1: 90, 2: 80}, "PT15M", more=second), series({1: 10, 2: 20})
    with pytest.warns(Notice, match="not 'X day-ahead 2'"):
        assert prices_of(read_document(tmp_path, *parts), 2) == [0.01, 0.02]
    assert prices_of(read_document(tmp_path, *parts, sheet="X day-ahead 2 15min"), 1) == [0.09]


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (tags("Reason", text="No matching data found"), "it says 'No matching data found'"),
        (series({1: 10}, "P1Y"), "line 2: cannot read this period: the resolution 'P1Y'"),
        (series({25: 10}), "lies outside it"),
        (series({"x": 10}), "cannot read this period"),
    ],
    ids=range(4),
)
def test_a_bad_market_document(tmp_path, part, message):
    assert message in refusal(read_document, tmp_path, part)
