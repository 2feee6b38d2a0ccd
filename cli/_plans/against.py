"""The option `--against`: a planner's own plan, or that of `asap`, as the baseline."""

import warnings
from pathlib import PurePath
from typing import Annotated, NamedTuple

import typer

from touaco import Instance, NoScheduleError, solve
from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.tariff import notice_assumed_prices
from touaco._solvers.settings import ASAP
from touaco._verify.check import Audit, audit
from touaco._verify.restating import schedule_of
from touaco.cli._plans.choice import Choice
from touaco.cli._plans.replaced import only_plan
from touaco.formats._results.mismatch import examine_own
from touaco.formats._results.placements import now_in

Against = Annotated[
    str | None,
    typer.Option(metavar="PLAN", help="Price your own plan beside it, by item; or that of `asap`."),
]


class Baseline(NamedTuple):
    name: str
    found: Audit
    faults: list[str]


def baseline_in(source: str, instance: Instance, choice: Choice, encoding: str | None) -> Baseline:
    """It is priced afresh, so any totals that it states do not matter."""
    if source == ASAP:
        return _asap(instance, choice)
    rows = only_plan(source, encoding)
    with warnings.catch_warnings(record=True) as notices:
        found, faults = examine_own(rows, instance)
        notice_assumed_prices(instance.tariff, instance.start, seconds(found.verdict.makespan))
    for text in (str(each.message) for each in notices):  # say of which plan they speak
        notice(text if text.startswith(rows.file) else f"{rows.file}: {text}")
    return Baseline(PurePath(rows.file).name, found, faults)


def _asap(instance: Instance, choice: Choice) -> Baseline:
    """Beside a replan, it goes on from the same past."""
    now = now_in(choice.rows, instance.start)
    keep = schedule_of(choice.found) if choice.found and now is not None else None
    with warnings.catch_warnings(action="ignore"):  # The chosen plan has given these notices.
        try:
            (point,) = solve(instance, ASAP, keep=keep, now=now).points
        except NoScheduleError as error:
            raise NoScheduleError(f"asap has no plan: {error.reason}", error.proven) from None
        return Baseline(ASAP, audit(instance, point.schedule()), [])
