"""A table of prices or of a meter's readings, seen by column."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse, islice

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.table import column_key
from touaco.formats._values.numbers import tidy
from touaco.formats._yaml.node import Node

Settings = Mapping[str, Node]  # the keys beside `file:`, and the flags that override them
PRICE = "price"
_MOST_CHOICES = 40


@dataclass(frozen=True)
class Subject:
    """What a file is read for: what messages call one figure, and whether a text names such."""

    noun: str
    is_said_by: Callable[[str], bool]
    prepared: Callable[[Grid], Grid] = lambda grid: grid


@dataclass(frozen=True, eq=False)
class Column:
    """`headers` has a text for each row of the header, and `number` counts from 1."""

    number: int
    headers: Sequence[str]
    cells: Sequence[str]

    @cached_property
    def title(self) -> str:
        return " ".join(self.headers)

    @cached_property
    def words(self) -> str:
        return words_in(self.title)

    @property
    def says_start(self) -> bool:
        return bool(re.search(r"start|begin|\b(from|von)\b|开始", self.words))

    @property
    def says_end(self) -> bool:
        ends = (
            r"\b((hour|interval|period|time)?end(s|e|ed|ing)?|to|bis|until|till|he|fin|slut|tot)\b"
            r"|\b(fim|einde?|koniec|loppu|hasta)\b|end ?time|结束|截止"
            r"|\b((zeit|mess)?(intervall|perioden)|zeitraum|stunden)ende\b|\bendzeit"
        )
        return bool(re.search(ends, self.words)) and not self.says_start

    @property
    def name(self) -> str:
        return f"{self.number} {quote(self.title)}" if self.title else str(self.number)

    @property
    def label(self) -> str:
        return f"column {self.name}"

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


@dataclass(frozen=True)
class Export:
    """`grid` has the rows that the columns hold, and `notes` are the lines around them."""

    grid: Grid
    columns: Sequence[Column]
    notes: Sequence[str]
    is_named: bool = False  # `column` has named these rows, by their label
    noun: str = PRICE

    def only(self, rows: Sequence[int]) -> "Export":
        columns = [replace(each, cells=[each.cells[row] for row in rows]) for each in self.columns]
        return replace(self, grid=self.grid.only(rows), columns=columns)

    def matches(self, text: str) -> list[Column]:
        """The columns with this header, else with this number, else with it in their header."""
        name = folded(text)

        def spellings(column: Column) -> list[str]:
            texts = [column.title, *column.headers]
            return [folded(text) for text in (*texts, column.title.rpartition(".")[2])]

        return (
            [each for each in self.columns if name in spellings(each)[:-1]]
            or [each for each in self.columns if name == str(each.number)]
            or [each for each in self.columns if name == spellings(each)[-1]]
            or [each for each in self.columns if name in spellings(each)[0] and not name.isdigit()]
        )

    def needs(self, setting: str, cause: str, choices: Iterable[str]) -> InputError:
        """The error for a setting that the file leaves open. Each choice says what it reads."""
        return InputError(
            f"{cause}; {self.advice(setting)}: {listed(choices)}", file=self.grid.file
        )

    def advice(self, setting: str, value: str = "") -> str:
        """Only the settings of prices have flags."""
        flag = f"--price-{setting}, or " * (self.noun == PRICE)
        return f"give {flag}`{setting}:{value and ' '}{value}` beside `file:`"


def words_in(text: str) -> str:
    return column_key(text).replace("_", " ")


def folded(text: str) -> str:
    return tidy(text).casefold()


def listed(choices: Iterable[str]) -> str:
    found = list(choices)
    more = f"; and {len(found) - _MOST_CHOICES:,} more" * (len(found) > _MOST_CHOICES)
    return "; ".join(found[:_MOST_CHOICES]) + more
