"""A column of a job table, and how a setting names it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.kinds import NOTHING
from touaco.formats._tables.cells import DayOrMidnight
from touaco.formats._tables.table import Table, column_key
from touaco.formats._values.numbers import fold, tidy

# A spreadsheet's error values, in its languages: #N/A, #REF!, #WERT!, #¡VALOR! and the like.
_ERROR = re.compile(r"#(?:N/?[AVD]|Н/Д|YOK|[¡¿]?[^\W\d][\w/ .]{1,12}[!?])|Err:5\d\d")  # noqa: RUF001
_SAMPLE = 300
_MOST_LISTED = 40


@dataclass(frozen=True, eq=False)
class Column:
    table: Table
    at: int

    @property
    def header(self) -> str:
        return self.table.header[self.at]

    @cached_property
    def name(self) -> str:
        """What a flag calls it: its header, or its number if that would not do."""
        name = tidy(self.header)
        is_unique = [fold(each) for each in self.table.header].count(fold(name)) == 1
        is_plain = name.isprintable() and 0 < len(name) <= 60 and not re.search("=|!$", name)
        return name if is_unique and is_plain else str(self.at + 1)

    @property
    def label(self) -> str:
        return quote(tidy(self.header)) if self.header else f"number {self.at + 1}"

    @cached_property
    def cells(self) -> list[str]:
        """Beside times of day, a date that may show 00:00 is taken to do so."""
        cells = self.table.texts(self.at)
        if self.table.sheet and any(":" in cell for cell in cells):
            return [f"{cell} 00:00" if isinstance(cell, DayOrMidnight) else cell for cell in cells]
        return cells

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.cells))

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that hold something, each once."""
        return list(islice((cell for cell in self.distinct if cell not in NOTHING), _SAMPLE))

    def refuse_broken(self, may_be_text: bool = False) -> None:
        """Refuse a cell in which a spreadsheet shows an error, or has not computed its formula."""
        for cell in (each for each in self.distinct if each.startswith(("#", "Err", "="))):
            if _ERROR.fullmatch(cell) or (cell[0] == "=" and self.table.sheet and not may_be_text):
                cause = f"column {self.label}: {quote(cell)} is a formula's error, or has no result"
                advice = "mend it in a spreadsheet, and save that"
                raise self.table.error(self.cells.index(cell), f"{cause}; {advice}")


def columns_of(table: Table) -> list[Column]:
    return [Column(table, at) for at in range(len(table.header))]


def without_unit(header: str) -> str:
    return re.split(r" ?[(\[]", tidy(header))[0]


def named(columns: Sequence[Column], name: str) -> list[Column]:
    """The columns with this header; else the one with this number, from 1."""
    key = column_key(name)
    alike = [each for each in columns if each.header == name]
    alike = alike or [each for each in columns if fold(each.header) == fold(name)]
    numbered = [each for each in columns if str(each.at + 1) == name]
    return (
        (alike if len(alike) == 1 else numbered or alike)
        or [each for each in columns if key and column_key(each.header) == key]
        or [each for each in columns if fold(without_unit(each.header)) == fold(name)]
    )


def find_column(columns: Sequence[Column], name: str, flag: str) -> Column:
    """The one column that a setting names, if only by a part of its header."""
    partly = (each for each in columns if fold(name) in fold(each.header) and not name.isdigit())
    if len(found := named(columns, name) or list(partly)) == 1:
        return found[0]
    cause = f"{flag}: {quote(name)} names {'several columns' if found else 'no column'}"
    advice = f"give a header or a number: {list_columns(found or columns)}"
    raise InputError(f"{cause}; {advice}", file=columns[0].table.file)


def list_columns(columns: Sequence[Column]) -> str:
    """Each column by its number and its header, or else its first cell."""
    shown = columns[:_MOST_LISTED]
    texts = (f"{each.at + 1} {quote(each.header or each.cells[0])}" for each in shown)
    return ", ".join(texts) + ", ..." * (len(columns) > _MOST_LISTED)
