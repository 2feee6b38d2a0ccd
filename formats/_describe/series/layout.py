"""Finds the dated rows of a grid, and the header and the notes around them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest

from touaco.formats._describe.series.dates import (
    LEAST_HOURS,
    TOP,
    from_numbers,
    from_titles,
    with_years,
)
from touaco.formats._describe.series.grids import dates_across, unfolded
from touaco.formats._series.export import Export, Request
from touaco.formats._series.figures import is_figure
from touaco.formats._tables.column import Column
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.moments import split_date

_MOST_TABLES = 1000


def exports_in(grid: Grid, request: Request) -> list[Export]:
    """The dated tables of a grid, each with one row a figure."""
    rewrites = (rewrite(grid) for rewrite in (from_numbers, with_years, from_titles))
    for dated in chain([grid], filter(None, rewrites)):
        for find in (dates_across, _dates_down):
            if tables := list(islice(find(dated, request), _MOST_TABLES)):
                return list(map(unfolded, tables))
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
