"""Text whose cells stand between delimiters."""

import csv
import io
import re
from itertools import chain

from touaco._model.errors import InputError
from touaco.formats._files.dialect import propose_delimiter
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import MAX_ROWS, Grid, require_rows

_END = "\0end"


def delimited_grids(source: Source, most_rows: int) -> list[Grid]:
    """The text split at the delimiter that is set, or declared in a `sep=` line, or proposed."""
    text, delimiter = source.text, source.dialect.delimiter
    require_rows(text.count("\n"), MAX_ROWS)
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if above := max(source.dialect.header_row - 1, 0):  # A title may have a stray quote.
        text = "\n" * min(above, len(text)) + "".join(text.split("\n", above)[above:])
    file, delimiter = source.name, delimiter or propose_delimiter(text)
    data = (text.replace("\t", " ") if delimiter == " " else text).encode()
    stream = map(bytes.decode, io.BytesIO(data))  # StringIO would take four bytes a letter
    rows, lines, line = [], [], 1
    try:
        reader = csv.reader(chain(stream, [_END]), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if any(row := [cell.strip() for cell in cells]):
                rows.append(row)
                lines.append(line)
                require_rows(len(rows), most_rows)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"broken CSV: {error}", file=file, place=f"line {line}") from None
    # An open quote swallows the rest of the file, and the end mark with it.
    if rows.pop() != [_END]:
        raise InputError("a quote is never closed", file=file, place=f"line {lines[-1]}")
    return [Grid(file, rows, lines[:-1], delimiter)]
