import math
import sys
import time
from contextlib import ExitStack, redirect_stdout
from dataclasses import replace

from touaco import InputError, NoScheduleError, solve
from touaco._model.clock import describe_moment, seconds
from touaco._model.errors import notice
from touaco._solvers.settings import ALGORITHMS, Settings, require_replanning
from touaco.cli._console.destination import Destination, Report
from touaco.cli._console.messages import complain, progress_bar, say, watched
from touaco.cli._console.signals import Interruption
from touaco.cli._options import INSTANCE, InstanceOptions, blaming, hours_to
from touaco.cli._parameters import option
from touaco.cli._plans.replanning import ReplanOptions
from touaco.cli._search_options import SearchOptions
from touaco.cli._views.front import proof, show_front, show_only_plan, write_schedules
from touaco.formats._values.numbers import parse_number
from touaco.formats._writing.rows import style_for

# How long the schedules may take: after the time limit, and after a signal.
_OVERTIME_SECONDS, _FAREWELL_SECONDS = 0.5, 1.0
# The CPU time so far went into loading the program, unless it is more than this.
_LOADING_SECONDS = 0.5


def _share(per_cent: str) -> float:
    return parse_number(per_cent.strip().removesuffix("%")) / 100


def command(
    source: str = INSTANCE,
    *,
    deadline: str | None = option(
        "MOMENT",
        "Find one plan: the cheapest that ends by then. With --keep, by default the old "
        "plan's end, and `none` for the front.",
    ),
    replan: ReplanOptions,
    algo: str = option(
        "NAME",
        f"{', '.join(ALGORITHMS)}; or your own, as module:function.",
        Settings.algo,
        autocompletion=lambda: list(ALGORITHMS),
    ),
    search: SearchOptions,
    gap: float = option("X", "Stop once each point is proven within X per cent.", 0, parser=_share),
    threads: int | None = option("N", "By default, all cores.", min=1, max=1024),
    schedules: str | None = option("FILE", "Also write every point's schedule."),
    settings: InstanceOptions,
    destination: Destination,
) -> None:
    """Find the makespan/cost front: the cheapest schedule for every deadline.

    Example:  touaco gen J1P1L2 | touaco solve - --schedules all.csv
    """
    began = time.monotonic() - min(time.thread_time(), _LOADING_SECONDS)
    # A wrong option should show before any input is waited for.
    run, is_replan = replace(search.settings_for([algo])[0], gap=gap), replan.keep is not None
    if is_replan:
        require_replanning(run.algo)
    end, is_open_ended = began + (run.time_limit or math.inf), (deadline or "").casefold() == "none"
    deadline = None if is_open_ended else deadline
    front_report, schedule_report = _reports(destination, schedules)
    reading = settings.load(source, deadline, is_replan)
    instance = reading.instance
    if reading.stale_start and not is_replan:
        notice(reading.stale_start)
    hours = None if deadline is None else hours_to("--deadline", deadline, instance)
    if hours is not None and hours <= 0:
        start = describe_moment(instance.start, 0)
        raise InputError(f"--deadline must lie after the start, {start}")
    frozen = None if replan.freeze is None else hours_to("--freeze", replan.freeze, instance)
    old = replan.read(instance, settings.encoding)

    with Interruption(waits=True) as interruption, ExitStack() as outputs:
        run = replace(run, time_limit=run.time_limit and max(end - time.monotonic(), 1e-3))
        try:
            with (
                blaming(source),
                progress_bar(f"{algo}: {instance.name}") as progress,
                redirect_stdout(sys.stderr),  # What a researcher's function prints is no data.
            ):
                front = solve(
                    instance,
                    deadline=math.inf if old and is_open_ended else hours,
                    keep=old.past if old else None,
                    now=old.past.now if old else None,
                    freeze=frozen,
                    move_fee=replan.move_fee,
                    threads=threads,
                    stop=interruption.stop,
                    progress=progress,
                    **vars(run),
                )
        except NoScheduleError as error:
            if interruption.stop.is_set():  # The signal's exit will take the error's place.
                complain(f"touaco: interrupted; {error}")
            raise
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
        if interruption.stop.is_set():
            notice("interrupted: this is the best front so far")
        last = front_report or schedule_report
        if last and old and not last.reader_left:
            for line in old.changes(front):
                say(line, indent=10)
        if last and (last.is_table or watched()):
            last.conclude(f"{proof(front.points)} ({time.monotonic() - began:.1f} s)")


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
        schedules, destination.force, destination.format if follows else None
    ).open()
    if not front.collides_with(plans):
        return front, plans
    if front.path == "-":
        return None, plans
    raise InputError("-o and --schedules name the same file", file=plans.name)
