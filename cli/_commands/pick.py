from operator import attrgetter
from pathlib import PurePath

from touaco import InputError
from touaco._digest.bill import Listing, comparison_tables
from touaco._digest.sheet import OldLoads, run_sheet
from touaco._digest.tasks import needs_offsets, origin
from touaco._model.errors import notice
from touaco.cli._console.destination import Destination, Report
from touaco.cli._options import SCHEDULES, InstanceOptions, blaming
from touaco.cli._parameters import option
from touaco.cli._plans.choice import Choice, Wanted, stated_bound
from touaco.cli._plans.others import AGAINST, REPLACES, baseline_in, old_loads
from touaco.cli._views.plan import bill_tables, comparison_lines, run_sheet_tables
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
    schedules: str = SCHEDULES,
    *,
    wanted: Wanted,
    instance: str | None = option("INSTANCE", "Add its bill, set-ups and late jobs."),
    against: str | None = AGAINST,
    replaces: str | None = REPLACES,
    settings: InstanceOptions,
    destination: Destination,
) -> None:
    """Choose one schedule, by default the knee, and compare it with the fastest.

    A terminal gets a run sheet, and so does a workbook, if the name after -o ends with .xlsx.

    Example:  touaco pick all.csv --deadline "Fri 12:00" -o plan.xlsx
    """
    if instance is None and (against or replaces or any(vars(settings).values())):
        raise InputError("--against, --replaces and the instance's options go only with --instance")
    with destination.open(takes_workbook=True) as report:
        if report.is_workbook:
            require_xlsxwriter(report.name)
        shop = None if instance is None else settings.read(instance, replan=True)
        old = old_loads(replaces, shop, settings.encoding) if shop else None
        with stored_plans(schedules, settings.encoding) as plans, blaming(instance or schedules):
            choice = wanted.among(plans, shop)
            plan, baseline = choice.plan, None
            if shop and plan and against is not None:
                baseline = baseline_in(against, shop, plan.found, settings.encoding)
        front = wanted.read_front()
        sentences = [choice.summary(stated_bound(front, choice.all_totals[0]) if front else None)]
        tables = bill_tables(plan.found) if plan else []
        if plan and baseline:
            sentences += comparison_lines(plan, baseline)
            tables += comparison_tables(plan, baseline)
        if report.is_workbook or report.is_table:
            name = shop.name if shop else PurePath(source_name(schedules)).name
            _show_sheet(report, name, choice, old, sentences, tables)
        else:
            _show_rows(report, choice)
            report.show_tables(tables)
    for line in sentences:
        report.conclude(line)


def _show_sheet(
    report: Report,
    name: str,
    choice: Choice,
    old: OldLoads | None,
    sentences: list[str],
    tables: list[Listing],
) -> None:
    plan, rows = choice.plan, choice.rows
    tasks = run_sheet(plan.found, old) if plan else stated_run_sheet(rows)
    if not plan and "warm_up_start" in rows:
        clock = ", and puts every switching on the plant's clock" * needs_offsets(tasks)
        notice(f"--instance adds the bill, and any set-ups and late jobs{clock}")
    start, faults = (plan.found.instance.start, plan.faults) if plan else (None, ())
    heading = origin(tasks, now := now_in(rows, start), start)
    if not report.is_workbook:
        report.show_tables([Listing((), (), heading), *run_sheet_tables(tasks), *tables])
        return
    title = "BREAKS RULES: " * bool(faults) + f"{name}, point {choice.point}"  # on every page
    sentences = [*sentences, *(f"violation: {fault}" for fault in faults[:20])]
    replan = None if now is None else (now, earlier_peaks_in(rows))
    with located(report.name):
        book = workbook_bytes(title, heading, tasks, choice.totals, replan, sentences, tables)
        report.write([book])


def _show_rows(report: Report, choice: Choice) -> None:
    """An empty `rest` means something, so no such column is added."""
    rows, found = choice.rows, choice.plan and choice.plan.found
    if found and choice.is_priced_afresh:
        start = found.instance.start
        report.show_text(schedules_text([found.schedule], start, report.style, choice.point))
        return
    rests = (key for key in REST_COLUMNS if key in rows)
    replans = (key for key in REPLAN_COLUMNS if any(rows.texts("now")) and any(rows.texts(key)))
    others = (key for key in (UNLOAD_COLUMN, "step") if any(rows.texts(key)))
    actual = ACTUAL_COLUMNS * any(any(rows.texts(key)) for key in ACTUAL_COLUMNS)
    columns = (*SCHEDULE_COLUMNS, *rests, *replans, *others, *actual)
    own_cells = attrgetter(*columns[1 + len(choice.totals) :])
    entries = entries_in(rows)
    report.show(columns, ((choice.point, *choice.totals, *own_cells(row)) for row in entries))
