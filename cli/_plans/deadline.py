"""Choosing among a file's schedules by a deadline, which may be a time on the file's clock."""

import shlex
from bisect import bisect_right
from collections.abc import Sequence
from datetime import UTC, datetime

from touaco._fronts.choice import choose
from touaco._fronts.indicators import Pair
from touaco._model.clock import describe_moment, hours_from, moment_at, seconds
from touaco._model.errors import notice
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import located
from touaco.formats._results.placements import entries_in, finish_in
from touaco.formats._results.schedules import StoredPlan, totals_of
from touaco.formats._values.moments import (
    at_day_end,
    is_named,
    notice_time_of_day,
    parse_datetime,
    parse_moment,
    parse_named,
    split_date,
)


def chosen_index(
    plans: Sequence[StoredPlan],
    totals: Sequence[Pair],
    deadline: str | None,
    budget: float | None,
    start: datetime | None,
) -> int:
    """The plans are in order of their `totals`. `start` is the instance's, if that is known."""
    if deadline is None:
        return choose(totals, None, budget)
    with located("--deadline"):
        if start is None and (is_named(deadline) or split_date(deadline)):
            hours, start = _on_the_files_clock(deadline, plans)
        else:
            hours = parse_moment(deadline, start, ends=True)
            notice_time_of_day(deadline, start or _start_of(plans[0]))
        index = choose(totals, hours, budget, start)
    if seconds(hours) > seconds(totals[-1][0]):
        notice(
            f"the last schedule ends at {describe_moment(start, totals[-1][0])}; if the "
            "deadline lies beyond the horizon that was searched, a cheaper one may exist: "
            f"solve again with --deadline {shlex.quote(deadline)}"
        )
    return index


def _on_the_files_clock(text: str, plans: Sequence[StoredPlan]) -> tuple[float, datetime]:
    """The deadline in hours, and the start as the clock that is in force then would name it.

    The file names no zone, so the schedules that end around the deadline lend it their offsets.
    """
    if not is_named(text):
        moment = parse_datetime(at_day_end(text))
    elif begin := _start_of(plans[0]):
        moment = parse_named(at_day_end(text), begin)
        notice(f"{quote(text)} is {moment:%a %Y-%m-%d %H:%M}")
    else:
        raise plans[0].sample.error(0, "start_time has no value, so give the deadline in hours")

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


def _start_of(plan: StoredPlan) -> datetime | None:
    """Hour 0, on the clock of the first batch."""
    if not any(plan.sample.texts("start_time")):
        return None
    first = min(entries_in(plan.rows()), key=lambda entry: entry.start)
    if (time := first.start_time) is None:
        return None
    with located(plan.sample.file):
        return moment_at(time.replace(tzinfo=time.tzinfo or UTC), -first.start)
