"""A table with a header, from CSV or xlsx, as people save it.

Columns are read whole, so that the decimal mark and the order of day and month are settled once
for each. A blank cell reads as None, and a column that is not there is blank throughout. For a
file without a header, see `read.read_grids`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, partial
from typing import TypeVar

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._tables.column import Column, find_column, name_of
from touaco.formats._tables.grid import Grid
from touaco.formats._values.moments import day_first_in, parse_datetime, parse_stored_moment
from touaco.formats._values.numbers import parse_duration

Value = TypeVar("Value")
MOST_TITLE_ROWS = 100


@dataclass(frozen=True, kw_only=True)
class Table(Grid):
    """The rows under a header, all of its width. A column goes by its key, or by its index."""

    header: Sequence[str]
    keys: Sequence[str]

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, key: str) -> bool:
        return key in self.keys

    @cached_property
    def columns(self) -> list[Column]:
        return [Column(at, [header], self.texts(at)) for at, header in enumerate(self.header)]

    def column(self, name: str, flag: str) -> Column:
        """The one that a setting names."""
        try:
            return find_column(self.columns, name)
        except InputError as error:
            raise InputError(f"{flag}: {error.cause}", file=self.file) from None

    def name_of(self, column: Column) -> str:
        return name_of(self.columns, column)

    def index(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        if self.keys.count(column) > 1:
            raise InputError(f"duplicate column {column!r} in the header", file=self.file)
        return self.keys.index(column)

    def texts(self, column: str | int) -> list[str]:
        if isinstance(column, str) and column not in self:
            return [""] * len(self)
        index = self.index(column)
        return [row[index] for row in self.rows]

    def with_column(self, column: int, texts: Iterable[str]) -> "Table":
        rows = [
            row if row[column] == text else [*row[:column], text, *row[column + 1 :]]
            for row, text in zip(self.rows, texts, strict=True)
        ]
        return replace(self, rows=rows)

    def read(self, column: str | int, parse: Callable[[str], Value]) -> list[Value | None]:
        """Parse each distinct cell once. An error gains the cell's line and column."""
        texts = self.texts(column)
        if not any(texts):
            return [None] * len(texts)
        values: dict[str, Value | None] = {"": None}
        for row, text in enumerate(texts):
            if text not in values:
                try:
                    values[text] = parse(text)
                except InputError as error:
                    name = quote(self.header[self.index(column)])
                    raise self.error(row, f"column {name}: {error.cause}") from None
        return [values[text] for text in texts]

    def filled(self, column: str | int, values: Iterable[Value | None]) -> list[Value]:
        """The `values` read from a column, none of which may be blank."""
        found = []
        for row, value in enumerate(values):
            if value is None:
                raise self.error(row, f"column {quote(self.header[self.index(column)])} is blank")
            found.append(value)
        return found

    def numbers(
        self, column: str | int, parse: Callable[[str, str | None], Value]
    ) -> list[Value | None]:
        """Like `read`, for a parser that takes the column's decimal mark too."""
        texts = self.texts(column)
        mark = self.decimal_mark(texts) if any(texts) else None
        return self.read(column, lambda text: parse(text, mark))

    def durations(self, column: str | int) -> list[float | None]:
        return self.numbers(column, parse_duration)

    def datetimes(self, column: str | int) -> list[datetime | None]:
        """Dates and times, which are aware where they carry an offset."""
        day_first = self.day_first(column)
        return self.read(column, lambda text: parse_datetime(text, day_first))

    def moments(self, column: str | int, start: datetime | None) -> list[float | None]:
        """Hours from `start`, from cells that hold either those or dates and times."""
        order = self.day_first(column)
        parse = partial(parse_stored_moment, day_first=order, begins=column != "end")
        return self.numbers(column, lambda text, mark: parse(text, start, mark))

    def day_first(self, column: str | int) -> bool | None:
        """The column's own dates decide, else those of the other columns."""
        texts = set(self.texts(column))
        if (own := day_first_in(texts)) is not None or not any(texts):
            return own
        return day_first_in({cell for row in self.rows[:1000] for cell in row})


def header_row(grid: Grid, merits: Mapping[int, int]) -> int:
    """The row with the highest merit. A title can hold a header's word, but it has fewer cells."""
    return max(merits, key=lambda row: (merits[row], sum(map(bool, grid.rows[row]))))


def table_under(grid: Grid, row: int, key: Callable[[str], str]) -> Table:
    """The table whose header is a given row. Comments, a footer and repeats of the header go."""
    header, rows, lines = grid.rows[row], [], []
    width, end = len(header), _footer(grid, row)
    is_exact = grid.delimiter == "," and any(len(cells) == width for cells in grid.rows[row + 1 :])
    for index in range(row + 1, end):
        cells = grid.rows[index]
        if cells == header or (cells[0].startswith("#") and width > 1 and not any(cells[1:])):
            continue
        if len(cells) != width:
            if len(cells) > width and (is_exact or any(cells[width:])):
                cause = f"{len(cells)} cells under {width} headers; a cell that holds "
                raise grid.error(index, f"{cause}{grid.delimiter!r} must stand in quotes")
            cells = (cells + [""] * width)[:width]
        rows.append(cells)
        lines.append(grid.lines[index])
    keys = [key(cell) for cell in header]
    body = vars(replace(grid, rows=rows, lines=lines))
    return Table(**body, header=header, keys=keys)


def _footer(grid: Grid, header: int) -> int:
    """Where the notes under a table begin: lone cells of prose, or lone cells after a gap."""
    footer = len(grid.rows)
    if sum(map(bool, grid.rows[header])) < 2:
        return footer
    for row in range(len(grid.rows) - 1, header + 1, -1):
        text, *others = filter(None, grid.rows[row])
        if others:
            break
        if text.count(" ") > 1 or ": " in text or grid.lines[row] > grid.lines[row - 1] + 1:
            footer = row
    if footer < len(grid.rows):
        text = next(filter(None, grid.rows[footer]))
        grid.warn(footer, f"ignoring the footer {quote(text)}")
    return footer
