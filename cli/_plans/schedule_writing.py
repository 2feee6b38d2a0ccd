"""`solve --schedules`: every point's schedule, as far as the time allows."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from touaco import Front, Schedule
from touaco._model.errors import notice
from touaco.cli._console.destination import Report
from touaco.cli._console.messages import progress_bar
from touaco.cli._console.tables import fill, readable
from touaco.formats._writing.rows import Value, clock_time, schedules_text

_LEAST_SECONDS = 0.2  # that the schedules may take, whatever the time limit


def write_schedules(report: Report, front: Front, end: Callable[[], float]) -> Front:
    """Returns the front without the points whose schedules there was no time to write.

    The two ends are always written.
    """
    skipped: set[int] = set()

    def schedules(progress: Callable[[float], None]) -> Iterator[Schedule]:
        began, index, written, last = time.monotonic(), 0, 0, len(front.points) - 1
        while index < last:
            yield front.points[index].schedule()
            written += 1
            now = time.monotonic()
            left = max(end(), began + _LEAST_SECONDS) - now
            affordable = left / max((now - began) / written, 1e-9)
            step = max(int((last - index) / max(affordable, 1)), 1)
            skipped.update(range(index + 1, index + step))
            index += step
            progress(index / last)
        yield front.points[last].schedule()

    with progress_bar("writing the schedules", wanted=not report.is_terminal) as progress:
        _show_schedules(report, schedules(progress), front.start)
    kept = tuple(point for index, point in enumerate(front.points) if index not in skipped)
    if skipped:
        notice(
            f"thinned the front from {len(front.points):,} to {len(kept):,} points, "
            "for lack of time to write every schedule"
        )
    return replace(front, points=kept)


def _show_schedules(report: Report, schedules: Iterable[Schedule], start: datetime | None) -> None:
    if not report.is_table:
        report.show_text(schedules_text(schedules, start, report.style))
        return

    def rows() -> Iterator[tuple[Value, ...]]:
        for point, schedule in enumerate(schedules, 1):
            for number, batch in enumerate(schedule.batches, 1):
                times = (clock_time(start, hours) or hours for hours in (batch.start, batch.end))
                jobs = ", ".join(map(readable, batch.jobs))
                yield point, number, batch.machine, *times, jobs, fill(batch.fill), batch.cost

    report.show(("point", "batch", "machine", "start", "end", "jobs", "fill", "cost"), rows())
