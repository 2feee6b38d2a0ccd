"""From the logs of a meter or an inverter to kW: describe them, and read them as described."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, tzinfo

from touaco._model.tariff import Market
from touaco.formats._describe.series.asking import Settings
from touaco.formats._describe.series.describe import describe_series
from touaco.formats._describe.series.units import is_register, meter_units
from touaco.formats._files.source import Source
from touaco.formats._series.curve import Description, join_rows
from touaco.formats._series.export import READING
from touaco.formats._series.kilowatts import kilowatts
from touaco.formats._standards.green_button import green_button_grid, is_green_button
from touaco.formats._standards.nem12 import nem12_grid
from touaco.formats._standards.solar import pvgis_grid, typical_year_grid
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.read import read_grids


def read_meter(
    sources: Iterable[Source], settings: Settings, plant: tzinfo | None, start: datetime
) -> Market:
    """The log, with kW for its `prices`."""
    files = ((source.name, _grids(source, plant, start)) for source in sources)
    parts = []
    for series in describe_series(files, settings, READING, plant, start.date()):
        _require_numbers(series)
        units = meter_units(series, settings.get("unit"))
        parts.append(kilowatts(series, units, units[0].is_energy and is_register(series)))
    return join_rows(parts)


def _grids(source: Source, plant: tzinfo | None, start: datetime) -> Iterator[Grid]:
    """A standard's file becomes a plain table that states its times and units."""
    if is_green_button(source):
        yield green_button_grid(source)
        return
    for grid in read_grids(source):
        solar = pvgis_grid(grid, start) or typical_year_grid(grid, plant, start)
        yield solar or nem12_grid(grid) or grid


def _require_numbers(series: Description) -> None:
    """A cell such as 7,600 is a reading, and no gap to be filled."""
    figures = series.figures
    unread = {cell: cause for cell, cause in figures.causes.items() if re.search(r"\d", cell)}
    for row, cell in enumerate(figures.column.cells if unread else ()):
        if cell in unread and series.stamps.times.known[row]:
            raise series.export.error(row, f"{figures.column.label}: {unread[cell]}")
