"""The numbers in a column of prices or of readings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Flags, Floats
from touaco._model.errors import InputError
from touaco.formats._series.export import Column
from touaco.formats._values.money import bare, parse_money
from touaco.formats._values.numbers import is_number

BLANK = re.compile(r"[-\u2013\u2014.?]*|#?n[/.]?[ae]\.?|nan|null|none", re.IGNORECASE)
POWER_UNIT = re.compile(r"(?<=\d)\s?([kKM]?Wh?)$")


@dataclass(frozen=True)
class Figures:
    """By row. A value is NaN where the cell is blank or, if it is `given`, no usable number."""

    column: Column
    values: Floats
    given: Flags
    causes: Mapping[str, str]  # why a cell's text is no usable number


def number_in(cell: str) -> str:
    """The cell without its currency or its unit."""
    return bare(POWER_UNIT.sub("", cell) if cell.endswith(("W", "Wh")) else cell)


def is_figure(cell: str) -> bool:
    return is_number(number_in(cell))


def read_figures(column: Column, decimal_mark: str | None) -> Figures:
    numbers, causes = {}, {}
    for cell in column.distinct:
        try:
            numbers[cell] = parse_money(number_in(cell) if cell[-1] in "Wh" else cell, decimal_mark)
        except InputError as error:
            if not BLANK.fullmatch(cell):
                causes[cell] = error.cause
    values = np.array([numbers.get(cell, np.nan) for cell in column.cells])
    given = ~np.isnan(values) | np.array([cell in causes for cell in column.cells])
    return Figures(column, values, given, causes)
