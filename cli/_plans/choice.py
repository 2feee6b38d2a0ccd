"""The plan that a command takes from a file, verified if the instance is known."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache, partial

from touaco import InputError, Instance
from touaco._digest.bill import NamedPlan
from touaco._fronts.indicators import Pair, Run
from touaco._model.errors import notice
from touaco.cli._console.messages import complain, counted
from touaco.cli._parameters import option
from touaco.cli._plans.deadline import chosen_index
from touaco.cli._views.comparison import against_the_fastest, ending
from touaco.formats._results.fronts import read_fronts
from touaco.formats._results.mismatch import examine_own
from touaco.formats._results.placements import finish_in, misstatements, stated
from touaco.formats._results.schedules import StoredPlan, numbered, totals_of
from touaco.formats._run_sheets.read import RunSheet
from touaco.formats._tables.table import Table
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
        """With an instance, plans count at what they cost today.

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

        totals_by: Callable[[StoredPlan], Pair] = totals_of
        if any(map(has_changed, (plans[0], plans[-1]))) or has_changed(
            plan := self._chosen(plans, totals_of, shop.start)
        ):
            todays = {point: examined(point).totals for point in by_point}
            plan = self._chosen(plans, totals_by := lambda at: todays[at.point], shop.start)
        chosen = examined(plan.point)
        written = plan.sample.unchanged if isinstance(plan.sample, RunSheet) else plan.sample
        if written and (changes := "; ".join(misstatements(written, chosen.verdict))):
            notice(f"{plan.sample.file} is of other prices or times, so today's count: {changes}")
        if faults := chosen.faults:
            count = counted(len(faults), "violation")
            complain(f"touaco: note: {count}, which `check` lists; the first: {faults[0]}")
        totals, is_afresh = list(map(totals_by, plans)), totals_by is not totals_of
        return Choice(plan.point, plan.rows(), chosen, totals_by(plan), totals, is_afresh)

    def _chosen(
        self, plans: list[StoredPlan], by: Callable[[StoredPlan], Pair], start: datetime | None
    ) -> StoredPlan:
        plans.sort(key=by)
        if self.point is not None:
            return plans[numbered(plans, self.point)]
        return plans[chosen_index(plans, list(map(by, plans)), self.deadline, self.budget, start)]


def _as_written(plan: StoredPlan) -> StoredPlan:
    """Without an instance, a run sheet has only the totals with which it was written."""
    if not isinstance(sheet := plan.sample, RunSheet):
        return plan
    if (rows := sheet.unchanged) is None:
        cause = "this run sheet was changed, so give --instance FILE to work out its times and cost"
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
