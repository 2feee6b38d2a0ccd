"""Rows of results as CSV or JSON text. JSON is a list with an object for each CSV row."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from pathlib import PurePath
from typing import Literal

from touaco._model.clock import moment_at
from touaco._model.errors import InputError
from touaco.formats._grid import protect
from touaco.formats._output import Target

Value = str | int | float | datetime | None
Style = Literal["csv", "json"]
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]|^\s|\s$')
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def style_for(target: Target) -> Style:
    """The style that a file's name asks for."""
    suffix = PurePath(target).suffix.lower()
    if suffix in _WORKBOOKS:
        cause = "touaco writes CSV, which every spreadsheet opens; end the name with .csv"
        raise InputError(cause, file=os.fspath(target))
    return "json" if suffix == ".json" else "csv"


def number_text(number: float) -> str:
    """The shortest digits that read back the same: no `.0`, and no exponent, for `sort -n`."""
    text = repr(float(number) + 0.0)
    return f"{Decimal(text):f}" if "e" in text else text.removesuffix(".0")


def rounded(number: float | None) -> float | None:
    """A computed figure without the noise in its last digits."""
    return None if number is None else float(f"{number:.12g}")


def clock_time(start: datetime | None, hours: float) -> datetime | None:
    return None if start is None else moment_at(start, hours)


@dataclass(frozen=True)
class Sheet:
    """Spells rows with these columns. A row may be put together from the `cells` of its parts."""

    columns: Sequence[str]
    style: Style

    def text(self, rows: Iterable[Sequence[Value]]) -> Iterator[str]:
        return self.document([self.cells(row)] for row in rows)

    def cells(self, values: Sequence[Value], first: int = 0) -> str:
        """The values of the columns from `first` on, with commas between them."""
        if self.style == "csv":
            return ",".join(map(_csv_cell, values))
        pairs = zip(self.columns[first : first + len(values)], values, strict=True)
        return ",".join(f'"{name}":{_json_cell(value)}' for name, value in pairs)

    def document(self, blocks: Iterable[list[str]]) -> Iterator[str]:
        """The whole text, from blocks of spelled rows, none of them empty."""
        if self.style == "csv":
            yield ",".join(self.columns) + "\n"
            yield from ("\n".join(block) + "\n" for block in blocks)
            return
        yield "["
        for index, block in enumerate(blocks):
            yield (",\n{" if index else "\n{") + "},\n{".join(block) + "}"
        yield "\n]\n"


def _csv_cell(value: Value) -> str:
    if not isinstance(value, str):
        return "" if value is None else _plain(value)
    text = protect(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _json_cell(value: Value) -> str:
    if isinstance(value, datetime):
        return f'"{_plain(value)}"'
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return "null" if value is None else _plain(value)


def _plain(value: int | float | datetime) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value) if isinstance(value, int) else number_text(value)
