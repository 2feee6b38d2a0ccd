from collections.abc import Iterator
from dataclasses import asdict
from operator import attrgetter
from pathlib import PurePath
from typing import Annotated

import typer

from touaco import InputError
from touaco._digest.changes import OldLoads
from touaco._digest.comparison import Comparison, Side
from touaco._digest.notes import origin
from touaco._digest.sheet import run_sheet
from touaco._digest.tasks import Task, needs_offsets
from touaco._model.errors import notice
from touaco._verify.restating import schedule_of
from touaco.cli._console.destination import Destination, Report
from touaco.cli._console.tables import Listing
from touaco.cli._options import InstanceOptions, ScheduleFile, blaming
from touaco.cli._plans.against import Against, baseline_in
from touaco.cli._plans.bounds import read_front, stated_bound
from touaco.cli._plans.choice import Choice
from touaco.cli._plans.replaced import Replaces, old_loads
from touaco.cli._plans.wanted import Wanted
from touaco.cli._views.bill import bill_line, bill_tables, detail_lines
from touaco.cli._views.comparison import comparison_lines, comparison_tables, items_line
from touaco.cli._views.run_sheet import run_sheet_tables
from touaco.formats._files.source import located, source_name
from touaco.formats._results.placements import earlier_peaks_in, entries_in, now_in
from touaco.formats._results.schedules import stored_plans
from touaco.formats._results.stated_tasks import stated_run_sheet
from touaco.formats._run_sheets.workbook import require_xlsxwriter, workbook_bytes
from touaco.formats._writing.rows import (
    ACTUAL_COLUMNS,
    REPLAN_COLUMNS,
    REST_COLUMNS,
    SCHEDULE_COLUMNS,
    UNLOAD_COLUMN,
    schedules_text,
)


def command(
    schedules: ScheduleFile,
    *,
    wanted: Wanted,
    instance: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Add the bill, set-ups and late jobs of this instance."),
    ] = None,
    against: Against = None,
    replaces: Replaces = None,
    settings: InstanceOptions,
    destination: Destination,
) -> None:
    """Choose one schedule, by default the knee, and compare it with the fastest.

    A terminal gets a run sheet, and so does a workbook, if the name after -o ends with .xlsx.

    Example:  touaco pick all.csv --deadline "Fri 12:00" -o plan.xlsx
    """
    if instance is None and against is not None:
        raise InputError(
            "--against needs --instance FILE, whose ovens and prices say what it costs"
        )
    if instance is None and replaces is not None:
        raise InputError("--replaces needs --instance FILE, on whose clock the plans are compared")
    if instance is None and any(asdict(settings).values()):
        raise InputError("the instance's options go only with --instance")
    if [schedules, instance, against, replaces, wanted.front].count("-") > 1:
        raise InputError("only one of the files can be standard input")
    with destination.open(takes_workbook=True) as report:
        if report.is_workbook:
            require_xlsxwriter(report.name)
        shop = None if instance is None else settings.read(instance)
        old = old_loads(replaces, shop, settings.encoding) if shop else None
        with stored_plans(schedules, settings.encoding) as plans, blaming(instance or schedules):
            choice = wanted.among(plans, shop)
            comparison = None
            if shop and choice.found and against is not None:
                own = Side.of(f"point {choice.point}", choice.found, choice.violations)
                comparison = Comparison(
                    own, Side.of(*baseline_in(against, shop, choice, settings.encoding))
                )
        front = None if wanted.front is None else read_front(wanted.front)
        summary = choice.summary(stated_bound(front, choice.all_totals[0]) if front else None)
        sentences = [summary, *(comparison_lines(comparison) if comparison else ())]
        if report.is_workbook:
            name = shop.name if shop else PurePath(source_name(schedules)).name
            warning = "BREAKS RULES: " * bool(choice.violations)  # heads every printed page
            title = f"{warning}{name}, point {choice.point}"
            _write_workbook(report, title, sentences, _tasks(choice, old), choice, comparison)
        elif report.is_table:
            tasks = _tasks(choice, old)
            report.show_tables(
                [*run_sheet_tables(tasks), *_tables(choice, comparison)], [_origin(choice, tasks)]
            )
        else:
            _show_rows(report, choice)
    details = () if report.is_table or report.is_workbook else _details(choice, comparison)
    for line in (summary, *details, *sentences[1:]):
        report.conclude(line)


def _tasks(choice: Choice, old: OldLoads | None) -> list[Task]:
    if choice.found:
        return run_sheet(choice.found, old)
    tasks = stated_run_sheet(choice.rows)
    if "warm_up_start" in choice.rows:
        clock = ", and puts every switching on the plant's clock" * needs_offsets(tasks)
        notice(f"--instance FILE adds the bill, and any set-ups and late jobs{clock}")
    return tasks


def _origin(choice: Choice, tasks: list[Task]) -> str:
    start = choice.found.instance.start if choice.found else None
    return origin(tasks, now_in(choice.rows, start), start)


def _tables(choice: Choice, comparison: Comparison | None) -> Iterator[Listing]:
    if choice.found:
        yield from bill_tables(choice.found)
    if comparison:
        yield from comparison_tables(comparison)


def _details(choice: Choice, comparison: Comparison | None) -> Iterator[str]:
    """What the tables would say."""
    if found := choice.found:
        yield bill_line(found.verdict)
        yield from detail_lines(found.verdict, found.instance.start)
    if comparison:
        yield items_line(comparison)


def _write_workbook(
    report: Report,
    title: str,
    summary: list[str],
    tasks: list[Task],
    choice: Choice,
    comparison: Comparison | None,
) -> None:
    sentences = [*summary, *(f"violation: {fault}" for fault in choice.violations[:20])]
    tables = [(each.title, each.columns, list(each.rows)) for each in _tables(choice, comparison)]
    now = now_in(choice.rows)
    replan = None if now is None else (now, earlier_peaks_in(choice.rows))
    with located(report.name):
        report.write(
            [
                workbook_bytes(
                    title, _origin(choice, tasks), tasks, choice.totals, replan, sentences, tables
                )
            ]
        )


def _show_rows(report: Report, choice: Choice) -> None:
    """An empty `rest` means something, so no such column is added."""
    rows, found = choice.rows, choice.found
    if found and choice.is_priced_afresh:
        schedule = schedule_of(found)
        start = found.instance.start
        report.show_text(schedules_text([schedule], start, report.style, choice.point))
        return
    rests = (key for key in REST_COLUMNS if key in rows)
    replans = (key for key in REPLAN_COLUMNS if any(rows.texts("now")) and any(rows.texts(key)))
    others = (key for key in (UNLOAD_COLUMN, "step") if any(rows.texts(key)))
    actual = ACTUAL_COLUMNS * any(any(rows.texts(key)) for key in ACTUAL_COLUMNS)
    columns = (*SCHEDULE_COLUMNS, *rests, *replans, *others, *actual)
    own_cells = attrgetter(*columns[1 + len(choice.totals) :])
    entries = entries_in(rows)
    report.show(columns, ((choice.point, *choice.totals, *own_cells(row)) for row in entries))
