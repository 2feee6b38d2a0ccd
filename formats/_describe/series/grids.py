"""Brings a grid of days by hours, or of series by stamps, to one row a figure."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from touaco.formats._describe.series.dates import LEAST_HOURS, LEFT
from touaco.formats._describe.series.time_columns import tells_hours
from touaco.formats._series.export import Export, Request, filled
from touaco.formats._series.figures import is_figure
from touaco.formats._series.times import is_time_label
from touaco.formats._tables.column import Column
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.moments import split_date

_PERIODS_A_DAY = (23, 24, 25, 48, 50, 96, 100)


def dates_across(grid: Grid, request: Request) -> Iterator[Export]:
    """Where the dates run along a header, each row under it is a column. More blocks may follow."""
    rows = grid.rows
    if (first := next((at for at in range(len(rows[:20])) if _heads(rows, at)), None)) is None:
        return
    side = next(at for at, cell in enumerate(rows[first]) if at and split_date(cell))
    tops = [at for at in range(first, len(rows)) if any(map(split_date, rows[at][side : side + 1]))]
    notes = [grid.sheet, *map(" ".join, rows[:first]), *rows[first][:side]]
    for top, end in pairwise([*tops, len(rows)]):
        width = max(map(len, rows[top:end]))
        require_room(width * (end - top))
        # A day may head several columns, such as its volume and its price.
        days = filled((rows[top] + [""] * width)[:width])
        spots = [at for at in range(side, width) if split_date(days[at])]
        columns, heading = [Column(0, ["date"], [days[at] for at in spots])], ""
        for cells in rows[top + 1 : end]:
            if any(cells[side:]):
                own = [cells[at] if cells[at:] else "" for at in spots]
                headers = [*filter(None, cells[:side])] or [heading]
                columns.append(Column(len(columns), headers, own))
            else:
                heading = " ".join(filter(None, cells))
        yield Export(grid.file, [(grid, top)] * len(spots), columns, notes, request)


def _heads(rows: Sequence[list[str]], top: int) -> bool:
    """Whether a row has many stamps, or has days above rows of hours."""
    dates = [at for at, cell in enumerate(rows[top]) if at and split_date(cell)]
    if len({rows[top][at] for at in dates}) >= LEAST_HOURS:
        return True
    below = (cells for cells in rows[top + 1 : top + 24] if not any(map(split_date, cells[:LEFT])))
    return len(dates) > 1 and sum(any(map(is_time_label, at[: dates[0]])) for at in below) >= 20


def unfolded(export: Export) -> Export:
    """Where there is a column an hour, each of its cells becomes a row."""
    labels = {at: next(filter(is_time_label, at.headers), "") for at in export.columns}
    if len(hours := {at: label for at, label in labels.items() if label}) < LEAST_HOURS:
        hours = _numbered_alike(export)
    if not hours:
        return export
    first = min(column.at for column in hours)
    others = (each for each in export.columns if each not in hours)
    keys = [c for c in others if c.at < first or c.has_dates or not c.mostly(is_figure)]
    spots = [(row, at) for row in range(len(export.origins)) for at in hours if at.cells[row]]
    require_room(len(spots) * len(keys))
    kept = replace(export, columns=keys).only([row for row, _ in spots])
    # A second row of the header may give the unit, or tell prices from volumes.
    rest = {at: " ".join(text for text in at.headers if hours[at] not in text) for at in hours}
    columns = [
        *(replace(each, is_key=True) for each in kept.columns),
        Column(first, ["period"], [hours[at] for _, at in spots]),
        Column(first + 1, [export.noun], [at.cells[row] for row, at in spots]),
        Column(first + 2, ["series"], [rest[at] for _, at in spots], is_key=True),
    ]
    titles = [each.header for each in (*keys, next(iter(hours)))]
    return replace(kept, columns=columns, notes=[*export.notes, *titles])


def _numbered_alike(export: Export) -> dict[Column, str]:
    """Columns such as price_01 to price_24, in a table whose other headers name no times."""
    alike: dict[str, dict[Column, str]] = defaultdict(dict)
    for column in export.columns:
        if number := re.search(r"\d{1,3}(?=\D*$)", column.header):
            alike[column.header[: number.start()] + column.header[number.end() :]][column] = number[
                0
            ]
    days = [each for each in alike.values() if len(each) in _PERIODS_A_DAY]
    others = [column for column in export.columns if not any(column in each for each in days)]
    return days[0] if len(days) == 1 and not tells_hours(replace(export, columns=others)) else {}
