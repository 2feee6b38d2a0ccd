"""From a run sheet to the rows of a schedule file.

The loads are the plan. An unload or a switching counts if the batches around it are unchanged,
or if the planner has given it a new time. Otherwise it is stale, and is left open.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from urllib.parse import unquote

from touaco._digest.tasks import Action
from touaco._model.clock import seconds
from touaco._model.errors import InputError, notice
from touaco._model.machine import OFF
from touaco.formats._files.quoting import protect, quote, quote_all
from touaco.formats._run_sheets.checksums import (
    COMING_UP,
    GOING_DOWN,
    NOW_KEY,
    READY,
    Checksums,
    Pause,
    checksums_in,
    load_key,
    pauses_in,
    plan_key,
)
from touaco.formats._run_sheets.reports import Reports, reports_in
from touaco.formats._run_sheets.rows import Row, rows_in
from touaco.formats._tables.column import column_key
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.table import MOST_TITLE_ROWS, Table, table_under
from touaco.formats._values.numbers import Stored
from touaco.formats._writing.rows import ACTUAL_COLUMNS, REST_COLUMNS, number_text

# An empty `rest` says that the oven stays ready, unless this column, which no file has, is filled.
OPEN_REST = "rest is open"
PLACE_OF = "place of "  # before the key of an actual time: the place of its cell on the sheet
_REPORTS = dict(zip(ACTUAL_COLUMNS, ("Began", "Ended"), strict=True))
_ENDINGS = Action.END, Action.UNLOAD


@dataclass(frozen=True, kw_only=True)
class RunSheet(Table):
    """It states no totals, and with a clock no hours: it holds whatever the prices and the start.

    `unchanged` is the schedule that it was written from, if nothing has been changed since.
    """

    unchanged: Table | None
    written_time: datetime | None  # one of its times, with the offset at which it was written

    def require_clock(self, start: datetime | None) -> None:
        """A changed time has no offset, so the plant's clock must be the sheet's."""
        time = self.written_time
        if time and time.tzinfo and start and not self.unchanged:
            plants = time.astimezone(start.tzinfo)
            if plants.utcoffset() != time.utcoffset():
                cause = f"its times are in UTC{time:%z}, but the instance's in UTC{plants:%z}"
                raise InputError(f"{cause}; give the plant's --timezone", file=self.file)


@dataclass(frozen=True)
class _Batch:
    """A load, and the rows that count for it."""

    load: Row
    end: Row | None
    unload: Row | None  # if that is later
    going_down: Row | None
    coming_up: Row | None
    stays_ready: bool
    is_changed: bool
    sealed: dict[str, str]  # the cells that the checksum of an unchanged load holds
    steps: dict[str, str]  # by job. In a changed load, the order of a job's starts tells them.

    @property
    def is_open(self) -> bool:
        return not (self.rest or self.stays_ready)

    @property
    def rest(self) -> str:
        if self.going_down:
            return self.going_down.detail if self.going_down.action == Action.STANDBY else OFF
        return OFF if self.coming_up and self.coming_up.action == Action.SWITCH_ON else ""


def run_sheet_in(grid: Grid) -> RunSheet | None:
    """None unless the grid has a run sheet's header."""
    for at, cells in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        if "action" in map(str.casefold, cells):
            keys = set(map(_key, cells))
            if "jobs" in keys and keys & {"time", "hour"} and not keys & {"start", "start_time"}:
                return _read(table_under(grid, at, _key))
    return None


def _key(header: str) -> str:
    key = column_key(header)
    return {"machine": "oven", "furnace": "oven", "hours": "hour"}.get(key, key)


