"""The channels of a meter as one plain table, with a column each."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import NamedTuple

from touaco._model.errors import InputError
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.numbers import Stored


class Channel(NamedTuple):
    """Its `sign` is 1 for what the site draws, -1 for what it feeds in, and else 0."""

    name: str
    unit: str
    sign: int


class Reading(NamedTuple):
    """A `value` of None is missing."""

    value: float | None
    line: int


Span = tuple[int, int]  # in Unix seconds
Channels = Mapping[Channel, Mapping[Span, Reading]]


def channel_grid(file: str, channels: Channels, has_net: bool = True) -> Grid:
    """Several flows at one connection are offered as their sum too, which is the site's load."""
    if not channels:
        raise InputError("no channel holds active power or energy", file=file)
    flows = [each for each in channels if each.sign]
    if has_net and flows[1:] and len({each.unit for each in flows}) == 1:
        channels = {Channel("net", flows[0].unit, 0): _net(channels, flows), **channels}
    lines = {span: at.line for readings in channels.values() for span, at in readings.items()}
    require_room(len(lines) * len(channels))
    spans = sorted(lines)
    rows = [
        [
            *(datetime.fromtimestamp(edge, UTC).isoformat() for edge in span),
            *(_cell(readings.get(span)) for readings in channels.values()),
        ]
        for span in spans
    ]
    header = ["start", "end", *(f"{each.name} ({each.unit})" for each in channels)]
    return Grid(file, [header, *rows], [1, *map(lines.__getitem__, spans)])


def _net(channels: Channels, flows: list[Channel]) -> dict[Span, Reading]:
    """Only where each flow has a reading."""
    signed = defaultdict(list)
    for flow in flows:
        for span, (value, _) in channels[flow].items():
            if value is not None:
                signed[span].append(flow.sign * value)
    first = channels[flows[0]]
    return {
        span: Reading(sum(values), first[span].line)
        for span, values in signed.items()
        if len(values) == len(flows)
    }


def _cell(reading: Reading | None) -> str:
    return "" if reading is None or reading.value is None else Stored(f"{reading.value:.12g}")
