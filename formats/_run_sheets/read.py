"""From a run sheet to the rows of a schedule file.

The loads are the plan. An unload or a switching counts if the batches around it are unchanged,
or if the planner has given it a new time. Otherwise it is stale, and is left open.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from urllib.parse import unquote

from touaco._digest.tasks import Action
from touaco._model.clock import seconds
from touaco._model.errors import InputError, notice
from touaco._model.machine import OFF
from touaco.formats._files.quoting import protect, quote
from touaco.formats._run_sheets import checksums as seal
from touaco.formats._run_sheets.rows import Row, rows_in
from touaco.formats._tables.column import column_key
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.table import MOST_TITLE_ROWS, Table, table_under
from touaco.formats._values.numbers import NOTHING, Stored
from touaco.formats._writing.rows import REST_COLUMNS, number_text

# An empty `rest` says that the oven stays ready, unless this column, which no file has, is filled.
OPEN_REST = "rest is open"
PLACE_OF = "place of "  # before the key of an actual time: the place of its cell on the sheet
_REPORTS = {"actual_start": "Began", "actual_end": "Ended"}
_ENDINGS = Action.END, Action.UNLOAD
_Cells = dict[str, str]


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
    checksums = seal.checksums_in(table.texts("seal"))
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
    totals = checksums.get(seal.plan_key(loads + others), [])
    if checksums and not totals:
        _notice_changes(table, loads, others)
    replan = zip(("now", "earlier_peaks"), checksums.get(seal.NOW_KEY, ["", ""]), strict=False)
    shared, reports = {key: Stored(text) for key, text in replan}, _reports(table, rows)
    whole = dict(zip(("makespan", "cost"), map(Stored, totals), strict=False))
    present, written, is_unchanged = [], [], bool(totals)
    for pause in sorted(seal.pauses_in(loads + others), key=lambda pause: pause.load.hours):
        load = pause.load
        reported = {} if load.mark else reports.get((load.oven, load.hours), {})
        cells, hours = _cells(table, pause, endings[load.batch], checksums, reported)
        is_unchanged &= reported.keys() & _REPORTS <= hours.keys()
        present.append((load, reported | cells | shared))
        written.append((load, cells | shared | hours | whole))
    unknown = REST_COLUMNS if any(cells[OPEN_REST] for _, cells in written) else ()
    return RunSheet(
        **vars(_table(table, present, checksums)),
        unchanged=_table(table, written, checksums, unknown) if is_unchanged else None,
        written_time=next((load.time for load in loads if load.as_written), None),
    )


def _loads(table: Table, rows: list[Row]) -> list[Row]:
    """One for each oven and time. Those decide what a batch is, and its number only names it."""
    if not rows:
        raise InputError("the run sheet loads no jobs", file=table.file)
    by_place, loads, named = defaultdict(list), [], dict[int | str, Row]()
    for row in rows:
        by_place[row.oven, seconds(row.hours), row.mark].append(row)
    for members in by_place.values():
        load = max(members, key=lambda row: (bool(row.batch), row.as_written))
        if load.batch and named.setdefault(load.batch, load) is not load:
            what = f"batch {quote(str(load.batch))} has another oven or time"
            place = table.lines[named[load.batch].index]
            table.warn(load.index, f"{what} in row {place}, so this is read as a batch of its own")
            load = replace(load, batch="")
        loads.append(replace(load, jobs=tuple(job for row in members for job in row.jobs)))
    return loads


def _cells(
    table: Table, pause: seal.Pause[Row], endings: list[Row], checksums: seal.Checksums, own: _Cells
) -> tuple[_Cells, _Cells]:
    """Those of a batch, with its times as the sheet shows them; and those times in hours.

    They include each of its `own` reports that only repeats the planned time, and so is no change.
    """
    load, recorded = pause.load, checksums.get(pause.key)
    sealed = checksums.get(seal.load_key(load))
    switchings = [row for row in pause.switchings if recorded or not row.as_written]
    endings = [row for row in endings if sealed or not row.as_written]
    down, up = (_only(table, switchings, kind) for kind in (seal.GOING_DOWN, seal.COMING_UP))
    end, unload = (_only(table, endings, [kind]) for kind in _ENDINGS)
    rest = OFF if down or (up and up.action == Action.SWITCH_ON) else ""
    rest = down.detail if down and down.action == Action.STANDBY else rest
    fill, cost, family, *_ = map(unquote, sealed or [""] * 3)
    cells = {
        "machine": protect(load.oven),
        "batch": protect(str(load.batch)),
        "fill": Stored(fill),
        "batch_cost": Stored(cost),
        "family": protect(family),
        "rest": protect(rest),
        OPEN_REST: "" if rest or (recorded and recorded[0] == seal.READY) else "yes",
    }
    times = {"start": load, "end": load if load.mark else end or unload, "rest_start": down}
    hours = {"unload": Stored(number_text(unload.hours)) if end and unload else ""}
    for key, row in (times | {"warm_up_start": up}).items():
        hours[key] = Stored(number_text(row.hours)) if row else ""
        column = f"{key}_time" if load.time and key not in REST_COLUMNS else key
        cells[column] = row.time.isoformat(" ") if row and row.time else hours[key]
        planned = row and table.rows[row.index][table.index("time" if load.time else "hour")]
        if planned and own.get(actual := f"actual_{key}") == planned:
            cells[actual], hours[actual] = cells[column], hours[key]
    return cells, hours


def _only(table: Table, rows: Sequence[Row], actions: Collection[Action]) -> Row | None:
    """Of a row and a copy with a new time, the planner means the copy."""
    distinct = {(row.words, seconds(row.hours)): row for row in rows if row.action in actions}
    meant = [row for row in distinct.values() if not row.as_written]
    if len(meant) > 1:
        first, second, *_ = meant
        cause = f"row {table.lines[first.index]} already says {quote(first.words)} for this batch"
        raise table.error(second.index, f"{cause}; delete one of the two")
    return next(iter(meant or distinct.values()), None)


def _reports(table: Table, rows: Sequence[Row]) -> dict[tuple[str, float], _Cells]:
    """By the oven and the hour of the load. Ended may stand in the row of its end too."""
    loads = {(row.oven, row.batch): row for row in rows if row.load}
    ends = {(at.oven, at.batch): at for kind in _ENDINGS[::-1] for at in rows if at.action == kind}
    load_in = {row.index: row for row in rows if row.load}
    found: dict[tuple[str, float], _Cells] = defaultdict(dict)
    for key, header in _REPORTS.items():
        for index, text in enumerate(table.texts(header.lower())):
            if text in NOTHING:
                continue
            if (load := load_in.get(index)) is None:
                table.warn(index, f"ignoring {header} here; it counts in the row of a load")
            elif (own := found[load.oven, load.hours]).setdefault(key, text) == text:
                own[PLACE_OF + key] = table.place(index)
            else:
                cause = f"{own[PLACE_OF + key]} says {quote(own[key])} for the same batch"
                raise table.error(index, f"column {header!r}: {cause}; delete one of the two")
        load_in |= {row.index: loads[batch] for batch, row in ends.items() if batch in loads}
    return found


def _notice_changes(table: Table, loads: list[Row], others: list[Row]) -> None:
    stale = "stale unloads and switchings are worked out anew"
    notice(f"{table.file} was changed, so {stale}; `pick --instance` writes a fresh run sheet")
    last_loads = {load.oven: load.hours for load in sorted(loads, key=lambda load: load.hours)}
    for row in others:
        is_last = row.action not in _ENDINGS and row.hours > last_loads.get(row.oven, -1)
        if not row.as_written and (row.action == Action.SET_UP or is_last):
            rule = "a set-up lies directly before its batch, and the last switch-off directly after"
            table.warn(row.index, f"ignoring the new time, since {rule}")
            return


def _table(
    sheet: Table,
    batches: list[tuple[Row, _Cells]],
    checksums: seal.Checksums,
    without: Collection[str] = (),
) -> Table:
    """A row for each job. In a changed load, the order of a job's starts tells its step."""
    keys = [*dict.fromkeys(key for _, cells in batches for key in cells if key not in without)]
    rows, lines = [], []
    for load, cells in batches:
        names = checksums.get(seal.load_key(load), [])[3:]
        steps = dict(zip(sorted(load.jobs), map(unquote, names), strict=False))
        shared = [cells.get(key, "") for key in keys]
        rows += [[protect(job), protect(steps.get(job, "")), *shared] for job in load.jobs]
        lines += [sheet.lines[load.index]] * len(load.jobs)
    keys = ["job", "step", *keys]
    header = [_REPORTS.get(key, key) for key in keys]
    return Table(sheet.file, rows, lines, "", sheet.sheet, header=header, keys=keys)
