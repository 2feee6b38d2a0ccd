"""The channels of a meter as one plain table, with a column each."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import NamedTuple

from touaco._model.errors import InputError
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.numbers import Stored

# By their begin and end in Unix seconds: the value, which is NaN if it is missing, and its line.
Readings = dict[tuple[int, int], tuple[float, int]]


class Channel(NamedTuple):
    name: str
    unit: str
    sign: int  # 1 for what the site draws, -1 for what it feeds in, and else 0


def channel_grid(file: str, channels: Mapping[Channel, Readings], has_net: bool) -> Grid:
    """Several flows at one connection are offered as their sum too, which is the site's load."""
    if not channels:
        raise InputError("no channel holds active power or energy", file=file)
    lines = {span: line for own in channels.values() for span, (_, line) in own.items()}
    require_room(len(lines) * len(channels))
    spans = sorted(lines)
    values = {at: [own.get(span, (math.nan,))[0] for span in spans] for at, own in channels.items()}
    flows = [[each.sign * value for value in values[each]] for each in channels if each.sign]
    if has_net and flows[1:] and len(units := {each.unit for each in channels if each.sign}) == 1:
        values[Channel("net", units.pop(), 0)] = list(map(math.fsum, zip(*flows, strict=True)))
    rows = [
        [*(str(datetime.fromtimestamp(at, UTC)) for at in span), *map(_cell, own)]
        for span, *own in zip(spans, *values.values(), strict=True)
    ]
    header = ["start", "end", *(f"{each.name} ({each.unit})" for each in values)]
    return Grid(file, [header, *rows], [1, *map(lines.__getitem__, spans)])


def _cell(value: float) -> str:
    return "" if math.isnan(value) else Stored(f"{value:.12g}")
