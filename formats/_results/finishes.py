"""The clock times in a front file, which put dates on its picture."""

from collections import defaultdict
from datetime import datetime
from itertools import pairwise

from touaco._model.errors import InputError, notice
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import unprotect
from touaco.formats._tables.read import result_grids
from touaco.formats._tables.table import column_key, table_under
from touaco.formats._values.numbers import parse_number

_COLUMNS = {"makespan", "finish_time"}


def finishes_in(source: Source) -> dict[str, dict[float, datetime]]:
    """By the instance's name, and by makespan. Times that cannot be read only cost the dates."""
    finishes: dict[str, dict[float, datetime]] = defaultdict(dict)
    try:
        for grid in result_grids(source):
            keys = ({*map(column_key, cells)} for cells in grid.rows)
            headers = {row: own >= _COLUMNS for row, own in enumerate(keys) if "makespan" in own}
            for rows in pairwise([*headers, len(grid.rows)]):
                if headers[rows[0]]:
                    table = table_under(grid.part(*rows), 0, column_key)
                    names, times = table.texts("instance"), table.datetimes("finish_time")
                    makespans = table.numbers("makespan", parse_number)
                    for name, makespan, time in zip(names, makespans, times, strict=True):
                        if makespan is not None and time is not None:
                            finishes[unprotect(name)][makespan] = time
    except InputError as error:
        notice(f"the picture shows no dates: {error}")
        return {}
    return finishes
