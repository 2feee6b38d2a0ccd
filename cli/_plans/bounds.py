"""The option `--front`: the bounds of stored plans, from the front file of the same run."""

import math

from touaco import InputError
from touaco._fronts.indicators import Pair, Run
from touaco.cli._views.comparison import ending
from touaco.formats._results.fronts import read_fronts


def read_front(source: str) -> Run:
    run, *others = read_fronts(source)
    if others or not run.cost_bounds:
        cause = "--front takes one front with its column cost_bound, as `solve -o FILE` writes it"
        raise InputError(cause, file=run.file)
    return run


def stated_bound(front: Run, totals: Pair) -> float:
    """The plan must still cost what its point says, or the bound is that of other prices."""
    for (makespan, cost), bound in zip(front.points, front.cost_bounds, strict=True):
        if _agree(makespan, totals[0]) and _agree(cost, totals[1]):
            return totals[1] if bound >= cost else min(bound, totals[1])
    cause = f"no point of it {ending(None, totals)}, so it is of another run or of other prices"
    raise InputError(f"{cause}; leave --front out", file=front.file)


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-8, abs_tol=1e-7)
