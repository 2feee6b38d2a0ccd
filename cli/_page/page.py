"""Puts the page together, with as many plans as fit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Self

from touaco import Instance, Point, Schedule, __version__
from touaco._digest.comparison import proven_saving
from touaco.cli._console.messages import printable
from touaco.cli._page.chart import Json, clock_figures
from touaco.cli._page.plan import ShownPlan, shown_plan
from touaco.cli._page.proof import Proof
from touaco.cli._page.rendering import packed_plotly, templates
from touaco.cli._page.thinning import most_telling_first
from touaco.cli._page.words import moment, money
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
        progress: Callable[[float], None],
    ) -> Self:
        """`stored` is in order of the plans' totals, as `choose_plan` leaves it."""
        assert choice.found is not None
        baseline = against and shown_plan(*against, None)
        show = partial(shown_plan, baseline=baseline.side if baseline else None)
        first = [plan.point for plan in stored].index(choice.point)
        name = f"Plan {choice.point}" if len(stored) > 1 else "The plan"
        plans = {first: show(name, choice.found, choice.violations)}

        def read(at: int) -> ShownPlan:
            return show(f"Plan {stored[at].point}", *examine_own(stored[at].rows(), instance))

        if len(stored) > 1:
            plans |= {at: read(at) for at in {0, len(stored) - 1} - {first}}
            fixed = [packed_plotly(), *plans[first].parts.values()]
            room = _MOST_BYTES - _FRAME_BYTES - sum(len(text.encode()) for text in fixed)
            left = room - sum(map(_size, filter(None, (*plans.values(), baseline))))
            for at in most_telling_first(choice.all_totals, list(plans)):
                if len(plans) == _MOST_PLANS or (left := left - _size(plan := read(at))) < 0:
                    break
                plans[at] = plan
                progress(max(len(plans) / min(len(stored), _MOST_PLANS), 1 - left / room))
        order = sorted(plans, key=lambda at: (plans[at].side.makespan, at))
        shown = [plans[at] for at in order]
        return cls(instance, shown, order.index(first), len(stored), baseline)

    def text(self, proof: Proof) -> str:
        plans = [*self.plans, *filter(None, [self.baseline])]
        bounds = [*proof.bounds, None][: len(plans)]
        points = [_point(plan.schedule, bound) for plan, bound in zip(plans, bounds, strict=True)]
        figures = {
            "opening": self.opening,
            "clock": clock_figures(self.instance, max(plan.gantt["hours"] for plan in plans)),
            "plans": [
                _figures(plan, point, plan is self.baseline)
                for plan, point in zip(plans, points, strict=True)
            ],
        }
        return (
            templates()
            .get_template("page.html")
            .render(
                page=self,
                plans=list(zip(plans, points, strict=True)),
                fastest=next(
                    (at for at in zip(self.plans, bounds, strict=False) if at[0].is_valid), None
                ),
                proven_saving=proven_saving,
                proof=proof,
                figures=figures,
                ticks=_ticks(self.instance, self.plans[self.opening].gantt["hours"]),
                plotly=packed_plotly(),
                version=__version__,
            )
        )


def _size(plan: ShownPlan) -> int:
    return len(plan.packed) + _HEADLINE_BYTES


def _point(schedule: Schedule, bound: float | None) -> Point | None:
    if bound is None:
        return None
    return Point(schedule.makespan, schedule.cost, bound, lambda: schedule)


def _figures(plan: ShownPlan, point: Point | None, is_baseline: bool) -> Json:
    side = plan.side
    lines = [printable(side.name), f"ends {moment(side.end)}", f"costs {money(side.cost)}"]
    lines += [f"bound {money(point.cost_bound)}"] if point else []
    lines += [] if plan.is_valid else ["breaks rules"]
    return {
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
