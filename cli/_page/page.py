"""Puts the page together, with as many plans as fit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath

import numpy as np

from touaco import Instance, Point, __version__
from touaco._digest.bill import NamedPlan, when
from touaco._digest.sheet import OldLoads
from touaco._digest.tasks import moment
from touaco._fronts.indicators import Run
from touaco._model.clock import clock_changes, describe_slot, seconds
from touaco._model.tariff import currency_of
from touaco._runtime.control import controlled
from touaco._solvers.given_plans import bounds_for
from touaco.cli._console.messages import printable, progress_bar
from touaco.cli._page.plan import Json, ShownPlan, shown_plan
from touaco.cli._page.rendering import money, packed_plotly, rendered
from touaco.cli._plans.choice import Choice, stated_bound
from touaco.formats._results.placements import examine_own
from touaco.formats._results.schedules import StoredPlan

_MOST_BYTES = 6_000_000  # a mail adds a third, and many take no more than 10 MB
_FRAME_BYTES, _HEADLINE_BYTES = 200_000, 1_500
_MOST_PLANS = 200  # more points could not be told apart
_LISTED_PLANS = 12  # in the table that stands for the front where no scripts run


def shown_plans(
    instance: Instance,
    stored: Sequence[StoredPlan],
    choice: Choice,
    baseline: NamedPlan | None,
    old: OldLoads | None,
) -> list[ShownPlan]:
    """In order of their end. `stored` is in order of the plans' totals, as the choice leaves it."""

    def show(each: StoredPlan, plan: NamedPlan | None = None) -> ShownPlan:
        name = f"Plan {each.point}" if len(stored) > 1 else "The plan"
        examined = (plan.found, plan.faults) if plan else examine_own(each.rows(), instance)
        return shown_plan(str(each.point), NamedPlan(name, *examined), baseline, old)

    first = [each.point for each in stored].index(choice.point)
    plans = {first: show(stored[first], choice.plan)}
    # All plans have the same jobs, and so about one size. A baseline needs room too.
    fixed = sum(len(text.encode()) for text in (packed_plotly(), *plans[first].parts.values()))
    room = (_MOST_BYTES - _FRAME_BYTES - fixed) // (len(plans[first].packed) + _HEADLINE_BYTES) - 2
    places = _spread(len(stored), min(max(room, 2), _MOST_PLANS), first)
    with progress_bar("verifying the plans") as progress:
        for at in places:
            plans[at] = plans.get(at) or show(stored[at])
            progress(len(plans) / len(places))
    return [plans[at] for at in sorted(plans, key=lambda at: (plans[at].schedule.makespan, at))]


def add_bounds(instance: Instance, plans: list[ShownPlan], front: Run | None, effort: float) -> str:
    """From the front file of the same run, or else proven here. Returns a sentence on that."""
    valid = [each for each in plans if not each.plan.verdict.violations]
    bounds: Sequence[float | None]
    if front:
        bounds = [stated_bound(front, each.plan.totals) for each in valid]
        basis = f"It is the one that {PurePath(front.file).name} states."
    else:
        with progress_bar("proving the bounds") as bar, controlled(progress=bar) as control:
            slot, bounds = bounds_for(instance, [at.schedule for at in valid], effort, control)
        basis = f"It is proven for starts on a grid of {describe_slot(slot)}."
    for each, bound in zip(valid, bounds, strict=True):
        if bound is not None:
            each.point = Point(*each.plan.totals, bound, partial(replace, each.schedule))
    return basis


def page_text(
    instance: Instance,
    plans: list[ShownPlan],
    opening: int,
    deadline: float | None,
    **facts: object,
) -> str:
    """The plan at `opening` shows first. A baseline comes last."""
    currency, start = currency_of(instance.tariff), instance.start
    hours, clock = max(each.gantt["hours"] for each in plans), None
    if start:  # Each second at which the clock is set, and what it then shows, counted from 1970.
        clock = np.transpose(clock_changes(start, seconds(1.1 * hours + 24))).tolist()
    figures = {"opening": opening, "deadline": deadline, "currency": currency, "clock": clock}
    listed = (plans[at] for at in _spread(len(plans), _LISTED_PLANS, opening))
    return rendered(
        "page",
        facts | figures,
        instance=instance,
        plans=plans,
        first=plans[opening],
        front=[(at.plan.name, at.plan.end, at.plan.totals[1], _bound(at)) for at in listed],
        when=partial(when, plans[opening].plan.found),
        figures=figures | {"plans": [_figures(each, currency) for each in plans]},
        plotly=packed_plotly(),
        version=__version__,
    )


def _spread(count: int, most: int, wanted: int) -> list[int]:
    """So many places, evenly spread and with both ends, and the `wanted` one."""
    return sorted(
        {wanted, *np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()}
    )


def _bound(shown: ShownPlan) -> float | None:
    return shown.point.cost_bound if shown.point else None


def _figures(shown: ShownPlan, currency: str) -> Json:
    plan, (makespan, cost), bound = shown.plan, shown.plan.totals, _bound(shown)
    lines = [printable(plan.name), f"ends {moment(plan.end)}", f"costs {money(cost, currency)}"]
    lines += [] if bound is None else [f"bound {money(bound, currency)}"]
    return {
        "key": shown.key,
        "makespan": makespan,
        "cost": cost,
        "bound": bound,
        "isValid": not plan.verdict.violations,
        "isBaseline": shown.is_baseline,
        "lines": lines + ["breaks rules"] * bool(plan.verdict.violations),
        "packed": shown.packed,
    }
