"""The plan that a new one replaces, as `--keep` and `--replaces` name it."""

from dataclasses import replace
from typing import Annotated

import typer

from touaco import InputError, Instance, Placement
from touaco._digest.changes import OldLoads
from touaco._model.clock import describe_moment, hours_from, moment_at
from touaco._model.errors import notice
from touaco._verify.placements import shifted
from touaco.formats._files.source import located
from touaco.formats._results.placements import placements_for
from touaco.formats._results.schedules import stored_plans
from touaco.formats._tables.table import Table

Replaces = Annotated[
    str | None,
    typer.Option(metavar="PLAN", help="Mark each load that differs from this older plan."),
]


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
