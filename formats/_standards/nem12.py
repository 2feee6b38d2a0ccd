"""Interval data in NEM12, the meter data file format of Australia's market.

Record 200 opens a channel, record 300 has the values of one day and their quality, and record 400
gives the quality of some of them. Days begin at midnight, ten hours ahead of UTC all year.
"""

import math
from collections import defaultdict

from touaco._model.clock import DAY
from touaco._model.errors import InputError
from touaco.formats._standards.channels import Readings, channel_grid
from touaco.formats._tables.grid import Grid
from touaco.formats._values.moments import parse_datetime
from touaco.formats._values.numbers import parse_number, parse_whole
from touaco.formats._values.power import lone_power_unit

# A spreadsheet may write record 200 as 200.0, 200.00 or 2.00E+02.
_KINDS = {f"{kind:{form}}": str(kind) for kind in (200, 300, 400) for form in (".1f", ".2f", ".2E")}
_TOP = 30  # the rows in which the first channel begins
_NULL = "N"  # the quality of values that stand in for none


def nem12_grid(grid: Grid) -> Grid | None:
    """None for any other table. Some networks leave out record 100."""
    kinds = [_KINDS.get(cells[0], cells[0]) for cells in grid.rows]
    heads = [cells for cells, kind in zip(grid.rows, kinds, strict=True) if kind == "200"]
    if "300" not in kinds[:_TOP] or not any("".join(cells[7:8]).isalpha() for cells in heads):
        return None
    is_alone = len({"".join(cells[1:2]) for cells in heads}) == 1  # one connection
    channels: dict[str, Readings] = defaultdict(dict)
    channel, step, spans = "", 0, list[tuple[int, int]]()
    for row, cells in enumerate(grid.rows):
        try:
            if kinds[row] == "200":
                channel, step = _channel(cells, is_alone)
            elif kinds[row] == "300" and channel:
                day = _day(cells, step, grid.lines[row])
                channels[channel] |= day  # A day that is sent again replaces the first.
                spans = list(day)
            elif kinds[row] == "400" and channel and "".join(cells[3:4]).startswith(_NULL):
                null = spans[parse_whole(cells[1]) - 1 : parse_whole(cells[2])]
                channels[channel] |= dict.fromkeys(null, (math.nan, grid.lines[row]))
        except InputError as error:
            raise grid.error(row, f"NEM12 record {cells[0]}: {error.cause}") from None
    return channel_grid(grid.file, channels)


def _channel(cells: list[str], is_alone: bool) -> tuple[str, int]:
    """Its header, or nothing for reactive power and the like. Also the seconds of an interval."""
    if len(cells) < 9 or (step := parse_whole(cells[8]) * 60) <= 0 or DAY % step:
        raise InputError("its ninth cell must be the minutes of an interval, such as 30")
    name = cells[4].upper() if is_alone else f"{cells[1]} {cells[4].upper()}"
    unit = cells[7].lower().replace("w", "W").replace("m", "M")
    return f"{name} ({unit})" if lone_power_unit(unit) else "", step


def _day(cells: list[str], step: int, line: int) -> Readings:
    count = DAY // step
    values, quality = cells[2 : 2 + count], "".join(cells[2 + count : 3 + count])
    if len(values) < count or quality[:1].isdigit() or any(at[:1].isalpha() for at in values):
        raise InputError(f"a day must have {count} values")
    midnight = round(parse_datetime(f"{cells[1].removesuffix('.0')} 00:00+10:00").timestamp())
    numbers = (parse_number(at, ".") if at and quality[:1] != _NULL else math.nan for at in values)
    begins = range(midnight, midnight + DAY, step)
    return {(at, at + step): (number, line) for at, number in zip(begins, numbers, strict=True)}
