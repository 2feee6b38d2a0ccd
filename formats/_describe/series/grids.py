"""Brings a grid of days by hours, or of series by stamps, to one row a figure."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from touaco.formats._describe.series.time_columns import tells_hours
from touaco.formats._describe.series.titles import LEAST_HOURS
from touaco.formats._describe.series.words import says_amount, says_price
from touaco.formats._series.export import Column, Export, filled
from touaco.formats._series.figures import is_figure
from touaco.formats._series.times import is_time_label
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.moments import split_date

_PERIODS_A_DAY = (23, 24, 25, 48, 50, 96, 100)


def dates_across(grid: Grid, noun: str) -> Iterator[Export]:
    """Where the dates run along a header, each row under it is a column.

    More such blocks may follow. One without a title of its own has that of the block before.
    """
    rows = grid.rows
    if (first := next((at for at in range(len(rows[:20])) if _heads(rows, at)), None)) is None:
        return
    side = _dates_in(rows[first])[0]
    tops = [at for at in range(first, len(rows)) if any(map(split_date, rows[at][side : side + 1]))]
    notes, begin = list[str](), 0
    for top, end in pairwise([*tops, len(rows)]):
        above = [" ".join(cells) for cells in rows[begin:top] if not begin or not _is_data(cells)]
        notes = (
            above if not begin or any(says_price(at) or says_amount(at) for at in above) else notes
        )
        header, heading, body = rows[top], "", []
        for at, cells in enumerate(rows[top + 1 : end], top + 1):
            if _is_data(cells[side:]) or (at == top + 1 and any(cells[side:])):
                body.append(([*filter(None, cells[:side])] or [heading], cells))
                begin = at + 1
            heading = " ".join(filter(None, cells)) if not any(cells[side:]) else heading
        width = max(map(len, [header, *(cells for _, cells in body)]))
        require_room(width * len(body))
        # A day may head several columns, such as its volume and its price.
        spots = [at for at in range(side, width) if not any(header[at : at + 1])]
        spots = sorted({*_dates_in(header), *(spots if body and not _is_data(body[0][1]) else ())})
        days = filled(header + [""] * width)
        columns = [
            Column(number, headers, [cells[at] if cells[at:] else "" for at in spots])
            for number, (headers, cells) in enumerate([(["date"], days), *body], 1)
        ]
        origins = np.full(len(spots), top)
        yield Export([grid], origins, columns, [*notes, *header[:side]], noun)


def _dates_in(cells: Sequence[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if at and split_date(cell)]


def _is_data(cells: Sequence[str]) -> bool:
    return any(map(is_figure, cells))


def _heads(rows: Sequence[list[str]], top: int) -> bool:
    """Whether a row has many stamps, or has days above rows of hours."""
    dates = _dates_in(rows[top])
    if len({rows[top][at] for at in dates}) >= LEAST_HOURS:
        return True
    below = [cells for cells in rows[top + 1 : top + 24] if not any(map(split_date, cells[:50]))]
    return len(dates) > 1 and sum(any(map(is_time_label, at[: dates[0]])) for at in below) >= 20


def unfolded(export: Export) -> Export:
    """Where there is a column an hour, each of its cells becomes a row."""
    hours = {
        column: label
        for column in export.columns
        if (label := next(filter(is_time_label, column.headers), None))
    }
    if len(hours) < LEAST_HOURS and not (hours := _numbered_alike(export)):
        return export
    first = min(column.number for column in hours)
    keys = [at for at in export.columns if at.number < first or (at not in hours and _is_key(at))]
    spots = [(row, at) for row in range(len(export)) for at in hours if at.cells[row]]
    require_room(len(spots) * len(keys))
    kept = replace(export, columns=keys).only([row for row, _ in spots])
    # A second row of the header may give all hours one unit, or tell prices from volumes.
    others = {at: " ".join(text for text in at.headers if hours[at] not in text) for at in hours}
    shared = [text for text in set(others.values()) if len(set(others.values())) == 1]
    columns = [
        *(replace(each, is_key=True) for each in kept.columns),
        Column(first, ["period"], [hours[at] for _, at in spots]),
        Column(
            first + 1, [export.noun, *filter(None, shared)], [at.cells[row] for row, at in spots]
        ),
        *[Column(first + 2, ["series"], [others[at] for _, at in spots])] * (not shared),
    ]
    titles = [each.title for each in (*keys, next(iter(hours)))]
    return replace(kept, columns=columns, notes=[*export.notes, *titles])


def _numbered_alike(export: Export) -> dict[Column, str]:
    """Columns such as price_01 to price_24, in a table whose other headers name no times."""
    alike: dict[str, dict[Column, str]] = defaultdict(dict)
    for column in export.columns:
        if number := re.search(r"\d{1,3}(?=\D*$)", column.title):
            alike[column.title[: number.start()] + column.title[number.end() :]][column] = number[0]
    if len(days := [each for each in alike.values() if len(each) in _PERIODS_A_DAY]) != 1:
        return {}
    others = [column for column in export.columns if column not in days[0]]
    return {} if tells_hours(replace(export, columns=others)) else days[0]


def _is_key(column: Column) -> bool:
    return column.mostly(lambda cell: split_date(cell) or not is_figure(cell))
