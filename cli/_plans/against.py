"""The option `--against`: a planner's own plan, as the baseline of a comparison."""

import warnings
from pathlib import PurePath
from typing import Annotated, NamedTuple

import typer

from touaco import Instance
from touaco._model.clock import seconds
from touaco._model.errors import notice
from touaco._model.tariff import notice_assumed_prices
from touaco._verify.check import Audit
from touaco.cli._plans.replaced import only_plan
from touaco.formats._results.mismatch import examine_own

Against = Annotated[
    str | None,
    typer.Option(metavar="PLAN", help="Price this plan of your own beside it, by item."),
]


class Baseline(NamedTuple):
    name: str
    found: Audit
    faults: list[str]


def baseline_in(source: str, instance: Instance, encoding: str | None) -> Baseline:
    """It is priced afresh, so any totals that it states do not matter."""
    rows = only_plan(source, encoding)
    with warnings.catch_warnings(record=True) as notices:
        found, faults = examine_own(rows, instance)
        notice_assumed_prices(instance.tariff, instance.start, seconds(found.verdict.makespan))
    for text in (str(each.message) for each in notices):  # say of which plan they speak
        notice(text if text.startswith(rows.file) else f"{rows.file}: {text}")
    return Baseline(PurePath(rows.file).name, found, faults)
