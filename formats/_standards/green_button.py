"""Green Button's XML: an Atom feed of resources of the Energy Services Provider Interface (ESPI).

An `IntervalBlock` has readings with their Unix time and duration. Links lead from it to a
`MeterReading`, and from there to its `UsagePoint`, and to the `ReadingType` that gives the unit.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

from touaco._model.clock import DAY, HOUR
from touaco._model.errors import InputError
from touaco.formats._files.source import Source
from touaco.formats._standards.channels import Readings, channel_grid
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.markup import Element, line_of, text_at, xml_root
from touaco.formats._values.numbers import parse_number, parse_whole

_UNITS = {"72": "Wh", "38": "W"}
_FLOWS = {"1": "delivered", "19": "received", "4": "net flow"}
_ELECTRICITY = ("", "0", "1", "2")  # among the commodities


def green_button_grid(source: Source) -> Grid:
    """Of each flow, the readings finer than days count, and its energy rather than its demand."""
    root = xml_root(source)
    tags = "MeterReading", "ReadingType", "UsagePoint"
    holders, kinds, points = (list(root.iter(f"{{*}}{tag}")) for tag in tags)
    flows: dict[tuple[int, str], dict[tuple[bool, bool], Readings]] = defaultdict(dict)
    for block in root.iter("{*}IntervalBlock"):
        try:
            holder = next(iter(_linked(block, holders)), block)
            kind = _kind(block, holder, kinds)
            unit = _UNITS.get(text_at(kind, "uom"))
            if unit and text_at(kind, "commodity") in _ELECTRICITY:
                meter = max(map(points.index, _linked(holder, points)), default=0) + 1
                name = _FLOWS.get(text_at(kind, "flowDirection") or "1", "other")
                for (begin, end), reading in _readings(block, kind).items():
                    rank = end - begin >= DAY - HOUR, unit == "W"
                    flows[meter, name].setdefault(rank, {})[begin, end] = reading
        except InputError as error:
            raise InputError(error.cause, (), source.name, f"line {block.sourceline}") from None
    is_alone, channels = len({meter for meter, _ in flows}) == 1, {}
    for (meter, name), ranked in flows.items():
        best, title = min(ranked), name if is_alone else f"meter {meter} {name}"
        channels[f"{title} ({'W' if best[1] else 'Wh'})"] = ranked[best]
    return channel_grid(source.name, channels)


def _links(resource: Element, *relations: str) -> set[str]:
    links = (at for entry in resource.iterancestors("{*}entry") for at in entry.iterfind("{*}link"))
    return {link.get("href", "").rstrip("/") for link in links if link.get("rel") in relations}


def _linked(resource: Element, owners: Sequence[Element]) -> list[Element]:
    """Those that are related to the resource or its collection, or whose address is above it."""
    own, related = _links(resource, "self", "up"), _links(resource, "related")
    return [
        owner
        for owner in owners
        if related & _links(owner, "self")
        or own & _links(owner, "related")
        or any(at.startswith(f"{each}/") for at in own for each in _links(owner, "self"))
    ]


def _kind(block: Element, holder: Element, kinds: Sequence[Element]) -> Element:
    named = _linked(holder, kinds) or _linked(block, kinds) or kinds
    if named[1:] and not _links(holder, "related"):  # Each type then stands before its readings.
        named = block.xpath("preceding::*[local-name()='ReadingType'][1]")  # type: ignore[assignment]
    if len(named) != 1:
        raise InputError("no ReadingType is linked to these readings, to give their unit")
    return named[0]


def _readings(block: Element, kind: Element) -> Readings:
    """A reading without a period of its own follows the one before it."""
    power = parse_whole(text_at(kind, "powerOfTenMultiplier") or "0")
    readings, end = {}, text_at(block, "interval", "start")
    for each in block.iterfind("{*}IntervalReading"):
        begin = parse_whole(text_at(each, "timePeriod", "start") or end)
        seconds = text_at(each, "timePeriod", "duration") or text_at(kind, "intervalLength")
        if not 0 <= begin <= begin + (length := parse_whole(seconds)) < 2**33 or abs(power) > 12:
            raise InputError(f"the reading in line {each.sourceline} has no usable time or scale")
        value = parse_number(text) * 10.0**power if (text := text_at(each, "value")) else math.nan
        if length:  # Some utilities fill the hour that the clocks skip.
            readings[begin, begin + length] = value, line_of(each)
        end = str(begin + length)
    return readings
