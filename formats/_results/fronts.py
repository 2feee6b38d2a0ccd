"""Reads front files: our own, several in a row, and other tools' two bare columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from touaco._fronts.indicators import Run
from touaco._model.errors import InputError, notice
from touaco._model.front import Bounds
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._files.source import PathLike, Source, read_source
from touaco.formats._rows import BOUND_COLUMNS
from touaco.formats._tables.grid import Grid, unprotect
from touaco.formats._tables.read import result_grids
from touaco.formats._tables.table import Table, column_key, table_under
from touaco.formats._values.numbers import is_number, parse_number, parse_whole

_OBJECTIVES = ["makespan", "cost"]
_SYNONYMS = {
    **dict.fromkeys(("cmax", "c_max", "makespan_h", "makespan_hours"), "makespan"),
    **dict.fromkeys(("tec", "energy_cost", "electricity_cost", "total_cost"), "cost"),
    "algorithm": "algo",
}
_LARGEST = 1e100  # an area must stay a float


@dataclass(frozen=True)
class _Label:
    instance: str
    algo: str
    seed: int | None
    bounds: Bounds | None


@dataclass(frozen=True)
class _Row:
    label: _Label
    makespan: float
    cost: float
    cost_bound: float | None
    point: int | None
    begins_run: bool


def read_fronts(source: PathLike) -> list[Run]:
    """The runs in a front file, CSV, JSON or xlsx; "-" is standard input.

    The file may be several fronts in a row, or just makespans and costs in two columns.
    """
    return runs_in(read_source(source))


def runs_in(source: Source) -> list[Run]:
    rows = [row for table in _tables(source) for row in _rows(table)]
    if not rows:
        raise InputError("there are no points under the header", file=source.name)
    return [
        Run(
            [(row.makespan, row.cost) for row in members],
            cost_bounds=_all_or_none([row.cost_bound for row in members]),
            file=source.name,
            **vars(members[0].label),
        )
        for members in _split(rows)
    ]


def _all_or_none(values: Sequence[float | None]) -> list[float]:
    known = [value for value in values if value is not None]
    return known if len(known) == len(values) else []


def _split(rows: list[_Row]) -> list[list[_Row]]:
    """A label's run ends where a point's number comes again, so the rows may be in any order."""
    runs: list[list[_Row]] = []
    current: dict[_Label, tuple[list[_Row], set[int | None]]] = {}
    for row in rows:
        members, numbers = current.get(row.label, ([], set()))
        if not members or (row.begins_run if row.point is None else row.point in numbers):
            members, numbers = current[row.label] = [], set()
            runs.append(members)
        members.append(row)
        numbers.add(row.point)
    return runs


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


def _rows(table: Table) -> Iterator[_Row]:
    if "job" in table:
        raise InputError("this file holds schedules, not a front", ("job",), table.file)
    numbers = partial(table.numbers, parse=_moderate)
    corners = map(_all_or_none, zip(*map(numbers, BOUND_COLUMNS), strict=True))
    bounds = (Bounds(*values) if values else None for values in corners)
    instances, algos = (map(unprotect, table.texts(key)) for key in ("instance", "algo"))
    labels = map(_Label, instances, algos, table.read("seed", parse_whole), bounds)
    makespans, costs = (table.filled(key, numbers(key)) for key in _OBJECTIVES)
    beginnings = _beginnings(table, makespans, costs)
    cost_bounds, points = numbers("cost_bound"), table.read("point", parse_whole)
    return map(_Row, labels, makespans, costs, cost_bounds, points, beginnings)


def _moderate(text: str, mark: str | None) -> float:
    if abs(number := parse_number(text, mark)) > _LARGEST:
        raise InputError(f"{quote(text)} is too large")
    return number


def _beginnings(table: Table, makespans: list[float], costs: list[float]) -> list[bool]:
    """Without point numbers, a run begins under a header, or after a blank line that breaks off
    a front. That is how other tools keep several runs in one file.
    """
    gaps = [below > above + 1 for above, below in pairwise(table.lines)]
    if all(gaps) or "point" in table:
        return [row == 0 for row in range(len(table))]
    breaks = [
        gap and not (makespans[row] < makespans[row + 1] and costs[row] > costs[row + 1])
        for row, gap in enumerate(gaps)
    ]
    if any(breaks):
        notice(f"{table.file}: blank lines divide the points into {sum(breaks) + 1} runs")
    return [True, *breaks]