def _read(table: Table) -> RunSheet:
    checksums = checksums_in(table.texts("seal"))
    rows = rows_in(table, checksums)
    loads = _loads(table, [row for row in rows if row.action == Action.LOAD])
    others = [row for row in rows if row.action != Action.LOAD]
    if others and not checksums:
        notice(f"{table.file}: without the hidden column 'Seal', only the loads are read")
        others = []
    endings: dict[int | str | None, list[Row]] = defaultdict(list)
    for row in others:
        if row.action in _ENDINGS and row.batch:
            endings[row.batch].append(row)
    pauses = sorted(pauses_in(loads + others), key=lambda pause: pause.load.hours)
    batches = [_batch(table, at, endings[at.load.batch], checksums) for at in pauses]
    totals = checksums.get(plan_key(loads + others))
    if checksums and not totals:
        _notice_changes(table, batches, others)
    now = dict(zip(("now", "earlier_peaks"), map(Stored, checksums.get(NOW_KEY, ())), strict=False))
    reports = reports_in(table, rows)
    cells = [_cells(at) | _reported_cells(table, at, reports) | now for at in batches]
    is_reported = any(own[PLACE_OF + key] for own in cells for key in ACTUAL_COLUMNS)
    pairs = zip(cells, batches, strict=True) if totals and not is_reported else ()
    whole = [_with_recorded_cells(own, batch, totals or ()) for own, batch in pairs]
    states_rests = not any(batch.is_open for batch in batches)
    return RunSheet(
        **vars(_table(table, batches, cells)),
        unchanged=_table(table, batches, whole, states_rests) if whole else None,
        written_time=next((load.time for load in loads if load.as_written), None),
    )


def _loads(table: Table, rows: list[Row]) -> list[Row]:
    """One for each oven and time. Those decide what a batch is, and its number only names it."""
    if not rows:
        raise InputError("the run sheet loads no jobs", file=table.file)
    by_place = defaultdict(list)
    for row in rows:
        by_place[row.oven, seconds(row.hours), row.mark].append(row)
    loads = []
    named: dict[int | str, Row] = {}
    for members in by_place.values():
        load = max(members, key=lambda row: (bool(row.batch), row.as_written))
        numbers = dict.fromkeys(str(row.batch) for row in members if row.batch)
        if len(numbers) > 1:
            what = f"batches {quote_all(numbers)} have one oven and time"
            table.warn(members[-1].index, f"{what}, so they are read as one")
        if load.batch and named.setdefault(load.batch, load) is not load:
            what = f"batch {quote(str(load.batch))} has another oven or time"
            place = table.lines[named[load.batch].index]
            table.warn(load.index, f"{what} in row {place}, so this is read as a batch of its own")
            load = replace(load, batch="")
        loads.append(replace(load, jobs=tuple(job for row in members for job in row.jobs)))
    return loads


def _batch(table: Table, pause: Pause[Row], endings: list[Row], checksums: Checksums) -> _Batch:
    is_changed, recorded = load_key(pause.load) not in checksums, checksums.get(pause.key)
    switchings = [row for row in pause.switchings if recorded or not row.as_written]
    fresh = [row for row in endings if not (is_changed and row.as_written)]
    end, unload = (_only(table, (row for row in fresh if row.action == at)) for at in _ENDINGS)
    fill, cost, family, *steps = map(unquote, checksums.get(load_key(pause.load), [""] * 3))
    return _Batch(
        pause.load,
        pause.load if pause.load.mark else end or unload,
        end and unload,
        _only(table, (row for row in switchings if row.action in GOING_DOWN)),
        _only(table, (row for row in switchings if row.action in COMING_UP)),
        stays_ready=bool(recorded and recorded[0] == READY),
        is_changed=is_changed,
        sealed={"fill": Stored(fill), "batch_cost": Stored(cost), "family": protect(family)},
        steps=dict(zip(sorted(pause.load.jobs), steps, strict=False)),
    )


def _only(table: Table, rows: Iterable[Row]) -> Row | None:
    """Of a row and a copy with a new time, the planner means the copy."""
    distinct = list({(row.words, seconds(row.hours)): row for row in rows}.values())
    meant = [row for row in distinct if not row.as_written] or distinct[:1]
    if len(meant) > 1:
        first, second, *_ = meant
        cause = f"row {table.lines[first.index]} already says {quote(first.words)} for this batch"
        raise table.error(second.index, f"{cause}; delete one of the two")
    return meant[0] if meant else None


