"""Fronts and schedules, as files or as tables for people."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from touaco import Front, Schedule
from touaco.cli._destination import Report
from touaco.cli._tables import Figure, percent, readable
from touaco.formats._rows import Value, clock_time, front_text, schedules_text


def saving(cost: float, against: float) -> Figure | None:
    return percent((against - cost) / against) if against > 0 else None


def show_front(report: Report, front: Front) -> None:
    if not report.is_table:
        report.show_text(front_text(front, report.style))
        return
    rows = (
        (
            number,
            point.makespan,
            clock_time(front.start, point.makespan),
            point.cost,
            saving(point.cost, front.points[0].cost),
            point.cost_bound,
            Figure("proven") if point.proven else percent(point.gap),
        )
        for number, point in enumerate(front.points, 1)
    )
    columns = ("point", "makespan", "finish", "cost", "saving", "bound", "gap")
    report.show(columns, rows, f"{front.instance}: {front.algo}, seed {front.seed}")


def show_schedules(report: Report, schedules: Iterable[Schedule], start: datetime | None) -> None:
    if not report.is_table:
        report.show_text(schedules_text(schedules, start, report.style))
        return

    def rows() -> Iterator[tuple[Value, ...]]:
        for point, schedule in enumerate(schedules, 1):
            for number, batch in enumerate(schedule.batches, 1):
                times = (clock_time(start, hours) or hours for hours in (batch.start, batch.end))
                jobs = ", ".join(map(readable, batch.jobs))
                yield point, number, batch.machine, *times, jobs, fill(batch.fill), batch.cost

    report.show(("point", *RUN_SHEET), rows())


RUN_SHEET = ("batch", "machine", "start", "end", "jobs", "fill", "cost")


def fill(share: float | None) -> Figure | None:
    return None if share is None else Figure(f"{share:.0%}".replace("%", " %"))
