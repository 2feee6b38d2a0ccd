"""A column of any table, and how a setting names it."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse, islice

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._values.moments import split_date
from touaco.formats._values.numbers import NOTHING, fold, tidy

_SAMPLE = 400
_MOST_LISTED = 40


@dataclass(frozen=True, eq=False)
class Column:
    """`at` counts from 0, and `headers` has a text for each row of the header."""

    at: int
    headers: Sequence[str]
    cells: Sequence[str]
    is_key: bool = False  # It only tells the rows apart, whatever its cells are.

    @cached_property
    def header(self) -> str:
        return " ".join(self.headers)

    @property
    def label(self) -> str:
        return quote(tidy(self.header)) if self.header else f"number {self.at + 1}"

    @cached_property
    def distinct(self) -> list[str]:
        """The cells that are not blank, each once, in their order."""
        return [cell for cell in dict.fromkeys(self.cells) if cell]

    @cached_property
    def sample(self) -> list[str]:
        """The first of those that hold more than a dash."""
        return list(islice((cell for cell in self.distinct if cell not in NOTHING), _SAMPLE))

    @cached_property
    def has_dates(self) -> bool:
        return self.mostly(split_date, 0.5)

    def mostly(self, test: Callable[[str], object], share: float = 0.7) -> bool:
        """Whether most of its first cells pass a test; the others may be a footer, or broken."""
        first = [cell for cell in self.cells[:_SAMPLE] if cell] or self.sample
        allowed = len(first) - math.ceil(share * len(first))
        failures = filterfalse(test, first)
        return bool(first) and next(islice(failures, allowed, None), None) is None


def column_key(header: str) -> str:
    """A header in one spelling: "Start Time" and "startTime" are both "start_time"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", tidy(header))
    return "_".join(re.findall(r"[^\W_]+", spaced.casefold()))


def without_unit(header: str) -> str:
    return re.split(r" ?[(\[]", tidy(header))[0]


def named(columns: Sequence[Column], name: str) -> list[Column]:
    """The columns with this header, else this number from 1, else this header in other words."""
    key, folded = column_key(name), fold(name)
    alike = [each for each in columns if each.header == name]
    alike = alike or [each for each in columns if folded in map(fold, (each.header, *each.headers))]
    numbered = [each for each in columns if str(each.at + 1) == name]
    return (
        (alike if len(alike) == 1 else numbered or alike)
        or [each for each in columns if key and column_key(each.header) == key]
        or [each for each in columns if fold(without_unit(each.header)) == folded]
        or [each for each in columns if fold(each.header.rpartition(".")[2]) == folded]  # in JSON
    )


def matching(columns: Sequence[Column], name: str) -> list[Column]:
    """Those that are `named` so, or else those with the name in their header."""
    partly = (each for each in columns if fold(name) in fold(each.header) and not name.isdigit())
    return named(columns, name) or list(partly)


def find_column(columns: Sequence[Column], name: str) -> Column:
    """The only one that matches."""
    if len(found := matching(columns, name)) == 1:
        return found[0]
    cause = f"{quote(name)} names {'several columns' if found else 'no column'}"
    raise InputError(f"{cause}; give a header or a number: {list_columns(found or columns)}")


def name_of(columns: Sequence[Column], column: Column) -> str:
    """What a setting calls it: its header, or its number if that would not do."""
    name = tidy(column.header)
    is_plain = name.isprintable() and 0 < len(name) <= 100 and not re.search("=|!$", name)
    return name if is_plain and named(columns, name) == [column] else str(column.at + 1)


def list_columns(columns: Sequence[Column]) -> str:
    """Each column by its number and its header, or else its first cell."""
    shown = columns[:_MOST_LISTED]
    texts = (f"{each.at + 1} {quote(each.header or each.cells[0])}" for each in shown)
    return ", ".join(texts) + ", ..." * (len(columns) > _MOST_LISTED)
