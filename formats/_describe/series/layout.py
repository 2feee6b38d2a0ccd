"""Finds the dated rows of a grid, and the header and the notes around them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest

import numpy as np

from touaco.formats._describe.series.date_forms import (
    DATE_FORMS,
    DateForm,
    are_steady,
    spell_out_dates,
    with_joined_dates,
)
from touaco.formats._describe.series.grids import dates_across, unfolded
from touaco.formats._describe.series.titles import dated_by_titles, with_years
from touaco.formats._series.export import Column, Export
from touaco.formats._series.figures import is_figure
from touaco.formats._series.times import is_time_label
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.moments import split_date

_TOP = 300  # the rows in which a table must begin
_MOST_TABLES = 1000


def exports_in(grid: Grid, noun: str) -> list[Export]:
    """The dated tables of a grid, each with one row a figure."""
    if not (exports := _dated_tables(grid, noun)):
        dated = with_joined_dates(grid) or with_years(grid) or dated_by_titles(grid)
        exports = _dated_tables(dated, noun) if dated else []
    return list(map(unfolded, exports))


def _dated_tables(grid: Grid, noun: str) -> list[Export]:
    ways = dates_across(grid, noun), *(_dates_down(grid, form, noun) for form in DATE_FORMS)
    return next(filter(None, (list(islice(tables, _MOST_TABLES)) for tables in ways)), [])


def _dates_down(grid: Grid, form: DateForm, noun: str) -> Iterator[Export]:
    """A table ends where another header begins."""
    begin = 0
    while found := _first_dated_row(grid.rows[begin : begin + _TOP], form):
        first, column = begin + found[0], found[1]
        end = _next_header(grid.rows, first, column, form)
        export = _under_header(grid.part(begin, end), found[0], column, form, noun)
        if export.columns[column].mostly(split_date, 0.5):
            yield export
        begin = end


def _next_header(rows: Sequence[list[str]], first: int, column: int, form: DateForm) -> int:
    """Where the lines begin that lead to a new header, with dated rows under it."""
    last, has_header, above = first, False, rows[max(first - 3, 0) : first]
    for row in range(first + 1, len(rows)):
        cells = rows[row]
        cell = cells[column] if column < len(cells) else ""
        if cell[:1].isdigit() or (cell and form.read(cells[column : column + form.width])):
            if has_header:
                return last + 1
            last = row
        elif last == row - 1 and not cell and _goes_on(cells):
            last = row
        elif cells not in above and sum(map(bool, cells)) > 1:
            if has_header and any(map(split_date, cells)) and any(map(is_figure, cells)):
                return last + 1
            has_header |= 4 * sum(map(is_figure, cells)) < len(cells) and _is_wordy(cells)
    return len(rows)


def _goes_on(cells: list[str]) -> bool:
    """Whether a row without a date has a time and a price, as under a merged cell."""
    return any(map(is_time_label, cells)) and any(map(is_figure, cells)) and not _is_wordy(cells)


def _is_wordy(cells: list[str]) -> bool:
    return 2 * sum(cell[:1].isalpha() for cell in cells) > len(cells)


def _first_dated_row(top: Sequence[list[str]], form: DateForm) -> tuple[int, int] | None:
    """The row in which the data begins, and the column of its dates."""
    read, width = form.read, form.width
    dated = [
        next((at for at in range(min(len(cells), 50)) if read(cells[at : at + width])), None)
        for cells in top
    ]
    priced = [
        row
        for row, at in enumerate(dated)
        if at is not None and any(map(is_figure, top[row][:at] + top[row][at + width :]))
    ]
    if not priced:
        return None
    column = Counter(dated[row] for row in priced).most_common(1)[0][0]
    first = next(row for row in priced if dated[row] == column)
    while first and dated[first - 1] == column:
        first -= 1
    assert column is not None
    dates = [read(cells[column : column + width]) for cells in top[first:] if cells[column:]]
    return (first, column) if not form.is_a_number or are_steady(dates) else None


def _under_header(grid: Grid, first: int, date_column: int, form: DateForm, noun: str) -> Export:
    body = grid.part(first)
    header = _header_rows(grid.rows[:first], body.rows[0])
    _refuse_split_cells(body, header)
    width = max(map(len, [*header, *body.rows[:_TOP]]))
    require_room(width * len(body.rows))
    cells: list[Sequence[str]] = [*islice(zip_longest(*body.rows, fillvalue=""), width)]
    cells += [[""] * len(body.rows)] * (width - len(cells))
    spell_out_dates(cells, date_column, form)
    columns = [
        Column(at + 1, [row[at] for row in header if any(row[at : at + 1])], cells[at])
        for at in range(width)
    ]
    footer = [row for row in body.rows[-10:] if not any(map(is_figure, row))]
    pairs = [row for row in header[:-1] if sum(map(bool, row)) == 2]  # These may be either.
    notes = [*grid.rows[: first - len(header)], *pairs, *footer]
    lines = [" ".join(filter(None, row)) for row in notes]
    return Export([body], np.arange(len(body.rows)), columns, lines, noun)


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
    return bool(split_date(cell)) or (is_figure(cell) and not cell.isdigit())


def _refuse_split_cells(body: Grid, header: Sequence[list[str]]) -> None:
    """An unquoted decimal comma in a file of commas would pass for a whole price."""
    width = max(map(len, header), default=0)
    for row, cells in enumerate(body.rows if width > 1 and body.delimiter == "," else ()):
        if len(cells) > width and cells[-1].isdigit() and not split_date(cells[-1]):
            cause = f"{len(cells)} cells under {width} headers; a number with a comma needs quotes"
            raise body.error(row, cause)
