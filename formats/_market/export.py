"""A price table, seen by column."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from touaco._model.errors import InputError
from touaco.formats._node import Node
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.table import column_key
from touaco.formats._text import quote
from touaco.formats._values import tidy

_FLAGS = {"column": "--price-column", "unit": "--price-unit"}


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
        return column_key(self.title).replace("_", " ")

    @property
    def says_start(self) -> bool:
        return bool(re.search(r"start|begin|\b(from|von)\b|开始", self.words))

    @property
    def says_end(self) -> bool:
        ends = (
            r"\b((hour|interval|period|time)?end(s|e|ed|ing)?|to|bis|until|till|he|fin|slut|tot)\b"
            r"|end ?time|结束|截止"
        )
        return bool(re.search(ends, self.words)) and not self.says_start

    @property
    def label(self) -> str:
        return (
            f"column {self.number} {quote(self.title)}" if self.title else f"column {self.number}"
        )

    @cached_property
    def distinct(self) -> list[str]:
        """The cells that are not blank, each once, in their order."""
        return [cell for cell in dict.fromkeys(self.cells) if cell]

    def mostly(self, test: Callable[[str], object], share: float = 0.7) -> bool:
        """Whether most cells of a sample pass a test; the others may be a footer, or broken."""
        sample = [cell for cell in self.cells[:400] if cell] or self.distinct[:400]
        return bool(sample) and sum(bool(test(cell)) for cell in sample) >= share * len(sample)


@dataclass(frozen=True)
class Export:
    """`grid` has the rows that the columns hold, and `notes` are the lines around them."""

    grid: Grid
    columns: Sequence[Column]
    notes: Sequence[str]

    def only(self, rows: Sequence[int]) -> "Export":
        columns = [replace(each, cells=[each.cells[row] for row in rows]) for each in self.columns]
        return replace(self, grid=self.grid.only(rows), columns=columns)

    def column(self, node: Node, is_likely: Callable[[Column], bool] = bool) -> Column:
        """The column that a setting names: by its header, its number, or a part of its header."""
        name = tidy(node.text()).casefold()

        def spellings(column: Column) -> list[str]:
            return [tidy(text).casefold() for text in (column.title, *column.headers)]

        found = (
            [each for each in self.columns if name in spellings(each)]
            or [each for each in self.columns if name == str(each.number)]
            or [each for each in self.columns if name in spellings(each)[0] and not name.isdigit()]
        )
        found = list(filter(is_likely, found)) or found
        if len(found) == 1:
            return found[0]
        count = "several columns" if found else "no column"
        cause = f"{quote(node.text())} matches {count} of {self.grid.file}"
        raise node.error(f"{cause}; the choices are {list_columns(found or self.columns)}")

    def needs(self, setting: str, example: str, cause: str) -> InputError:
        """The error for a setting that the file leaves open."""
        name = json.dumps(self.grid.file, ensure_ascii=False)
        if setting in _FLAGS:
            advice = f"give `{setting}:` beside `file:`, or {_FLAGS[setting]} {example}"
        else:
            advice = (
                f"give `{setting}:` beside `file:`, for example in a YAML file for --tariff "
                f"that holds {{file: {name}, {setting}: {example}}}"
            )
        return InputError(f"{cause}; {advice}", file=self.grid.file)


def list_columns(columns: Sequence[Column]) -> str:
    labels = [column.label.removeprefix("column ") for column in columns]
    return ", ".join(labels[:40]) + ", ..." * (len(labels) > 40)
