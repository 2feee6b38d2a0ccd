"""From dated files, and the settings that the user gives, to all that it takes to read them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC
from itertools import product

import numpy as np

from touaco._model.clock import DAY, HOUR, describe_slot
from touaco._model.errors import InputError, notice
from touaco.formats._describe.series import columns, edges, units, zones
from touaco.formats._describe.series.parts import find_exports
from touaco.formats._describe.series.time_columns import find_stamps
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import Source, located
from touaco.formats._series.curve import Series
from touaco.formats._series.export import PRICE, Export, Request, read_figures
from touaco.formats._series.times import read_stamps
from touaco.formats._tables.column import name_of
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.zones import parse_zone

_SHORTEST_BLOCK = 3 * HOUR


def describe(sources: Iterable[Source], request: Request) -> Iterator[Series]:
    """One series for each layout among the files."""
    for export in find_exports(sources, request):
        with located(export.file):
            yield _series(export)


def _series(export: Export) -> Series:
    settings, plant = export.request.settings, export.request.plant
    chosen = settings["timezone"].read(parse_zone) if "timezone" in settings else None
    step = settings["step"].read(_parse_step) if "step" in settings else 0
    export, named = columns.selected_rows(export)
    stamps = find_stamps(export, chosen)
    order = edges.day_order(export, stamps)
    if not (times := read_stamps(stamps, order != "mdy")).known.any():
        raise export.error(0, f"cannot read the time {quote(stamps.columns[0].cells[0])}")
    column = columns.figure_column(export, stamps.columns, named)
    is_clear = name_of(export.columns, column) == column.header and named == settings.get("column")
    found = {"column": column.header * is_clear, "dates": order}
    series = Series(export, stamps, times, read_figures(column, export.grid), found)
    _require_one_table(series)
    _tell_undated(series)

    zone = chosen or zones.stated_zone(series)
    is_zoneless = plant is None and export.request.day is not None
    if is_zoneless and (zone or times.has_offsets):
        raise InputError(f"the {export.noun}s are stamped in a known zone, but {zones.NO_ZONE}")
    series = edges.with_edges(replace(series, zone=zone or plant or UTC), step)
    series = zones.with_offsets(series, is_zoneless)

    columns.require_one_series(series)
    if step and step not in (lengths := series.rows.end - series.rows.begin):
        cause = f"the rows of {export.file} last {describe_slot(int(lengths[0]))}"
        hint = f"; to pay their mean, give `billed_by: {describe_slot(step)}` in the tariff"
        cause += ", and `step` is only for numbered periods whose length is open"
        raise settings["step"].error(cause + hint * (export.noun == PRICE))
    series = zones.in_true_time(_without_blocks(series))
    _require_numbers(series)
    return units.with_unit(series, settings.get("unit"))


def _parse_step(text: str) -> int:
    if not 60 <= (step := parse_duration(text) * HOUR) <= DAY:
        raise InputError(f"{quote(text)} is no length of a period, such as 1h or 15min")
    return round(step)


def _require_one_table(series: Series) -> None:
    """A header of times that recurs before the figures, over other times, begins another table."""
    times = series.stamps.columns
    for used, other in product(times, series.export.columns[: series.figures.column.at]):
        is_twin = used.header and other.header == used.header and abs(used.at - other.at) > 1
        pairs = zip(used.cells, other.cells, strict=True)
        differ = (one not in two and two not in one for one, two in pairs)
        if is_twin and other not in times and other.distinct[1:] and any(differ):
            cause = f"two columns {used.label} give different times"
            raise InputError(f"{cause}; put tables that stand side by side one under the other")


def _tell_undated(series: Series) -> None:
    """At either end of a file, such a row leaves no gap to show for it. A "Total" is no loss."""
    for row in np.flatnonzero(series.figures.given & ~series.times.known).tolist():
        if re.search(r"\d", stamp := series.stamp(row)) or row == 0:
            notice(str(series.export.error(row, f"leaving out this row: {stamp} is no time")))
            return


def _without_blocks(series: Series) -> Series:
    """A day's mean or its peak block may stand among the hours that it sums up."""
    row, begin, end = series.rows
    is_block, is_short = end - begin >= _SHORTEST_BLOCK, end - begin <= HOUR
    if not 0 < 2 * is_block.sum() < len(row):
        return series
    blocks = row[is_block & np.isin(begin, begin[is_short]) & np.isin(end, end[is_short])]
    return zones.without(series, blocks, "span the hours of other rows")


def _require_numbers(series: Series) -> None:
    """A cell such as 7,600 is a reading, and no gap that a setting may fill."""
    column, _, _, causes = series.figures
    for row in series.rows.row.tolist() if causes and series.export.noun != PRICE else ():
        if (cell := column.cells[row]) in causes and re.search(r"\d", cell):
            raise series.export.error(row, f"column {column.label}: {causes[cell]}")
