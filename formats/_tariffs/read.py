"""A tariff in any of its forms: inline, in a file of its own, or in a publisher's files."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, tzinfo
from itertools import chain
from typing import Any, NamedTuple

from touaco._model.clock import HOUR, describe_hours, seconds
from touaco._model.errors import InputError, notice
from touaco._model.limits import as_duration
from touaco._model.tariff import Amended, Market, Plain, Tariff, billed_market, prices_end
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import Source, expanded, folder_of, is_beside, located
from touaco.formats._standards.urdb.rates import DEMAND_KEYS, Demand, read_demand, read_energy
from touaco.formats._standards.urdb.record import only_record
from touaco.formats._standards.urdb.usage import Usage
from touaco.formats._tables.trees import is_json, json_tree
from touaco.formats._tariffs.keys import DATED_FILE_KEYS, FORMS, SHARED, TARIFF_KEYS
from touaco.formats._values.money import is_price, parse_price
from touaco.formats._values.numbers import parse_duration
from touaco.formats._yaml.keys import Fields
from touaco.formats._yaml.kinds import in_dialect
from touaco.formats._yaml.load import is_yaml, load_yaml
from touaco.formats._yaml.node import Node, flag_nodes, open_beside

FILE_KEYS = [key.name for key in DATED_FILE_KEYS]
_MOST_FILES = 10_000
_URDB_KEY = r'(?i)"(energyratestru\w+|(flat)?demand\w*stru\w+|eiaid)\\?"\s*:|^\W*items\W*$'


class Context(NamedTuple):
    """What a tariff needs to know of its instance. `flags` override the tariff's keys."""

    start: datetime | None
    zone: tzinfo | None
    flags: Fields
    awaits_start: bool  # there will be one, which the prices decide
    usage: Usage
    overridden: tuple[Node, Source] | None = None  # the instance's own tariff, under --tariff


class Contract(NamedTuple):
    """The prices per kWh, the demand charges of a URDB record, and how price files were read."""

    tariff: Tariff
    demand: Demand = Demand()
    readings: Sequence[Mapping[str, str]] = ()


def tariff_flags(given: Mapping[str, Any]) -> dict[str, Node]:
    """The tariff's keys that keywords such as `price_unit` override."""
    return flag_nodes(given, FILE_KEYS, "price_") | flag_nodes(given, ["fallback"])


def read_tariff(node: Node, home: Source | None, context: Context) -> Contract:
    """The tariff that a node holds or names. Files lie beside `home`, where the node stands."""
    if isinstance(node.value, dict):
        return _from_fields(node, home, context)
    names = node.items()
    if len(names) == 1 and is_price(text := names[0].text()) and not is_beside(text, home):
        return _from_fields(Node({"price": names[0]}, node.file, node.line), home, context)
    return read_tariff_files(*sources_named(node, home, context.flags), context)


def read_tariff_files(first: Source, others: Iterator[Source], context: Context) -> Contract:
    """Price files, a YAML tariff, or the tariff of an instance file."""
    if is_price_file(first):
        return _from_files(first, others, {**_kept(first, context), **context.flags}, context)
    if other := next(others, None):
        raise InputError(f"a YAML tariff stands alone, without {other.name}", file=first.name)
    return _from_fields(tariff_node(first), first, context)


def _kept(prices: Source, context: Context) -> Fields:
    """What the instance's own tariff puts on top of the prices holds for those of --tariff too.

    A URDB record is a whole tariff, so it takes over only what stood beside another record.
    """
    if context.overridden is None:
        return {}
    node, home = context.overridden
    if not isinstance(node.value, dict):
        if (named := _only_file(node, home)) is None or is_price_file(named):
            return {}
        node, home = tariff_node(named), named
    own = node.fields(TARIFF_KEYS)
    keys = ["add", *SHARED.keys]
    if _is_urdb(prices):
        named = _only_file(own["file"], home) if "file" in own else None
        keys = [*keys, *DEMAND_KEYS] if named and _is_urdb(named) else []
    kept = {key: own[key] for key in keys if key in own and (key != "holidays" or "fees" in own)}
    lost = [key for key in own if "file" in own and key in (*FILE_KEYS, *DEMAND_KEYS, "add")]
    for verb, names in (("keeps", kept), ("drops", [key for key in lost if key not in kept])):
        if listed := ", ".join(f"`{key}`" for key in names if key not in context.flags):
            notice(f"--tariff replaces the prices of {node.file}, and {verb} its {listed}")
    return kept


def _only_file(node: Node, home: Source) -> Source | None:
    is_there = isinstance(node.value, str) and is_beside(node.value, home)
    return open_beside(node, home) if is_there else None


def tariff_node(source: Source) -> Node:
    """The keys of a YAML tariff, or those of an instance file's tariff."""
    root = load_yaml(source)
    inner = root.at(("tariff",))
    return inner if isinstance(inner.value, dict) else root


def _from_fields(node: Node, home: Source | None, context: Context) -> Contract:
    fields = node.fields(TARIFF_KEYS)
    if len(forms := [form for form in FORMS if form in fields]) != 1:
        found = f", not {' and '.join(forms)}" if forms else ""
        raise node.error(f"a tariff needs exactly one of the keys {', '.join(FORMS)}{found}")
    for key in fields.keys() - {*FORMS[form := forms[0]].keys, *SHARED.keys, "format", "name"}:
        owner = next(other for other, record in FORMS.items() if key in record.keys)
        raise fields[key].error(f"{key!r} belongs with {owner!r}, not with {form!r}")
    if "holidays" in fields and form != "price" and "fees" not in fields:
        raise fields["holidays"].error(f"'holidays' belongs with 'price' or 'fees', not {form!r}")
    if form == "file":
        fields |= context.flags
        first, others = sources_named(fields["file"], home, fields)
        if not is_price_file(first):
            if is_json(first):
                json_tree(first)  # names the line at which it is broken
            cause = "expected a market export or a URDB record; name a YAML tariff as `tariff:`"
            raise InputError(cause, file=first.name)
        return _from_files(first, others, fields, context)
    for key, flag in context.flags.items():
        if key in SHARED.keys:
            fields[key] = flag
        else:
            notice(f"ignoring {flag.file}, because the tariff is no market export")
    return Contract(_amended(FORMS[form].build(node, fields), fields, context))


