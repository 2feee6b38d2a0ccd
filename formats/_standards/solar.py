"""The hourly output of PVGIS and PVWatts, which estimate what a solar plant yields.

Their year is seldom the plan's, so each hour of the plan gets the row of its month, day and hour.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta, tzinfo

from touaco._model.errors import InputError, notice
from touaco.formats._tables.column import column_key
from touaco.formats._tables.grid import Grid
from touaco.formats._values.numbers import is_number, parse_whole
from touaco.formats._values.zones import fixed_zone

_TOP = 150  # the rows in which the header stands
_PVGIS_TIME = re.compile(r"(\d{4})(\d\d)(\d\d):(\d\d)\d\d")
_OUTPUT = "ac_system_output_w"
_YEAR = 8760
Rows = Mapping[tuple[int, ...], int]  # by month, day and hour, after the year if the row has one


def solar_grid(grid: Grid, plant: tzinfo | None, start: date) -> Grid | None:
    """A year of hours from the eve of the start; None for any other table."""
    if not (found := _hours(grid.rows)):
        return None
    rows, column, zone = found
    if plant and not zone:  # PVWatts keeps the standard time of the place.
        offsets = (plant.utcoffset(datetime(start.year, month, 1)) for month in (1, 7))
        zone = fixed_zone(round(min(at.total_seconds() if at else 0 for at in offsets)))
    table, lines = [[f"start {zone or ''}".strip(), "AC System Output P (W)"]], [1]
    for moment in _year(datetime(start.year, start.month, start.day) - timedelta(days=1)):
        _, month, day, hour = own = moment.timetuple()[:4]
        # A leap day without rows gets the day before.
        keys = own, (month, day, hour), (month, min(day, 28) if month == 2 else day, hour)
        if (row := next((rows[key] for key in keys if key in rows), None)) is not None:
            table.append([str(moment), *grid.rows[row][column : column + 1]])
            lines.append(grid.lines[row])
    if (start.year, start.month, start.day, 0) not in rows:
        notice(f"{grid.file}: its days are taken for the same days of the plan's year")
    return Grid(grid.file, table, lines, grid.delimiter)


def _hours(table: Sequence[list[str]]) -> tuple[Rows, int, tzinfo | None] | None:
    """The row of each hour, the column of the output, and the zone if the format has one."""
    for top, header in enumerate(table[: min(_TOP, len(table) - 1)]):
        keys, body = list(map(column_key, header[:50])), range(top + 1, len(table))
        if _PVGIS_TIME.fullmatch(table[top + 1][0]):
            if "p" not in keys:
                raise InputError("this table of PVGIS has no column P; download it with PV power")
            # A row stands for its hour in UTC. The minute in its stamp is that of an image.
            stamps = ((_PVGIS_TIME.fullmatch(table[row][0]), row) for row in body)
            rows = {tuple(map(int, stamp.groups())): row for stamp, row in stamps if stamp}
            return rows | {hour[1:]: row for hour, row in rows.items()}, keys.index("p"), UTC
        if keys[:3] == ["month", "day", "hour"] and _OUTPUT in keys:
            dated = (row for row in body if all(map(is_number, table[row][:3])))
            rows = {tuple(map(parse_whole, table[row][:3])): row for row in dated}
            return rows, keys.index(_OUTPUT), None
        if {"ac", "poa"} <= set(keys) and len(body) == _YEAR:  # as the API of PVWatts replies
            hours = (moment.timetuple()[1:4] for moment in _year(datetime(2001, 1, 1)))
            return dict(zip(hours, body, strict=True)), keys.index("ac"), None
    return None


def _year(first: datetime) -> Iterator[datetime]:
    return (first + timedelta(hours=at) for at in range(_YEAR))
