"""Text whose cells stand between delimiters."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain

from touaco._model.errors import InputError
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import Grid, paused_collector

# On a tie the earlier one wins: a file with semicolons often has commas in its numbers.
_DELIMITERS = ("\t", ";", ",", "|", "\uff0c")
_END = "\0end"


def delimited_grids(source: Source, most_rows: int) -> Iterator[Grid]:
    """The text split at each of its delimiters, the likeliest first."""
    text = source.text
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
    for delimiter in [declared[1]] if declared else _delimiters(text):
        yield _split(source.name, text, delimiter, most_rows)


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
