"""Reads schedule files: those of `solve` and `pick`, run sheets, and a planner's own plan."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache, partial
from operator import attrgetter

from touaco._digest.tasks import listed_jobs
from touaco._fronts.indicators import Pair
from touaco._model.errors import InputError, notice
from touaco._verify.placements import Placement
from touaco.formats._describe.jobs.headers import read_heading
from touaco.formats._files.quoting import quote_all
from touaco.formats._files.source import PathLike, Source, paused_collector
from touaco.formats._results.placements import has_new_reports, placements_in, stated
from touaco.formats._results.sections import Section, whole_or_sections
from touaco.formats._run_sheets.read import run_sheet_in
from touaco.formats._tables.column import column_key
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.read import result_grids
from touaco.formats._tables.table import MOST_TITLE_ROWS, Table, header_row, table_under
from touaco.formats._values.numbers import is_number, parse_whole
from touaco.formats._writing.output import lock_of
from touaco.formats._writing.rows import REST_COLUMNS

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
    "actual_start": "began|started|(?:actual|ist)_?(?:start|beginn?)(?:_time)?",
    "actual_end": "ended|(?:actual|ist)_?(?:ende?|finish)(?:_time)?",
    "warm_up_start": "warmup_start",
    "date": "(?:start_)?date|datum|日期",
}
_OF_THE_BATCH = ("point", "batch", "machine", "date", "start", "start_time", *REST_COLUMNS)


@dataclass(frozen=True)
class StoredPlan:
    """One schedule of a file. `rows` reads them all; `sample` holds at least the first."""

    point: int
    sample: Table
    rows: Callable[[], Table]


def read_schedules(
    source: PathLike, start: datetime | None = None, encoding: str | None = None
) -> Iterator[tuple[int, list[Placement]]]:
    """Each point's number and rows, for `touaco.check`, with one schedule in memory at a time.

    A plan that has only dates and times needs the instance's `start`. The `encoding` is that of
    a file that is not in Unicode.
    """
    with stored_plans(source, encoding) as plans:
        for plan in plans:
            placements, contradictions = placements_in(plan.rows(), start)
            for contradiction in contradictions:
                notice(contradiction)
            yield plan.point, placements


@contextmanager
def stored_plans(source: PathLike, encoding: str | None = None) -> Iterator[list[StoredPlan]]:
    """The schedules of a file, by their number. A plan without one is point 1."""
    with whole_or_sections(source) as content:
        if lock_of(source):
            notice(f"{source} is open in a spreadsheet; changes that are not saved are not read")
        if isinstance(content, Source):
            plans = _plans_in(content.unless_utf8(encoding))
        else:
            plans = list(map(_plan_in, content))
        yield sorted(plans, key=lambda plan: plan.point)


def totals_of(plan: StoredPlan) -> Pair:
    if has_new_reports(plan.sample):
        cause = "this plan has actual times, so give --instance FILE to work out its end and cost"
        raise InputError(cause, file=plan.sample.file)
    makespans, costs = (stated(plan.sample, key) for key in ("makespan", "cost"))
    if len(makespans) != 1 or len(costs) != 1:
        fault = "more than one" if makespans and costs else "no"
        raise plan.sample.error(0, f"point {plan.point} states {fault} makespan and cost")
    return makespans[0], costs[0]


def numbered(plans: list[StoredPlan], point: int) -> int:
    numbers = [plan.point for plan in plans]
    if point not in numbers:
        cause = f"there is no point {point}; the points run from {min(numbers)} to {max(numbers)}"
        raise InputError(cause, file=plans[0].sample.file)
    return numbers.index(point)


def _plans_in(source: Source) -> list[StoredPlan]:
    table = _table(source)
    rows: dict[int, list[int]] = defaultdict(list)
    for row, point in enumerate(_points(table)):
        rows[point].append(row)
    parts = {point: table.only(members) for point, members in rows.items()}
    return [StoredPlan(point, part, partial(replace, part)) for point, part in parts.items()]


def _plan_in(section: Section) -> StoredPlan:
    sample = _table(section.first_row(), section.lines_above)
    point = _points(sample)[0]
    return StoredPlan(point, sample, lambda: _table(section.source(), section.lines_above))


@paused_collector()
def _table(source: Source, lines_above: int = 0) -> Table:
    try:
        table = _find_plan(result_grids(source), source.name)
    except InputError as error:
        place = re.sub(r"\d+$", lambda line: str(int(line[0]) + lines_above), error.place)
        raise InputError(error.cause, (), error.file, place) from None
    if not len(table):
        raise InputError("there are no rows under the header", file=source.name)
    return replace(table, lines=[line + lines_above for line in table.lines])


def _points(table: Table) -> list[int]:
    if not any(table.texts("point")):
        return [1] * len(table)
    return table.filled("point", table.numbers("point", parse_whole))


def _find_plan(grids: Iterable[Grid], file: str) -> Table:
    """The first run sheet or table of jobs and starts, in the shape of a schedule file."""
    refusal = None
    for grid in filter(attrgetter("rows"), grids):
        if sheet := run_sheet_in(grid):
            return sheet
        keys = (set(map(_key, cells)) for cells in grid.rows[:MOST_TITLE_ROWS])
        fits = {row: not any(map(own.isdisjoint, _REQUIRED)) for row, own in enumerate(keys)}
        if fits[row := header_row(grid, fits)]:
            return _tidied(table_under(grid, row, _key))
        found = quote_all(filter(None, grid.rows[row]))
        cause = f"no header names the column 'job' and 'start' or 'start_time'; found {found}"
        if "cost_bound" in grid.rows[row]:
            cause = "this is a front; `solve --schedules FILE` writes the schedules"
        refusal = refusal or grid.error(row, cause)
    raise refusal or InputError("the file is empty", file=file)


def _tidied(table: Table) -> Table:
    return _a_row_a_job(_with_merged_cells(replace(table.unmerged(), keys=_settled_keys(table))))


@lru_cache(1024)  # Each plan of a large front is read under the same header.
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
    lists = (listed_jobs(cell) or [""] for cell in table.texts(column))
    spots = [(row, job) for row, jobs in enumerate(lists) for job in jobs]
    return table.only([row for row, _ in spots]).with_column(column, (job for _, job in spots))
