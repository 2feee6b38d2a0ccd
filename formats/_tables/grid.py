"""The cells of a CSV file, a workbook or JSON rows as text, before a header is known."""

import csv
import gc
import io
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import Self

from touaco._model.errors import InputError
from touaco.formats._text import Source
from touaco.formats._values import Stored, decimal_marks

# On a tie the earlier one wins: a file with semicolons often has commas in its numbers.
_DELIMITERS = ("\t", ";", ",", "|", "\uff0c")
_THREE_DIGITS = re.compile(r"[+-]?\d+([.,])\d{3}(?![\d.,])")
_MAX_ROWS = 3_000_000
_END = "\0end"
# A spreadsheet runs a cell that begins like this, unless an apostrophe stands before it.
# A lone dash, our name for standard input, is no formula.
# Text that has such apostrophes already gets one more, so that reading can undo it.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*(?!-\Z)[=+\-@])")
# Lists may follow one another, as `cat` leaves them, and a section of a list has no brackets.
_BETWEEN_ROWS = re.compile(r"[\s,\[\]]*")
_DECODER = json.JSONDecoder(parse_float=Stored, parse_int=Stored, parse_constant=str)
_MOST_COLUMNS = 100


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed cells, without the blank ones. `lines` has each row's number in the file.

    A workbook's numbers, dates and times appear as 1.5, 2024-03-25 06:00:00 and 26:30:00.
    """

    file: str
    rows: Sequence[list[str]]
    lines: Sequence[int]
    delimiter: str = ""
    sheet: str = ""

    def place(self, row: int) -> str:
        line = self.lines[row]
        return f"sheet {self.sheet!r}, row {line}" if self.sheet else f"line {line}"

    def error(self, row: int, cause: str) -> InputError:
        """An error that names the file and the line of a row, which counts from 0."""
        return InputError(cause, file=self.file, place=self.place(row))

    def only(self, rows: Sequence[int]) -> Self:
        kept = [self.rows[row] for row in rows]
        return replace(self, rows=kept, lines=[self.lines[row] for row in rows])

    def part(self, begin: int, end: int | None = None) -> Self:
        return replace(self, rows=self.rows[begin:end], lines=self.lines[begin:end])

    def decimal_mark(self, cells: Sequence[str]) -> str | None:
        """The `mark` for a column: its own cells decide, else other cells, else the delimiter."""
        distinct = set(cells)
        if own := decimal_marks(distinct):
            return own.pop() if len(own) == 1 else "?"
        others = decimal_marks(set(chain.from_iterable(self.rows[:1000])))
        signs = {found[1] for found in map(_THREE_DIGITS.match, distinct) if found}
        # A sign that is the usual decimal mark beside this delimiter is never taken for grouping.
        usual = {";": ",", ",": "."}.get(self.delimiter)
        if usual in signs:
            return usual if not others or usual in others else "?"
        if others:
            return others.pop() if len(others) == 1 else "?"
        return "?" if usual == "," else None


def read_grids(source: Source, most_rows: int = _MAX_ROWS) -> Iterator[Grid]:
    """Each sheet of a workbook; or a text split at each of its delimiters, the likeliest first.

    A text with more than `most_rows` is refused; the error's `field` is then ("rows",).
    """
    if source.is_workbook:
        from touaco.formats._tables.workbook import read_sheets

        for sheet, rows in read_sheets(source):
            lines = [line for line, row in enumerate(rows, 1) if any(row)]
            yield Grid(source.name, [rows[line - 1] for line in lines], lines, sheet=sheet)
        return
    text = source.text
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
    for delimiter in [declared[1]] if declared else _delimiters(text):
        yield _split(source.name, text, delimiter, most_rows)


def result_grids(source: Source) -> Iterator[Grid]:
    """Like `read_grids`, but for a JSON list of rows too."""
    if not source.is_workbook and re.match(r'\s*(?:\[\s*[\[\]{]|\{\s*")', source.text):
        return iter([_json_grid(source)])
    return read_grids(source)


def protect(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unprotect(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text


@contextmanager
def paused_collector() -> Iterator[None]:
    """Python's cycle collector would walk a growing heap of rows again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _delimiters(text: str) -> list[str]:
    lines = re.sub(r'"[^"\n]*"', "", text[:100_000]).split("\n")[:300]
    lines = [re.sub(r"(?<=\d),(?=\d)", "", line) if ";" in line else line for line in lines]
    counts = {mark: sum(mark in line.strip() for line in lines) for mark in _DELIMITERS}
    if any(counts.values()):
        return sorted(filter(counts.__getitem__, counts), key=lambda mark: -counts[mark])
    numeric = sum(bool(re.fullmatch(r" *[-+.\deE]+(?: +[-+.\deE]+)+ *", line)) for line in lines)
    return [" ", ","] if numeric else [",", " "]


def _split(file: str, text: str, delimiter: str, most_rows: int) -> Grid:
    data = (text.replace("\t", " ") if delimiter == " " else text).encode()
    stream = map(bytes.decode, io.BytesIO(data))  # StringIO would take four bytes a letter
    rows, lines, line = [], [], 1
    try:
        reader = csv.reader(chain(stream, [_END]), delimiter=delimiter, skipinitialspace=True)
        with paused_collector():
            for cells in reader:
                if any(row := [cell.strip() for cell in cells]):
                    rows.append(row)
                    lines.append(line)
                    if len(rows) > most_rows:
                        cause = f"more rows than the limit of {most_rows:,}"
                        raise InputError(cause, ("rows",), file, f"line {line}")
                line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"broken CSV: {error}", file=file, place=f"line {line}") from None
    # An open quote swallows the rest of the file, and the end mark with it.
    if rows.pop() != [_END]:
        raise InputError("a quote is never closed", file=file, place=f"line {lines[-1]}")
    return Grid(file, rows, lines[:-1], delimiter)


def _json_grid(source: Source) -> Grid:
    """Results saved as JSON, turned into the same grid of cells that their CSV gives."""
    text, rows, lines = source.text, [], []
    columns: dict[str, None] = {}
    position, line = 0, 1
    while (gap := _BETWEEN_ROWS.match(text, position)) and gap.end() < len(text):
        line += gap[0].count("\n")
        try:
            row, position = _DECODER.raw_decode(text, gap.end())
        except (json.JSONDecodeError, RecursionError) as error:
            cause = f"broken JSON: {getattr(error, 'msg', 'nested too deeply')}"
            place = f"line {getattr(error, 'lineno', line)}"
            raise InputError(cause, file=source.name, place=place) from None
        if not isinstance(row, dict) or len(columns.keys() | row.keys()) > _MOST_COLUMNS:
            cause = "expected a list of objects with the same keys, one for each row"
            raise InputError(cause, file=source.name, place=f"line {line}")
        columns |= dict.fromkeys(row)
        rows.append(row)
        lines.append(line)
        line += text.count("\n", gap.end(), position)
    if text.lstrip().startswith("[") and not text.rstrip().endswith("]"):
        raise InputError("broken JSON: the list never ends", file=source.name, place=f"line {line}")
    if not columns:
        raise InputError("there are no rows", file=source.name)
    cells = [[_cell(row.get(name)) for name in columns] for row in rows]
    grid = Grid(source.name, [list(columns), *cells], [1, *lines])
    return grid.only([0, *(at for at, row in enumerate(cells, 1) if any(row))])


def _cell(value: object) -> str:
    if isinstance(value, Stored):
        return value
    return "" if value is None else protect(str(value))
