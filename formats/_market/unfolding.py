"""Brings a grid of days by hours, or of series by stamps, to one row a price."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from touaco.formats._market.columns import says_amount, says_price
from touaco.formats._market.export import Column, Export
from touaco.formats._market.time_columns import tells_hours
from touaco.formats._market.times import is_time_label
from touaco.formats._market.titles import LEAST_HOURS
from touaco.formats._money import is_price, unit_in
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.moments import split_date

_PERIODS_A_DAY = (23, 24, 25, 48, 50, 96, 100)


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
        Column(first + 1, [export.noun, *units[:1]], prices),
    ]
    return replace(kept, columns=columns, notes=[*export.notes, *(each.title for each in keys)])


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


def stamps_across(grid: Grid, noun: str) -> Export | None:
    """A row of stamps above a row for each series. Its first cells name it, or the line above."""
    if not any(map(_stamps_in, grid.rows[:20])):
        return None
    spots: list[tuple[int, str, str, str]] = []
    stamps: dict[int, str] = {}
    notes, heading = [], ""
    for row, cells in enumerate(grid.rows):
        if found := _stamps_in(cells):
            stamps = found
        elif stamps and 2 * sum(map(is_price, cells)) > len(stamps):
            label = " ".join(filter(None, cells[: min(stamps)])) or heading
            spots += [
                (row, stamps[at], label, cell) for at, cell in enumerate(cells) if at in stamps
            ]
        else:
            heading = " ".join(filter(None, cells))
            notes += [heading] * (not stamps)
    if not spots:
        return None
    rows, *values = zip(*spots, strict=True)
    named = enumerate(zip(("time", "series", noun), values, strict=True), 1)
    columns = [Column(at, [name], cells) for at, (name, cells) in named]
    return Export(grid.only(rows), columns, notes, noun=noun)


def _stamps_in(cells: list[str]) -> dict[int, str]:
    """By their place, if the row has many that share their days."""
    if len(cells) < LEAST_HOURS:
        return {}
    dates = {at: found[0] for at, cell in enumerate(cells) if (found := split_date(cell))}
    stamps = {at: cells[at] for at in dates}
    return (
        stamps
        if len(set(stamps.values())) >= max(LEAST_HOURS, 4 * len(set(dates.values())))
        else {}
    )


def days_across(grid: Grid, noun: str) -> list[Export]:
    """A grid with a column a day and a row an hour. Others may follow, as for the next week."""
    for top, header in enumerate(grid.rows[:20]):
        days = _days_in(header)
        for side in range(min(days[0], 3) if len(days) > 1 else 0):
            hours = [row for row in grid.rows[top + 1 : top + 24] if _is_hour(row, side)]
            if len(hours) >= 20 and not any(map(split_date, hours[0])):
                return list(_blocks(grid, top, days[0], side, noun))
    return []


def _days_in(cells: Sequence[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if at and split_date(cell)]


def _is_hour(cells: list[str], side: int) -> bool:
    return len(cells) > side and is_time_label(cells[side])


def _blocks(grid: Grid, first: int, column: int, side: int, noun: str) -> Iterator[Export]:
    """A header has a day in the `column`. Without titles of its own, it has those of the last."""
    rows, notes, begin = grid.rows, list[str](), 0
    require_room(len(rows) * max(map(len, rows)) * min(column, 10))
    tops = [
        row
        for row in range(first, len(rows))
        if any(map(split_date, rows[row][column : column + 1]))
    ]
    for top, end in pairwise([*tops, len(rows)]):
        titles = [
            " ".join(cells)
            for cells in rows[begin : top + 1]
            if not begin or not any(map(is_price, cells))
        ]
        notes = (
            titles
            if not begin or any(says_price(each) or says_amount(each) for each in titles)
            else notes
        )
        if hours := [row for row in range(top + 1, end) if _is_hour(rows[row], side)]:
            yield replace(_unfold_days(grid, top, hours, side, noun), notes=notes)
            begin = hours[-1] + 1


def _unfold_days(grid: Grid, top: int, hours: list[int], side: int, noun: str) -> Export:
    """The column at the `side` has the hours, and others before the days may label the rows."""
    header, cells = grid.rows[top], grid.rows
    days = {at: header[at] for at in _days_in(header)}
    first, below = min(days), cells[hours[0] - 1]
    # A day may head several columns, such as its volume and its price.
    kinds = (
        dict(enumerate(below)) if hours[0] > top + 1 and any(map(says_price, below[first:])) else {}
    )
    for at in kinds:
        if at - 1 in days and kinds[at] and not any(header[at : at + 1]):
            days[at] = days[at - 1]
    spots = [(row, at) for at in sorted(days) for row in hours if any(cells[row][at : at + 1])]
    named = [
        (["date"], [days[at] for _, at in spots]),
        (["period", header[side]], [cells[row][side] for row, _ in spots]),
        ([noun], [cells[row][at] for row, at in spots]),
        *(
            ([header[at]], [cells[row][at] for row, _ in spots])
            for at in range(min(first, 10))
            if at != side
        ),
        *[(["series"], [kinds.get(at, "") for _, at in spots])] * bool(kinds),
    ]
    columns = [Column(number, *each) for number, each in enumerate(named, 1)]
    return Export(grid.only([row for row, _ in spots]), columns, [], noun=noun)
