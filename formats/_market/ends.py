"""Whether the stamps of an export mark the start of each step, or its end."""

import re
from collections.abc import Sequence

import numpy as np

from touaco._model.clock import DAY
from touaco._model.errors import notice
from touaco.formats._market.export import Column, Export
from touaco.formats._market.times import UNKNOWN, Times, is_range, read_times
from touaco.formats._yaml.node import Node

_ENDING = re.compile(
    r"(?i)\b(hour|interval|period)[ -]ending|\bend of (the|each) (hour|interval|period|step)"
)


def mark_ends(
    export: Export, times: Times, shown: Sequence[Column], setting: Node | None
) -> bool | None:
    """None where the file leaves it in doubt."""
    said = setting and setting.choice(("start", "end"))
    clock = times.clock[times.known]
    if times.are_periods:
        return said == "end" or bool(clock.min() > 0)
    if (times.length != UNKNOWN).any():
        return False
    closes_days = clock.max() == DAY and clock.min() > 0
    if setting and said == "start":
        if closes_days:
            cause = f"the days of {export.grid.file} close with 24:00 and lack 00:00"
            raise setting.error(f"{cause}, so its stamps mark the end of each step, not the start")
        for column in (each for each in shown if each.says_end):
            notice(f"{export.grid.file}: {column.label} says end, but is read as the start")
    if said:
        return said == "end"
    if any(each.says_end for each in shown) or closes_days:
        return True
    if any(each.says_start for each in shown):
        return False
    if any(_closes_ranges(times, column) for column in export.columns):
        return True
    if any(map(_ENDING.search, export.notes)):
        notice(f"{export.grid.file}: its notes say that the stamps mark the end of each step")
        return True
    walls = np.unique(times.day[times.known] + clock)
    fills_days = len(walls) > 2 and walls[-1] % DAY == 0 < walls[0] % DAY == walls[1] - walls[0]
    return None if fills_days and not times.has_offsets else False


def _closes_ranges(times: Times, column: Column) -> bool:
    """Whether the stamps are the ends of what a column gives as 00:00 - 00:15."""
    if not column.mostly(is_range):
        return False
    ranges = read_times(["1970-01-01"] * len(column.cells), column.cells, None)
    return bool(np.mean((ranges.clock + ranges.length - times.clock) % DAY == 0) > 0.5)
