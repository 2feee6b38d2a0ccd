"""Interval data in NEM12, the meter data file format of Australia's market.

Record 200 opens a channel, record 300 has the values of one day and their quality, and record 400
gives the quality of some of them. Days begin at midnight, ten hours ahead of UTC all year.
"""

from collections import defaultdict

from touaco._model.clock import DAY, HOUR
from touaco._model.errors import InputError
from touaco.formats._standards.channels import Channel, Reading, Span, channel_grid
from touaco.formats._tables.grid import Grid
from touaco.formats._values.moments import parse_datetime
from touaco.formats._values.numbers import parse_number, parse_whole
from touaco.formats._values.power import lone_power_unit

_MARKET_TIME = 10 * HOUR
_SIGNS = {"E": 1, "B": -1}  # by the first letter of a channel's suffix
_TOP = 30  # the rows in which the first channel begins
_NULL = "N"  # the quality of values that stand in for none


def nem12_grid(grid: Grid) -> Grid | None:
    """None for any other table. Some networks leave out record 100."""
    kinds = [cells[0].partition(".")[0] for cells in grid.rows[:_TOP]]
    heads = (cells for cells, kind in zip(grid.rows, kinds, strict=False) if kind == "200")
    if "300" not in kinds or not any("".join(cells[7:8]).isalpha() for cells in heads):
        return None
    kinds = [cells[0].partition(".")[0] for cells in grid.rows]  # A spreadsheet may write 200.0.
    connections = {cells[1] for cells in grid.rows if cells[0].startswith("200") and cells[1:]}
    channels: dict[Channel, dict[Span, Reading]] = defaultdict(dict)
    channel, step, spans = None, 0, list[Span]()
    for row, cells in enumerate(grid.rows):
        try:
            if kinds[row] == "200":
                channel, step = _channel(cells, is_alone=len(connections) == 1)
            elif kinds[row] == "300" and channel:
                day = _day(cells, step, grid.lines[row])
                channels[channel] |= day  # A day that is sent again replaces the first.
                spans = list(day)
            elif kinds[row] == "400" and channel and "".join(cells[3:4]).startswith(_NULL):
                null = spans[parse_whole(cells[1]) - 1 : parse_whole(cells[2])]
                channels[channel] |= dict.fromkeys(null, Reading(None, grid.lines[row]))
        except InputError as error:
            raise grid.error(row, f"NEM12 record {cells[0]}: {error.cause}") from None
    return channel_grid(grid.file, channels, has_net=len(connections) == 1)


def _channel(cells: list[str], is_alone: bool) -> tuple[Channel | None, int]:
    """None for reactive power and the like. Also the seconds of an interval."""
    if len(cells) < 9 or (step := parse_whole(cells[8]) * 60) <= 0 or DAY % step:
        raise InputError("its ninth cell must be the minutes of an interval, such as 30")
    connection, suffix, unit = cells[1], cells[4].upper(), lone_power_unit(cells[7])
    name = suffix if is_alone else f"{connection} {suffix}"
    return unit and Channel(name, str(unit), _SIGNS.get(suffix[:1], 0)), step


def _day(cells: list[str], step: int, line: int) -> dict[Span, Reading]:
    count = DAY // step
    values, quality = cells[2 : 2 + count], "".join(cells[2 + count : 3 + count])
    if len(values) < count or quality[:1].isdigit() or any(at[:1].isalpha() for at in values):
        raise InputError(f"a day must have {count} values")
    midnight = (
        round(parse_datetime(f"{cells[1].removesuffix('.0')} 00:00Z").timestamp()) - _MARKET_TIME
    )
    return {
        (begin, begin + step): Reading(
            parse_number(cell, ".") if cell and not quality.startswith(_NULL) else None, line
        )
        for begin, cell in zip(range(midnight, midnight + DAY, step), values, strict=True)
    }
