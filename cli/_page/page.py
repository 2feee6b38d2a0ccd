"""Puts the page together, with as many plans as fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from pathlib import PurePath

import numpy as np

from touaco import Instance, Point, __version__
from touaco._digest.bill import NamedPlan, when
from touaco._digest.changes import OldLoads
from touaco._digest.notes import moment
from touaco._fronts.indicators import Run
from touaco._model.clock import clock_changes, describe_slot, seconds
from touaco._model.tariff import currency_of
from touaco._runtime.control import controlled
from touaco._solvers.given_plans import bounds_for
from touaco.cli._console.messages import printable, progress_bar
from touaco.cli._page.plan import Json, ShownPlan, shown_plan
from touaco.cli._page.rendering import money, packed_plotly, templates
from touaco.cli._plans.choice import Choice, stated_bound
from touaco.formats._results.mismatch import examine_own
from touaco.formats._results.schedules import StoredPlan

BASELINE = "own"  # the key of that plan
_MOST_BYTES = 6_000_000  # a mail adds a third, and many take no more than 10 MB
_FRAME_BYTES, _HEADLINE_BYTES = 200_000, 1_500
_MOST_PLANS = 200  # more points could not be told apart


@dataclass(frozen=True)
class Proof:
    """A bound for each plan, or None; and either the `grid` that they assume, or their `file`."""

    bounds: Sequence[float | None]
    grid: str = ""
    file: str = ""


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
    places = np.linspace(0, len(stored) - 1, min(len(stored), _MOST_PLANS, max(room, 2))).round()
    others = sorted(set(places.astype(int).tolist()) - {first})
    with progress_bar("verifying the plans") as progress:
        for done, at in enumerate(others, 1):
            plans[at] = show(stored[at])
            progress(done / len(others))
    return [plans[at] for at in sorted(plans, key=lambda at: (plans[at].schedule.makespan, at))]


def proof_of(instance: Instance, plans: list[ShownPlan], front: Run | None, effort: float) -> Proof:
    """From the front file of the same run, or else proven here."""
    valid = [each for each in plans if not each.plan.verdict.violations]
    if front:
        proof = Proof([stated_bound(front, at.plan.totals) for at in valid], file=front.file)
    else:
        with progress_bar("proving the bounds") as bar, controlled(progress=bar) as control:
            slot, bounds = bounds_for(instance, [at.schedule for at in valid], effort, control)
        proof = Proof(bounds, describe_slot(slot))
    by_key = dict(zip((each.key for each in valid), proof.bounds, strict=True))
    return Proof([by_key.get(each.key) for each in plans], proof.grid, PurePath(proof.file).name)


def page_text(
    instance: Instance,
    plans: list[ShownPlan],
    opening: int,
    proof: Proof,
    deadline: float | None,
    **facts: object,
) -> str:
    """The plan at `opening` shows first. A baseline comes last, and has no bound."""
    currency, start = currency_of(instance.tariff), instance.start
    hours, clock = max(each.gantt["hours"] for each in plans), None
    if start:  # Each second at which the clock is set, and what it then shows, counted from 1970.
        clock = np.transpose(clock_changes(start, seconds(1.1 * hours + 24))).tolist()
    points = [
        None if bound is None else Point(at.makespan, at.cost, bound, partial(replace, at))
        for at, bound in zip_longest((each.schedule for each in plans), proof.bounds)
    ]
    pairs = list(zip(plans, points, strict=True))
    template = templates().get_template("page.html")
    figures = {"opening": opening, "deadline": deadline, "currency": currency, "clock": clock}
    return template.render(
        facts,
        instance=instance,
        plans=pairs,
        first=plans[opening],
        proof=proof,
        currency=currency,
        deadline=deadline,
        when=partial(when, plans[opening].plan.found),
        figures=figures | {"plans": [_figures(*pair, currency) for pair in pairs]},
        plotly=packed_plotly(),
        version=__version__,
    )


def _figures(shown: ShownPlan, point: Point | None, currency: str) -> Json:
    plan, (makespan, cost) = shown.plan, shown.plan.totals
    lines = [printable(plan.name), f"ends {moment(plan.end)}", f"costs {money(cost, currency)}"]
    lines += [f"bound {money(point.cost_bound, currency)}"] if point else []
    return {
        "key": shown.key,
        "makespan": makespan,
        "cost": cost,
        "bound": point and point.cost_bound,
        "isValid": not plan.verdict.violations,
        "isBaseline": shown.key == BASELINE,
        "lines": lines + ["breaks rules"] * bool(plan.verdict.violations),
        "packed": shown.packed,
    }
