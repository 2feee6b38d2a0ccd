"""A quick schedule with no horizon, which says how much time the work needs."""

import numpy as np

from touaco._model.clock import RECURRENCE, WEEK
from touaco._model.limits import MAX_SLOTS
from touaco._problem.plans import Batches
from touaco._problem.problem import Problem
from touaco._problem.rounding import InstanceArrays
from touaco._problem.rules import OVEN_RULES
from touaco._search.engine import dispatch

_RULES = OVEN_RULES


def quick_schedule(arrays: InstanceArrays, slot: int) -> tuple[int, bool]:
    """The slots that it takes with any cool-down, and whether it is known to keep every rule.

    Past the limit of slots, the length says no more than that.
    """
    work = arrays.duration.sum() // len(arrays.instance.machines)
    slots = int(WEEK + arrays.release.max() + work) // slot + 1
    while True:
        problem = arrays.on_grid(slot, min(slots, MAX_SLOTS))
        plan, end = dispatch(problem)
        end += int(problem.ovens.last_cool_down.max())
        if end <= problem.slots:
            break
        if problem.slots == MAX_SLOTS or _has_job_without_start(arrays, problem):
            return max(end, MAX_SLOTS + 1), False
        slots *= 4
    batches = Batches(problem, plan)
    due = problem.due_on[np.arange(problem.steps), plan.machine]
    in_time = batches.length[batches.number] <= np.minimum(due - plan.start, problem.max_duration)
    load = np.zeros(len(batches.start), dtype=np.int64)
    np.add.at(load, batches.number, problem.sizes.down)
    full_enough = load >= problem.sizes.min_load[batches.machine]
    return end, problem.rules <= _RULES and bool(in_time.all() and full_enough.all())


def _has_job_without_start(arrays: InstanceArrays, problem: Problem) -> bool:
    """Whether some job fits none of the recurring hours, so that more slots would not help."""
    settled = sum(int(times.max(initial=0)) for times in arrays.times.values())
    if problem.slots * problem.slot < settled + RECURRENCE:
        return False
    starts = np.array([problem.view.first_starts(machine) for machine in range(problem.machines)])
    return not ((starts < problem.slots) & problem.eligible.T).any(axis=0).all()
