import typer

from touaco import TouacoError
from touaco._digest.bill import Listing, detail_tables
from touaco._digest.sheet import run_sheet
from touaco._model.clock import seconds
from touaco._model.tariff import notice_assumed_prices
from touaco.cli._console.destination import Destination
from touaco.cli._console.messages import complain, counted, progress_bar, watched
from touaco.cli._options import INSTANCE, SCHEDULES, InstanceOptions, blaming, hours_to
from touaco.cli._parameters import option
from touaco.cli._views.plan import bill_cells, bill_tables, bills_table, run_sheet_tables
from touaco.formats._results.placements import examine, foreign, misstatements, other_jobs
from touaco.formats._results.schedules import numbered, stored_plans
from touaco.formats._writing.rows import clock_time, rounded

_COLUMNS = ("point", "makespan", "cost", "violations", "finish_time")
_FEW_JOBS = 2  # whose names may all be mistyped, and are then listed as violations


def command(
    source: str = INSTANCE,
    schedules: str = SCHEDULES,
    *,
    point: int | None = option("N", "Only this one, with its bill and late jobs."),
    now: str | None = option("MOMENT", "What began before is a fact, as in a replan."),
    settings: InstanceOptions,
    destination: Destination,
) -> None:
    """Verify and price schedules, your own too. Names every violation, and then exits with 1.

    A run sheet that `pick` wrote is read too, also after changes. Any other plan needs only the
    columns job and start (or start_time), and machine if there are several.

    Example:  touaco check instance.yaml plan.csv
    """
    with destination.open() as report:
        instance = settings.read(source, replan=True)
        hours = None if now is None else hours_to("--now", now, instance)
        rows, bills = [], {}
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
                cost = rounded(verdict.cost)
                rows.append((plan.point, verdict.makespan, cost, len(violations), finish))
                has_bill = found.ledger.batches.facts.is_itemised or instance.site
                bills[plan.point] = bill_cells(verdict) if has_bill else {}
                progress(len(rows) / len(plans))
        latest, total = max(row[1] for row in rows), sum(row[3] for row in rows)
        notice_assumed_prices(instance.tariff, instance.start, seconds(latest))
        tables = [Listing(_COLUMNS, rows, instance.name)]
        if not report.is_table:
            whole = ((*row, *bills[row[0]].values()) for row in rows)
            report.show((*_COLUMNS, *bills[plan.point]), whole)
            tables = list(detail_tables(found)) if len(plans) == 1 else []
        elif has_bill and len(plans) > 1:
            tables.append(bills_table(bills))
        elif has_bill:
            tasks = run_sheet(found) if found.chose_rests else []
            tables += *run_sheet_tables(tasks, "with the cheapest pauses"), *bill_tables(found)
        report.show_tables(tables)
    if report.is_table or watched():
        summary = counted(total, "violation") if total else "no violation"
        report.conclude(f"{summary} in {counted(len(rows), 'schedule')}")
    if total:
        raise typer.Exit(1)
