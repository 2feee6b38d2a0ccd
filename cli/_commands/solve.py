import math
import sys
import time
from contextlib import ExitStack, redirect_stdout
from typing import Annotated

import typer

from touaco import InputError, Instance, solve
from touaco._model.clock import describe_moment, seconds
from touaco._model.errors import notice
from touaco._solvers.settings import ALGORITHMS, Settings, require_replanning
from touaco.cli._console.destination import Destination, Report
from touaco.cli._console.messages import progress_bar, say, watched
from touaco.cli._console.signals import stopping_on_signals
from touaco.cli._options import (
    ColonyOptions,
    Effort,
    Gap,
    InstanceFile,
    InstanceOptions,
    Points,
    TimeLimit,
    algorithm_names,
    blaming,
    require_algorithm,
)
from touaco.cli._plans.replanning import Replanning, require_both
from touaco.cli._plans.schedule_writing import write_schedules
from touaco.cli._views.front import proof, proof_of_one, show_front, show_only_plan
from touaco.formats._files.source import located
from touaco.formats._jobs.fees import parse_fee
from touaco.formats._values.moments import parse_moment
from touaco.formats._writing.rows import style_for

# How long the schedules may take: after the time limit, and after a signal.
_OVERTIME_SECONDS, _FAREWELL_SECONDS = 0.5, 1.0
# The CPU time so far went into loading the program, unless it is more than this.
_LOADING_SECONDS = 0.5


def command(
    source: InstanceFile,
    *,
    deadline: Annotated[
        str | None,
        typer.Option(
            metavar="MOMENT",
            help="Find one plan: the cheapest that ends by then. With --keep, by default the old "
            "plan's end, and `none` for the front.",
        ),
    ] = None,
    keep: Annotated[
        str | None,
        typer.Option(metavar="PLAN", help="Replan: what this plan began before --now stays."),
    ] = None,
    now: Annotated[
        str | None, typer.Option(metavar="MOMENT", help="With --keep: nothing new begins sooner.")
    ] = None,
    freeze: Annotated[
        str | None, typer.Option(metavar="MOMENT", help="With --keep: batches before then stay.")
    ] = None,
    move_fee: Annotated[
        str | None,
        typer.Option(metavar="X", help="With --keep: what moving a step must save; 0 is free."),
    ] = None,
    algo: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help=f"{', '.join(ALGORITHMS)}; or your own, as module:function.",
            autocompletion=algorithm_names,
        ),
    ] = Settings.algo,
    seed: Annotated[int, typer.Option(help="The same seed gives the same bytes.")] = Settings.seed,
    effort: Effort = Settings.effort,
    gap: Gap = Settings.gap,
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
    require_algorithm(algo)
    require_both(source, keep, now, freeze=freeze, move_fee=move_fee)
    with located("--move-fee"):
        fee = None if move_fee is None else parse_fee(move_fee)
    is_open_ended = (deadline or "").casefold() == "none"
    deadline = None if is_open_ended else deadline
    if keep is not None:
        require_replanning(algo)
    parameters = colony.for_algorithms(algo)
    Settings(
        algo=algo, seed=seed, effort=effort, gap=gap / 100, time_limit=time_limit, points=points
    )
    end = began + (time_limit or math.inf)
    front_report, schedule_report = _reports(destination, schedules)
    reading = settings.load(source, deadline, replan=keep is not None)
    instance = reading.instance
    if reading.stale_start and keep is None:
        notice(reading.stale_start)
    hours = None if deadline is None else _hours_to(deadline, instance)
    with located("--freeze"):
        frozen = None if freeze is None else parse_moment(freeze, instance.start, ends=True)
    old = (
        None
        if keep is None or now is None
        else Replanning.read(instance, keep, now, settings.encoding)
    )

    with stopping_on_signals() as interruption, ExitStack() as outputs:
        with (
            blaming(source),
            progress_bar(f"{algo}: {instance.name}") as progress,
            redirect_stdout(sys.stderr),  # What a researcher's function prints is no data.
        ):
            front = solve(
                instance,
                algo,
                deadline=math.inf if old and is_open_ended else hours,
                keep=old.past if old else None,
                now=old.past.now if old else None,
                freeze=frozen,
                move_fee=fee,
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
        if old and hours is None and not is_open_ended:
            is_met = seconds(front.points[0].makespan) <= seconds(old.past.deadline or 0)
            hours = old.past.deadline if is_met and len(front.points) == 1 else None
        if schedule_report:
            front = write_schedules(
                outputs.enter_context(schedule_report),
                front,
                lambda: min(end + _OVERTIME_SECONDS, interruption.at + _FAREWELL_SECONDS),
            )
        if front_report and front_report.is_table and hours is not None:
            report = outputs.enter_context(front_report)
            show_only_plan(report, instance, front, hours, old.loads if old else None)
        elif front_report:
            show_front(outputs.enter_context(front_report), front)
        outputs.close()
        if interruption.status:
            notice("interrupted: this is the best front so far")
        last = front_report or schedule_report
        if last and old and not last.reader_left:
            for line in old.changes(front):
                say(line, indent=10)
        if last and (last.is_table or watched()):
            proven = proof(front.points) if hours is None else proof_of_one(front.points[0])
            last.conclude(f"{proven} ({time.monotonic() - began:.1f} s)")


def _hours_to(deadline: str, instance: Instance) -> float:
    with located("--deadline"):
        if (hours := parse_moment(deadline, instance.start, ends=True)) <= 0:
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
    plans = Destination(
        schedules, destination.format if follows else None, destination.force
    ).open()
    if not front.collides_with(plans):
        return front, plans
    if front.path == "-":
        return None, plans
    raise InputError("-o and --schedules name the same file", file=plans.name)
