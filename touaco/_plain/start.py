"""First plans, where any batch may run anywhere: the shortest batching, dealt out and stretched."""

from dataclasses import replace

import numpy as np

from touaco._bounds.cheapest_slots import cheapest_slots
from touaco._bounds.counting import LeastBatches, earliest_end
from touaco._model.arrays import GOLDEN, Floats, Ints
from touaco._problem.plans import Plan, batch_lengths
from touaco._problem.problem import Problem
from touaco._search.driver import Search

_STRETCHES = np.array([1.1, 1.25, 1.5, 1.75, 2, 2.5, 3, 5, 10, np.inf])
_TIMING_WORK = 2000  # for each job


def deal_out(problem: Problem, leader: Ints) -> Plan:
    """Give each batch, longest first, to the least loaded machine.

    The starts only set an order, in which the lengths are scattered.
    """
    heads, batch = np.unique(leader, return_inverse=True)
    length = batch_lengths(problem, leader)[heads]
    machine, busy = np.zeros(len(heads), dtype=np.int32), np.zeros(problem.machines)
    for index in np.argsort(-length, kind="stable") if problem.machines > 1 else ():
        machine[index] = chosen = busy.argmin()
        busy[chosen] += length[index] + problem.costs.least_pauses[chosen]
    golden = (np.argsort(np.argsort(length, kind="stable")) * GOLDEN) % 1
    rank = np.argsort(np.argsort(golden, kind="stable")).astype(np.int32)
    return Plan(machine[batch], rank[batch])


def within_reach(search: Search, needed: LeastBatches, leader: Ints) -> Floats:
    """By deadline: a cost that the search is not expected to beat, given the shortest batching."""
    problem, fastest = search.problem, search.known.makespans()[0]
    length, pause = batch_lengths(problem, leader), int(problem.costs.least_pauses.min())
    total, reach = int(length.sum()), np.full(problem.slots + 1, -np.inf)
    # With pauses between batches, the shortest batching need not have the least oven time.
    if total > needed.total and not pause:
        reach = cheapest_slots(problem, total)[0]
    total += pause * int(np.count_nonzero(length) - needed.at_least[0])
    reach[: min(earliest_end(problem, replace(needed, total=total)), fastest)] = np.inf
    return reach


def stretch(search: Search) -> None:
    """Spread the fastest plan over later deadlines, since a timing moves a batch only so far."""
    problem, visitor, soonest = search.problem, search.visitor(), search.known.makespans()[0]
    fastest = search.known.plan_by(soonest)
    for deadline in np.unique(np.minimum(soonest * _STRETCHES, problem.last_end)):
        starts = (fastest.start * (deadline / soonest)).astype(np.int32)
        if visitor.engine.load(Plan(fastest.machine, starts), int(deadline)):
            visitor.offer(_TIMING_WORK * problem.steps)
    search.known.merge(visitor.known)
