"""The option `--against`: a planner's own plan, or that of `asap`, as the baseline."""

import warnings
from pathlib import PurePath
from typing import Annotated

import typer

from touaco import Instance, NoScheduleError, solve
from touaco._digest.bill import NamedPlan
from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.tariff import notice_assumed_prices
from touaco._solvers.settings import ASAP
from touaco._verify.check import Audit, audit
from touaco._verify.restating import schedule_of
from touaco.cli._plans.replaced import only_plan
from touaco.formats._results.mismatch import examine_own

Against = Annotated[
    str | None,
    typer.Option(metavar="PLAN", help="Price your own plan beside it, by item; or that of `asap`."),
]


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
    keep = None if beside.now is None else schedule_of(beside)
    with warnings.catch_warnings(action="ignore"):  # The chosen plan has given these notices.
        try:
            (point,) = solve(instance, ASAP, keep=keep, now=beside.now).points
        except NoScheduleError as error:
            raise NoScheduleError(f"asap has no plan: {error.reason}", error.proven) from None
        return NamedPlan(ASAP, audit(instance, point.schedule()))
