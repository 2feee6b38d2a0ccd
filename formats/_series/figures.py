"""The numbers in a column of prices or of readings."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Flags, Floats
from touaco._model.errors import InputError
from touaco.formats._tables.column import Column
from touaco.formats._tables.grid import Grid
from touaco.formats._values.money import bare, parse_money
from touaco.formats._values.numbers import is_number

BLANK = re.compile(r"(?i)[-\u2013\u2014.?]*|#?n[/.]?[ae]\.?|nan|null|none")


class Figures(NamedTuple):
    """By row. A value is NaN where the cell is blank or, if it is `given`, no usable number."""

    column: Column
    values: Floats
    given: Flags
    causes: Mapping[str, str]  # why a cell's text is no usable number


def is_figure(cell: str) -> bool:
    return is_number(bare(_without_watts(cell)))


def read_figures(column: Column, grid: Grid) -> Figures:
    mark = grid.decimal_mark([bare(_without_watts(cell)) for cell in column.distinct[:5000]])
    numbers, causes = {}, {}
    for cell in column.distinct:
        try:
            numbers[cell] = parse_money(_without_watts(cell), mark)
        except InputError as error:
            if not BLANK.fullmatch(cell):
                causes[cell] = error.cause
    values = np.array([numbers.get(cell, np.nan) for cell in column.cells])
    given = ~np.isnan(values) | np.array([cell in causes for cell in column.cells])
    return Figures(column, values, given, causes)


def _without_watts(cell: str) -> str:
    return re.sub(r"(?<=\d)\s?[kKM]?Wh?$", "", cell) if cell.endswith(("W", "Wh")) else cell
