"""A second plan beside the chosen one: a baseline, or the plan that it replaces."""

import warnings
from dataclasses import replace
from pathlib import PurePath

from touaco import InputError, Instance, NoScheduleError, Placement
from touaco._digest.bill import NamedPlan
from touaco._digest.sheet import OldLoads
from touaco._model.clock import describe_moment, hours_from, moment_at, seconds
from touaco._model.errors import notice
from touaco._model.tariff import notice_assumed_prices
from touaco._solvers.settings import ASAP
from touaco._solvers.solve import solve
from touaco._verify.check import Audit, audit
from touaco._verify.placements import shifted
from touaco.cli._parameters import option
from touaco.formats._files.source import located
from touaco.formats._results.placements import examine_own, placements_for
from touaco.formats._results.schedules import stored_plans
from touaco.formats._tables.table import Table

AGAINST = option("PLAN", "Price your own plan beside it, by item; or that of `asap`.")
REPLACES = option("PLAN", "Mark each load that differs from this older plan.")


def only_plan(source: str, encoding: str | None) -> Table:
    with stored_plans(source, encoding) as plans:
        table = plans[0].rows()
    if len(plans) > 1:
        cause = f"this holds {len(plans):,} plans; `touaco pick` writes the one that you follow"
        raise InputError(cause, file=table.file)
    return table


def old_loads(source: str | None, instance: Instance, encoding: str | None) -> OldLoads | None:
    if source is None:
        return None
    return OldLoads(instance, on_todays_clock(only_plan(source, encoding), instance)[0])


def on_todays_clock(table: Table, instance: Instance) -> tuple[list[Placement], float]:
    """If the start has moved since the plan was made, its clock times still hold.

    With the rows comes the hour at which the plan's own hours begin.
    """
    rows, contradictions = placements_for(table, instance)
    if not contradictions:
        return rows, 0
    if (start := instance.start) and (first := table.datetimes("start_time")[0]):
        with located(table.file):
            later = hours_from(start, first) - rows[0].start
            rows, left = placements_for(table, replace(instance, start=moment_at(start, later)))
        if not left:
            notice(f"{table.file} counts its hours from {describe_moment(start, later)}")
            return [shifted(row, later) for row in rows], later
        contradictions = min(contradictions, left, key=len)
    raise InputError(f"{table.file}, {contradictions[0]}; change a time in both columns")


def baseline_in(source: str, instance: Instance, beside: Audit, encoding: str | None) -> NamedPlan:
    """It is priced afresh, so any totals that it states do not matter."""
    if source == ASAP:
        return _asap(instance, beside)
    rows = only_plan(source, encoding)
    with warnings.catch_warnings(record=True) as notices:
        found, faults = examine_own(rows, instance)
        notice_assumed_prices(instance.tariff, instance.start, seconds(found.verdict.makespan))
    for text in (str(each.message) for each in notices):  # say of which plan they speak
        notice(text if text.startswith(rows.file) else f"{rows.file}: {text}")
    return NamedPlan(PurePath(rows.file).name, found, faults)


def _asap(instance: Instance, beside: Audit) -> NamedPlan:
    """Beside a replan, it goes on from the same past."""
    keep = None if beside.now is None else beside.schedule
    with warnings.catch_warnings(action="ignore"):  # The chosen plan has given these notices.
        try:
            (point,) = solve(instance, ASAP, keep=keep, now=beside.now).points
        except NoScheduleError as error:
            raise NoScheduleError(f"asap has no plan: {error.reason}", error.proven) from None
        return NamedPlan(ASAP, audit(instance, point.schedule()))
