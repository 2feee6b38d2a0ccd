"""The plan that `pick` takes from a file, verified if the instance is known."""

from dataclasses import dataclass, replace

from touaco import InputError, Instance
from touaco._digest.steps import Step, run_sheet
from touaco._fronts.indicators import Pair
from touaco._model.errors import notice
from touaco._verify.check import Audit
from touaco.cli._console.messages import counted
from touaco.cli._plans.deadline import chosen_index
from touaco.cli._views.comparison import against, ending
from touaco.formats._results.mismatch import examine_own
from touaco.formats._results.placements import finish_in, misstatements, stated
from touaco.formats._results.schedules import StoredPlan, numbered, totals_of
from touaco.formats._results.stated_steps import stated_run_sheet
from touaco.formats._rows import clock_time
from touaco.formats._run_sheets.read import RunSheet
from touaco.formats._tables.table import Table


@dataclass(frozen=True)
class Choice:
    """`found` is the verifier's view of the `rows`, if the instance is known."""

    point: int
    totals: Pair
    rows: Table
    found: Audit | None
    violations: list[str]
    summary: str

    def steps(self) -> list[Step]:
        return run_sheet(self.found) if self.found else stated_run_sheet(self.rows)


def choose_plan(
    plans: list[StoredPlan],
    shop: Instance | None,
    deadline: str | None,
    budget: float | None,
    point: int | None,
) -> Choice:
    """A lone plan that states no totals, such as a planner's own, takes the verifier's."""
    examined = None
    if len(plans) == 1 and isinstance(sheet := plans[0].sample, RunSheet):
        plans = [_as_schedule(sheet, plans[0], shop)]
    if shop and len(plans) == 1 and not states_totals(plans[0].sample):
        examined = examine_own(plans[0].rows(), shop)
        totals = [(examined[0].verdict.makespan, examined[0].verdict.cost)]
    else:
        plans.sort(key=totals_of)
        totals = [totals_of(plan) for plan in plans]
    if point is None:
        index = chosen_index(plans, totals, deadline, budget, shop.start if shop else None)
    else:
        index = numbered(plans, point)
    rows = plans[index].rows()
    found, faults = examined or (examine_own(rows, shop) if shop else (None, []))
    if faults := [*faults, *(misstatements(rows, found.verdict) if found else ())]:
        notice(f"{counted(len(faults), 'violation')}, which `check` lists; the first: {faults[0]}")
    finish = clock_time(shop.start, totals[index][0]) if shop and shop.start else finish_in(rows)
    name = f"point {plans[index].point} of {len(plans)}" if len(plans) > 1 else "the plan"
    summary = f"{name} {ending(finish, totals[index])}"
    if totals[index] != totals[0]:
        summary += f"; it {against(totals[index], totals[0], 'the fastest')}"
    elif len(plans) > 1:
        summary += "; it is the fastest, and so saves nothing against it"
    return Choice(plans[index].point, totals[index], rows, found, faults, summary)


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
