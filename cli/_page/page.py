"""Puts the page together, with as many plans as fit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np

from touaco import Instance, Point, Schedule, __version__
from touaco._digest.changes import OldLoads
from touaco._digest.comparison import Side
from touaco._digest.notes import moment
from touaco._model.tariff import currency_of
from touaco.cli._console.messages import printable
from touaco.cli._page.chart import Json, clock_figures
from touaco.cli._page.plan import ShownPlan, shown_plan
from touaco.cli._page.proof import Proof
from touaco.cli._page.rendering import packed_plotly, templates
from touaco.cli._page.words import money
from touaco.cli._plans.against import Baseline
from touaco.cli._plans.choice import Choice
from touaco.formats._results.mismatch import examine_own
from touaco.formats._results.schedules import StoredPlan
from touaco.formats._writing.rows import clock_time

_MOST_BYTES = 6_000_000  # a mail adds a third, and many take no more than 10 MB
_FRAME_BYTES, _HEADLINE_BYTES = 200_000, 1_500
_MOST_PLANS = 200  # more points could not be told apart


@dataclass(frozen=True)
class Page:
    """`plans` are in order of their end, and the one at `opening` shows first."""

    instance: Instance
    plans: list[ShownPlan]
    opening: int
    stored: int  # how many plans the file holds
    baseline: ShownPlan | None

    @classmethod
    def of(
        cls,
        instance: Instance,
        stored: Sequence[StoredPlan],
        choice: Choice,
        against: Baseline | None,
        old: OldLoads | None,
        progress: Callable[[float], None],
    ) -> Self:
        """`stored` is in order of the plans' totals, as `choose_plan` leaves it."""
        baseline = against and shown_plan("own", *against, None, None)

        def show(at: int) -> ShownPlan:
            point, examined = stored[at].point, choice.found and (choice.found, choice.violations)
            if point != choice.point or not examined:
                examined = examine_own(stored[at].rows(), instance)
            name = f"Plan {point}" if len(stored) > 1 else "The plan"
            return shown_plan(str(point), name, *examined, baseline.side if baseline else None, old)

        plans = {(first := [plan.point for plan in stored].index(choice.point)): show(first)}
        count = min(len(stored), _MOST_PLANS, max(_room_for_plans(plans[first]), 2))
        others = set(np.linspace(0, len(stored) - 1, count).round().astype(int).tolist()) - {first}
        for done, at in enumerate(sorted(others), 1):
            plans[at] = show(at)
            progress(done / len(others))
        order = sorted(plans, key=lambda at: (plans[at].side.makespan, at))
        shown = [plans[at] for at in order]
        return cls(instance, shown, order.index(first), len(stored), baseline)

    def text(self, proof: Proof, deadline: float | None, usual: Side | None) -> str:
        """The headline gives each plan's saving against the `usual` one."""
        currency = currency_of(self.instance.tariff)
        plans = [*self.plans, *filter(None, [self.baseline])]
        bounds = [*proof.bounds, None][: len(plans)]
        points = [_point(plan.schedule, bound) for plan, bound in zip(plans, bounds, strict=True)]
        figures = {
            "opening": self.opening,
            "deadline": deadline,
            "currency": currency,
            "clock": clock_figures(self.instance, max(plan.gantt["hours"] for plan in plans)),
            "plans": [
                _figures(plan, point, plan is self.baseline, currency)
                for plan, point in zip(plans, points, strict=True)
            ],
        }
        return (
            templates()
            .get_template("page.html")
            .render(
                page=self,
                plans=list(zip(plans, points, strict=True)),
                usual=usual,
                proof=proof,
                currency=currency,
                deadline=deadline
                and (deadline, clock_time(self.instance.start, deadline) or deadline),
                figures=figures,
                ticks=_ticks(self.instance, self.plans[self.opening].gantt["hours"]),
                plotly=packed_plotly(),
                version=__version__,
            )
        )


def _room_for_plans(first: ShownPlan) -> int:
    """How many fit beside it and a baseline. All have the same jobs, and so about one size."""
    fixed = sum(len(text.encode()) for text in (packed_plotly(), *first.parts.values()))
    return (_MOST_BYTES - _FRAME_BYTES - fixed) // (len(first.packed) + _HEADLINE_BYTES) - 2


def _point(schedule: Schedule, bound: float | None) -> Point | None:
    if bound is None:
        return None
    return Point(schedule.makespan, schedule.cost, bound, lambda: schedule)


def _figures(plan: ShownPlan, point: Point | None, is_baseline: bool, currency: str) -> Json:
    side = plan.side
    lines = [
        printable(side.name),
        f"ends {moment(side.end)}",
        f"costs {money(side.cost, currency)}",
    ]
    lines += [f"bound {money(point.cost_bound, currency)}"] if point else []
    lines += [] if plan.is_valid else ["breaks rules"]
    return {
        "key": plan.key,
        "makespan": side.makespan,
        "cost": side.cost,
        "bound": point and point.cost_bound,
        "isValid": plan.is_valid,
        "isBaseline": is_baseline,
        "lines": lines,
        "packed": plan.packed,
    }


def _ticks(instance: Instance, hours: float) -> list[tuple[float, datetime | float]]:
    """For the chart that needs no script: whole hours or days from the start."""
    step = next((each for each in (1, 3, 6, 12) if hours <= 4 * each), 24 * math.ceil(hours / 120))
    marks = range(0, math.ceil(0.88 * hours), step)
    return [(at, clock_time(instance.start, at) or at) for at in marks]
