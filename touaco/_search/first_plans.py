"""Plans for the search to start from."""

import numpy as np

from touaco._model.arrays import GOLDEN, Ints
from touaco._problem.dispatch import dispatch
from touaco._problem.plans import Plan, batch_lengths
from touaco._problem.problem import Problem


def dispatched(problem: Problem) -> Plan:
    """A quick plan, which may miss due dates and the horizon."""
    return Plan(*dispatch(problem.view)[:2])


def deal_out(problem: Problem, leader: Ints) -> Plan | None:
    """Give each batch, longest first, to the least loaded machine that can take it.

    The starts only set an order, a scattered one. None if some batch has no machine.
    """
    heads, batch = np.unique(leader, return_inverse=True)
    length, load = batch_lengths(problem, leader)[heads], np.zeros(len(heads), dtype=np.int64)
    np.add.at(load, batch, problem.size)
    suits = load[:, None] <= problem.capacity
    np.logical_and.at(suits, batch, problem.eligible.astype(bool))
    if not suits.any(axis=1).all():
        return None
    machine = np.zeros(len(heads), dtype=np.int32)
    busy = np.zeros(problem.machines)
    for index in np.argsort(-length, kind="stable") if problem.machines > 1 else ():
        machine[index] = chosen = np.where(suits[index], busy, np.inf).argmin()
        busy[chosen] += length[index] + problem.costs.least_pauses[chosen]
    golden = (np.argsort(np.argsort(length, kind="stable")) * GOLDEN) % 1
    rank = np.argsort(np.argsort(golden, kind="stable")).astype(np.int32)
    return Plan(machine[batch], rank[batch])
