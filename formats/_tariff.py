"""A tariff in any of its forms, inline or in a file of its own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from touaco._model.errors import InputError, notice
from touaco._model.tariff import Calendar, Periods, Series, Tariff
from touaco.formats._hours import HOURS_KEYS, read_hours
from touaco.formats._moments import parse_date
from touaco.formats._node import Node, open_beside
from touaco.formats._text import Source
from touaco.formats._values import parse_duration, parse_number
from touaco.formats._yaml import is_yaml, load_yaml

# The key that selects each form, and the other keys of that form.
FORMS = {
    "periods": (),
    "prices": ("step", "repeat"),
    "price": ("rules", "holidays"),
    "file": ("column", "unit", "timezone", "stamps", "where", "add", "dates", "sheet"),
}
PERIOD_KEYS = ("duration", "price")
RULE_KEYS = ("price", *HOURS_KEYS, "name")
TARIFF_KEYS = (*FORMS, *(key for keys in FORMS.values() for key in keys), "format", "name")


@dataclass(frozen=True)
class Context:
    """What a tariff needs to know of its instance. `flags` override a price file's settings."""

    start: datetime | None
    has_zone: bool
    flags: Mapping[str, Node]


def read_tariff(node: Node, home: Source | None, context: Context) -> Tariff:
    """The tariff that a node holds or names. Files lie beside `home`, where the node stands."""
    if isinstance(node.value, str):
        home = open_beside(node, home)
        if _is_urdb(home) or not is_yaml(home):
            return _read_price_file(home, {}, context)
        node = load_yaml(home)
        node = node.at(("tariff",)) if isinstance(node.at(("tariff",)).value, dict) else node
    fields = node.fields(TARIFF_KEYS)
    form = _form(node, fields)
    if form == "file":
        settings = {key: fields[key] for key in FORMS["file"] if key in fields}
        return _read_price_file(open_beside(fields["file"], home), settings, context)
    for flag in context.flags.values():
        notice(f"ignoring {flag.file}, because the tariff is no market export")
    with node.blamed():
        if form == "price":
            return _calendar(fields)
        return _periods(fields) if form == "periods" else _series(fields)


def _form(node: Node, fields: Mapping[str, Node]) -> str:
    forms = [form for form in FORMS if form in fields]
    if not forms and "rules" in fields:
        raise node.error("'price' is missing: it holds wherever no rule does")
    if len(forms) != 1:
        found = f", not {' and '.join(forms)}" if forms else ""
        raise node.error(f"a tariff needs exactly one of the keys {', '.join(FORMS)}{found}")
    for other, keys in FORMS.items():
        for key in keys:
            if key in fields and other != forms[0]:
                raise fields[key].error(f"{key!r} belongs with {other!r}, not with {forms[0]!r}")
    return forms[0]


def _periods(fields: Mapping[str, Node]) -> Periods:
    periods = (item.fields(PERIOD_KEYS, PERIOD_KEYS) for item in fields["periods"].items())
    return Periods(
        [(at["duration"].read(parse_duration), at["price"].read(parse_number)) for at in periods]
    )


def _series(fields: Mapping[str, Node]) -> Series:
    return Series(
        [item.read(parse_number) for item in fields["prices"].items()],
        fields["step"].read(parse_duration) if "step" in fields else 1,
        "repeat" in fields
        and fields["repeat"].choice(("true", "false", "yes", "no")) in ("true", "yes"),
    )


def _calendar(fields: Mapping[str, Node]) -> Calendar:
    rules = []
    for item in fields["rules"].items() if "rules" in fields else ():
        rule = item.fields(RULE_KEYS, required=("price",))
        rules.append((read_hours(item, rule), rule["price"].read(parse_number)))
    holidays = fields["holidays"].items() if "holidays" in fields else ()
    dates = frozenset(item.read(parse_date) for item in holidays)
    return Calendar(fields["price"].read(parse_number), rules, dates)


def _is_urdb(source: Source) -> bool:
    if source.is_workbook or not re.match(r'\s*(\{|\[\s*\{|"\{)', source.text):
        return False
    return bool(re.search(r'"(items|energyratestru\w+|eiaid)\\?"\s*:', source.text, re.IGNORECASE))


def _read_price_file(source: Source, settings: Mapping[str, Node], context: Context) -> Tariff:
    settings = {**settings, **context.flags}
    if _is_urdb(source):
        from touaco.formats._urdb import read_urdb

        return read_urdb(source, settings, context.start)
    if is_yaml(source):
        cause = "expected a CSV or xlsx export or a URDB record; name a YAML tariff as `tariff:`"
        raise InputError(cause, file=source.name)
    if context.start is None:
        cause = "dated prices need the plan's start: give `start:` or --start"
        raise InputError(cause, ("start",), source.name)

    from touaco.formats._market import read_market

    return read_market(source, settings, context.start.tzinfo if context.has_zone else None)
