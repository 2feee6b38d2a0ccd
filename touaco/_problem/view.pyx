"""A problem's arrays behind typed views. The rules of a batch live in `view.pxd`."""

cimport cython

import numpy as np

_SMALL = ("length", "release", "due", "unload_due", "soft_due", "max_length", "family", "count")
NEEDS = np.dtype([("size", np.int64), *[(name, np.intc) for name in _SMALL]])


@cython.final
cdef class ProblemView:
    def __init__(self, problem):
        self.steps, self.machines, self.slots = problem.steps, problem.machines, problem.slots
        self.costs, self.tolerance = problem.costs, problem.precision.tolerance
        needs = np.ones(self.steps, NEEDS)
        needs["size"], needs["length"] = problem.size, problem.duration
        needs["release"], needs["due"] = problem.release, problem.due
        needs["max_length"], needs["family"] = problem.max_duration, problem.family
        needs["unload_due"], needs["soft_due"] = problem.unload_due, problem.soft_due
        self.needs, self.stride = needs, problem.stride
        self.limits_stays, self.stay_until = problem.limits_stays, problem.stay_until
        unloads = np.arange(problem.unload.max() + 1)
        ends = [np.searchsorted(row, unloads, side="right") - 1 for row in problem.unload]
        self.last_ends = np.array(ends, np.intc).clip(0)
        self.eligible = problem.eligible
        self.largest_capacity = problem.capacity.max()
        self.can_share = problem.can_share
        self.sorted_jobs = order = np.lexsort((problem.duration, problem.family)).astype(np.intc)
        self.rank = np.argsort(order).astype(np.intc)
        self.capacity, self.calendar, self.room = problem.capacity, problem.calendar, problem.room
        self.min_load = problem.sizes.min_load * ("min_load" in problem.rules)
        self.rounding, self.clear = problem.sizes.are_rounded, problem.clear
        self.roomier_after = np.empty_like(problem.room)
        self.roomier_before = np.empty_like(problem.room)
        with nogil:
            _link_roomier(self)

    def first_starts(self, int machine):
        """Each job's earliest start on a machine, set-ups aside; `slots` or more if it has none."""
        cdef int[::1] starts = np.empty(self.steps, np.intc)
        cdef int job, start
        for job in range(self.steps):
            start = max(self.needs[job].release, self.costs.first_ready[machine])
            starts[job] = self.open_from(&self.needs[job], machine, start, 0)
        return starts.base


cdef void _link_roomier(ProblemView view) noexcept nogil:
    cdef int row, slot, other
    for row in range(view.room.shape[0]):
        for slot in range(view.slots + 1):
            other = slot - 1
            while other >= 0 and view.room[row, other] <= view.room[row, slot]:
                other = view.roomier_before[row, other]
            view.roomier_before[row, slot] = other
        for slot in range(view.slots, -1, -1):
            other = min(slot + 1, view.slots)
            while other < view.slots and view.room[row, other] <= view.room[row, slot]:
                other = view.roomier_after[row, other]
            view.roomier_after[row, slot] = other
