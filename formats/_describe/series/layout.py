"""Finds the dated tables in a grid, with their headers and notes, and gives each figure a row."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise, zip_longest

from touaco.formats._describe.series.dates import LEAST_HOURS, LEFT, TOP, with_dates
from touaco.formats._describe.series.time_columns import tells_hours
from touaco.formats._series.export import Export, Request, filled, is_figure
from touaco.formats._series.times import is_time_label
from touaco.formats._tables.column import Column
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.moments import split_date

_MOST_TABLES = 1000
_PERIODS_A_DAY = (23, 24, 25, 48, 50, 96, 100)


def exports_in(grid: Grid, request: Request) -> list[Export]:
    """The dated tables of a grid, each with one row a figure."""
    for dated in with_dates(grid):
        for find in (_dates_across, _dates_down):
            if tables := list(islice(find(dated, request), _MOST_TABLES)):
                return list(map(_unfolded, tables))
    return []


def _dates_down(grid: Grid, request: Request) -> Iterator[Export]:
    """The dates are in the column in which most rows with figures have their first."""
    votes = Counter(
        next((at for at, cell in enumerate(cells) if split_date(cell)), None)
        for cells in grid.rows[:TOP]
        if any(map(is_figure, cells))
    )
    del votes[None]
    for column, _ in votes.most_common(1):
        for begin, first, end in _tables(grid.rows, column or 0):
            while first > begin and _is_data(grid.rows[first - 1], grid.rows[first], column or 0):
                first -= 1
            export = _under_header(grid.part(begin, end), first - begin, request)
            if export.columns[column or 0].has_dates:
                yield export


def _tables(rows: Sequence[list[str]], column: int) -> Iterator[tuple[int, int, int]]:
    """Where each table's notes begin, where its data does, and where it ends: at a new header."""
    begin = first = last = 0
    has_figures = has_header = False
    for row, cells in enumerate(rows):
        cell = cells[column] if column < len(cells) else ""
        if (has_figures and cell[:1].isdigit()) or split_date(cell):
            if has_header:
                yield begin, first, last + 1
                begin, first, has_figures, has_header = last + 1, row, False, False
            has_figures = has_figures or any(map(is_figure, cells[:column] + cells[column + 1 :]))
            last = row
        elif not has_figures:
            first = row + 1
        elif _is_header(cells):
            has_header |= cells not in rows[max(first - 3, 0) : first]
        elif last == row - 1 and not cell and any(map(is_figure, cells)):  # under a merged date
            last = row
    if has_figures:
        yield begin, first, len(rows)


def _is_data(cells: list[str], below: list[str], column: int) -> bool:
    """Whether a row without a date has the figures of the one below, and is no header of hours."""
    own, theirs = ([at for at, cell in enumerate(row) if is_figure(cell)] for row in (cells, below))
    begins_as_date = "".join(cells[column : column + 1])[:1].isdigit() and len(own) < LEAST_HOURS
    has_fraction = not all(cells[at].removesuffix(".0").isdigit() for at in own)
    return bool(own) and own == theirs and (begins_as_date or has_fraction)


def _is_header(cells: list[str]) -> bool:
    words = sum(cell[:1].isalpha() for cell in cells)
    return words > max(len(cells) / 2, 1) and 4 * sum(map(is_figure, cells)) < len(cells)


def _under_header(grid: Grid, first: int, request: Request) -> Export:
    body = grid.part(first)
    header = _header_rows(grid.rows[:first], body.rows[0])
    _refuse_split_cells(body, header)
    width = max(map(len, [*header, *body.rows[:TOP]]))
    require_room(width * len(body.rows))
    cells = zip_longest(*body.rows, fillvalue="")
    blank = [""] * len(body.rows)
    columns = [
        Column(at, [row[at] for row in header if any(row[at : at + 1])], next(cells, blank))
        for at in range(width)
    ]
    footer = [row for row in body.rows[-10:] if not any(map(is_figure, row))]
    pairs = [row for row in header[:-1] if sum(map(bool, row)) == 2]  # These may be either.
    notes = [[grid.sheet], *grid.rows[: first - len(header)], *pairs, *footer]
    origins = [(body, row) for row in range(len(body.rows))]
    lines = [" ".join(filter(None, cells)) for cells in notes]
    return Export(grid.file, origins, columns, lines, request)


def _header_rows(above: Sequence[list[str]], data: list[str]) -> Sequence[list[str]]:
    """The last run of full rows above the data, and what follows, such as a row of units."""
    near = above[-3:]
    filled = [sum(map(bool, row)) for row in near]
    if max(filled, default=0) < 2:
        return near[-1:] if near and not near[-1][0] else []
    least = max(2, min(max(filled), len(data) - 1, 3))
    full = [row for row, count in enumerate(filled) if count >= least]
    top = full[-1]
    while top - 1 in full and not any(map(_is_no_header, near[top - 1])):
        top -= 1
    return near[top:]


def _is_no_header(cell: str) -> bool:
    return bool(split_date(cell.strip("()"))) or (is_figure(cell) and not cell.isdigit())


def _refuse_split_cells(body: Grid, header: Sequence[list[str]]) -> None:
    """An unquoted decimal comma in a file of commas would pass for a whole price."""
    width = max(map(len, header), default=0)
    for row, cells in enumerate(body.rows if width > 1 and body.delimiter == "," else ()):
        if len(cells) > width and cells[-1].isdigit() and not split_date(cells[-1]):
            cause = f"{len(cells)} cells under {width} headers; a number with a comma needs quotes"
            raise body.error(row, cause)


def _dates_across(grid: Grid, request: Request) -> Iterator[Export]:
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


def _unfolded(export: Export) -> Export:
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
            stem = column.header[: number.start()] + column.header[number.end() :]
            alike[stem][column] = number[0]
    days = [each for each in alike.values() if len(each) in _PERIODS_A_DAY]
    others = [column for column in export.columns if not any(column in each for each in days)]
    return days[0] if len(days) == 1 and not tells_hours(replace(export, columns=others)) else {}
