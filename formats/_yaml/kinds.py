"""The kinds of value that keys of all subjects share."""

import unicodedata
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from touaco.formats._files.dialect import Dialect, parse_delimiter, parse_encoding, parse_header_row
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import Source
from touaco.formats._values.money import parse_fee, parse_price
from touaco.formats._values.numbers import parse_duration, parse_whole
from touaco.formats._values.power import parse_power
from touaco.formats._values.sizes import parse_amount
from touaco.formats._yaml.keys import Fields, Frame, Key, Kind, Record, unread
from touaco.formats._yaml.node import Node


def parsed(parse: Callable[[str], Any], **schema: object) -> Kind:
    """A single value. Unless the `schema` says otherwise, it is a number or a text."""
    return Kind({"type": ["number", "string"]} | schema, lambda node, _: node.read(parse))


def list_of(item: Kind | Record, **schema: object) -> Kind:
    """The reader also takes a single item for a list of one."""
    read, is_read = item.read, item.read is not unread
    return Kind(
        {"type": "array", "items": item.schema} | schema,
        (lambda node, frame: [read(each, frame) for each in node.items()]) if is_read else unread,
        lambda items: [item.write(each) for each in items],
    )


def map_of(item: Kind, example: str = "") -> Kind:
    """Values by names of the user's choice, which are read as pairs."""

    def read(node: Node, frame: Frame) -> tuple[tuple[str, Any], ...]:
        if not isinstance(node.value, dict):
            raise node.error(f"{node.key} gives a value for each name, as in {example}")
        for name, value in node.value.items():
            if value.is_null:
                hint = "; put a space after the colon" * (":" in name)
                raise value.error(f"{node.key} has no value for {quote(name)}{hint}")
        return tuple((name, item.read(value, frame)) for name, value in node.value.items())

    return Kind(
        {"type": "object", "additionalProperties": item.schema},
        read,
        lambda pairs: {name: item.write(value) for name, value in pairs},
    )


def one_or(item: Kind, several: Kind) -> Kind:
    """A single value, or else a list or a map, which the model holds as a tuple."""
    return Kind(
        any_of(item, several),
        lambda node, frame: (item if isinstance(node.value, str) else several).read(node, frame),
        lambda value: (several if type(value) is tuple else item).write(value),
    )


def any_of(*kinds: Kind | Record) -> dict[str, object]:
    return {"anyOf": [kind.schema for kind in kinds]}


parse_family = partial(unicodedata.normalize, "NFC")  # An accent may be one character, or two.
TEXT = Kind({"type": ["string", "number", "boolean"]}, lambda node, _: node.text())
FAMILY = parsed(parse_family, **TEXT.schema)
NAMES = list_of(TEXT, type=["string", "integer", "array"])
FLAG = Kind({"type": "boolean"}, lambda node, _: node.is_true())
DURATION = parsed(parse_duration, minimum=0, examples=[1.5, "90min", "1:30", "2d"])
KILOWATTS = parsed(parse_power, minimum=0, examples=[14, "14 kW"])
PRICE = parsed(parse_price)
MONEY = parsed(parse_fee, minimum=0, examples=[200, "200 EUR"])
_AMOUNT = parsed(parse_amount, minimum=0, examples=[2.5, "350 kg", "40%"])
SIZE = one_or(_AMOUNT, map_of(_AMOUNT, "{weight: 600 kg, baskets: 6}"))
WHOLE = parsed(parse_whole, type="integer", minimum=0)
COUNTS = map_of(WHOLE, "{fixtures: 2}")
# These are left to the code that needs them.
STRING = Kind({"type": "string"})
SETTING = Kind(TEXT.schema)
MOMENT = Kind({"type": ["number", "string"], "examples": [36, "2024-03-29 12:00", "Fri 12:00"]})
FILES = list_of(STRING, type=["string", "array"])

DIALECT = Record(
    "dialect",
    Dialect,
    Key("encoding", parsed(parse_encoding, type="string"), "Such as utf-8, cp1252 or gbk."),
    Key("delimiter", parsed(parse_delimiter, type="string"), "A sign, or tab, comma or space."),
    Key("header_row", parsed(parse_header_row), "The header's row, counted from 1."),
)


def in_dialect(source: Source, settings: Fields) -> Source:
    """The source, to be read as those of the settings say that concern its dialect."""
    values = DIALECT.values(settings)
    return replace(source, dialect=Dialect(**values)) if values else source
