"""A table of prices or of a meter's readings, seen by column."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from functools import cached_property
from itertools import filterfalse, islice

from touaco._model.errors import InputError, notice
from touaco.formats._files.question import Choice, Question
from touaco.formats._files.quoting import quote
from touaco.formats._tables.grid import Grid
from touaco.formats._values.moments import split_date
from touaco.formats._yaml.keys import Fields

PRICE, READING = "price", "reading"


@dataclass(frozen=True)
class Request:
    noun: str  # what one figure is: a price or a reading
    settings: Fields  # those beside `file:`, and the flags that override them
    plant: tzinfo | None  # the plant's zone
    day: date | None  # that of the plan's start


@dataclass(frozen=True, eq=False)
class Column:
    """`headers` has a text for each row of the header, and `number` counts from 1."""

    number: int
    headers: Sequence[str]
    cells: Sequence[str]
    is_key: bool = False  # It only tells the rows apart, whatever its cells are.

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

    @cached_property
    def has_dates(self) -> bool:
        return self.mostly(split_date, 0.5)

    def mostly(self, test: Callable[[str], object], share: float = 0.7) -> bool:
        """Whether most cells of a sample pass a test; the others may be a footer, or broken."""
        sample = [cell for cell in self.cells[:400] if cell] or self.distinct[:400]
        allowed = len(sample) - math.ceil(share * len(sample))
        failures = filterfalse(test, sample)
        return bool(sample) and next(islice(failures, allowed, None), None) is None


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
        shown = [Choice(*each) for each in islice(choices, 40)]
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
