"""Results saved as JSON."""

from touaco._model.errors import InputError
from touaco.formats._files.quoting import protect
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.trees import json_values
from touaco.formats._values.numbers import Stored

# Lists may follow one another, as `cat` leaves them, and a section of a list has no brackets.
_BETWEEN_ROWS = r"[\s,\[\]]*"
_MOST_COLUMNS = 100


def json_grid(source: Source) -> Grid:
    """Results saved as JSON, turned into the same grid of cells that their CSV gives."""
    text, rows, lines = source.text, [], []
    columns: dict[str, None] = {}
    for row, line in json_values(source, _BETWEEN_ROWS):
        if not isinstance(row, dict) or len(columns.keys() | row.keys()) > _MOST_COLUMNS:
            cause = "expected a list of objects with the same keys, one for each row"
            raise InputError(cause, file=source.name, place=f"line {line}")
        columns |= dict.fromkeys(row)
        rows.append(row)
        lines.append(line)
    if text.lstrip().startswith("[") and not text.rstrip().endswith("]"):
        place = f"line {max(lines, default=1)}"
        raise InputError("broken JSON: the list never ends", file=source.name, place=place)
    if not columns:
        raise InputError("there are no rows", file=source.name)
    cells = [[_cell(row.get(name)) for name in columns] for row in rows]
    grid = Grid(source.name, [list(columns), *cells], [1, *lines])
    return grid.only([0, *(at for at, row in enumerate(cells, 1) if any(row))])


def _cell(value: object) -> str:
    if isinstance(value, Stored):
        return value
    return "" if value is None else protect(str(value))
