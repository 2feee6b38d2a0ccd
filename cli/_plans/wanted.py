"""The options that choose one plan of a file, and the front that bounds it."""

from dataclasses import dataclass
from typing import Annotated

import typer

from touaco import InputError, Instance
from touaco.cli._plans.choice import Choice, choose_plan
from touaco.formats._files.source import located
from touaco.formats._results.schedules import StoredPlan
from touaco.formats._values.numbers import parse_number


@dataclass
class Wanted:
    deadline: Annotated[
        str | None,
        typer.Option(
            metavar="MOMENT", help="The cheapest that ends by then: hours, a date, or 'Fri 12:00'."
        ),
    ] = None
    budget: Annotated[
        str | None, typer.Option(metavar="COST", help="The fastest that costs at most this.")
    ] = None
    point: Annotated[int | None, typer.Option(metavar="N", help="The point of this number.")] = None
    front: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Take the bounds from this front of the same run."),
    ] = None

    def __post_init__(self) -> None:
        if self.point is not None and (self.deadline, self.budget) != (None, None):
            raise InputError("--point goes with neither --deadline nor --budget")
        with located("--budget"):
            self._most = None if self.budget is None else parse_number(self.budget)

    def among(self, plans: list[StoredPlan], shop: Instance | None) -> Choice:
        return choose_plan(plans, shop, self.deadline, self._most, self.point)
