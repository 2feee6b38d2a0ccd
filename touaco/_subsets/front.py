"""A handful of jobs needs no search: try everything, which also proves the result."""

from functools import partial

import numpy as np

from touaco._bounds.infeasibility import conflict
from touaco._problem.plans import Candidate, Outcome, Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import SHOP_RULES
from touaco._runtime.control import Control
from touaco._subsets.programme import Subsets

_RULES = SHOP_RULES
_MAX_JOBS = 12
_MAX_STEPS = 6e8
_MAX_CELLS = 3e7


def is_tiny(problem: Problem) -> bool:
    tables = (problem.slots + 1) * (2 * problem.machines - 1)
    return (
        problem.rules <= _RULES
        and not problem.sizes.are_rounded  # it packs and proves with the same sizes
        and problem.jobs <= _MAX_JOBS
        and 3**problem.jobs * tables <= _MAX_STEPS
        and 2**problem.jobs * tables <= _MAX_CELLS
    )


def solve_tiny(problem: Problem, control: Control) -> Outcome | None:
    """The true front, or None if the run was stopped."""
    subsets = Subsets(problem.view)
    costs = control.call(partial(subsets.solve, control.stop))
    if control.stop.is_set():
        return None
    if np.isinf(costs[-1, -1]):
        culprits = min(np.flatnonzero(np.isinf(costs[:, -1])).tolist(), key=int.bit_count)
        raise conflict(problem, [job for job in range(problem.jobs) if culprits >> job & 1])
    candidates = [
        Candidate(at, float(costs[-1, at]), Plan(*subsets.plan(at)))
        for at in problem.precision.drops(costs[-1]).tolist()
    ]
    return Outcome(candidates, costs[-1].copy())
