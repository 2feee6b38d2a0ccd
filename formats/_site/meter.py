"""A meter's or an inverter's log, through the reader of price files."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, tzinfo

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.clock import DAY
from touaco._model.errors import notice
from touaco._model.tariff import Market
from touaco.formats._files.source import Source, located
from touaco.formats._market.export import Export, Settings, Subject
from touaco.formats._market.overlay import overlay
from touaco.formats._market.parts import find_exports
from touaco.formats._market.read import on_time_line
from touaco.formats._market.side_by_side import require_one_table
from touaco.formats._market.stamps import read_stamps
from touaco.formats._market.times import UNKNOWN
from touaco.formats._site.meter_cells import by_the_minute, read_cells, with_bare_numbers
from touaco.formats._site.meter_column import meter_column, says_load
from touaco.formats._site.meter_unit import kilowatts, meter_unit
from touaco.formats._tables.grid import paused_collector

_READINGS = Subject("reading", says_load, with_bare_numbers)
_LEAST_RISES = 6


def read_meter(
    sources: Iterable[Source], settings: Settings, plant: tzinfo | None, day: date
) -> Market:
    """The log, with kW for its `prices`."""
    with paused_collector():
        exports = find_exports(sources, settings, _READINGS)
    logs = []
    for export in exports:
        with located(export.grid.file):
            logs.append(_read(export, settings, plant, day))
    return overlay(logs, _READINGS.noun) if len(logs) > 1 else logs[0]


def _read(export: Export, settings: Settings, plant: tzinfo | None, day: date) -> Market:
    stamps = read_stamps(export, settings, plant, day)
    column = meter_column(export, stamps, settings.get("column"))
    require_one_table(export, stamps, column, plant)
    cells, own_unit = read_cells(export, stamps, column)
    cells, rows_a_step = by_the_minute(cells, stamps)
    log = on_time_line(export, stamps, cells, plant, day)
    if own_unit and "unit" in settings:
        settings["unit"].warn(f"ignoring the unit, because each cell of {log.file} has its own")
    unit = own_unit or meter_unit(export, column, log, settings.get("unit"))
    if unit.is_energy:
        where = f"{log.file}: {column.label}"
        figures, span = log.prices[~np.isnan(log.prices)], int(np.ptp(log.edges))
        if _is_running_total(figures, span):
            notice(f"{where} never falls, so it is read as a running total, by its differences")
            has_ends = bool(stamps.mark_ends or (stamps.times.length != UNKNOWN).any())
            log = _differences(log, at_ends=has_ends)
        else:
            log = replace(log, prices=log.prices * rows_a_step)
        if _is_daily_total(figures, span):
            cause = "climbs and drops like a total that restarts each day"
            notice(f"{where} {cause}, but is read as the energy of each step")
    return replace(log, prices=kilowatts(log, unit))


def _is_running_total(figures: Floats, span: int) -> bool:
    """A sunny morning only rises too, but from nothing and for less than a day."""
    moves = np.diff(figures)
    if (moves < 0).any() or (moves > 0).sum() < _LEAST_RISES:
        return False
    return span >= DAY or bool(figures[0] > moves.sum())


def _is_daily_total(figures: Floats, span: int) -> bool:
    """Or like a register that was exchanged."""
    moves = np.diff(figures)
    (falls,) = np.nonzero(moves < 0)
    is_seldom = 0 < len(falls) <= min(span // DAY + 1, (moves > 0).sum() // _LEAST_RISES)
    return bool(is_seldom and (figures[falls + 1] < 0.1 * figures[falls]).all())


def _differences(log: Market, at_ends: bool) -> Market:
    """A register is read at an instant, so the row at one end of the log is no step."""
    faults = {at - step: fault for at, fault in log.faults.items() for step in (0, 1)}
    edges = log.edges[1:] if at_ends else log.edges[:-1]
    return replace(log, edges=edges, prices=np.diff(log.prices), faults=faults)
