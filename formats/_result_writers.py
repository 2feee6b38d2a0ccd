"""Writes front files and schedule files."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple, fields
from datetime import datetime
from functools import lru_cache

from touaco._model.front import Bounds, Front, Schedule
from touaco.formats._output import Target, write_whole
from touaco.formats._rows import Sheet, Style, Value, clock_time, style_for

BOUND_COLUMNS = tuple(field.name for field in fields(Bounds))
FRONT_COLUMNS = (
    *("makespan", "cost", "cost_bound", "point", "instance", "algo", "seed"),
    *BOUND_COLUMNS,
    "finish_time",
)
SCHEDULE_COLUMNS = (
    *("point", "makespan", "cost", "machine", "batch", "job"),
    *("start", "end", "start_time", "end_time", "fill", "batch_cost"),
)
_REMEMBERED = 2**17  # room for every job's name, and for the times of a whole schedule


def write_front(front: Front, target: Target) -> None:
    """Write a front file, whole or not at all: JSON if its name ends in .json, else CSV."""
    write_whole(target, front_text(front, style_for(target)))


def write_schedules(front: Front, target: Target) -> None:
    """Write the schedule of every point, like `write_front`, with one in memory at a time."""
    schedules = (point.schedule() for point in front.points)
    write_whole(target, schedules_text(schedules, front.start, style_for(target)))


def front_text(front: Front, style: Style) -> Iterator[str]:
    run: tuple[Value, ...] = (front.instance, front.algo, front.seed, *astuple(front.bounds))
    return Sheet(FRONT_COLUMNS, style).text(
        (at.makespan, at.cost, at.cost_bound, number, *run, clock_time(front.start, at.makespan))
        for number, at in enumerate(front.points, 1)
    )


def schedules_text(
    schedules: Iterable[Schedule], start: datetime | None, style: Style
) -> Iterator[str]:
    """The rows of a front repeat the same few cells millions of times, so each is spelled once."""
    sheet = Sheet(SCHEDULE_COLUMNS, style)

    @lru_cache(_REMEMBERED)
    def spell(column: str, *values: Value) -> str:
        return sheet.cells(values, SCHEDULE_COLUMNS.index(column))

    @lru_cache(_REMEMBERED)
    def moment(edge: str, hours: float) -> tuple[str, str]:
        at, time = (SCHEDULE_COLUMNS.index(name) for name in (edge, f"{edge}_time"))
        return sheet.cells([hours], at), sheet.cells([clock_time(start, hours)], time)

    def rows(point: int, schedule: Schedule) -> Iterator[str]:
        totals = sheet.cells((point, schedule.makespan, schedule.cost))
        for number, batch in enumerate(schedule.batches, 1):
            begin, begin_time = moment("start", batch.start)
            end, end_time = moment("end", batch.end)
            head = f"{totals},{spell('machine', batch.machine, number)}"
            load = spell("fill", round(batch.fill, 6), batch.cost)
            for job in batch.jobs:
                yield f"{head},{spell('job', job)},{begin},{end},{begin_time},{end_time},{load}"

    return sheet.document(list(rows(*numbered)) for numbered in enumerate(schedules, 1))
