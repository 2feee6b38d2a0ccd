"""A front for people: its points or its one plan, what is proven of them, and their schedules."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from touaco import Front, Instance, Point, Schedule
from touaco._digest.bill import Listing
from touaco._digest.sheet import OldLoads, run_sheet
from touaco._digest.tasks import origin
from touaco._model.clock import describe_moment
from touaco._model.errors import notice
from touaco._model.instance import passes_horizon
from touaco._verify.check import audit
from touaco.cli._console.destination import Report
from touaco.cli._console.messages import counted, progress_bar
from touaco.cli._console.tables import Figure, fill, percent, readable
from touaco.cli._views.plan import bill_tables, run_sheet_tables
from touaco.formats._writing.rows import Value, clock_time, front_text, schedules_text

_LEAST_SECONDS = 0.2  # that the schedules may take, whatever the time limit


def show_front(report: Report, front: Front) -> None:
    if not report.is_table:
        report.show_text(front_text(front, report.style))
        return
    bound = front.points[0].cost_bound
    rows = (
        (
            number,
            point.makespan,
            clock_time(front.start, point.makespan),
            point.cost,
            percent(1 - point.cost / bound) if bound >= point.cost and bound > 0 else None,
            point.cost_bound,
            Figure("proven") if point.proven else percent(point.gap),
        )
        for number, point in enumerate(front.points, 1)
    )
    columns = ("point", "makespan", "finish", "cost", "saving", "bound", "gap")
    title = f"{front.instance}: {front.algo}, seed {front.seed}"
    if bound > 0 and front.points[-1].cost <= bound:
        title += "; savings are against the fastest plan"
        title += "'s bound" * (not front.points[0].proven)
    report.show(columns, rows, title)


def show_only_plan(
    report: Report, instance: Instance, front: Front, deadline: float, old: OldLoads | None
) -> None:
    """Its run sheet, its bill, its peaks and its late jobs."""
    (point,) = front.points
    title = f"{front.instance}: the plan for {describe_moment(front.start, deadline)}"
    if passes_horizon(deadline, instance.horizon):
        instance = replace(instance, horizon=front.bounds.ref_makespan)
    sheet = run_sheet(found := audit(instance, point.schedule()), old)
    heading = Listing((), (), f"{title}. {origin(sheet, found.now, instance.start)}")
    report.show_tables([heading, *run_sheet_tables(sheet), *bill_tables(found)])


def proof(points: Sequence[Point]) -> str:
    gaps = [point.gap for point in points if not point.proven]
    if len(points) == 1 and gaps:
        return f"no plan by then is more than {percent(gaps[0])} cheaper"
    proven = f"{len(points) - len(gaps):,} of {counted(len(points), 'point')} proven optimal"
    if len(gaps) < 2:
        return proven + "".join(f"; gap of the rest: {percent(gap)}" for gap in gaps)
    mean = sum(gaps) / len(gaps)
    return f"{proven}; gap of the rest: mean {percent(mean)}, worst {percent(max(gaps))}"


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
