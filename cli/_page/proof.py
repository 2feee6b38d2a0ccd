"""Where the page's bounds come from: a proof of its own, or the front file of the same run."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from touaco import Instance
from touaco._fronts.indicators import Run
from touaco._model.clock import describe_slot
from touaco._runtime.control import controlled
from touaco._solvers.given_plans import bounds_for
from touaco.cli._console.messages import progress_bar
from touaco.cli._page.plan import ShownPlan
from touaco.cli._plans.bounds import stated_bound


@dataclass(frozen=True)
class Proof:
    """A bound for each plan, or None; and either the `grid` that they assume, or their `file`."""

    bounds: Sequence[float | None]
    grid: str = ""
    file: str = ""


def proof_of(instance: Instance, plans: list[ShownPlan], front: Run | None, effort: float) -> Proof:
    if front:
        bounds = [stated_bound(front, at.side.totals) if at.is_valid else None for at in plans]
        return Proof(bounds, file=PurePath(front.file).name)
    valid = [plan.schedule for plan in plans if plan.is_valid]
    with progress_bar("proving the bounds") as progress, controlled(progress=progress) as control:
        slot, bounds = bounds_for(instance, valid, effort, control)
    remaining = iter(bounds)
    return Proof([next(remaining) if at.is_valid else None for at in plans], describe_slot(slot))
