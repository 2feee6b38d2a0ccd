import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from typing import Annotated

import typer

from touaco import Front, InputError, Instance, Point, Schedule, solve
from touaco._model.clock import describe_moment
from touaco._model.errors import notice
from touaco._model.instance import passes_horizon
from touaco._solvers.settings import ALGORITHMS, Settings, find_solver
from touaco.cli._destination import Destination, Report
from touaco.cli._messages import counted, progress_bar, watched
from touaco.cli._options import (
    ColonyOptions,
    Effort,
    InstanceFile,
    InstanceOptions,
    Points,
    TimeLimit,
    algorithm_names,
    blaming,
)
from touaco.cli._signals import stopping_on_signals
from touaco.cli._tables import RUN_SHEET, Figure, fill, percent, readable, saving
from touaco.formats._moments import parse_moment
from touaco.formats._rows import Value, clock_time, front_text, schedules_text, style_for
from touaco.formats._text import located

# How long the schedules may take: after the time limit, after a signal, and in any case.
_OVERTIME_SECONDS, _FAREWELL_SECONDS, _LEAST_SECONDS = 0.5, 1.0, 0.2
# The CPU time so far went into loading the program, unless it is more than this.
_LOADING_SECONDS = 0.5


def command(
    source: InstanceFile,
    *,
    deadline: Annotated[
        str | None,
        typer.Option(metavar="MOMENT", help="Find one plan: the cheapest that ends by then."),
    ] = None,
    algo: Annotated[
        str,
        typer.Option(
            metavar="NAME", help=f"{', '.join(ALGORITHMS)}.", autocompletion=algorithm_names
        ),
    ] = Settings.algo,
    seed: Annotated[int, typer.Option(help="The same seed gives the same bytes.")] = Settings.seed,
    effort: Effort = Settings.effort,
    gap: Annotated[
        float, typer.Option(metavar="X", help="Stop once each point is proven within X per cent.")
    ] = Settings.gap,
    time_limit: TimeLimit = None,
    threads: Annotated[
        int | None, typer.Option(min=1, max=1024, metavar="N", help="By default, all cores.")
    ] = None,
    points: Points = Settings.points,
    schedules: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also write every point's schedule.")
    ] = None,
    settings: InstanceOptions,
    colony: ColonyOptions,
    destination: Destination,
) -> None:
    """Find the makespan/cost front: the cheapest schedule for every deadline.

    Example:  touaco gen J1P1L2 | touaco solve - --schedules all.csv
    """
    began = time.monotonic() - min(time.thread_time(), _LOADING_SECONDS)
    # A wrong option should show before any input is waited for.
    find_solver(algo)
    parameters = colony.for_algorithms(algo)
    Settings(
        algo=algo, seed=seed, effort=effort, gap=gap / 100, time_limit=time_limit, points=points
    )
    end = began + (time_limit or math.inf)
    front_report, schedule_report = _reports(destination, schedules)
    instance = settings.read(source, deadline)
    hours = None if deadline is None else _hours_to(deadline, instance)

    with stopping_on_signals() as interruption, ExitStack() as outputs:
        with blaming(source), progress_bar(f"{algo}: {instance.name}") as progress:
            front = solve(
                instance,
                algo,
                deadline=hours,
                seed=seed,
                effort=effort,
                gap=gap / 100,
                time_limit=time_limit and max(end - time.monotonic(), 1e-3),
                points=points,
                colony=parameters,
                threads=threads,
                stop=interruption.stop,
                progress=progress,
            )
        if schedule_report:
            front = _write_schedules(
                outputs.enter_context(schedule_report),
                front,
                lambda: min(end + _OVERTIME_SECONDS, interruption.at + _FAREWELL_SECONDS),
            )
        if front_report and front_report.is_table and hours is not None:
            _show_only_plan(outputs.enter_context(front_report), instance, front, hours)
        elif front_report:
            _show_front(outputs.enter_context(front_report), front)
        outputs.close()
        if interruption.status:
            notice("interrupted: this is the best front so far")
        last = front_report or schedule_report
        if last and (last.is_table or watched()):
            proof = _proof(front.points) if hours is None else _proof_of_one(front.points[0])
            last.conclude(f"{proof} ({time.monotonic() - began:.1f} s)")


def _hours_to(deadline: str, instance: Instance) -> float:
    with located("--deadline"):
        if (hours := parse_moment(deadline, instance.start)) <= 0:
            raise InputError(f"it must lie after the start, {describe_moment(instance.start, 0)}")
    return hours


def _reports(
    destination: Destination, schedules: str | None
) -> tuple[Report | None, Report | None]:
    """Where the front goes, and the schedules. Those take standard output if they ask for it."""
    front = destination.open()
    if schedules is None:
        return front, None
    # `--format` is the front's, but it also decides where the schedules' name does not.
    named = style_for(schedules) == "json" or schedules.lower().endswith(".csv")
    follows = schedules == "-" or (destination.format == "json" and not named)
    plans = Destination(schedules, destination.format if follows else None).open()
    if not front.collides_with(plans):
        return front, plans
    if front.path == "-":
        return None, plans
    raise InputError("-o and --schedules name the same file", file=plans.name)


def _write_schedules(report: Report, front: Front, end: Callable[[], float]) -> Front:
    """Returns the front without the points whose schedules there was no time to write."""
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


def _show_front(report: Report, front: Front) -> None:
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


def _show_only_plan(report: Report, instance: Instance, front: Front, deadline: float) -> None:
    from touaco.cli._plan_view import show_plan

    (point,) = front.points
    title = f"{front.instance}: the plan for {describe_moment(front.start, deadline)}"
    if passes_horizon(deadline, instance.horizon):
        instance = replace(instance, horizon=front.bounds.ref_makespan)
    show_plan(report, instance, point.schedule(), title)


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

    report.show(("point", *RUN_SHEET), rows())


def _proof(points: Sequence[Point]) -> str:
    gaps = [point.gap for point in points if not point.proven]
    proven = f"{len(points) - len(gaps):,} of {counted(len(points), 'point')} proven optimal"
    if not gaps:
        return proven
    mean = math.fsum(gaps) / len(gaps)
    return f"{proven}; gap of the rest: mean {percent(mean)}, worst {percent(max(gaps))}"


def _proof_of_one(point: Point) -> str:
    if point.proven:
        return "proven the cheapest by the deadline"
    return f"no plan by the deadline is more than {percent(point.gap)} cheaper"
