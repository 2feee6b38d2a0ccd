"""The channels of a meter as one plain table, with a column each."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime

from touaco._model.errors import InputError
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.numbers import Stored

# By their begin and end in Unix seconds: the value, which is NaN if it is missing, and its line.
Readings = dict[tuple[int, int], tuple[float, int]]


def channel_grid(file: str, channels: Mapping[str, Readings]) -> Grid:
    """Each channel goes by its header, such as "E1 (kWh)"."""
    if not channels:
        raise InputError("no channel holds active power or energy", file=file)
    lines = {span: line for own in channels.values() for span, (_, line) in own.items()}
    require_room(len(lines) * len(channels))
    rows = [["start", "end", *channels]]
    for span in (spans := sorted(lines)):
        values = (own.get(span, (math.nan,))[0] for own in channels.values())
        rows.append([*(str(datetime.fromtimestamp(at, UTC)) for at in span), *map(_cell, values)])
    return Grid(file, rows, [1, *map(lines.__getitem__, spans)])


def _cell(value: float) -> str:
    return "" if math.isnan(value) else Stored(f"{value:.12g}")
