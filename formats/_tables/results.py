"""Results saved as JSON."""

import json
import re

from touaco._model.errors import InputError
from touaco.formats._files.quoting import protect
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.trees import DECODER
from touaco.formats._values.numbers import Stored

# Lists may follow one another, as `cat` leaves them, and a section of a list has no brackets.
_BETWEEN_ROWS = re.compile(r"[\s,\[\]]*")
_MOST_COLUMNS = 100


def json_grid(source: Source) -> Grid:
    """Results saved as JSON, turned into the same grid of cells that their CSV gives."""
    text, rows, lines = source.text, [], []
    columns: dict[str, None] = {}
    position, line = 0, 1
    while (gap := _BETWEEN_ROWS.match(text, position)) and gap.end() < len(text):
        line += gap[0].count("\n")
        try:
            row, position = DECODER.raw_decode(text, gap.end())
        except (json.JSONDecodeError, RecursionError) as error:
            cause = f"broken JSON: {getattr(error, 'msg', 'nested too deeply')}"
            place = f"line {getattr(error, 'lineno', line)}"
            raise InputError(cause, file=source.name, place=place) from None
        if not isinstance(row, dict) or len(columns.keys() | row.keys()) > _MOST_COLUMNS:
            cause = "expected a list of objects with the same keys, one for each row"
            raise InputError(cause, file=source.name, place=f"line {line}")
        columns |= dict.fromkeys(row)
        rows.append(row)
        lines.append(line)
        line += text.count("\n", gap.end(), position)
    if text.lstrip().startswith("[") and not text.rstrip().endswith("]"):
        raise InputError("broken JSON: the list never ends", file=source.name, place=f"line {line}")
    if not columns:
        raise InputError("there are no rows", file=source.name)
    cells = [[_cell(row.get(name)) for name in columns] for row in rows]
    grid = Grid(source.name, [list(columns), *cells], [1, *lines])
    return grid.only([0, *(at for at, row in enumerate(cells, 1) if any(row))])


def _cell(value: object) -> str:
    if isinstance(value, Stored):
        return value
    return "" if value is None else protect(str(value))
