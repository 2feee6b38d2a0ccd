"""A bound on the true cost, for a problem whose times had to be rounded."""

from dataclasses import replace

import numpy as np

from touaco._bounds.cheapest_slots import cheapest_slots
from touaco._bounds.counting import least_batches
from touaco._model.arrays import Floats
from touaco._problem.problem import Problem
from touaco._problem.rules import LATE_RULES


def unrounded_bound(problem: Problem) -> Floats:
    """By deadline: the least true batch time, in the slots with the lowest prices.

    Late fees are left out, since a true end may be in time where the rounded one is not.
    """
    assert problem.price_floor is not None
    seconds = problem.true_duration.clip(max=np.iinfo(np.int32).max).astype(np.int32)
    least_time = least_batches(replace(problem, duration=seconds)).total
    relaxed = replace(problem, price=problem.price_floor, rules=problem.rules - LATE_RULES)
    return cheapest_slots(relaxed, least_time / problem.slot)[0]
