"""Gathers the cells of a sheet, in any order, into a grid."""

from dataclasses import dataclass, field

from touaco._model.errors import InputError
from touaco.formats._tables.grid import Grid

_MAX_CELLS = 8_000_000


@dataclass
class Sheet:
    """Lines count from 1, and columns from 0."""

    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    merges: dict[int, dict[int, int]] = field(default_factory=dict)

    def put(self, line: int, column: int, text: str) -> None:
        if text:
            require_span(line, column + 1)
            row = self.rows.setdefault(line, [])
            row += [""] * (column + 1 - len(row))
            row[column] = text

    def merge(self, line: int, column: int, last_line: int) -> None:
        if last_line > line:
            self.merges.setdefault(column, {})[line] = last_line

    def grid(self, file: str, name: str) -> Grid:
        """All rows get one width."""
        lines = sorted(line for line, cells in self.rows.items() if any(cells))
        width = max((len(self.rows[line]) for line in lines), default=0)
        require_span(len(lines), width)
        rows = [self.rows[line] + [""] * (width - len(self.rows[line])) for line in lines]
        merges = {column: spans for column, spans in self.merges.items() if column < width}
        hidden = frozenset(self.hidden_lines.intersection(lines))
        return Grid(file, rows, lines, "", name, hidden, merges=merges)


def require_span(height: int, width: int) -> None:
    if height * width > _MAX_CELLS:
        cause = f"a sheet spans {height:,} rows by {width:,} columns"
        raise InputError(f"{cause}, beyond the limit of {_MAX_CELLS:,} cells")
