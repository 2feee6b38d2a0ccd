"""Reads front files: our own, several in a row, and other tools' two bare columns."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import pairwise

from touaco._fronts.indicators import Run
from touaco._model.errors import InputError, notice
from touaco._model.front import Bounds
from touaco.formats._files.quoting import quote, quote_all, unprotect
from touaco.formats._files.source import PathLike, Source, paused_collector, read_source
from touaco.formats._tables.column import column_key
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.read import result_grids
from touaco.formats._tables.table import Table, table_under
from touaco.formats._values.numbers import is_number, parse_number, parse_whole
from touaco.formats._writing.rows import BOUND_COLUMNS

_Label = tuple[str, str, int | None, Bounds | None]  # the instance, algo, seed and bounds
_Point = tuple[float, float, float | None]  # the makespan, the cost and its bound
_OBJECTIVES = ["makespan", "cost"]
_SYNONYMS = {
    **dict.fromkeys(("cmax", "c_max", "makespan_h", "makespan_hours"), "makespan"),
    **dict.fromkeys(("tec", "energy_cost", "electricity_cost", "total_cost"), "cost"),
    "algorithm": "algo",
}
_LARGEST = 1e100  # an area must stay a float


def read_fronts(source: PathLike) -> list[Run]:
    """The runs in a front file, CSV, JSON or xlsx; "-" is standard input.

    The file may be several fronts in a row, or just makespans and costs in two columns.
    """
    return runs_in(read_source(source))


@paused_collector()
def runs_in(source: Source) -> list[Run]:
    """A run ends where one of its point numbers comes again, so the rows may be in any order."""
    runs: list[tuple[_Label, dict[int, _Point]]] = []
    latest: dict[object, dict[int, _Point]] = {}
    for at, table in enumerate(_tables(source)):
        for row, (label, block, number, point) in enumerate(_rows(table)):
            key, number = ((label, at, block), row) if number is None else (label, number)
            if key not in latest or number in latest[key]:
                latest[key] = {}
                runs.append((label, latest[key]))
            latest[key][number] = point
    if not runs:
        raise InputError("there are no points under the header", file=source.name)
    return [_run(label, [*points.values()], source.name) for label, points in runs]


def _run(label: _Label, points: list[_Point], file: str) -> Run:
    instance, algo, seed, bounds = label
    known = [bound for *_, bound in points if bound is not None]
    pairs, least = [point[:2] for point in points], known if len(known) == len(points) else []
    return Run(
        pairs, instance=instance, algo=algo, seed=seed, bounds=bounds, cost_bounds=least, file=file
    )


def finishes_in(source: Source) -> dict[str, dict[float, datetime]]:
    """The clock time of each makespan, by instance, for the dates on a picture."""
    finishes: dict[str, dict[float, datetime]] = defaultdict(dict)
    try:
        for table in _tables(source):
            times = table.numbers("makespan", parse_number), table.datetimes("finish_time")
            for name, makespan, time in zip(table.texts("instance"), *times, strict=True):
                if makespan is not None and time is not None:
                    finishes[unprotect(name)][makespan] = time
    except InputError as error:
        notice(f"the picture shows no dates: {error}")
        return {}
    return finishes


def _key(header: str) -> str:
    key = column_key(re.sub(r"[(\[].*", "", header))  # without its unit
    return _SYNONYMS.get(key, key)


def _tables(source: Source) -> list[Table]:
    """A table under each header, or else the bare columns."""
    for grid in result_grids(source):
        headers = [row for row, cells in enumerate(grid.rows) if _is_header(cells)]
        if grid.delimiter == " ":  # There, the words of a comment would pass for a header.
            headers = [row for row in headers if not grid.rows[row][0].startswith(("#", "%"))]
        if headers:
            parts = [grid.part(*rows) for rows in pairwise([*headers, len(grid.rows)])]
            above = _bare_table(grid.part(0, headers[0]))
            return ([above] if above else []) + [table_under(part, 0, _key) for part in parts]
    if not source.is_workbook:
        source = Source(source.name, re.sub(r"(?m)^ *[#%](.*)", _header_in, source.text).encode())
    for grid in result_grids(source):
        if table := _bare_table(grid):
            return [table]
    cause = "not a front: expected a header with 'makespan' and 'cost', or two columns of numbers"
    raise InputError(cause, file=source.name)


def _header_in(comment: re.Match[str]) -> str:
    """A comment that only names the two columns, as NumPy writes it, stays as their header."""
    names = comment[1].split()
    return " ".join(names) if len(names) == 2 and _is_header(names) else ""


def _is_header(cells: list[str]) -> bool:
    return not any(cell[:1].isdigit() for cell in cells) and set(_OBJECTIVES) <= {*map(_key, cells)}


def _bare_table(grid: Grid) -> Table | None:
    """Two columns of numbers: the makespan first, unless a header says otherwise."""
    is_indexed = bool(grid.rows) and [*map(bool, grid.rows[0])] == [False, True, True]  # by pandas
    rows = [[cell for cell in cells[is_indexed:] if cell] for cells in grid.rows]
    if is_indexed and rows[0] == ["0", "1"]:
        rows[0] = []
    first = next((at for at, cells in enumerate(rows) if any(map(is_number, cells))), None)
    if first is None or len(rows[first]) != 2:
        return None
    for at, cells in enumerate(rows[first:], first):
        if len(cells) != 2:
            raise grid.error(at, f"expected a makespan and a cost, not {quote_all(cells)}")
    header = keys = _OBJECTIVES
    if first and len(rows[first - 1]) == 2:
        header = rows[first - 1]
        if "cost" in _key(header[0]) or "makespan" in _key(header[1]):
            keys = keys[::-1]
        notice(
            f"{grid.file}: reading {quote(header[0])} as {keys[0]}, {quote(header[1])} as {keys[1]}"
        )
    return Table(**vars(replace(grid, rows=rows).part(first)), header=header, keys=keys)


def _rows(table: Table) -> Iterator[tuple[_Label, int, int | None, _Point]]:
    """The label of each, its block, its point's number, and the point."""
    if "job" in table:
        raise InputError("this file holds schedules, not a front", ("job",), table.file)
    numbers = partial(table.numbers, parse=_moderate)
    corners = zip(*map(numbers, BOUND_COLUMNS), strict=True)
    bounds = (None if None in values else Bounds(*values) for values in corners)
    names = (map(unprotect, table.texts(key)) for key in ("instance", "algo"))
    labels = zip(*names, table.read("seed", parse_whole), bounds, strict=True)
    makespans, costs = (table.filled(key, numbers(key)) for key in _OBJECTIVES)
    points = zip(makespans, costs, numbers("cost_bound"), strict=True)
    blocks = _blocks(table, makespans, costs)
    return zip(labels, blocks, table.read("point", parse_whole), points, strict=False)


def _moderate(text: str, mark: str | None) -> float:
    if abs(number := parse_number(text, mark)) > _LARGEST:
        raise InputError(f"{quote(text)} is too large")
    return number


def _blocks(table: Table, makespans: list[float], costs: list[float]) -> list[int]:
    """Other tools keep runs apart by a blank line, unless the next point continues the front."""
    gaps = [below > above + 1 for above, below in pairwise(table.lines)]
    blocks, is_spaced = [0], all(gaps) or "point" in table
    for row, gap in enumerate(gaps):
        goes_on = makespans[row] < makespans[row + 1] and costs[row] > costs[row + 1]
        blocks.append(blocks[-1] + (gap and not (is_spaced or goes_on)))
    if blocks[-1]:
        notice(f"{table.file}: blank lines divide the points into {blocks[-1] + 1} runs")
    return blocks
