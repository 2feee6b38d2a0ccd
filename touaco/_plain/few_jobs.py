"""A handful of jobs needs no search: try everything, which also proves the result."""

from functools import partial

import numpy as np

from touaco._bounds.infeasibility import conflict
from touaco._model.arrays import Flags
from touaco._plain.kernels import Subsets
from touaco._problem.plans import Candidate, Outcome, Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import OVEN_RULES
from touaco._runtime.control import Control

_RULES = OVEN_RULES
_MAX_JOBS = 12
_MAX_STEPS = 6e8
_MAX_CELLS = 5e7


def is_tiny(problem: Problem) -> bool:
    if problem.steps > _MAX_JOBS:
        return False
    ends, machines, lanes = problem.slots + 1, problem.machines, _lanes(problem)
    sets, pairs = 2**problem.steps * ends, 3**problem.steps * ends
    waits = lanes**2 * int((1 + 4 * problem.ovens.rest_count).sum())
    return (
        problem.rules <= _RULES
        and not problem.sizes.are_rounded  # it packs and proves with the same sizes
        and max(pairs * (2 * machines - 1), 4 * sets * waits) <= _MAX_STEPS
        and sets * machines * (2 + lanes) <= _MAX_CELLS
    )


def solve_tiny(problem: Problem, control: Control) -> Outcome | None:
    """The true front, or None if the run was stopped."""
    subsets = Subsets(problem.view, _lanes(problem))
    costs = control.call(partial(subsets.solve, control.stop))
    if control.stop.is_set():
        return None
    if np.isinf(costs[-1, -1]):
        raise conflict(problem, _culprits(problem, np.isinf(costs[:, -1])))
    candidates = [
        Candidate(at, float(costs[-1, at]), Plan(*subsets.plan(at)))
        for at in problem.precision.drops(costs[-1]).tolist()
    ]
    return Outcome(candidates, costs[-1].copy())


def _lanes(problem: Problem) -> int:
    return int(problem.family.max()) + 1 if problem.ovens.have_setups.any() else 1


def _culprits(problem: Problem, fails: Flags) -> list[int]:
    """The fewest jobs that fail with any others. More jobs may fill a batch, or spare a set-up."""
    sets = np.arange(len(fails))
    for job in range(problem.steps):
        fails = fails & fails[sets | 1 << job]
    fewest = min(np.flatnonzero(fails)[int(fails[0]) :].tolist(), key=int.bit_count)
    return [job for job in range(problem.steps) if fewest >> job & 1]
