"""The long visit to a deadline, where any batch may run anywhere."""

from functools import partial

import numpy as np

from touaco._bounds.cost_bound import CostBound
from touaco._model.arrays import Ints
from touaco._plain.kernels import Recutter
from touaco._problem.plans import Batches, Plan, batch_lengths
from touaco._problem.problem import Problem
from touaco._search.driver import Method
from touaco._search.visitor import Visitor
from touaco._search.visits import adapt, improve

_LONG_WORK, _SHORT_WORK = 3500, 1200  # of a visit, for each batch
_STEPS_PER_WORK = 2.5  # Recutting counts smaller steps than the engine.
_SLOT_WORK = 8  # It draws slots at random, so it is lost unless each gets this much.
# A visit draws one of each.
_HEATS = 1 / 2 ** np.arange(6, 10)  # as shares of a batch's usual change of cost
_FIRMNESSES = 0.5, 1, 2, 4  # the first penalty for a piece too many or too few, in temperatures
_REACHES = 0, 1, 3, 8  # the slots from its deadline within which it looks for a plan to start from


def recutting(batches: int, bound: CostBound) -> Method:
    long, short = partial(_recut, bound), partial(_short_visit, bound)
    return Method(long, _LONG_WORK * batches, short, _SHORT_WORK * batches)


def _short_visit(
    bound: CostBound, visitor: Visitor, source: int, at: int, work: float, goal: float
) -> None:
    """The engine's moves push a whole row of batches, which counts for most on few ovens."""
    if visitor.draw() < visitor.problem.machines**-0.5:
        adapt(visitor, source, at, work, goal)
    else:
        _recut(bound, visitor, at, work, goal)


def _recut(bound: CostBound, visitor: Visitor, deadline: int, work: float, goal: float) -> None:
    """Cut the busy time anew, led by the bound's multipliers.

    It starts from the plan nearby that is closest to its bound, and so builds on earlier visits.
    """
    problem, known = visitor.problem, visitor.known
    if work < _SLOT_WORK * problem.machines * deadline:
        improve(visitor, deadline, work, goal)
        return
    heat, firmness, reach = (
        each[int(visitor.draw() * len(each))] for each in (_HEATS, _FIRMNESSES, _REACHES)
    )
    near = np.arange(deadline - reach, deadline + reach + 1).clip(0, problem.last_end)
    near = near[np.isfinite(known.cost[near])]
    source = near[(known.cost[near] - bound.values[near]).argmin()]
    batches = Batches(problem, known.plan_by(source))
    # Far below the least change of cost, all temperatures act alike.
    heat = max(heat * problem.usual_change, 0.12 * problem.precision.step)
    cutter = Recutter(problem.view, deadline, problem.lengths, batches)
    steps, worth = int(_STEPS_PER_WORK * work), bound.worth_by_length(deadline)
    if found := cutter.anneal(worth, steps, heat, firmness, goal, visitor.seed(), visitor.stop):
        known.offer(_fill_pieces(problem, *found), work)


def _fill_pieces(problem: Problem, leader: Ints, kind_at: Ints) -> Plan:
    """Give each piece a batch of its length."""
    length = batch_lengths(problem, leader)
    heads = np.flatnonzero(length)
    pieces = np.argwhere(kind_at >= 0)[np.argsort(kind_at[kind_at >= 0], kind="stable")]
    place = np.zeros((problem.steps, 2), dtype=np.int32)
    place[heads[np.argsort(length[heads], kind="stable")]] = pieces
    return Plan(*place[leader].T)
