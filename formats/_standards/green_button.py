"""Green Button's XML: an Atom feed of resources of the Energy Services Provider Interface (ESPI).

An `IntervalBlock` has readings with their Unix time and duration. Links lead from it to a
`MeterReading`, and from there to the `ReadingType` that gives their unit and direction.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from touaco._model.clock import DAY, HOUR
from touaco._model.errors import InputError
from touaco.formats._files.source import Source
from touaco.formats._standards.channels import Channel, Reading, Span, channel_grid
from touaco.formats._standards.elements import text_at
from touaco.formats._tables.grid import Grid
from touaco.formats._values.numbers import parse_number, parse_whole

if TYPE_CHECKING:
    from touaco.formats._tables.markup import Element

_UNITS = {"72": "Wh", "38": "W"}
_FLOWS = {"1": ("delivered", 1), "19": ("received", -1), "4": ("net flow", 0)}
_ELECTRICITY = ("", "0", "1", "2")  # among the commodities
_LATEST = 2**33


class _Series(NamedTuple):
    meter: str
    channel: Channel
    is_daily: bool  # or by the month


def is_green_button(source: Source) -> bool:
    return source.is_markup and bool(re.search(r"<(\w+:)?IntervalBlock\b", source.text))


def green_button_grid(source: Source) -> Grid:
    from touaco.formats._tables.markup import xml_root

    root = xml_root(source)
    kinds, points = list(root.iter("{*}ReadingType")), list(root.iter("{*}UsagePoint"))
    holders = list(root.iter("{*}MeterReading"))
    found: dict[_Series, dict[Span, Reading]] = defaultdict(dict)
    for block in root.iter("{*}IntervalBlock"):
        try:
            holder = _linked(block, holders)
            kind = _kind(block, holder, kinds)
            unit = _UNITS.get(text_at(kind, "uom"))
            if unit and text_at(kind, "commodity") in _ELECTRICITY:
                name, sign = _FLOWS.get(text_at(kind, "flowDirection") or "1", ("other", 0))
                point = _linked(holder, points) if holder is not None else None
                meter = f"meter {points.index(point) + 1}" if point is not None else ""
                for span, reading in _readings(block, kind).items():
                    is_daily = span[1] - span[0] >= DAY - HOUR
                    found[_Series(meter, Channel(name, unit, sign), is_daily)][span] = reading
        except InputError as error:
            place = f"line {block.sourceline}"
            raise InputError(error.cause, file=source.name, place=place) from None
    return _grid(source.name, found)


def _grid(file: str, found: Mapping[_Series, Mapping[Span, Reading]]) -> Grid:
    """Of each flow, the finest readings count, and its energy rather than its demand."""
    meters = {each.meter for each in found}
    channels: dict[Channel, dict[Span, Reading]] = defaultdict(dict)
    for own, readings in found.items():
        rivals = [
            at for at in found if (at.meter, at.channel.name) == (own.meter, own.channel.name)
        ]
        best = min((at.is_daily, at.channel.unit != "Wh") for at in rivals)
        if (own.is_daily, own.channel.unit != "Wh") == best:
            name = (
                f"{own.meter} {own.channel.name}".strip() if len(meters) > 1 else own.channel.name
            )
            channels[own.channel._replace(name=name)] |= readings
    return channel_grid(file, channels, has_net=len(meters) == 1)


def _links(resource: "Element", *relations: str) -> set[str]:
    entries = resource.iterancestors("{*}entry")
    links = (link for entry in entries for link in entry.iterfind("{*}link"))
    return {link.get("href", "").rstrip("/") for link in links if link.get("rel") in relations}


def _linked(resource: "Element", owners: Sequence["Element"]) -> "Element | None":
    """The owner that is related to the resource or its collection, or whose address is above it."""
    own = _links(resource, "self", "up")
    for owner in owners:
        is_above = any(at.startswith(f"{each}/") for at in own for each in _links(owner, "self"))
        is_named = _links(resource, "related") & _links(owner, "self")
        if is_above or is_named or own & _links(owner, "related"):
            return owner
    return None


def _kind(block: "Element", holder: "Element | None", kinds: Sequence["Element"]) -> "Element":
    related = _links(block, "related") | (set() if holder is None else _links(holder, "related"))
    if len(named := [each for each in kinds if related & _links(each, "self")] or kinds) == 1:
        return named[0]
    # Without links, each type stands before its readings.
    if related or not (before := block.xpath("preceding::*[local-name()='ReadingType'][1]")):
        raise InputError("no ReadingType gives the unit of these readings")
    return before[0]  # type: ignore[index, return-value]


def _readings(block: "Element", kind: "Element") -> dict[Span, Reading]:
    """A reading without a period of its own follows the one before it."""
    power = parse_whole(text_at(kind, "powerOfTenMultiplier") or "0")
    if abs(power) > 12:
        raise InputError(f"the powerOfTenMultiplier {power} is out of range")
    readings, end = {}, text_at(block, "interval", "start")
    for each in block.iterfind("{*}IntervalReading"):
        begin = parse_whole(text_at(each, "timePeriod", "start") or end)
        length = parse_whole(
            text_at(each, "timePeriod", "duration") or text_at(kind, "intervalLength")
        )
        if not 0 <= begin <= begin + length < _LATEST:
            raise InputError(f"the reading in line {each.sourceline} has no usable time")
        value = parse_number(text) * 10.0**power if (text := text_at(each, "value")) else None
        if length:  # Some utilities fill the hour that the clocks skip.
            readings[begin, begin + length] = Reading(value, int(str(each.sourceline)))
        end = str(begin + length)
    return readings
