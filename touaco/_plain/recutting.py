"""The visits to a deadline, where any batch may run anywhere."""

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

_BATCH_WORK = 4000  # of a visit, for each batch
_STEPS_PER_WORK = 2.5  # Recutting counts smaller steps than the engine.
_HEATS = 1 / 2 ** np.arange(6, 11)  # as shares of a batch's usual change of cost
_SLOT_WORK = 8  # It draws slots at random, so it is lost unless each gets this much.
# The first penalty for a piece too many or too few, in temperatures.
_LOOSE, _FIRM = 0.3, 4


def recutting(batches: int, bound: CostBound) -> Method:
    work = _BATCH_WORK * batches
    return Method(partial(_long_visit, bound), work, partial(_short_visit, bound), work / 4)


def _long_visit(bound: CostBound, visitor: Visitor, at: int, work: float, goal: float) -> None:
    if _recuts(visitor, at, work):
        heat = _HEATS[int(visitor.draw() * len(_HEATS))]
        _recut(bound, visitor, at, work, goal, heat, _LOOSE)
    else:
        improve(visitor, at, work, goal)


def _short_visit(
    bound: CostBound, visitor: Visitor, source: int, at: int, work: float, goal: float
) -> None:
    """So cold and firm that it stays near its plan, and only fits that to the deadline."""
    if _recuts(visitor, at, work) and visitor.draw() < visitor.params.recut_odds:
        _recut(bound, visitor, at, work, goal, _HEATS[-1], _FIRM)
    else:
        adapt(visitor, source, at, work, goal)


def _recuts(visitor: Visitor, deadline: int, work: float) -> bool:
    is_dense = _SLOT_WORK * visitor.problem.machines * deadline <= work
    return is_dense and visitor.draw() < visitor.params.recut_odds


def _recut(
    bound: CostBound,
    visitor: Visitor,
    deadline: int,
    work: float,
    goal: float,
    heat: float,
    firmness: float,
) -> None:
    """Cut the busy time anew, led by the bound's multipliers."""
    problem = visitor.problem
    batches = Batches(problem, visitor.known.plan_by(deadline))
    # Far below the least change of cost, all temperatures act alike.
    heat = max(heat * problem.usual_change, 0.12 * problem.precision.step)
    cutter = Recutter(problem.view, deadline, problem.lengths, batches)
    steps, worth = int(_STEPS_PER_WORK * work), bound.worth_by_length(deadline)
    found = cutter.anneal(worth, steps, heat, firmness, goal, visitor.seed(), visitor.stop)
    visitor.known.offer(_fill_pieces(problem, *found), work)


def _fill_pieces(problem: Problem, leader: Ints, kind_at: Ints) -> Plan:
    """Give each piece a batch of its length."""
    length = batch_lengths(problem, leader)
    heads = np.flatnonzero(length)
    pieces = np.argwhere(kind_at >= 0)[np.argsort(kind_at[kind_at >= 0], kind="stable")]
    place = np.zeros((problem.steps, 2), dtype=np.int32)
    place[heads[np.argsort(length[heads], kind="stable")]] = pieces
    return Plan(*place[leader].T)
