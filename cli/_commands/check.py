import math
from collections.abc import Iterator

import typer

from touaco import InputError, Verdict
from touaco._model.clock import seconds
from touaco._model.tariff import notice_assumed_prices
from touaco.cli._destination import Destination
from touaco.cli._messages import complain, counted, progress_bar, watched
from touaco.cli._options import InstanceFile, InstanceOptions, ScheduleFile, blaming
from touaco.formats._placements import examine, stated
from touaco.formats._rows import Value, clock_time, number_text, rounded
from touaco.formats._schedules import stored_plans
from touaco.formats._tables.table import Table

_COLUMNS = ("point", "makespan", "cost", "violations", "finish_time")


def command(
    source: InstanceFile,
    schedules: ScheduleFile,
    settings: InstanceOptions,
    destination: Destination,
) -> None:
    """Verify and price schedules, your own too. Names every violation, and then exits with 1.

    A plan needs only the columns job and start (or start_time), and machine if there are several.

    Example:  touaco check instance.yaml plan.csv
    """
    if source == schedules == "-":
        raise InputError("only one of INSTANCE and SCHEDULES can be standard input")
    with destination.open() as report:
        instance = settings.read(source)
        rows: list[tuple[Value, ...]] = []
        total, latest = 0, 0.0
        with stored_plans(schedules) as plans, progress_bar("checking") as progress:
            for plan in plans:
                table = plan.rows()
                with blaming(source):
                    _, verdict, violations = examine(table, instance)
                violations += _misstatements(table, verdict)
                for violation in violations:
                    complain(f"point {plan.point}: {violation}" if len(plans) > 1 else violation)
                finish = clock_time(instance.start, verdict.makespan)
                figures = (verdict.makespan, rounded(verdict.cost), len(violations))
                rows.append((plan.point, *figures, finish))
                total += len(violations)
                latest = max(latest, verdict.makespan)
                progress(len(rows) / len(plans))
        notice_assumed_prices(instance.tariff, instance.start, seconds(latest))
        report.show(_COLUMNS, rows, instance.name)
    if report.is_table or watched():
        found = counted(total, "violation") if total else "no violation"
        report.conclude(f"{found} in {counted(len(rows), 'schedule')}")
    if total:
        raise typer.Exit(1)


def _misstatements(table: Table, verdict: Verdict) -> Iterator[str]:
    for key, true in (("makespan", verdict.makespan), ("cost", verdict.cost)):
        for value in stated(table, key):
            if not _is_rounded_from(value, true):
                yield f"the stated {key} is {number_text(value)}, but it comes to {true:.12g}"


def _is_rounded_from(value: float, true: float) -> bool:
    """A spreadsheet may have rounded a figure, but to no fewer than two decimals."""
    decimals = max(len(number_text(value).partition(".")[2]), 2)
    return math.isclose(value, true, rel_tol=1e-8, abs_tol=max(0.5001 * 10**-decimals, 1e-7))
