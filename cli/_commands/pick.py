import shlex
from bisect import bisect_right
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from operator import attrgetter
from typing import Annotated

import typer

from touaco import InputError
from touaco._fronts.choice import choose
from touaco._fronts.indicators import Pair
from touaco._model.clock import describe_moment, hours_from, moment_at, seconds
from touaco._model.errors import notice
from touaco._verify.check import Audit
from touaco.cli._bill_view import bill_line, detail_lines
from touaco.cli._destination import Destination, Report
from touaco.cli._messages import counted
from touaco.cli._options import InstanceOptions, ScheduleFile, blaming
from touaco.cli._plan_view import plan_tables
from touaco.cli._run_sheet import stated_run_sheet
from touaco.cli._tables import readable, saving
from touaco.formats._moments import notice_time_of_day, parse_datetime, parse_moment, split_date
from touaco.formats._placements import entries_in, examine, finish_in, misstatements
from touaco.formats._rows import REST_COLUMNS, SCHEDULE_COLUMNS
from touaco.formats._schedules import StoredPlan, numbered, stored_plans, totals_of
from touaco.formats._tables.table import Table
from touaco.formats._text import located
from touaco.formats._values import parse_number


def command(
    schedules: ScheduleFile,
    *,
    deadline: Annotated[
        str | None,
        typer.Option(metavar="MOMENT", help="The cheapest that ends by then: hours, or a time."),
    ] = None,
    budget: Annotated[
        str | None, typer.Option(metavar="COST", help="The fastest that costs at most this.")
    ] = None,
    point: Annotated[
        int | None, typer.Option(metavar="N", help="The point of this number.")
    ] = None,
    instance: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Add the bill, set-ups and late jobs of this instance."),
    ] = None,
    settings: InstanceOptions,
    destination: Destination,
) -> None:
    """Choose one schedule, by default the knee, and say what it saves against the fastest.

    Example:  touaco pick all.csv --deadline "2024-03-29 12:00" -o plan.csv
    """
    if point is not None and (deadline, budget) != (None, None):
        raise InputError("--point goes with neither --deadline nor --budget")
    if instance is None and any(asdict(settings).values()):
        raise InputError("the instance's options go only with --instance")
    if instance == schedules == "-":
        raise InputError("only one of --instance and SCHEDULES can be standard input")
    with located("--budget"):
        most = None if budget is None else parse_number(budget)
    with destination.open() as report, stored_plans(schedules) as plans:
        plans.sort(key=totals_of)
        totals = [totals_of(plan) for plan in plans]
        if point is None:
            hours, start = (None, None) if deadline is None else _deadline(deadline, plans)
            index = choose(totals, hours, most, start)
            if hours is not None and seconds(hours) > seconds(totals[-1][0]):
                notice(
                    f"the last schedule ends at {describe_moment(start, totals[-1][0])}; if the "
                    "deadline lies beyond the horizon that was searched, a cheaper one may exist: "
                    f"solve again with --deadline {shlex.quote(str(deadline))}"
                )
        else:
            index = numbered(plans, point)
        rows = plans[index].rows()
        found = None if instance is None else _examined(rows, instance, settings)
        if report.is_table:
            _show_tables(report, rows, found)
        else:
            _show_rows(report, plans[index].point, totals[index], rows)
    headline = f"point {plans[index].point} of {len(plans)}"
    report.conclude(f"{headline} {_comparison(totals[index], totals[0], finish_in(rows))}")
    if found and not report.is_table:
        details = detail_lines(found.verdict, found.ledger.batches.facts.instance.start)
        for line in (bill_line(found.verdict), *details):
            report.conclude(line)


def _deadline(text: str, plans: list[StoredPlan]) -> tuple[float, datetime | None]:
    """The deadline in hours, and the start as the clock that is in force then would name it.

    The file names no zone, so the schedules that end around the deadline lend it their offsets.
    """
    with located("--deadline"):
        if split_date(text) is None:
            finish = finish_in(plans[0].rows())
            hours = parse_moment(text, None)
            notice_time_of_day(text, finish and finish - timedelta(hours=totals_of(plans[0])[0]))
            return hours, None
        moment = parse_datetime(text)

    def hours_and_start(plan: StoredPlan) -> tuple[float, datetime]:
        finish = finish_in(plan.rows())
        if finish is None or (moment.tzinfo and not finish.tzinfo):
            cause = f"end_time has no {'offset' if finish else 'value'}, so give the deadline "
            raise plan.sample.error(0, cause + ("without one" if finish else "in hours"))
        with located(plan.sample.file):
            start = moment_at(finish.replace(tzinfo=finish.tzinfo or UTC), -totals_of(plan)[0])
        return round(hours_from(start, moment) * 3600) / 3600, start

    def is_late(plan: StoredPlan) -> bool:
        return totals_of(plan)[0] > hours_and_start(plan)[0] + 0.5 / 3600

    in_time = bisect_right(plans, False, key=is_late)
    hours, start = hours_and_start(plans[min(in_time, len(plans) - 1)])
    return max(hours, totals_of(plans[in_time - 1])[0]) if in_time else hours, start


def _examined(rows: Table, source: str, settings: InstanceOptions) -> Audit:
    instance = settings.read(source)
    with blaming(source):
        found, faults = examine(rows, instance)
    if faults := [*faults, *misstatements(rows, found.verdict)]:
        notice(f"{counted(len(faults), 'violation')}, which `check` lists; the first: {faults[0]}")
    return found


def _show_tables(report: Report, rows: Table, found: Audit | None) -> None:
    if found is None and "warm_up_start" in rows:
        notice("--instance FILE adds the bill, and any set-ups and late jobs")
    report.show_tables(plan_tables(found) if found else [stated_run_sheet(entries_in(rows))])


def _show_rows(report: Report, point: int, totals: Pair, rows: Table) -> None:
    """An empty `rest` means something, so no such column is added."""
    columns = (*SCHEDULE_COLUMNS, *(key for key in REST_COLUMNS if key in rows))
    own_cells = attrgetter(*columns[1 + len(totals) :])
    report.show(columns, ((point, *totals, *own_cells(entry)) for entry in entries_in(rows)))


def _comparison(chosen: Pair, fastest: Pair, finish: datetime | None) -> str:
    makespan, cost = chosen
    end = readable(finish) if finish else f"at {describe_moment(None, makespan)}"
    facts = f"ends {end} and costs {readable(cost)}"
    if chosen == fastest:
        return f"{facts}; it is the fastest, and so saves nothing against it"
    share = saving(cost, fastest[1])
    saved = readable(fastest[1] - cost) + (f" ({share})" if share else "")
    sooner = readable(makespan - fastest[0])
    return f"{facts}; it saves {saved} against the fastest, which ends {sooner} h sooner"
