"""Finds the jobs in a file: the sheet, and in it the header, if there is one."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from statistics import median_high

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.headers import LOOSE, read_heading
from touaco.formats._files.question import Question
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.settings import TableSettings
from touaco.formats._tables.column import column_key, without_unit
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.table import MOST_TITLE_ROWS, Table, header_row, table_under
from touaco.formats._values.moments import split_date
from touaco.formats._values.money import fee_unit
from touaco.formats._values.numbers import NOTHING, fold, is_number, parse_duration
from touaco.formats._values.sizes import split_unit
from touaco.formats._values.units import time_unit, unit_named

_NO_HEADER = "?"
_TOTAL = re.compile(
    r"(?i)((grand |sub-?|sous-)?total[est]?|\w*summe|summa|suma?|gesamt|totaal|razem"
    r"|(genel )?toplam|celkem|yhteensä|i alt|összesen|итого|всего|[合总總小][计計]|[합총소]계)\W*"
)


def find_jobs(
    grids: Sequence[Grid], told: TableSettings, has_routes: bool
) -> tuple[Table, list[Question]]:
    """The table, and a question if other sheets have values too."""
    settings = chain(*told.columns.values(), (name.rstrip("!") for name in told.where))
    names = {name for name in map(_name, settings) if name and not _is_value(name)}
    names |= {"route", "routing"} if has_routes else set()
    grids = [_from_header(grid, names) for grid in grids]
    if told.sheet:
        return _table(_sheet_named(grids, told.sheet)), []
    filled = [grid for grid in grids if any(map(_is_value, chain(*grid.rows[1:21])))] or grids
    chosen = max(filled, key=lambda g: (*_merit(g.rows[0], names), _NO_HEADER not in g.rows[0]))
    if set(chosen.rows[0]) >= {"Action", "Jobs", "Seal"}:
        raise InputError("a run sheet is no job table", file=chosen.file)
    rivals = [grid.sheet for grid in filled if grid is not chosen and grid.sheet]
    text = f"Only the sheet {quote(chosen.sheet)} is planned, and not {quote_all(rivals)}."
    choices = [(sheet, "") for sheet in (chosen.sheet, *rivals)]
    question = Question("--sheet", f"{text} Which is it?", choices, chosen.file)
    return _table(chosen), [question] if rivals else []


def _name(header: str) -> str:
    return fold(without_unit(header))


def _merit(cells: Sequence[str], names: set[str]) -> tuple[int, bool]:
    """How many of the told headers a row has, and whether it names a duration."""
    words = [cell for cell in cells if not _is_value(cell)]
    durations = [word for word in words if read_heading(word).key == "duration"]
    if len(words) < len(cells):  # A job's own cells may read like a header: "min", "extra hours".
        durations = [w for w in durations if read_heading(w).rank < LOOSE and not time_unit(w)]
    return len(names & set(map(_name, words))), bool(durations)


def _from_header(grid: Grid, names: set[str]) -> Grid:
    """The header is the row with the most known names, or else the words above the first values."""
    if grid.header_line:
        return grid
    top = grid.rows[:MOST_TITLE_ROWS]
    filled = [sum(map(bool, cells)) for cells in top]
    valued = [row for row, cells in enumerate(top) if any(map(_is_value, cells))]
    usual = median_high([filled[row] for row in valued] or [0])
    first_job = next((row for row in valued if filled[row] >= usual), 1)
    wide = [row for row in range(len(top)) if 2 * filled[row] > usual]
    rows = [row for row in wide if row - 1 not in wide or not _is_unit_row(top[row])]
    if known := {row: merit[0] for row in rows if any(merit := _merit(top[row], names))}:
        return grid.part(header_row(grid, known))
    if plain := [row for row in rows if row < first_job and row not in valued]:
        return grid.part(max(reversed(plain), key=filled.__getitem__))
    grid = grid.part(min(valued, default=0))
    words = [cell for cell in grid.rows[0] if cell and not _is_value(cell)]
    if _merit(words, names)[1] and 2 * len(words) > sum(map(bool, grid.rows[0])):
        return grid  # A header may have a number among its names.
    header = [_NO_HEADER] * max(map(len, grid.rows))
    return replace(grid, rows=[header, *grid.rows], lines=[0, *grid.lines])


def _is_unit_row(cells: Sequence[str]) -> bool:
    """Whether a row holds units, rather than names or values. A few may be unknown, as "Stk" is."""
    words = [cell for cell in cells if cell not in NOTHING]
    others = [w for w in words if not (unit_named(w) or fee_unit(w) or re.match(r"[(\[°℃]", w))]
    are_short = all(len(word) < 6 and read_heading(word).key in ("", "size") for word in others)
    return len(words) >= max(2 * len(others), 1) and are_short and not any(map(_is_value, words))


def _table(grid: Grid) -> Table:
    """A row of units under the header becomes part of it, and a row of dashes is a ruled line."""
    table = table_under(grid, 0, column_key).unmerged()
    table = table.only([row for row, cells in enumerate(table.rows) if "".join(cells).strip("-=_")])
    if not len(table):
        raise InputError("there are no jobs under the header", file=grid.file)
    header = ["" if name == _NO_HEADER else name for name in table.header]
    pairs = list(zip(map(read_heading, header), table.rows[0], strict=True))
    is_timed = any(heading.key == "duration" and time_unit(cell) for heading, cell in pairs)
    if len(table) > 1 and (is_timed or _is_unit_row(table.rows[0])):
        for at, (heading, cell) in enumerate(pairs):
            if cell not in NOTHING and not heading.unit:
                header[at] = f"{header[at]} ({cell.strip('()[]')})".strip()
        table = table.part(1)
    return replace(table, header=header)


def without_totals(table: Table) -> Table:
    """Rows of sums are no jobs. The last one may lack a label."""
    labels = (next(filter(None, cells)) for cells in table.rows)
    totals = {row for row, label in enumerate(labels) if _TOTAL.fullmatch(label)} - {0}
    if len(table) > 2 and not totals and _ends_with_bare_sum(table):
        totals = {len(table) - 1}
    for row in sorted(totals)[:10]:
        table.warn(row, "ignoring the row of totals")
    return table.only([row for row in range(len(table)) if row not in totals]) if totals else table


def _ends_with_bare_sum(table: Table) -> bool:
    """Whether only the last row has no name, and it holds the sum of a column."""
    keys = [read_heading(header).key for header in table.header]
    names = [at for at, key in enumerate(keys) if key == "id"] or [0] * (not keys[0])
    if any(not table.rows[-1][at] and table.texts(at).count("") == 1 for at in names):
        for at in [at for at, key in enumerate(keys) if key == "duration"] or range(len(keys)):
            cells = [c if ":" in c else split_unit(c)[0] or "0" for c in table.texts(at)]
            mark = "," if table.decimal_mark(cells) == "," else "."
            with suppress(InputError):
                *others, last = (parse_duration(cell, mark) for cell in cells)
                if last > 0 and math.isclose(sum(others), last):
                    return True
    return False


def _sheet_named(grids: Sequence[Grid], name: str) -> Grid:
    sheets = [grid.sheet for grid in grids]
    for spellings in (map(fold, sheets), map(str, range(1, len(sheets) + 1))):
        for grid, spelling in zip(grids, spellings, strict=True):
            if spelling == fold(name) and grid.sheet:
                return grid
    choices = f"those with cells are {quote_all(sheets)}" if any(sheets) else "this is no workbook"
    raise InputError(f"--sheet: there is no sheet {quote(name)}; {choices}", file=grids[0].file)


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
