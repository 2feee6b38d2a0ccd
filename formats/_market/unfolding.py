"""Brings a grid of days by hours to one row a price."""

import re
from collections import defaultdict
from dataclasses import replace

from touaco._model.errors import InputError
from touaco.formats._market.export import Column, Export
from touaco.formats._market.time_columns import tells_hours
from touaco.formats._market.times import is_time_label
from touaco.formats._market.titles import LEAST_HOURS
from touaco.formats._moments import split_date
from touaco.formats._money import is_price, unit_in
from touaco.formats._tables.grid import MAX_TABLE_CELLS, Grid

_PERIODS_A_DAY = (23, 24, 25, 48, 50, 96, 100)


def require_room(cells: int) -> None:
    if cells > MAX_TABLE_CELLS:
        raise InputError(f"more cells than the limit of {MAX_TABLE_CELLS:,}")


def unfold_hours(export: Export) -> Export | None:
    """A grid with a row a day and a column an hour."""
    labels = {
        column: label
        for column in export.columns
        if (label := next(filter(is_time_label, column.headers), None))
    }
    if len(labels) < LEAST_HOURS and not (labels := _numbered_alike(export)):
        return None
    first = min(column.number for column in labels)
    keys = [
        column
        for column in export.columns
        if column.number < first or (column not in labels and _holds_labels(column))
    ]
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
        Column(first, ["period"], times),
        Column(first + 1, ["price", *units[:1]], prices),
    ]
    return Export(kept.grid, columns, [*export.notes, *(column.title for column in keys)])


def _numbered_alike(export: Export) -> dict[Column, str]:
    """Columns such as price_01 to price_24, in a table that has no other times."""
    alike: dict[str, dict[Column, str]] = defaultdict(dict)
    for column in export.columns:
        if number := re.search(r"\d{1,3}(?=\D*$)", column.title):
            alike[column.title[: number.start()] + column.title[number.end() :]][column] = number[0]
    days = [each for each in alike.values() if len(each) in _PERIODS_A_DAY]
    return days[0] if len(days) == 1 and not tells_hours(export) else {}


def _holds_labels(column: Column) -> bool:
    return column.mostly(lambda cell: split_date(cell) or not is_price(cell))


def days_across(grid: Grid) -> Export | None:
    """A grid with a column a day and a row an hour."""
    for top, header in enumerate(grid.rows[:20]):
        days = [at for at, cell in enumerate(header) if at and split_date(cell)]
        for side in range(min(days[0], 3) if len(days) > 1 else 0):
            hours = [row for row in grid.rows[top + 1 : top + 24] if _is_hour(row, side)]
            if len(hours) >= 20 and not any(map(split_date, hours[0])):
                return _unfold_days(grid, top, days, side)
    return None


def _is_hour(cells: list[str], side: int) -> bool:
    return len(cells) > side and is_time_label(cells[side])


def _unfold_days(grid: Grid, top: int, days: list[int], side: int) -> Export:
    """The column at the `side` has the hours, and others before the days may label the rows."""
    require_room(len(days) * len(grid.rows) * min(days[0], 10))
    header, cells = grid.rows[top], grid.rows
    rows = [row for row in range(top + 1, len(cells)) if _is_hour(cells[row], side)]
    spots = [(row, at) for at in days for row in rows if any(cells[row][at : at + 1])]
    labels = [at for at in range(min(days[0], 10)) if at != side]
    columns = [
        Column(1, ["date"], [header[at] for _, at in spots]),
        Column(2, ["period", header[side]], [cells[row][side] for row, _ in spots]),
        Column(3, ["price"], [cells[row][at] for row, at in spots]),
        *(
            Column(n, [header[at]], [cells[row][at] for row, _ in spots])
            for n, at in enumerate(labels, 4)
        ),
    ]
    notes = [" ".join(row) for row in cells[: top + 1]]
    return Export(grid.only([row for row, _ in spots]), columns, notes)
