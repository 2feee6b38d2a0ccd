"""A table of prices or of a meter's readings, seen by column."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, filterfalse, islice

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._tables.grid import Grid

PRICE, READING = "price", "reading"


@dataclass(frozen=True, eq=False)
class Column:
    """`headers` has a text for each row of the header, and `number` counts from 1.

    One that `is_key` only tells the rows apart, whatever its cells are.
    """

    number: int
    headers: Sequence[str]
    cells: Sequence[str]
    is_key: bool = False

    @cached_property
    def title(self) -> str:
        return " ".join(self.headers)

    @property
    def label(self) -> str:
        return f"column {self.number}" + f" {quote(self.title)}" * bool(self.title)

    @cached_property
    def distinct(self) -> list[str]:
        """The cells that are not blank, each once, in their order."""
        return [cell for cell in dict.fromkeys(self.cells) if cell]

    def mostly(self, test: Callable[[str], object], share: float = 0.7) -> bool:
        """Whether most cells of a sample pass a test; the others may be a footer, or broken."""
        sample = [cell for cell in self.cells[:400] if cell] or self.distinct[:400]
        allowed = len(sample) - math.ceil(share * len(sample))
        failures = filterfalse(test, sample)
        return bool(sample) and next(islice(failures, allowed, None), None) is None


@dataclass(frozen=True, eq=False)
class Export:
    """`origins` says where each row stands, counting through the rows of all `grids`.

    `notes` are the lines around the table, and the `noun` is what messages call one figure.
    """

    grids: Sequence[Grid]
    origins: Longs
    columns: Sequence[Column]
    notes: Sequence[str]
    noun: str

    def __len__(self) -> int:
        return len(self.origins)

    @cached_property
    def file(self) -> str:
        first, *others = dict.fromkeys(grid.file for grid in self.grids)
        return first + f" and {len(others):,} more" * bool(others)

    def only(self, rows: Sequence[int]) -> "Export":
        columns = [replace(each, cells=[each.cells[row] for row in rows]) for each in self.columns]
        return replace(self, origins=self.origins[list(rows)], columns=columns)

    def error(self, row: int, cause: str) -> InputError:
        """An error that names the file and the line of a row."""
        part = int(np.searchsorted(self.firsts, self.origins[row], side="right")) - 1
        return self.grids[part].error(int(self.origins[row]) - int(self.firsts[part]), cause)

    @cached_property
    def firsts(self) -> Longs:
        """The origin of each grid's first row, and one past the last."""
        return np.array([*accumulate((len(grid.rows) for grid in self.grids), initial=0)])


def filled(cells: Sequence[str]) -> list[str]:
    """A merged cell, or a tidy typist, gives a date only once for the cells that follow it."""
    last = ""
    return [last := cell or last for cell in cells]