def _notice_changes(table: Table, batches: list[_Batch], others: list[Row]) -> None:
    changed = [str(table.lines[batch.load.index]) for batch in batches if batch.is_changed]
    rows = ", ".join(sorted(changed, key=int)[:5]) + ", ..." * (len(changed) > 5)
    notice(
        f"{table.file} was changed"
        + f" in row{'s' * (len(changed) > 1)} {rows}" * bool(changed)
        + ", so stale unloads and switchings are worked out anew; "
        "`pick --instance` writes a fresh run sheet"
    )
    last_loads = {batch.load.oven: batch.load.hours for batch in batches}
    for row in others:
        is_last = row.action not in _ENDINGS and row.hours > last_loads.get(row.oven, -1)
        if not row.as_written and (row.action == Action.SET_UP or is_last):
            rule = "a set-up lies directly before its batch, and the last switch-off directly after"
            table.warn(row.index, f"ignoring the new time, since {rule}")
            return


def _cells(batch: _Batch) -> dict[str, str]:
    suffix = "_time" if batch.load.time else ""
    return {
        "machine": protect(batch.load.oven),
        "batch": protect(str(batch.load.batch)),
        f"start{suffix}": _moment(batch.load),
        f"end{suffix}": _moment(batch.end),
        "rest": protect(batch.rest),
        "rest_start": _moment(batch.going_down),
        "warm_up_start": _moment(batch.coming_up),
        **batch.sealed,
        OPEN_REST: "yes" * batch.is_open,
    }


def _reported_cells(sheet: Table, batch: _Batch, reports: Reports) -> dict[str, str]:
    """A report that only repeats the planned time is no change, and so has no place."""
    cells, time = {}, sheet.index("time" if "time" in sheet else "hour")
    for (key, header), planned in zip(_REPORTS.items(), (batch.load, batch.end), strict=True):
        row = reports.get((header.lower(), batch.load.oven, batch.load.hours))
        text = (
            "" if row is None or batch.load.mark else sheet.rows[row][sheet.index(header.lower())]
        )
        is_planned = planned and text == sheet.rows[planned.index][time]
        cells[key] = _moment(planned) if is_planned else text
        cells[PLACE_OF + key] = sheet.place(row or 0) if text and not is_planned else ""
    return cells


def _with_recorded_cells(
    own: dict[str, str], batch: _Batch, totals: Sequence[str]
) -> dict[str, str]:
    rows = (batch.load, batch.end, batch.unload, batch.going_down, batch.coming_up)
    cells = dict(zip(("start", "end", "unload", *REST_COLUMNS[1:]), map(_hours, rows), strict=True))
    cells |= zip(("makespan", "cost"), map(Stored, totals), strict=False)
    return (
        own | cells | {f"actual_{at}": own[f"actual_{at}"] and cells[at] for at in ("start", "end")}
    )


def _moment(row: Row | None) -> str:
    return row.time.isoformat(" ") if row and row.time else _hours(row)


def _hours(row: Row | None) -> str:
    return Stored(number_text(row.hours)) if row else ""


def _table(
    sheet: Table, batches: list[_Batch], cells: list[dict[str, str]], has_rests: bool = True
) -> Table:
    """A row for each job."""
    keys = [key for key in cells[0] if has_rests or key not in (*REST_COLUMNS, OPEN_REST)]
    rows, lines = [], []
    for batch, own in zip(batches, cells, strict=True):
        shared = [own[key] for key in keys]
        rows += [
            [protect(job), protect(batch.steps.get(job, "")), *shared] for job in batch.load.jobs
        ]
        lines += [sheet.lines[batch.load.index]] * len(batch.load.jobs)
    keys = ["job", "step", *keys]
    header = [_REPORTS.get(key, key) for key in keys]
    return Table(sheet.file, rows, lines, "", sheet.sheet, header=header, keys=keys)
