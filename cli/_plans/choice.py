"""The plan that a command takes from a file, verified if the instance is known."""

import math
import shlex
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache, partial
from operator import itemgetter

from touaco import InputError, Instance
from touaco._digest.bill import NamedPlan
from touaco._fronts.choice import choose
from touaco._fronts.indicators import Pair, Run
from touaco._model.clock import describe_moment, hours_from, moment_at, seconds
from touaco._model.errors import notice
from touaco._verify.placements import MISSING
from touaco.cli._console.messages import complain, counted
from touaco.cli._parameters import option
from touaco.cli._views.plan import against_the_fastest, ending
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import located
from touaco.formats._results.fronts import read_fronts
from touaco.formats._results.placements import examine_own, finish_in, misstatements, stated
from touaco.formats._results.schedules import StoredPlan, numbered, totals_of
from touaco.formats._results.times import hours_in
from touaco.formats._run_sheets.read import RunSheet
from touaco.formats._tables.table import Table
from touaco.formats._values.moments import (
    at_day_end,
    is_named,
    notice_time_of_day,
    parse_datetime,
    parse_moment,
    parse_named,
    split_date,
)
from touaco.formats._values.numbers import parse_number


@dataclass(frozen=True)
class Choice:
    """`plan` is the verifier's view of the `rows`, if the instance is known."""

    point: int
    rows: Table
    plan: NamedPlan | None
    totals: Pair
    all_totals: list[Pair]  # of every plan in the file, in order
    is_priced_afresh: bool  # since the rows state no totals, or those of other prices

    def summary(self, fastest_bound: float | None) -> str:
        count, fastest = len(self.all_totals), self.all_totals[0]
        name = f"point {self.point} of {count}" if count > 1 else "the plan"
        end = self.plan.end if self.plan else finish_in(self.rows)
        headline = f"{name} {ending(end, self.totals)}"
        if self.totals != fastest:
            return f"{headline}; it {against_the_fastest(self.totals, fastest, fastest_bound)}"
        return headline + "; it is the fastest" * (count > 1)


@dataclass
class Wanted:
    deadline: str | None = option(
        "MOMENT", "The cheapest that ends by then: hours, a date, or 'Fri 12:00'."
    )
    budget: float | None = option(
        "COST", "The fastest that costs at most this.", parser=parse_number
    )
    point: int | None = option("N", "The point of this number.")
    front: str | None = option("FRONT", "Take the bounds from this front of the same run.")

    def __post_init__(self) -> None:
        if self.point is not None and (self.deadline, self.budget) != (None, None):
            raise InputError("--point goes with neither --deadline nor --budget")

    def read_front(self) -> Run | None:
        if self.front is None:
            return None
        run, *others = read_fronts(self.front)
        if others or not run.cost_bounds:
            cause = "--front takes one front with its column cost_bound, as `solve -o` writes it"
            raise InputError(cause, file=run.file)
        return run

    def among(self, plans: list[StoredPlan], shop: Instance | None) -> Choice:
        """With an instance, plans count at what they cost today, and those that hold come first.

        To examine every plan takes long, so that is done only if the first, the last or the chosen
        one has changed. The `plans` are left in the order of their totals.
        """
        if shop is None:
            plan = self._chosen(plans := list(map(_as_written, plans)), totals_of, None)
            totals = list(map(totals_of, plans))
            return Choice(plan.point, plan.rows(), None, totals_of(plan), totals, False)
        by_point = {plan.point: plan for plan in plans}

        @lru_cache(1)  # Of a large front, only one plan is in memory at a time.
        def examined(point: int) -> NamedPlan:
            return NamedPlan(f"point {point}", *examine_own(by_point[point].rows(), shop))

        def has_changed(plan: StoredPlan) -> bool:
            is_stated = stated(plan.sample, "makespan") and stated(plan.sample, "cost")
            return not is_stated or any(misstatements(plan.sample, examined(plan.point).verdict))

        def is_broken(plan: StoredPlan) -> bool:
            faults = examined(plan.point).faults  # A job that one plan lacks, all lack.
            return self.point is None and bool(faults) and MISSING not in faults[0]

        totals_by: Callable[[StoredPlan], Pair] = totals_of
        if not (is_afresh := any(map(has_changed, (plans[0], plans[-1])))):
            is_afresh = has_changed(plan := self._chosen(plans, totals_of, shop.start))
        if is_afresh or is_broken(plan):
            todays = {at.point: (examined(at.point).totals, is_broken(at)) for at in plans}
            plans.sort(key=(totals_by := lambda at: todays[at.point][0]))
            holding = [at for at in plans if not todays[at.point][1]] or plans
            if broken := len(plans) - len(holding):
                notice(f"{broken:,} of the plans break rules now, and are passed over")
            plan = self._chosen(holding, totals_by, shop.start)
        chosen = examined(plan.point)
        written = plan.sample.unchanged if isinstance(plan.sample, RunSheet) else plan.sample
        if written and (changes := "; ".join(misstatements(written, chosen.verdict))):
            notice(f"{plan.sample.file} is of other prices or times, so today's count: {changes}")
        if faults := chosen.faults:
            count = counted(len(faults), "violation")
            complain(f"touaco: note: {count}, which `check` lists; the first: {faults[0]}")
        totals = list(map(totals_by, plans))
        return Choice(plan.point, plan.rows(), chosen, totals_by(plan), totals, is_afresh)

    def _chosen(
        self, plans: list[StoredPlan], by: Callable[[StoredPlan], Pair], start: datetime | None
    ) -> StoredPlan:
        plans.sort(key=by)
        if self.point is not None:
            return plans[numbered(plans, self.point)]
        totals = list(map(by, plans))
        if (deadline := self.deadline) is None:
            return plans[choose(totals, None, self.budget)]
        with located("--deadline"):
            if start is None and (is_named(deadline) or split_date(deadline)):
                hours, start = _on_the_files_clock(deadline, plans)
            else:
                hours = parse_moment(deadline, start, ends=True)
                notice_time_of_day(deadline, start or _start_of(plans[0]))
            chosen = plans[choose(totals, hours, self.budget, start)]
        if seconds(hours) > seconds(totals[-1][0]):
            notice(
                f"the last schedule ends at {describe_moment(start, totals[-1][0])}; if the "
                "deadline lies beyond the horizon that was searched, a cheaper one may exist: "
                f"solve again with --deadline {shlex.quote(deadline)}"
            )
        return chosen


