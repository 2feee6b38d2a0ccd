"""An entry of `columns:`, such as "Weight (kg)", and the reading of its column."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from touaco._model.errors import FieldPath, InputError
from touaco.formats._files.question import Question
from touaco.formats._files.quoting import quote
from touaco.formats._jobs import kinds
from touaco.formats._jobs.keys import KEYS, field_of
from touaco.formats._jobs.kinds import Kind, Notation
from touaco.formats._tables.column import Column, named, without_unit
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import NOTHING, fold
from touaco.formats._values.short_dates import at_time

LEAVING_OUT = "--where HEADER!=VALUE leaves out rows, and --column KEY= a column"
# What a bracket after a column's name says about its notation, unless it names a unit or a column.
_BRACKETS: Mapping[str, Mapping[str, Any]] = {
    "decimal point": {"mark": "."},
    "decimal comma": {"mark": ","},
    "dmy": {"unit": kinds.DATES, "day_first": True},
    "mdy": {"unit": kinds.DATES, "day_first": False},
    **{word: {"unit": word} for word in (kinds.TIME_OF_DAY, *kinds.POINTED_MINUTES, *kinds.ORDERS)},
}
# By the `field` of a parser's error: what to ask, and the brackets that answer it.
_AMBIGUITIES: Mapping[FieldPath, tuple[str, Mapping[str, str]]] = {
    ("mark",): ("Which is the decimal mark?", {"decimal point": "", "decimal comma": ""}),
    ("dates",): ("Which comes first?", {"dmy": "the day", "mdy": "the month"}),
}


class Use(NamedTuple):
    """`setting` is the entry. Where `units` is blank, the notation's unit holds.

    `times` has the time of day for each date.
    """

    key: str
    table: Table
    column: Column
    setting: str
    notation: Notation
    units: Column | None = None
    times: Column | None = None

    @property
    def columns(self) -> list[Column]:
        return [each for each in (self.column, self.units, self.times) if each]

    @property
    def kind(self) -> Kind:
        return KEYS[field_of(self.key)].kind

    @property
    def described(self) -> str:
        unit = f"the units of {self.units.label}" if self.units else self.notation.unit
        times = f" + {self.times.label}" if self.times else ""
        return self.column.label + f", in {unit}" * bool(unit) + times

    def noting(self, **notation: Any) -> "Use":
        return self._replace(notation=self.notation._replace(**notation))

    def stating(self, bracket: str) -> "Use":
        """With one more bracket in its setting."""
        use = self._replace(setting=f"{self.setting} ({bracket})")
        if fold(bracket) in _BRACKETS:
            return use.noting(**_BRACKETS[fold(bracket)])
        if unit := self.kind.unit(bracket):
            return use.noting(unit=unit)
        return use._replace(units=self.table.column(bracket, "--column, as a unit"))

    def question(self, text: str, labels: Mapping[str, str], row: int) -> Question:
        """The answer is a bracket, which its label explains."""
        choices = [(f"{self.key}={self.setting} ({word})", labels[word]) for word in labels]
        return Question("--column", text, choices, self.table.file, self.table.place(row))

    def read(self, rows: int | None = None) -> list[Any]:
        """The value in the first `rows`, or in all. Each distinct cell is parsed once."""
        parts = [each.cells[:rows] for each in self.columns]
        texts: Sequence[Any] = list(zip(*parts, strict=True)) if parts[1:] else parts[0]
        values = dict.fromkeys(texts)
        try:
            for text in values:
                values[text] = self._parse(*text) if parts[1:] else self._parse(text)
        except InputError as error:
            row, cause = texts.index(text), f"column {self.column.label}: {error.cause}"
            if error.field in _AMBIGUITIES:
                question, labels = _AMBIGUITIES[error.field]
                raise self.question(f"In {cause}. {question}", labels, row) from None
            raise self.table.error(row, f"{cause}; {LEAVING_OUT}") from None
        return [values[text] for text in texts]

    def _parse(self, cell: str, *beside: str) -> Any:
        kind, notation = self.kind, self.notation
        if cell in kind.blanks:
            return None
        if self.times and beside[-1] not in NOTHING:
            cell = at_time(cell, beside[-1], notation.start)
        if self.units and (word := beside[0]) not in NOTHING:
            # A size may count anything, such as trays.
            if not kind.unit(word) and kind is not kinds.SIZE:
                raise InputError(f"{quote(word)} under {self.units.label} is not a unit for it")
            notation = notation._replace(unit=kind.unit(word) or word)
        return kind.parse(cell, notation)


def use_of(key: str, table: Table, column: Column) -> Use:
    """The setting omits the header's unit: `Time (h)` would read a later `Time (min)` as hours."""
    bare = without_unit(name := table.name_of(column))
    has_unit = KEYS[field_of(key)].kind.unit(name.removeprefix(bare).strip(" ()[]"))
    is_enough = has_unit and not bare.isdigit() and bare and named(table.columns, bare) == [column]
    return Use(key, table, column, bare if is_enough else name, Notation())


def use_named(key: str, table: Table, name: str) -> Use:
    """From a setting such as "Weight", "3", "Weight (kg)" or "Weight (UoM)"."""
    if not named(table.columns, name) and (parts := re.fullmatch(r"(.+?) ?\(([^()]+)\)", name)):
        return use_named(key, table, parts[1]).stating(parts[2])
    use = use_of(key, table, column := table.column(name, "--column"))
    return use if name == table.name_of(column) else use._replace(setting=name)
