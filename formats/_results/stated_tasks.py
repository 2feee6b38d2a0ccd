"""A run sheet from a schedule file alone, which tells neither set-ups nor the plant's zone."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby
from types import SimpleNamespace as Entry

from touaco._digest.notes import with_routes
from touaco._digest.tasks import Action, Task, in_order, tasks_around
from touaco._model.clock import seconds
from touaco._model.marks import is_mark
from touaco.formats._results.placements import entries_in
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import natural


def stated_run_sheet(table: Table) -> list[Task]:
    """By oven, in the order of their names, and then by time."""
    entries = sorted(entries_in(table), key=lambda row: (natural(row.machine or ""), _place(row)))
    clock, ovens = _clock_of(entries), groupby(entries, lambda entry: entry.machine or "")
    sheets = (in_order(_tasks(oven, own, "rest" in table), clock) for oven, own in ovens)
    return with_routes([task for sheet in sheets for task in sheet])


def _place(entry: Entry) -> tuple[float, bool]:
    return entry.start, not is_mark(entry.job)


def _tasks(oven: str, entries: Iterable[Entry], has_rests: bool) -> Iterator[Task]:
    end, ever_rests = None, False
    for _, members in groupby(entries, _place):
        rows = list(members)
        first = max(rows, key=lambda row: bool(row.rest))
        jobs, end = tuple(row.job for row in rows), first.end
        load = Task(
            oven, first.start, Action.LOAD, first.batch, "", jobs, first.fill, first.batch_cost
        )
        load = replace(load, stays_ready=has_rests and not first.rest, family=first.family or "")
        if load.load and all(row.step for row in rows):
            load = replace(load, steps=tuple(row.step or "" for row in rows))
        reported = first.actual_start is not None, first.actual_end is not None
        load = replace(load, is_reported=reported)
        pause = first.rest, first.rest_start, first.warm_up_start
        yield from tasks_around(load, end, first.unload, *pause)
        ever_rests |= bool(first.rest)
    if ever_rests and end is not None:
        yield Task(oven, end, Action.SWITCH_OFF)


def _clock_of(entries: Sequence[Entry]) -> Callable[[float], datetime | None]:
    """The start or the end that is nearest to a moment lends it its offset."""
    known: dict[float, datetime] = {}
    for entry in entries:
        for hours, time in ((entry.start, entry.start_time), (entry.end, entry.end_time)):
            if hours is not None and time is not None:
                known.setdefault(hours, time)
    marks = sorted(known)

    def when(hours: float) -> datetime | None:
        if not known:
            return None
        after = bisect_left(marks, hours)
        near = min(marks[max(after - 1, 0) : after + 1], key=lambda mark: abs(mark - hours))
        return known[near] + timedelta(seconds=seconds(hours - near))

    return when
