"""A search on the grid of starts, for a problem whose own slots are finer."""

import math
import warnings
from collections.abc import Callable

import numpy as np

from touaco._model.errors import NoScheduleError
from touaco._problem.plans import Candidate, Outcome, Plan, front_of
from touaco._problem.problem import Problem
from touaco._solvers.prepare import prepare


def found_on_rounded_times(
    problem: Problem, search: Callable[[Problem], Outcome]
) -> list[Candidate]:
    """Its plans at their true ends and costs. There are none if the rounding shuts all out."""
    with warnings.catch_warnings(action="ignore"):  # The problem itself has given these notices.
        rounded = prepare(problem.instance, problem.deadline, refine=False)
    try:
        plans = [each.plan() for each in search(rounded).candidates]
    except NoScheduleError:
        return []
    priced = (Candidate.of(problem, _in_finer_slots(plan, problem.stride)) for plan in plans)
    return front_of(problem, [each for each in priced if each.cost < math.inf])


def _in_finer_slots(plan: Plan, stride: int) -> Plan:
    assert plan.rests is not None
    factors = np.where(plan.rests < 0, 1, [1, stride, stride]).astype(np.int32)
    return Plan(plan.machine, plan.start * stride, plan.rests * factors)
