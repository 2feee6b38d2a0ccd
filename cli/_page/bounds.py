"""Where the page's bounds come from: a proof of its own, or the front file of the same run."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from touaco import InputError, Instance
from touaco._fronts.indicators import Run
from touaco._model.clock import describe_slot
from touaco._runtime.control import controlled
from touaco._solvers.given_plans import bounds_for
from touaco.cli._page.plan import ShownPlan
from touaco.cli._page.words import moment, money
from touaco.formats._results.fronts import read_fronts


@dataclass(frozen=True)
class Proof:
    """A bound for each plan, or None; and either the `grid` that they assume, or their `file`."""

    bounds: Sequence[float | None]
    grid: str = ""
    file: str = ""


def proven(
    instance: Instance, plans: list[ShownPlan], effort: float, progress: Callable[[float], None]
) -> Proof:
    valid = [plan.schedule for plan in plans if plan.is_valid]
    with controlled(progress=progress) as control:
        slot, bounds = bounds_for(instance, valid, effort, control)
    remaining = iter(bounds)
    return Proof([next(remaining) if at.is_valid else None for at in plans], describe_slot(slot))


def read_front(source: str) -> Run:
    run, *others = read_fronts(source)
    if others or not run.cost_bounds:
        cause = "--front takes one front with its column cost_bound, as `solve -o FILE` writes it"
        raise InputError(cause, file=run.file)
    return run


def stated(front: Run, plans: list[ShownPlan]) -> Proof:
    """Each plan must still cost what its point says, or the bounds are those of other prices."""

    def bound_of(plan: ShownPlan) -> float:
        side = plan.side
        for (makespan, cost), bound in zip(front.points, front.cost_bounds, strict=True):
            if _agree(makespan, side.makespan) and _agree(cost, side.cost):
                return side.cost if bound >= cost else min(bound, side.cost)
        cause = (
            f"no point of it ends at {moment(side.end)} and costs {money(side.cost)}, so it is of "
            "another run or of other prices; without --front, the bounds are proven afresh"
        )
        raise InputError(cause, file=front.file)

    bounds = [bound_of(plan) if plan.is_valid else None for plan in plans]
    return Proof(bounds, file=PurePath(front.file).name)


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-8, abs_tol=1e-7)
