"""Gathers rows into grids, within limits that hold however a file repeats or spreads its cells."""

from touaco._model.errors import InputError
from touaco.formats._text import SIZE_LIMIT

MAX_CELLS = 8_000_000
REPEATS_TOO_LARGE = f"with its repeated texts spelled out, it is larger than {SIZE_LIMIT}"


def check_span(height: int, width: int) -> None:
    if height * width > MAX_CELLS:
        cause = f"a sheet spans {height:,} rows by {width:,} columns"
        raise InputError(f"{cause}, beyond the limit of {MAX_CELLS:,} cells")
