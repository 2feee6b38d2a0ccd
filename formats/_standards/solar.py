"""The hourly output of PVGIS and PVWatts, which estimate what a solar plant yields.

Their year is seldom the plan's, so each hour of the plan gets the row of its month, day and hour.
"""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta, tzinfo

from touaco._model.errors import InputError, notice
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.table import column_key
from touaco.formats._values.zones import fixed_zone

_TOP = 150  # the rows in which the header stands
_PVGIS_TIME = re.compile(r"(\d{4})(\d\d)(\d\d):(\d\d)\d\d")
_PVWATTS_OUTPUT = "ac_system_output_w"
_YEAR = 8760
Hour = tuple[int, ...]  # the month, the day and the hour, after the year if the row has one


def pvgis_grid(grid: Grid, start: datetime) -> Grid | None:
    """A row stands for its hour in UTC. The minute in its stamp is that of a satellite image."""
    stamped = (at for at, cells in enumerate(grid.rows[1:_TOP]) if _PVGIS_TIME.fullmatch(cells[0]))
    if (top := next(stamped, None)) is None:
        return None
    if "p" not in (keys := list(map(column_key, grid.rows[top]))):
        cause = "this table of PVGIS has no column P; download the hourly data with PV power"
        raise InputError(cause, file=grid.file)
    rows: dict[Hour, int] = {}
    for row, cells in enumerate(grid.rows):
        if found := _PVGIS_TIME.fullmatch(cells[0]):
            hour = tuple(map(int, found.groups()))
            rows[hour] = rows[hour[1:]] = row  # Of several years, the last counts.
    return _on_the_plans_year(grid, rows, {keys.index("p"): "P (W)"}, UTC, start)


def typical_year_grid(grid: Grid, plant: tzinfo | None, start: datetime) -> Grid | None:
    """PVWatts gives months, days and hours without a year, in the standard time of the place."""
    rows: dict[Hour, int]
    for top, header in enumerate(grid.rows[:_TOP]):
        keys = list(map(column_key, header[:50]))
        if {"ac", "poa"} <= set(keys) and len(grid.rows) - top - 1 == _YEAR:  # as its API replies
            moments = (datetime(2001, 1, 1) + timedelta(hours=at) for at in range(_YEAR))
            rows = {(at.month, at.day, at.hour): row for row, at in enumerate(moments, top + 1)}
            columns = {keys.index("ac"): "AC System Output (W)"}
        elif {"month", "day", "hour"} <= set(keys) and not _has_years(keys):
            places = [keys.index(key) for key in ("month", "day", "hour")]
            rows = _by_hour(grid.rows, top, places)
            output = [at for at, key in enumerate(keys) if key == _PVWATTS_OUTPUT]
            others = (at for at in range(len(keys)) if at not in places)
            columns = {at: header[at] for at in output or others}
        else:
            continue
        zone = plant and _standard_time(plant, start.year)
        return _on_the_plans_year(grid, rows, columns, zone, start) if rows else None
    return None


def _standard_time(zone: tzinfo, year: int) -> tzinfo:
    offsets = (zone.utcoffset(datetime(year, month, 1)) or timedelta() for month in (1, 7))
    return fixed_zone(round(min(offsets).total_seconds()))


def _has_years(keys: Sequence[str]) -> bool:
    return any(re.search(r"year|date|time|minute", key) for key in keys)


def _by_hour(rows: Sequence[list[str]], top: int, places: Sequence[int]) -> dict[Hour, int]:
    """Hours count from 0, unless there is an hour 24. A month such as 202403 is no typical one."""
    found: dict[Hour, int] = {}
    for row, cells in enumerate(rows[top + 1 :], top + 1):
        texts = ["".join(cells[at : at + 1]).removesuffix(".0") for at in places]
        is_dated = all(re.fullmatch(r"[0-9]{1,2}", text) for text in texts)
        if is_dated and found.setdefault(tuple(map(int, texts)), row) != row:
            raise InputError(f"month {texts[0]}, day {texts[1]}, hour {texts[2]} has several rows")
    first = any(hour[2] == 24 for hour in found)
    return {(month, day, hour - first): row for (month, day, hour), row in found.items()}


def _on_the_plans_year(
    grid: Grid,
    rows: Mapping[Hour, int],
    columns: Mapping[int, str],
    zone: tzinfo | None,
    start: datetime,
) -> Grid:
    """A year of hours from the eve of the start. A leap day without rows gets the day before."""
    eve = datetime(start.year, start.month, start.day) - timedelta(days=1)
    table, lines, is_borrowed = [[f"start {zone or ''}".strip(), *columns.values()]], [1], False
    for moment in (eve + timedelta(hours=at) for at in range(_YEAR)):
        _, month, day, hour = own = moment.timetuple()[:4]
        keys = own, (month, day, hour), (month, min(day, 28) if month == 2 else day, hour)
        if (row := next((rows[key] for key in keys if key in rows), None)) is not None:
            is_borrowed |= own not in rows and moment.date() == start.date()
            cells = grid.rows[row] + [""] * max(columns, default=0)
            table.append([str(moment), *(cells[at] for at in columns)])
            lines.append(grid.lines[row])
    if is_borrowed:
        notice(f"{grid.file}: its days are taken for the same days of the plan's year")
    return Grid(grid.file, table, lines, grid.delimiter)
