"""Brings a plan, as a planner lays it out, to the columns and rows of a schedule file."""

import re
from collections.abc import Iterable
from dataclasses import replace

from touaco._model.errors import notice
from touaco.formats._grid import Grid
from touaco.formats._job_headers import read_heading
from touaco.formats._table import Table, column_key, find_table
from touaco.formats._values import is_number

_REQUIRED = [("job",), ("start", "start_time")]
_JOB_LISTS = "jobs|lots|orders|lose|aufträge"
_SYNONYMS = {
    "job": _JOB_LISTS,
    "machine": "(?:machine|oven|furnace)_(?:id|no|name)",
    "batch": "batch(?:_id|_no|_number)?",
    "start": "(?:start|beginn?|开始)(?:_h|_hours?)?",
    "end": "(?:ende?|finish|结束)(?:_h|_hours?)?",
    "start_time": "(?:start|begin)_?(?:time|zeit)|开始时间",
    "end_time": "(?:end|finish)_?(?:time|zeit)|结束时间",
    "date": "(?:start_)?date|datum|日期",
}
_OF_THE_BATCH = ("point", "batch", "machine", "date", "start", "start_time")


def find_plan(grids: Iterable[Grid], file: str) -> Table:
    """The first table that has jobs and starts, with a row for each job."""
    table = find_table(grids, file, _REQUIRED, _key)
    table = replace(table, keys=_settled_keys(table))
    return _a_row_a_job(_with_merged_cells(table))


def _key(header: str) -> str:
    """A plan names its jobs and ovens as a job table does."""
    key = column_key(header)
    own = (name for name, forms in _SYNONYMS.items() if re.fullmatch(forms, key))
    return next(own, {"id": "job", "machines": "machine"}.get(read_heading(header).key, key))


def _settled_keys(table: Table) -> list[str]:
    """A column that has the very name goes before those that only mean the same."""
    exact = [column_key(header) for header in table.header]
    keys = [own if key in exact else key for own, key in zip(exact, table.keys, strict=True)]
    if "job" not in exact:  # Of several names for a job, take the one that a job table would.
        _, *others = sorted(
            (at for at, key in enumerate(keys) if key == "job"),
            key=lambda at: (read_heading(table.header[at]).rank, -len(set(table.texts(at)))),
        )
        keys = ["" if at in others else key for at, key in enumerate(keys)]
    for key in ("start", "end"):
        if key not in keys and "date" not in keys and f"{key}_time" in keys:
            at = keys.index(f"{key}_time")
            keys[at] = key if all(map(is_number, table.texts(at))) else keys[at]
    return keys


def _with_merged_cells(table: Table) -> Table:
    """A row without a start is of the batch above, unless it names another."""
    starts = [table.index(key) for key in ("start", "start_time") if key in table]
    if "batch" not in table or any(all(table.texts(at)) for at in starts):
        return table
    shared = {table.index(key) for key in _OF_THE_BATCH if key in table}
    rows, batch = list(table.rows), table.index("batch")
    for row in range(1, len(rows)):
        above, cells = rows[row - 1], rows[row]
        if not any(cells[at] for at in starts) and cells[batch] in ("", above[batch]):
            rows[row] = [cell or above[at] * (at in shared) for at, cell in enumerate(cells)]
            notice(f"{table.file}: rows without a start join the batch above them")
    return replace(table, rows=rows)


def _a_row_a_job(table: Table) -> Table:
    """Under a header in the plural, a cell lists the jobs of a batch."""
    column = table.index("job")
    if not re.fullmatch(_JOB_LISTS, column_key(table.header[column])):
        return table
    lists = (re.split(r"\s*[,;\n]\s*", cell.strip(",;")) for cell in table.texts(column))
    spots = [(row, job) for row, jobs in enumerate(lists) for job in jobs]
    return table.only([row for row, _ in spots]).with_column(column, (job for _, job in spots))
