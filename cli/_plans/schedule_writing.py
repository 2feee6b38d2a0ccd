"""`solve --schedules`: every point's schedule, as far as the time allows."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from touaco import Front, Point, Schedule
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
    kept, last = list[Point](), len(front.points) - 1

    def schedules(progress: Callable[[float], None]) -> Iterator[Schedule]:
        began, index = time.monotonic(), 0
        while index <= last:
            kept.append(front.points[index])
            yield kept[-1].schedule()
            now = time.monotonic()
            left = max(end(), began + _LEAST_SECONDS) - now
            affordable = left / max((now - began) / len(kept), 1e-9)
            index += max(int((last - index) / max(affordable, 1)), 1)
            progress(index / (last + 1))

    with progress_bar("writing the schedules", wanted=not report.is_terminal) as progress:
        _show_schedules(report, schedules(progress), front.start)
    if report.reader_left or len(kept) > last:
        return front
    counts = f"from {len(front.points):,} to {len(kept):,} points"
    notice(f"thinned the front {counts}, for lack of time to write every schedule")
    return replace(front, points=tuple(kept))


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
