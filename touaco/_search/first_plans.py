"""A snapshot is a schedule as the search stores it: rows (job, machine, start), in order."""

import numpy as np

from touaco._model.arrays import GOLDEN, Ints
from touaco._problem.dispatch import dispatch
from touaco._problem.plans import Plan, batch_lengths
from touaco._problem.problem import Problem

Snapshot = Ints


def to_snapshot(plan: Plan) -> Snapshot:
    order = np.lexsort((plan.start, plan.machine))
    return np.column_stack((order, plan.machine[order], plan.start[order])).astype(np.int32)


def to_plan(snapshot: Snapshot) -> Plan:
    by_job = snapshot[np.argsort(snapshot[:, 0])]
    return Plan(by_job[:, 1], by_job[:, 2])


def dispatched(problem: Problem) -> Snapshot:
    """A quick snapshot, which may miss due dates and the horizon."""
    machine, start, _ = dispatch(problem.view)
    return to_snapshot(Plan(machine, start))


def leaders(snapshot: Snapshot) -> Ints:
    """For each job, the first job of its batch."""
    opens = np.diff(snapshot[:, 1:], axis=0, prepend=-1).any(axis=1)
    leader = np.empty(len(snapshot), dtype=np.int32)
    leader[snapshot[:, 0]] = snapshot[opens, 0][np.cumsum(opens) - 1]
    return leader


def makespan(problem: Problem, snapshot: Snapshot) -> int:
    return int((snapshot[:, 2] + problem.duration[snapshot[:, 0]]).max())


def deal_out(problem: Problem, leader: Ints) -> Snapshot | None:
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
    return to_snapshot(Plan(machine[batch], rank[batch]))
