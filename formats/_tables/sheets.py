"""Gathers rows into grids, within limits that hold however a file repeats or spreads its cells."""

from dataclasses import dataclass, field

from touaco._model.errors import InputError
from touaco._model.limits import MAX_FILE_BYTES
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import SIZE_LIMIT
from touaco.formats._tables.grid import MAX_ROWS, Grid, require_rows

MAX_CELLS = 8_000_000
_MAX_SHEETS = 10_000
REPEATS_TOO_LARGE = f"with its repeated texts spelled out, it is larger than {SIZE_LIMIT}"


@dataclass
class Tally:
    """What the sheets of one file take together. It is told before the memory is spent."""

    sheets: int = 0
    rows: int = 0
    cells: int = 0
    letters: int = 0

    def add_sheet(self) -> None:
        if self.sheets > _MAX_SHEETS:  # A reader begins one more, after the last.
            raise InputError(f"more sheets or tables than the limit of {_MAX_SHEETS:,}")
        self.sheets += 1

    def add(self, rows: int, cells: int, letters: int) -> None:
        self.rows += rows
        self.cells += cells
        self.letters += letters
        if self.cells > MAX_CELLS:
            raise InputError(f"its tables span more than the limit of {MAX_CELLS:,} cells")
        require_rows(self.rows, MAX_ROWS)
        if self.letters > MAX_FILE_BYTES:
            raise InputError(REPEATS_TOO_LARGE)


@dataclass
class Sheet:
    """The filled rows so far."""

    tally: Tally
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    merges: dict[int, dict[int, int]] = field(default_factory=dict)
    width: int = 0

    def __post_init__(self) -> None:
        self.tally.add_sheet()

    def add(self, line: int, cells: list[str], is_hidden: bool = False, repeats: int = 1) -> None:
        while cells and not cells[-1]:
            cells.pop()
        if not cells:
            return
        width, height = max(self.width, len(cells)), len(self.rows)
        growth = (height + repeats) * width - height * self.width
        self.tally.add(repeats, growth, repeats * sum(map(len, cells)))
        self.width = width
        self.rows += [cells] * repeats
        self.lines += range(line, line + repeats)
        if is_hidden:
            self.hidden_lines.update(range(line, line + repeats))

    def merge(self, line: int, column: int, height: int) -> None:
        """Note a cell that spans several rows. The column counts from 0."""
        if height > 1:
            self.merges.setdefault(column, {})[line] = line + height - 1

    def grid(self, file: str, name: str) -> Grid:
        """All rows get one width, as those of an xlsx sheet have."""
        for row in self.rows:
            row += [""] * (self.width - len(row))
        hidden = frozenset(self.hidden_lines)
        merges = {at: lines for at, lines in self.merges.items() if 0 <= at < self.width}
        return Grid(file, self.rows, self.lines, "", name, hidden, merges=merges)


def put(row: list[str], column: int, text: str, repeats: int = 1) -> None:
    """Set cells of a row, which grows to reach them."""
    if text and column == len(row) and repeats == 1:
        row.append(text)
    elif text:
        check_span(1, column + repeats)
        row += [""] * (column - len(row))
        row[column : column + repeats] = [text] * repeats


def count_in(attribute: str | None, least: int) -> int:
    """An attribute that counts rows or columns."""
    if attribute is None:
        return least
    if not attribute.strip().isdecimal() or len(attribute) > 18:
        raise InputError(f"broken workbook: {quote(attribute)} is no count of rows or columns")
    return max(int(attribute), least)


def check_span(height: int, width: int) -> None:
    if height * width > MAX_CELLS:
        cause = f"a sheet spans {height:,} rows by {width:,} columns"
        raise InputError(f"{cause}, beyond the limit of {MAX_CELLS:,} cells")
