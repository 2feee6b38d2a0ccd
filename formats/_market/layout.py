"""Finds the dated rows of an export, and brings every layout to one row a price."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice, zip_longest

from touaco._model.errors import InputError, notice
from touaco.formats._market.export import Column, Export
from touaco.formats._market.prices import is_price, unit_in
from touaco.formats._market.times import is_time_label
from touaco.formats._moments import split_date
from touaco.formats._node import Node
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.read import read_grids
from touaco.formats._text import Source, quote, quote_all

_TOP = 300  # the rows in which the table must begin
_UNIX = re.compile(r"(1\d{9})(?:000)?(?:\.0)?")
_SERIAL = re.compile(r"(?:3[6-9]|[45]\d)\d{3}(?:[.,]\d+)?")
_IN_PARTS = re.compile(r"20\d\d/(?:0?[1-9]|1[0-2])/[0-3]?\d|[0-3]?\d/[0-3]?\d/20\d\d")
_MAX_CELLS = 30_000_000
_DAY_LABEL = re.compile(r"^(?:(?:delivery|trading) )?(?:date|day|datum|日期):? ?", re.IGNORECASE)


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
        elif export := _days_across(grid) or _days_down(grid) or _days_down(_dated_blocks(grid)):
            yield export
    if sheet is not None:
        others = quote_all(filter(None, skipped)) or "none"
        raise sheet.error(f"no sheet {quote(sheet.text())} has prices; the others are {others}")


def _days_down(grid: Grid) -> Export | None:
    for form in _DATE_FORMS:
        if (found := _first_dated_row(grid.rows[:_TOP], form)) is not None:
            export = _split_off_header(grid, *found, form)
            return _unfold_hours(export) or export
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
    _require_room(width * len(body.rows))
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


def _require_room(cells: int) -> None:
    if cells > _MAX_CELLS:
        raise InputError(f"more cells than the limit of {_MAX_CELLS:,}")


def _unfold_hours(export: Export) -> Export | None:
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
    _require_room(len(spots) * len(keys))
    kept = replace(export, columns=keys).only([row for row, _ in spots])
    units = [text for column in labels for text in column.headers if unit_in(text)]
    times, prices = [labels[at] for _, at in spots], [at.cells[row] for row, at in spots]
    columns = [
        *kept.columns,
        Column(len(keys) + 1, ["hour"], times),
        Column(len(keys) + 2, ["price", *units[:1]], prices),
    ]
    return Export(kept.grid, columns, [*export.notes, *(column.title for column in keys)])


def _days_across(grid: Grid) -> Export | None:
    """A grid with a column a day and a row an hour."""
    for top, header in enumerate(grid.rows[:20]):
        days = [at for at, cell in enumerate(header) if at and split_date(cell)]
        below = grid.rows[top + 1 : top + 24] if len(days) > 1 else ()
        hours = [row for row in below if is_time_label(row[0])]
        if len(hours) >= 20 and not any(map(split_date, hours[0])):
            return _unfold_days(grid, top, days)
    return None


def _unfold_days(grid: Grid, top: int, days: list[int]) -> Export:
    _require_room(len(days) * len(grid.rows))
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


def _dated_blocks(grid: Grid) -> Grid:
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
