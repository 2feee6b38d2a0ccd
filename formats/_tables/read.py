"""The one way from a file's bytes to its grids."""

import re
from collections.abc import Iterator

from touaco.formats._tables.delimited import delimited_grids
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.results import json_grid
from touaco.formats._text import Source

_MAX_ROWS = 3_000_000


def read_grids(source: Source, most_rows: int = _MAX_ROWS) -> Iterator[Grid]:
    """Each sheet of a workbook; or a text split at each of its delimiters, the likeliest first.

    A text with more than `most_rows` is refused; the error's `field` is then ("rows",).
    """
    if source.is_workbook:
        from touaco.formats._tables.archive import zip_members
        from touaco.formats._tables.xlsx import xlsx_grids

        return xlsx_grids(source.name, zip_members(source))
    return delimited_grids(source, most_rows)


def result_grids(source: Source) -> Iterator[Grid]:
    """Like `read_grids`, but for a JSON list of rows too."""
    if not source.is_workbook and re.match(r'\s*(?:\[\s*[\[\]{]|\{\s*")', source.text):
        return iter([json_grid(source)])
    return read_grids(source)
