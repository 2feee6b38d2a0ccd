"""Brings grids and blocks of prices to one row a price."""

import re
from dataclasses import replace

from touaco._model.errors import InputError
from touaco.formats._grid import Grid
from touaco.formats._market.export import Column, Export
from touaco.formats._market.times import is_time_label
from touaco.formats._market.units import unit_in
from touaco.formats._moments import split_date

_MAX_CELLS = 30_000_000
_DAY_LABEL = re.compile(r"^(?:(?:delivery|trading) )?(?:date|day|datum|日期):? ?", re.IGNORECASE)


def require_room(cells: int) -> None:
    if cells > _MAX_CELLS:
        raise InputError(f"more cells than the limit of {_MAX_CELLS:,}")


def unfold_hours(export: Export) -> Export | None:
    """A grid with a row a day and a column an hour."""
    labels = {
        column: label
        for column in export.columns
        if (label := next(filter(is_time_label, column.headers), None))
    }
    if len(labels) < 23:
        return None
    keys = export.columns[: min(column.number for column in labels) - 1]
    spots = [
        (row, column)
        for row in range(len(export.grid.rows))
        for column in labels
        if column.cells[row]
    ]
    require_room(len(spots) * len(keys))
    kept = replace(export, columns=keys).only([row for row, _ in spots])
    units = [text for column in labels for text in column.headers if unit_in(text)]
    times, prices = [labels[at] for _, at in spots], [at.cells[row] for row, at in spots]
    columns = [
        *kept.columns,
        Column(len(keys) + 1, ["hour"], times),
        Column(len(keys) + 2, ["price", *units[:1]], prices),
    ]
    return Export(kept.grid, columns, [*export.notes, *(column.title for column in keys)])


def days_across(grid: Grid) -> Export | None:
    """A grid with a column a day and a row an hour."""
    for top, header in enumerate(grid.rows[:20]):
        days = [at for at, cell in enumerate(header) if at and split_date(cell)]
        below = grid.rows[top + 1 : top + 24] if len(days) > 1 else ()
        hours = [row for row in below if is_time_label(row[0])]
        if len(hours) >= 20 and not any(map(split_date, hours[0])):
            return _unfold_days(grid, top, days)
    return None


def _unfold_days(grid: Grid, top: int, days: list[int]) -> Export:
    require_room(len(days) * len(grid.rows))
    header, cells = grid.rows[top], grid.rows
    rows = [row for row in range(top + 1, len(cells)) if is_time_label(cells[row][0])]
    spots = [(row, at) for at in days for row in rows if any(cells[row][at : at + 1])]
    columns = [
        Column(1, ["date"], [header[at] for _, at in spots]),
        Column(2, ["hour", header[0]], [cells[row][0] for row, _ in spots]),
        Column(3, ["price"], [cells[row][at] for row, at in spots]),
    ]
    notes = [" ".join(row) for row in cells[: top + 1]]
    return Export(grid.only([row for row, _ in spots]), columns, notes)


def dated_blocks(grid: Grid) -> Grid:
    """Rows of times under a line with their date, which each gains as a last cell."""
    rows: list[list[str]] = []
    lines, day, width = [], "", 0
    for line, cells in zip(grid.lines, grid.rows, strict=True):
        parts = split_date(_DAY_LABEL.sub("", " ".join(cells).strip()))
        if parts and not parts[1]:
            day = parts[0]
            continue
        if day and is_time_label(cells[0]):
            width = width or min(len(cells), 49)
            cells = [*(cells + [""] * width)[:width], day]
        elif width:
            continue
        rows.append(cells)
        lines.append(line)
    return replace(grid, rows=rows, lines=lines)