def _from_files(
    first: Source, others: Iterator[Source], fields: Fields, context: Context
) -> Contract:
    if _is_urdb(first):
        if other := next(others, None):
            raise InputError(f"a URDB record stands alone, without {other.name}", file=first.name)
        for key in filter(fields.__contains__, FILE_KEYS):
            notice(f"ignoring the setting {key!r}, because {first.name} is a URDB record")
        with located(first.name):
            record = only_record(first)
            calendar = read_energy(record, first.name, _fee(fields), context.usage)
            factor = SHARED.values(fields).get("factor", 1)
            demand = read_demand(record, first.name, fields, context.usage, factor)
        return Contract(_amended(calendar, fields, context), demand)
    for key in filter(fields.__contains__, DEMAND_KEYS):
        cause = f"{key!r} is for a URDB record, which {first.name} is not"
        raise fields[key].error(f"{cause}; state `demand_charges:` under `site:`")

    from touaco.formats._describe.series.describe import describe
    from touaco.formats._series.curve import join_series
    from touaco.formats._series.export import PRICE, Request

    # A start that is yet to come is near no date of a file.
    day = context.start.date() if context.start else date.min if context.awaits_start else None
    parts = list(describe(chain([first], others), Request(PRICE, fields, context.zone, day)))
    market = join_series(parts)
    market = replace(market, prices=market.prices + _fee(fields))
    return Contract(_amended(market, fields, context), readings=[at.settings for at in parts])


def _amended(plain: Plain, fields: Fields, context: Context) -> Tariff:
    """With what the fields put on top of any tariff."""
    terms = SHARED.values(fields)
    if "billed_by" in terms and isinstance(plain, Market):
        plain = billed_market(plain, terms.pop("billed_by"), context.zone or plain.zone)
    if not terms.get("fees"):
        terms |= {"fees": (), "holidays": frozenset()}
    tariff = Amended(plain, **terms, **_fallback(plain, fields) if "fallback" in fields else {})
    return plain if tariff == Amended(plain) else tariff


def _fallback(plain: Plain, fields: Fields) -> dict[str, Any]:
    node = fields["fallback"]
    first = datetime.fromtimestamp(plain.edges[0], UTC) if isinstance(plain, Market) else None
    if (known := prices_end(plain, first)) is None:
        node.warn("ignoring the fallback, because these prices never end")
        return {}
    if is_price(node.text()):
        return {"fallback": node.read(parse_price) + _fee(fields)}
    try:
        hours = as_duration(parse_duration(node.text()), "fallback")
    except InputError:
        cause = "is neither a price per kWh, such as 0.25, nor a time to repeat, such as 7d"
        raise node.error(f"fallback: {quote(node.text())} {cause}") from None
    if seconds(hours) > known:
        cause = f"the fallback repeats the last {describe_hours(hours)}, but there are prices"
        raise node.error(f"{cause} for {describe_hours(known / HOUR)} only")
    return {"repeated": hours}


def _fee(fields: Fields) -> float:
    return fields["add"].read(parse_price) if "add" in fields else 0


def sources_named(
    node: Node, home: Source | None, settings: Fields, encoding_setting: str = "--price-encoding"
) -> tuple[Source, Iterator[Source]]:
    """The first and the other files of a name, a pattern or a list of those."""
    names = []
    for item in node.items():
        if not (files := expanded(item.text(), home)):
            raise item.error(f"no file matches {quote(str(folder_of(home) / item.text()))}")
        names += [replace(item, value=file) for file in files]
    if not 0 < len(names) <= _MOST_FILES:
        raise node.error(f"name from 1 to the limit of {_MOST_FILES:,} files, not {len(names):,}")
    opened = (in_dialect(open_beside(name, home), settings) for name in names)
    sources = (replace(each, encoding_setting=encoding_setting) for each in opened)
    return next(sources), sources


def _is_urdb(source: Source) -> bool:
    if source.is_workbook or not re.match(r'\s*(\{|\[\s*\{|"\{)', source.text):
        return False
    return bool(re.search(_URDB_KEY, source.text[:1_000_000]))


def is_price_file(source: Source) -> bool:
    """Whether it is a publisher's file, rather than a tariff in touaco's own keys."""
    if _is_urdb(source) or not is_yaml(source):
        return True
    try:
        return is_json(source) and not _is_own(json_tree(source))
    except InputError as error:  # YAML takes more than JSON does, and names a fault as well.
        if not error.place:
            raise
        return False


def _is_own(tree: object) -> bool:
    """It has only a tariff's keys, and prices without dates; or it is an instance."""
    if not isinstance(tree, dict) or tree.keys() & {"tariff", "jobs", "rules", "fees"}:
        return isinstance(tree, dict)
    prices = tree.get("prices") or []
    is_plain = isinstance(prices, list) and not any(isinstance(at, dict | list) for at in prices)
    return is_plain and all(key in TARIFF_KEYS or key.startswith(("x-", "$")) for key in tree)
