"""A table of prices or of a meter's readings, seen by column, and the numbers in its cells."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from itertools import islice
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Flags, Floats
from touaco._model.errors import InputError, notice
from touaco.formats._files.question import Question
from touaco.formats._tables.column import Column
from touaco.formats._tables.grid import Grid
from touaco.formats._values.money import bare, parse_money
from touaco.formats._values.numbers import is_number
from touaco.formats._yaml.keys import Fields

PRICE, READING = "price", "reading"
BLANK = re.compile(r"(?i)[-\u2013\u2014.?]*|#?n[/.]?[ae]\.?|nan|null|none")


@dataclass(frozen=True)
class Request:
    noun: str  # what one figure is: a price or a reading
    settings: Fields  # those beside `file:`, and the flags that override them
    plant: tzinfo | None  # the plant's zone
    day: date | None  # that of the plan's start


@dataclass(frozen=True, eq=False)
class Export:
    file: str
    origins: Sequence[tuple[Grid, int]]  # the grid of each row, and its place in that
    columns: Sequence[Column]
    notes: Sequence[str]  # the lines around the table
    request: Request

    @property
    def noun(self) -> str:
        return self.request.noun

    @property
    def grid(self) -> Grid:
        return self.origins[0][0]

    def only(self, rows: Sequence[int]) -> "Export":
        columns = [replace(each, cells=[each.cells[row] for row in rows]) for each in self.columns]
        return replace(self, origins=[self.origins[row] for row in rows], columns=columns)

    def ask(self, key: str, question: str, choices: Iterable[tuple[str, str]]) -> Question:
        """Each choice is a value for the setting, and what it would read. Prices have flags."""
        shown = list(islice(choices, 40))
        return Question(f"--price-{key}" if self.noun == PRICE else key, question, shown, self.file)

    def tell(self, text: str) -> None:
        notice(f"{self.file}: {text}")

    def error(self, row: int, cause: str) -> InputError:
        """An error that names the file and the line of a row."""
        grid, place = self.origins[row]
        return grid.error(place, cause)


def filled(cells: Sequence[str]) -> list[str]:
    """A merged cell, or a tidy typist, gives a date only once for the cells that follow it."""
    last = ""
    return [last := cell or last for cell in cells]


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
