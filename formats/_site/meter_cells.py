"""The figures in a column of readings. Each may have its own unit, as in 950 W and 1.2 kW."""

import re
from dataclasses import replace

import numpy as np

from touaco.formats._market.export import Column, Export
from touaco.formats._market.prices import Prices, read_figures
from touaco.formats._market.stamps import Stamps
from touaco.formats._power import PowerUnit, lone_power_unit
from touaco.formats._tables.grid import Grid

_MEASURED = re.compile(r"([-+\u2212]?\d[\d.,' ]{0,30}?)\s?([kKM]?Wh?)")


class _Measured(str):
    """The number alone, so that the table's layout is found as any other."""

    unit: PowerUnit | None


def with_bare_numbers(grid: Grid) -> Grid:
    def bare(cell: str) -> str:
        if not (cell.endswith(("W", "Wh")) and (found := _MEASURED.fullmatch(cell))):
            return cell
        number = _Measured(found[1])
        number.unit = lone_power_unit(found[2])
        return number

    # A line of notes, such as "Contracted power, 250 kW", keeps its words.
    rows = [row if _is_note(row) else list(map(bare, row)) for row in grid.rows]
    return replace(grid, rows=rows)


def read_cells(export: Export, stamps: Stamps, column: Column) -> tuple[Prices, PowerUnit | None]:
    """The figures; and, if the cells have units, the one to which they were brought."""
    figures = read_figures(export, column)
    # Such as 7,600: that is a reading, and no gap to be filled.
    unread = {cell: cause for cell, cause in figures.causes.items() if re.search(r"\d", cell)}
    for row, cell in enumerate(column.cells if unread else ()):
        if cell in unread and stamps.times.known[row]:
            raise export.grid.error(row, f"{column.label}: {unread[cell]}")
    units = [cell.unit if isinstance(cell, _Measured) else None for cell in column.cells]
    if (first := next(filter(None, units), None)) is None:
        return figures, None
    for row in np.flatnonzero(stamps.times.known & (np.abs(figures.values) > 0)).tolist():
        if (unit := units[row]) is None or unit.is_energy != first.is_energy:
            cause = (
                f"this reading has {unit or 'no unit'}, but others in {column.label} have {first}"
            )
            raise export.grid.error(row, cause)
    factors = np.array([unit.factor if unit else 1 for unit in units])
    return replace(figures, values=figures.values * factors), PowerUnit(1, first.is_energy)


def by_the_minute(cells: Prices, stamps: Stamps) -> tuple[Prices, float]:
    """Stamps count to the minute, so a faster logger's rows get the mean of theirs.

    Also how many rows it writes in a minute.
    """
    (rows,) = np.nonzero(stamps.times.known & ~np.isnan(cells.values))
    is_first = np.diff((stamps.times.day + stamps.times.clock)[rows], prepend=-1) != 0
    minute = np.cumsum(is_first) - 1
    counts = np.bincount(minute)
    # Rows of several series share their very stamp.
    sample = [stamps.text(row) for row in rows[:50]]
    if len(counts) < 3 or counts[1:-1].mean() < 1.1 or len(set(sample)) < len(sample):
        return cells, 1
    values = cells.values.copy()
    values[rows] = (np.bincount(minute, values[rows]) / counts)[minute]
    return replace(cells, values=values), float(counts[1:-1].mean())


def _is_note(cells: list[str]) -> bool:
    return not any(cell[:1].isdigit() and not cell.endswith(("W", "Wh")) for cell in cells)
