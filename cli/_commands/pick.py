import shlex
from bisect import bisect_right
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import groupby
from typing import Annotated

import typer

from touaco import InputError
from touaco._fronts.choice import choose
from touaco._fronts.indicators import Pair
from touaco._model.clock import describe_moment, hours_from, moment_at, seconds
from touaco._model.errors import notice
from touaco.cli._destination import Destination, Report
from touaco.cli._options import ScheduleFile
from touaco.cli._tables import RUN_SHEET, fill, readable, saving
from touaco.formats._moments import notice_time_of_day, parse_datetime, parse_moment, split_date
from touaco.formats._placements import Entry, entries_in, finish_in
from touaco.formats._rows import SCHEDULE_COLUMNS, Value
from touaco.formats._schedules import StoredPlan, numbered, stored_plans, totals_of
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
    destination: Destination,
) -> None:
    """Choose one schedule, by default the knee, and say what it saves against the fastest.

    Example:  touaco pick all.csv --deadline "2024-03-29 12:00" -o plan.csv
    """
    if point is not None and (deadline, budget) != (None, None):
        raise InputError("--point goes with neither --deadline nor --budget")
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
                    f"solve again with --horizon {shlex.quote(str(deadline))}"
                )
        else:
            index = numbered(plans, point)
        rows = plans[index].rows()
        _show(report, plans[index].point, totals[index], entries_in(rows))
    headline = f"point {plans[index].point} of {len(plans)}"
    report.conclude(f"{headline} {_comparison(totals[index], totals[0], finish_in(rows))}")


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


def _show(report: Report, point: int, totals: Pair, entries: list[Entry]) -> None:
    if report.is_table:
        report.show(RUN_SHEET, _run_sheet(entries))
    else:
        report.show(SCHEDULE_COLUMNS, ((point, *totals, *entry) for entry in entries))


def _run_sheet(entries: list[Entry]) -> Iterator[tuple[Value, ...]]:
    def batch_of(entry: Entry) -> tuple[float, str]:
        return entry.start, entry.machine or ""

    for _, members in groupby(sorted(entries, key=batch_of), batch_of):
        first, *others = members
        times = (first.start_time or first.start, first.end_time or first.end)
        jobs = ", ".join(entry.job for entry in (first, *others))
        yield first.batch, first.machine, *times, jobs, fill(first.fill), first.batch_cost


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
