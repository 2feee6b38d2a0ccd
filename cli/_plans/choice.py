"""The plan that `pick` takes from a file, verified if the instance is known."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from touaco import InputError, Instance
from touaco._fronts.indicators import Pair
from touaco._model.errors import notice
from touaco._verify.check import Audit
from touaco._verify.verdict import Verdict
from touaco.cli._console.messages import complain, counted
from touaco.cli._plans.deadline import chosen_index
from touaco.cli._views.comparison import against_the_fastest, ending
from touaco.formats._results.mismatch import examine_own
from touaco.formats._results.placements import finish_in, misstatements, stated
from touaco.formats._results.schedules import StoredPlan, numbered, totals_of
from touaco.formats._run_sheets.read import RunSheet
from touaco.formats._tables.table import Table
from touaco.formats._writing.rows import clock_time

Totals = Callable[[StoredPlan], Pair]


@dataclass(frozen=True)
class Choice:
    """`found` is the verifier's view of the `rows`, if the instance is known."""

    point: int
    totals: Pair
    all_totals: list[Pair]  # of every plan in the file, in order
    rows: Table
    found: Audit | None
    violations: list[str]
    headline: str
    is_priced_afresh: bool  # since the rows state no totals, or those of other prices

    def summary(self, fastest_bound: float | None) -> str:
        if self.totals != (fastest := self.all_totals[0]):
            return f"{self.headline}; it {against_the_fastest(self.totals, fastest, fastest_bound)}"
        return self.headline + "; it is the fastest" * (len(self.all_totals) > 1)


def choose_plan(
    plans: list[StoredPlan],
    shop: Instance | None,
    deadline: str | None,
    budget: float | None,
    point: int | None,
) -> Choice:
    """With an instance, plans count at what they cost today, and those that hold come first.

    To examine every plan takes long, so that is done only if the first, the last or the chosen one
    has changed. The `plans` are left in the order of their totals.
    """
    if len(plans) == 1 and isinstance(sheet := plans[0].sample, RunSheet):
        plans = [_as_schedule(sheet, plans[0], shop)]

    def choose(totals_by: Totals, among: list[StoredPlan]) -> StoredPlan:
        among.sort(key=totals_by)
        if point is not None:
            return among[numbered(among, point)]
        totals = [totals_by(plan) for plan in among]
        return among[chosen_index(among, totals, deadline, budget, shop.start if shop else None)]

    if shop is None:
        return _choice(plans, choose(totals_of, plans), totals_of, None, [])
    today, totals_by = _Today(shop), totals_of
    ends = [plans[0], plans[-1]]
    if any(map(today.differs, ends)) or today.differs(plan := choose(totals_of, plans)):
        plan = choose(totals_by := today.totals_of, plans)
    if point is None and not today.holds(plan) and any(map(today.holds, ends)):
        holding = list(filter(today.holds, plans))
        notice(f"{len(plans) - len(holding):,} of the plans break rules now, and are passed over")
        plan = choose(totals_by, holding)
    found, faults = today.examined(plan)
    _notice_old_totals(plan.sample, found.verdict)
    if faults:
        count = counted(len(faults), "violation")
        complain(f"touaco: note: {count}, which `check` lists; the first: {faults[0]}")
    return _choice(plans, plan, totals_by, found, faults)


def _choice(
    plans: list[StoredPlan],
    plan: StoredPlan,
    totals_by: Totals,
    found: Audit | None,
    faults: list[str],
) -> Choice:
    totals, rows = [totals_by(each) for each in plans], plan.rows()
    own, start = totals_by(plan), found and found.instance.start
    finish = clock_time(start, own[0]) if start else finish_in(rows)
    name = f"point {plan.point} of {len(plans)}" if len(plans) > 1 else "the plan"
    headline, is_afresh = f"{name} {ending(finish, own)}", totals_by is not totals_of
    return Choice(plan.point, own, totals, rows, found, faults, headline, is_afresh)


class _Today:
    """Plans under the present instance. Of a large front, only one is in memory at a time."""

    def __init__(self, shop: Instance) -> None:
        self._shop, self._verdicts = shop, dict[int, tuple[Verdict, bool]]()
        self._latest: tuple[int, tuple[Audit, list[str]]] | None = None

    def examined(self, plan: StoredPlan) -> tuple[Audit, list[str]]:
        if self._latest is None or self._latest[0] != plan.point:
            self._latest = plan.point, examine_own(plan.rows(), self._shop)
        return self._latest[1]

    def totals_of(self, plan: StoredPlan) -> Pair:
        verdict = self._verdict(plan)[0]
        return verdict.makespan, verdict.cost

    def holds(self, plan: StoredPlan) -> bool:
        return self._verdict(plan)[1]

    def differs(self, plan: StoredPlan) -> bool:
        """Whether it states no totals, or other ones."""
        rows = plan.sample
        return not states_totals(rows) or any(misstatements(rows, self._verdict(plan)[0]))

    def _verdict(self, plan: StoredPlan) -> tuple[Verdict, bool]:
        if plan.point not in self._verdicts:
            found, faults = self.examined(plan)
            self._verdicts[plan.point] = replace(found.verdict, violations=(), late=()), not faults
        return self._verdicts[plan.point]


def _notice_old_totals(rows: Table, verdict: Verdict) -> None:
    written = rows.unchanged if isinstance(rows, RunSheet) else rows
    if written and (changes := list(misstatements(written, verdict))):
        notice(f"{rows.file} is of other prices or times, so today's count: {'; '.join(changes)}")


def _as_schedule(sheet: RunSheet, plan: StoredPlan, shop: Instance | None) -> StoredPlan:
    """Without an instance, a run sheet has only the totals with which it was written."""
    if shop:
        return plan
    if (rows := sheet.unchanged) is None:
        cause = "this run sheet was changed, so give --instance FILE to work out its times and cost"
        raise InputError(cause, file=sheet.file)
    return replace(plan, sample=rows, rows=lambda: rows)


def states_totals(rows: Table) -> bool:
    return bool(stated(rows, "makespan") and stated(rows, "cost"))
