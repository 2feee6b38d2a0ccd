from dataclasses import replace
from typing import Annotated

import typer

from touaco import InputError, TouacoError, Verdict
from touaco._digest.bill import Listing
from touaco._digest.sheet import run_sheet
from touaco._model.clock import seconds
from touaco._model.tariff import notice_assumed_prices
from touaco._verify.check import Audit
from touaco.cli._console.destination import Destination
from touaco.cli._console.messages import complain, counted, progress_bar, watched
from touaco.cli._options import InstanceFile, InstanceOptions, ScheduleFile, blaming
from touaco.cli._views.bill import bill_cells, bill_tables, bills_table, detail_lines
from touaco.cli._views.run_sheet import run_sheet_tables
from touaco.formats._files.source import located
from touaco.formats._results.mismatch import foreign, other_jobs
from touaco.formats._results.placements import examine, misstatements
from touaco.formats._results.schedules import numbered, stored_plans
from touaco.formats._values.moments import parse_moment
from touaco.formats._writing.rows import Value, clock_time, rounded

_COLUMNS = ("point", "makespan", "cost", "violations", "finish_time")
_FEW_JOBS = 2  # whose names may all be mistyped, and are then listed as violations


def command(
    source: InstanceFile,
    schedules: ScheduleFile,
    *,
    point: Annotated[
        int | None, typer.Option(metavar="N", help="Only this one, with its bill and late jobs.")
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(metavar="MOMENT", help="What began before is a fact, as in a replan."),
    ] = None,
    settings: InstanceOptions,
    destination: Destination,
) -> None:
    """Verify and price schedules, your own too. Names every violation, and then exits with 1.

    A run sheet that `pick` wrote is read too, also after changes. Any other plan needs only the
    columns job and start (or start_time), and machine if there are several.

    Example:  touaco check instance.yaml plan.csv
    """
    if source == schedules == "-":
        raise InputError("only one of INSTANCE and SCHEDULES can be standard input")
    with destination.open() as report:
        instance = settings.read(source, replan=True)
        with located("--now"):
            hours = None if now is None else parse_moment(now, instance.start, begins=True)
        rows: list[tuple[Value, ...]] = []
        verdicts: dict[int, Verdict] = {}
        total = 0
        with (
            stored_plans(schedules, settings.encoding) as stored,
            progress_bar("checking") as progress,
        ):
            plans = stored if point is None else [stored[numbered(stored, point)]]
            for plan in plans:
                table = plan.rows()
                with blaming(source):
                    found, violations = examine(table, instance, hours)
                is_telling = hours is None and len(table) > _FEW_JOBS
                if is_telling and (why := other_jobs(table, instance, found)):
                    raise TouacoError(f"{table.file}: {foreign(instance, why)}")
                verdict = found.verdict
                violations += misstatements(table, verdict)
                for violation in violations:
                    complain(f"point {plan.point}: {violation}" if len(plans) > 1 else violation)
                finish = clock_time(instance.start, verdict.makespan)
                figures = (verdict.makespan, rounded(verdict.cost), len(violations))
                rows.append((plan.point, *figures, finish))
                verdicts[plan.point] = replace(verdict, violations=())
                total += len(violations)
                progress(len(rows) / len(plans))
        latest = max(each.makespan for each in verdicts.values())
        notice_assumed_prices(instance.tariff, instance.start, seconds(latest))
        if not (found.ledger.batches.facts.is_itemised or instance.site):
            report.show(_COLUMNS, rows, instance.name)
        elif report.is_table:
            details = [bills_table(verdicts)] if len(plans) > 1 else _details(found)
            report.show_tables([Listing(_COLUMNS, rows, instance.name), *details])
        else:
            bills = [bill_cells(each).values() for each in verdicts.values()]
            whole = ((*row, *bill) for row, bill in zip(rows, bills, strict=True))
            report.show((*_COLUMNS, *bill_cells(verdict)), whole)
    if len(rows) == 1 and not report.is_table:
        for line in detail_lines(verdict, instance.start):
            report.conclude(line)
    if report.is_table or watched():
        summary = counted(total, "violation") if total else "no violation"
        report.conclude(f"{summary} in {counted(len(rows), 'schedule')}")
    if total:
        raise typer.Exit(1)


def _details(found: Audit) -> list[Listing]:
    """Of a lone schedule: the rests that were chosen for it, and its whole bill."""
    tasks = run_sheet(found) if found.chose_rests else []
    return [*run_sheet_tables(tasks, "with the cheapest pauses"), *bill_tables(found)]
