"""A column of a job table, how a setting names it, and how it is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.kinds import Notation
from touaco.formats._jobs.settings import flag
from touaco.formats._tables.cells import DayOrMidnight
from touaco.formats._tables.table import Table, column_key
from touaco.formats._values.numbers import fold, tidy

# A spreadsheet's error values, in its languages: #N/A, #REF!, #WERT!, #¡VALOR! and the like.
_ERROR = re.compile(r"#(?:N/?[AVD]|Н/Д|YOK|[¡¿]?[^\W\d][\w/ .]{1,12}[!?])|Err:5\d\d")  # noqa: RUF001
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
        return quote(tidy(self.header)) if self.header else f"column {self.at + 1}"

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

    @property
    def title(self) -> str:
        return f"column {self.label}" if self.header else self.label

    def error(self, row: int, cause: str) -> InputError:
        return self.table.error(row, f"{self.title}: {cause}")

    def dropping(self, row: int) -> str:
        """The advice to do without a row, and those with the same cell here."""
        return f"{flag('where', f'{self.name}!={self.cells[row]}')} leaves such rows out"

    def refuse_broken(self, may_be_text: bool = False) -> None:
        """Refuse a cell in which a spreadsheet shows an error, or has not computed its formula."""
        for cell in self.distinct:
            if cell.startswith(("#", "Err")) and _ERROR.fullmatch(cell):
                cause = "is a spreadsheet's error, not a value; mend its formula"
            elif cell.startswith("=") and self.table.sheet and not may_be_text:
                cause = (
                    "is a formula without a result; open the workbook in a spreadsheet and save it"
                )
            else:
                continue
            raise self.error(self.cells.index(cell), f"{quote(cell)} {cause}")


@dataclass(frozen=True)
class Use:
    """How a column is read for a key.

    `units` names each row's unit, and where that is blank the notation's holds. `times` has the
    time of day for each date. `brackets` are what a setting must say beside the column's name.
    """

    column: Column
    notation: Notation
    units: Column | None = None
    times: Column | None = None
    brackets: tuple[str, ...] = ()
    is_told: bool = False

    @property
    def columns(self) -> list[Column]:
        return [each for each in (self.column, self.units, self.times) if each]

    def setting(self, *more: str) -> str:
        """As a value in `columns:`, such as "Weight (kg)"."""
        return self.column.name + "".join(f" ({word})" for word in (*self.brackets, *more))

    def in_unit(self, unit: str) -> "Use":
        return replace(self, notation=self.notation._replace(unit=unit))


AnyColumn = TypeVar("AnyColumn", bound=Column)


def without_unit(header: str) -> str:
    return re.split(r" ?[(\[]", fold(header))[0]


def named(columns: Sequence[AnyColumn], name: str) -> list[AnyColumn]:
    """The columns with this header; else the one with this number, from 1."""
    key = column_key(name)
    if name.isdigit() and sum(each.header == name for each in columns) > 1:
        return [each for each in columns if str(each.at + 1) == name]
    return (
        [each for each in columns if each.header == name]
        or [each for each in columns if fold(each.header) == fold(name)]
        or [each for each in columns if str(each.at + 1) == name]
        or [each for each in columns if key and column_key(each.header) == key]
    )


def find_column(columns: Sequence[AnyColumn], name: str, setting: str) -> AnyColumn:
    """The one column that a `setting` names, if only by a part of its header."""
    found = named(columns, name)
    if not found and not name.isdigit():
        found = [each for each in columns if fold(name) in fold(each.header)]
        found = [each for each in found if without_unit(each.header) == fold(name)] or found
    if len(found) == 1:
        return found[0]
    cause = f"{setting}: {quote(name)} names {'several columns' if found else 'no column'}"
    raise InputError(
        f"{cause}; give a header or a number: {list_columns(found or columns)}",
        file=columns[0].table.file,
    )


def list_columns(columns: Sequence[Column]) -> str:
    """Each column by its number and its header, or else its first cell."""
    shown = columns[:_MOST_LISTED]
    texts = (f"{each.at + 1} {quote(each.header or each.cells[0])}" for each in shown)
    return ", ".join(texts) + ", ..." * (len(columns) > _MOST_LISTED)
