"""Choosing one point of a front: by a deadline, by a budget, or at the knee."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from touaco._fronts.indicators import Pair, non_dominated
from touaco._model.clock import describe_moment, seconds
from touaco._model.errors import NoScheduleError
from touaco._model.front import Front, Point
from touaco._model.limits import as_finite, as_moment


def pick(front: Front, *, deadline: float | None = None, budget: float | None = None) -> Point:
    """The cheapest point that ends by the `deadline`, the fastest within the `budget`, or the knee.

    With both, the cheapest by the deadline must keep the budget. The deadline is in hours.
    Raises `NoScheduleError` if no point will do.
    """
    pairs = [(point.makespan, point.cost) for point in front.points]
    point = front.points[choose(pairs, deadline, budget, front.start)]
    if point._unverified:
        point.schedule()
    return point


def choose(
    points: Sequence[Pair],
    deadline: float | None = None,
    budget: float | None = None,
    start: datetime | None = None,
) -> int:
    """The index of the point that `pick` describes. The points may come in any order."""
    front = [(makespan, cost) for makespan, cost in non_dominated(points).tolist()]
    if deadline is None and budget is None:
        return points.index(_knee(front))
    by = ""
    if deadline is not None:
        deadline = as_moment(deadline, "deadline")
        by = f" by {describe_moment(start, deadline)}"
        fastest = describe_moment(start, front[0][0])
        front = [point for point in front if seconds(point[0]) <= seconds(deadline)][-1:]
        if not front:
            raise NoScheduleError(f"no schedule ends{by}; the fastest ends at {fastest}", False)
    if budget is not None:
        as_finite(budget, "budget")
        cheapest = front[-1][1]
        front = [point for point in front if point[1] <= budget]
        if not front:
            reason = f"the cheapest schedule{by} costs {cheapest:.12g}, more than {budget:.12g}"
            raise NoScheduleError(reason, False)
    return points.index(front[0])


def _knee(front: list[Pair]) -> Pair:
    """The point farthest below the line that joins the two ends; the faster one on a tie."""
    if len(front) < 3:
        return front[0]
    rows = np.array(front)
    spans = np.ptp(rows, axis=0)
    heights = ((rows - rows.min(axis=0)) / spans).sum(axis=1)
    noise = 1e-11 * (np.abs(rows).max(axis=0) / spans).sum()  # Files hold twelve digits.
    return front[int((heights <= heights.min() + noise).argmax())]