def _as_written(plan: StoredPlan) -> StoredPlan:
    """Without an instance, a run sheet has only the totals with which it was written."""
    if not isinstance(sheet := plan.sample, RunSheet):
        return plan
    if (rows := sheet.unchanged) is None:
        cause = "this run sheet was changed or reports times, so give --instance to price it"
        raise InputError(cause, file=sheet.file)
    return replace(plan, sample=rows, rows=lambda: rows)


def stated_bound(front: Run, totals: Pair) -> float:
    """The plan must still cost what its point says, or the bound is that of other prices."""
    agree = partial(math.isclose, rel_tol=1e-8, abs_tol=1e-7)
    for point, bound in zip(front.points, front.cost_bounds, strict=True):
        if all(map(agree, point, totals)):
            return totals[1] if bound >= point[1] else min(bound, totals[1])
    cause = f"no point of it {ending(None, totals)}, so it is of another run or of other prices"
    raise InputError(f"{cause}; leave --front out", file=front.file)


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
        start = _hour_zero(plan, totals_of(plan)[0], finish)
        return round(hours_from(start, moment) * 3600) / 3600, start

    def is_late(plan: StoredPlan) -> bool:
        return totals_of(plan)[0] > hours_and_start(plan)[0] + 0.5 / 3600

    in_time = bisect_right(plans, False, key=is_late)
    hours, start = hours_and_start(plans[min(in_time, len(plans) - 1)])
    return max(hours, totals_of(plans[in_time - 1])[0]) if in_time else hours, start


def _start_of(plan: StoredPlan) -> datetime | None:
    """Hour 0, on the clock of the first batch."""
    rows = zip(hours_in(plan.sample, "start"), plan.sample.datetimes("start_time"), strict=True)
    known = [(hours, time) for hours, time in rows if hours is not None and time]
    return _hour_zero(plan, *min(known, key=itemgetter(0))) if known else None


def _hour_zero(plan: StoredPlan, hours: float, time: datetime) -> datetime:
    with located(plan.sample.file):
        return moment_at(time.replace(tzinfo=time.tzinfo or UTC), -hours)
