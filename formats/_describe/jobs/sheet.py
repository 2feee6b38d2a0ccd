"""Finds the jobs in a file: the sheet, and in it the header, if there is one."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from statistics import median_high

from touaco._model.errors import InputError
from touaco._model.limits import MAX_JOBS
from touaco.formats._describe.jobs.headers import LOOSE, QUANTITY, read_heading
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._files.source import Source
from touaco.formats._jobs.column import without_unit
from touaco.formats._jobs.entries import TOO_MANY_JOBS
from touaco.formats._jobs.fees import split_fee
from touaco.formats._jobs.kinds import NOTHING
from touaco.formats._jobs.settings import TableSettings
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.read import read_grids
from touaco.formats._tables.table import MOST_TITLE_ROWS, Table, table_under
from touaco.formats._values.moments import split_date
from touaco.formats._values.numbers import fold, is_number, parse_duration
from touaco.formats._values.sizes import split_unit
from touaco.formats._values.units import hours_in, unit_named

_SPARE_ROWS = 1000  # for titles and footers
_OF_A_RUN_SHEET = {"Action", "Jobs", "Seal"}


@dataclass(frozen=True)
class Found:
    """The table, the lines around it by reason, the other sheets, and those with jobs."""

    table: Table
    left_rows: dict[str, list[int]]
    other_sheets: Sequence[str]
    rival_sheets: Sequence[str]


@dataclass(frozen=True)
class _Layout:
    """`begin` is the header's row, or else the first job's. `names` counts its told headers."""

    grid: Grid
    begin: int
    has_header: bool
    names: int = 0
    has_duration: bool = False

    @property
    def header(self) -> list[str]:
        return self.grid.rows[self.begin] if self.has_header else []

    @property
    def merit(self) -> tuple[bool, int, bool, bool]:
        below = self.grid.rows[self.begin + self.has_header :][:20]
        has_values = any(map(_is_value, chain.from_iterable(below)))
        return has_values, self.names, self.has_duration, self.has_header


def find_jobs(source: Source, settings: TableSettings) -> Found:
    told = chain(*settings.columns.values(), (name.rstrip("!") for name in settings.where))
    names = {without_unit(name) for name in told if not _is_value(without_unit(name))} - {""}
    try:
        # An export may hold far more rows than are wanted from it.
        most = {} if settings.where else {"most_rows": MAX_JOBS + _SPARE_ROWS}
        layouts = [_layout(grid, names) for grid in read_grids(source, **most) if grid.rows]
    except InputError as error:
        if error.field != ("rows",):
            raise
        raise InputError(TOO_MANY_JOBS, (), error.file, error.place) from None
    if not layouts:
        raise InputError("the file is empty", file=source.name)
    if not settings.sheet and set(layouts[0].grid.rows[0]) >= _OF_A_RUN_SHEET:
        raise InputError("a run sheet is no job table", file=source.name)
    if settings.sheet:
        chosen, rivals = _sheet_named(layouts, settings.sheet), []
    else:
        chosen = max(layouts, key=lambda each: each.merit)
        rivals = [
            each.grid.sheet for each in layouts if each is not chosen and _has_jobs(each, chosen)
        ]
    table, grid = _table(chosen).unmerged(), chosen.grid
    # A row of dashes is a ruled line.
    table = table.only([row for row, cells in enumerate(table.rows) if "".join(cells).strip("-=_")])
    title = grid.part(0, chosen.begin)
    below = set(grid.lines[chosen.begin + chosen.has_header :]) - set(table.lines)
    left = {"title": list(title.lines), "notes": sorted(below)}
    others = [each.grid.sheet for each in layouts if each.grid.sheet != table.sheet]
    return Found(_with_unit_row(table), left, others, rivals)


def _layout(grid: Grid, names: set[str]) -> _Layout:
    """The header is the row with the most known names, or else the words above the first values."""
    top = grid.rows[: 1 if grid.header_line else MOST_TITLE_ROWS]
    filled = [sum(map(bool, cells)) for cells in top]
    valued = [row for row, cells in enumerate(top) if any(map(_is_value, cells))]
    usual = median_high([filled[row] for row in valued] or [0])
    first_job = next((row for row in valued if filled[row] >= usual), 1)
    # A title can hold a header's word, but it has fewer cells.
    wide = [row for row in range(len(top)) if 2 * filled[row] > usual]
    rows = [row for row in wide if row - 1 not in wide or not _is_unit_row(top[row])]
    plain = [row for row in rows if grid.header_line or (row < first_job and row not in valued)]
    known = []
    for row in rows:
        # A job's own cells may read like a header: "min", "extra hours", or an id such as "P".
        words = [cell for cell in top[row] if not _is_value(cell)]
        ranks = [(read_heading(w).rank, w) for w in words if read_heading(w).key == "duration"]
        is_sure = any(rank < LOOSE and not hours_in(word) for rank, word in ranks)
        told = len(names & set(map(without_unit, words)))
        is_job = row in valued and (plain or 2 * sum(map(bool, words)) < filled[row])
        if is_sure or told or (ranks and not is_job):
            known.append(_Layout(grid, row, True, told, bool(ranks)))
    if known:
        return max(known, key=lambda each: (each.names, filled[each.begin]))
    if plain:
        return _Layout(grid, max(reversed(plain), key=filled.__getitem__), True)
    return _Layout(grid, valued[0] if valued else 0, False)


def _is_unit_row(cells: Sequence[str]) -> bool:
    """Whether a row holds units, rather than names or values. A few may be unknown, as "Stk" is."""
    words = [cell for cell in cells if cell not in NOTHING]
    others = [cell for cell in words if not _is_unit(cell)]
    are_short = all(len(cell) < 6 and read_heading(cell).key in ("", QUANTITY) for cell in others)
    return len(words) >= max(2 * len(others), 1) and are_short and not any(map(_is_value, words))


def _is_unit(cell: str) -> bool:
    fee = split_fee(f"1 {cell}")
    return bool(unit_named(cell) or re.match(r"[(\[°℃]", cell) or fee.currency or fee.rate)


def _table(layout: _Layout) -> Table:
    grid = layout.grid.part(layout.begin)
    if layout.has_header:
        return table_under(grid, 0, str)
    width = max(map(len, grid.rows))
    grid = replace(grid, rows=[["?"] * width, *grid.rows], lines=[grid.lines[0], *grid.lines])
    return replace(table_under(grid, 0, str), header=[""] * width)


def _with_unit_row(table: Table) -> Table:
    """A row of units under the header becomes part of it."""
    cells = table.rows[0] if len(table) > 1 else []
    pairs = list(zip(map(read_heading, table.header), cells, strict=False))
    is_timed = any(heading.key == "duration" and hours_in(cell) for heading, cell in pairs)
    if not is_timed and not _is_unit_row(cells):
        return table
    header = [
        name if cell in NOTHING or heading.unit else f"{name} ({cell.strip('()[]')})".strip()
        for name, (heading, cell) in zip(table.header, pairs, strict=True)
    ]
    return replace(table, header=header).part(1)


def _sheet_named(layouts: Sequence[_Layout], name: str) -> _Layout:
    sheets = [each.grid.sheet for each in layouts]
    for spellings in (map(fold, sheets), map(str, range(1, len(sheets) + 1))):
        for layout, spelling in zip(layouts, spellings, strict=True):
            if spelling == fold(name) and layout.grid.sheet:
                return layout
    choices = f"those with cells are {quote_all(sheets)}" if any(sheets) else "this is no workbook"
    cause = f"--sheet: there is no sheet {quote(name)}; {choices}"
    raise InputError(cause, file=layouts[0].grid.file)


def _has_jobs(layout: _Layout, chosen: _Layout) -> bool:
    is_timed = any(hours_in(read_heading(cell).unit) for cell in layout.header)
    shared = set(layout.header) & set(chosen.header) - {""}
    is_alike = len(shared) > 1 or layout.header == chosen.header
    return layout.merit[0] and (layout.has_duration or is_timed or is_alike)


def _is_value(cell: str) -> bool:
    """Whether a cell is a number, an amount, a duration or a date, as no header is."""
    if not re.search(r"\d", cell):
        return False
    number, word = split_unit(cell)
    if (is_number(number) and (not word or unit_named(word))) or split_date(cell):
        return True
    with suppress(InputError):
        return parse_duration(cell, ".") >= 0
    return False
