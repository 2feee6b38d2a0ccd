"""A run sheet from a schedule file alone, which tells neither set-ups nor the plant's zone."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import groupby
from types import SimpleNamespace as Entry
from typing import Any

from touaco._digest.batches import NumberedBatch
from touaco._digest.sheet import Clock, oven_sheet, with_routes
from touaco._digest.tasks import Task
from touaco._model.clock import seconds
from touaco._model.marks import is_mark
from touaco.formats._results.placements import entries_in
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import natural


def stated_run_sheet(table: Table) -> list[Task]:
    """By oven, in the order of their names, and then by time."""
    entries = sorted(entries_in(table), key=lambda row: (natural(row.machine or ""), _place(row)))
    clock, sheet = _clock_of(entries), []
    for _, own in groupby(entries, lambda entry: entry.machine):
        batches = [_batch(list(rows), "rest" in table) for _, rows in groupby(own, _place)]
        sheet += oven_sheet(batches, "end" in table and any(at.rest for at in batches), clock)
    return with_routes(sheet)


def _place(entry: Entry) -> tuple[float, bool]:
    return entry.start, not is_mark(entry.job)


def _batch(rows: list[Entry], has_rests: bool) -> NumberedBatch:
    """Without an end, it takes no time."""
    row, steps = max(rows, key=lambda row: bool(row.rest)), tuple(row.step for row in rows)
    cells: list[Any] = [row.machine or "", row.start, row.start if row.end is None else row.end]
    cells += tuple(each.job for each in rows), row.fill, row.batch_cost
    cells += (row.rest or "") if has_rests else None, row.rest_start, row.warm_up_start
    cells += row.family, row.unload, steps * all(steps), row.actual_start, row.actual_end
    return NumberedBatch(*cells, number=row.batch)


def _clock_of(entries: Sequence[Entry]) -> Clock:
    """The start or the end that is nearest to a moment lends it its offset."""
    pairs = (pair for at in entries for pair in ((at.start, at.start_time), (at.end, at.end_time)))
    known: dict[float, datetime] = dict(pair for pair in pairs if None not in pair)
    marks = sorted(known)

    def when(hours: float) -> datetime | None:
        if not known:
            return None
        after = bisect_left(marks, hours)
        near = min(marks[max(after - 1, 0) : after + 1], key=lambda mark: abs(mark - hours))
        return known[near] + timedelta(seconds=seconds(hours - near))

    return when
