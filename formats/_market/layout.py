"""Finds the dated rows of an export, and brings every layout to one row a price."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import islice, zip_longest

from touaco._model.errors import InputError, notice
from touaco.formats._grid import Grid, read_grids
from touaco.formats._market.export import Column, Export
from touaco.formats._market.prices import is_price
from touaco.formats._market.reshape import dated_blocks, days_across, require_room, unfold_hours
from touaco.formats._moments import split_date
from touaco.formats._node import Node
from touaco.formats._text import Source, quote, quote_all

_TOP = 300  # the rows in which the table must begin
_UNIX = re.compile(r"(1\d{9})(?:000)?(?:\.0)?")
_SERIAL = re.compile(r"(?:3[6-9]|[45]\d)\d{3}(?:[.,]\d+)?")
_IN_PARTS = re.compile(r"20\d\d/(?:0?[1-9]|1[0-2])/[0-3]?\d|[0-3]?\d/[0-3]?\d/20\d\d")


def _written(cells: Sequence[str]) -> str | None:
    return cells[0] if split_date(cells[0]) else None


def _in_three_columns(cells: Sequence[str]) -> str | None:
    return text if _IN_PARTS.fullmatch(text := "/".join(cells)) else None


def _unix_time(cells: Sequence[str]) -> str | None:
    found = _UNIX.fullmatch(cells[0])
    return found and f"{datetime(1970, 1, 1) + timedelta(seconds=int(found[1]))}Z"


def _serial_day(cells: Sequence[str]) -> str | None:
    if not _SERIAL.fullmatch(cells[0]):
        return None
    minutes = round(float(cells[0].replace(",", ".")) * 24 * 60)
    return str(datetime(1899, 12, 30) + timedelta(minutes=minutes))


# The ways to write a date, the surest first, each with the number of cells that it takes.
DateForm = tuple[Callable[[Sequence[str]], str | None], int]
_DATE_FORMS: Sequence[DateForm] = (
    (_written, 1),
    (_in_three_columns, 3),
    (_unix_time, 1),
    (_serial_day, 1),
)


def find_export(source: Source, sheet: Node | None) -> Export:
    exports = _exports(source, sheet)
    if (export := next(exports, None)) is None:
        cause = "found no rows with a date and a price"
        raise InputError(f"{cause}; prices without dates go into a YAML tariff, as `prices:`")
    if source.is_workbook and sheet is None and next(exports, None):
        notice(
            f"{source.name}: reading the sheet {quote(export.grid.sheet)}; `sheet:` picks another"
        )
    return export


def _exports(source: Source, sheet: Node | None) -> Iterator[Export]:
    skipped = []
    for grid in read_grids(source):
        if sheet is not None and grid.sheet.casefold() != sheet.text().casefold():
            skipped.append(grid.sheet)
        elif export := days_across(grid) or _days_down(grid) or _days_down(dated_blocks(grid)):
            yield export
    if sheet is not None:
        others = quote_all(filter(None, skipped)) or "none"
        raise sheet.error(f"no sheet {quote(sheet.text())} has prices; the others are {others}")


def _days_down(grid: Grid) -> Export | None:
    for form in _DATE_FORMS:
        if (found := _first_dated_row(grid.rows[:_TOP], form)) is not None:
            export = _split_off_header(grid, *found, form)
            return unfold_hours(export) or export
    return None


def _first_dated_row(top: Sequence[list[str]], form: DateForm) -> tuple[int, int] | None:
    """The row in which the data begins, and the column of its dates."""
    read, width = form
    dated = [
        next((at for at in range(min(len(cells), 50)) if read(cells[at : at + width])), None)
        for cells in top
    ]
    priced = [
        row
        for row, at in enumerate(dated)
        if at is not None and any(map(is_price, top[row][:at] + top[row][at + width :]))
    ]
    if not priced:
        return None
    column = Counter(dated[row] for row in priced).most_common(1)[0][0]
    first = next(row for row in priced if dated[row] == column)
    while first and dated[first - 1] == column:
        first -= 1
    assert column is not None
    return first, column


def _split_off_header(grid: Grid, first: int, date_column: int, form: DateForm) -> Export:
    body = grid.part(first)
    header = _header_rows(grid.rows[:first], body.rows[0])
    _refuse_split_cells(body, header)
    width = max(map(len, [*header, *body.rows[:_TOP]]))
    require_room(width * len(body.rows))
    cells: list[Sequence[str]] = [*islice(zip_longest(*body.rows, fillvalue=""), width)]
    cells += [[""] * len(body.rows)] * (width - len(cells))
    _spell_out_dates(cells, date_column, form)
    columns = [
        Column(at + 1, [row[at] for row in header if any(row[at : at + 1])], cells[at])
        for at in range(width)
    ]
    footer = [row for row in body.rows[-10:] if not any(map(is_price, row))]
    pairs = [row for row in header[:-1] if sum(map(bool, row)) == 2]  # These may be either.
    notes = [*grid.rows[: first - len(header)], *pairs, *footer]
    return Export(body, columns, [" ".join(filter(None, row)) for row in notes])


def _spell_out_dates(cells: list[Sequence[str]], column: int, form: DateForm) -> None:
    """Rewrite the columns of dates as text. The next column may hold the ends in the same form."""
    read, span = form
    if read is _written:
        return
    has_ends = span == 1 and column + 1 < len(cells) and read(cells[column + 1])
    for at in range(column, column + 1 + bool(has_ends)):
        dates = [read(parts) or "" for parts in zip(*cells[at : at + span], strict=True)]
        cells[at : at + span] = [dates, *[[""] * len(dates)] * (span - 1)]


def _header_rows(above: Sequence[list[str]], data: list[str]) -> Sequence[list[str]]:
    """The last run of full rows above the data, and what follows, such as a row of units."""
    near = above[-3:]
    filled = [sum(map(bool, row)) for row in near]
    if max(filled, default=0) < 2:
        return near[-1:] if near and not near[-1][0] else []
    least = max(2, min(max(filled), len(data) - 1, 3))
    full = [row for row, count in enumerate(filled) if count >= least]
    top = full[-1]
    while top - 1 in full and not any(map(split_date, near[top - 1])):
        top -= 1
    return near[top:]


def _refuse_split_cells(body: Grid, header: Sequence[list[str]]) -> None:
    """An unquoted decimal comma in a file of commas would pass for a whole price."""
    width = max(map(len, header), default=0)
    for row, cells in enumerate(body.rows if width > 1 and body.delimiter == "," else ()):
        if len(cells) > width and cells[-1].isdigit():
            cause = f"{len(cells)} cells under {width} headers; a number with a comma needs quotes"
            raise body.error(row, cause)
