# Rows that keep a path from sharing one set-up or warm-up among many rides of the same job.
#
# A campaign is an oven's runs from one set-up to the next, or without set-ups until it is switched
# off. A job rides on an oven no more often than campaigns there meet its window. The multiplier is
# a rebate that each ride gives up, and each such campaign earns. A late fee counts against both.

cimport cython
from libc.math cimport INFINITY
from touaco._problem.view cimport ProblemView

import numpy as np


@cython.final
cdef class Campaigns:
    cdef ProblemView problem
    cdef const int[::1] layer_of  # by job
    cdef int machine
    cdef bint by_family
    # By job, on the oven in hand: its row's multiplier, and its rides less its campaigns.
    cdef double[::1] rebate, surplus
    # By [layer, time]: what a campaign pays for its first start, and earns for its last end.
    cdef double[:, ::1] opening, closing

    cdef long long price(self, int machine, bint by_family, int deadline) noexcept nogil

    def __init__(self, problem, kinds):
        families = np.unique(kinds.family)
        self.problem = problem.view
        self.layer_of = np.searchsorted(families, problem.family).astype(np.intc)
        self.rebate, self.surplus = np.zeros((2, problem.jobs))
        layers = len(families) if kinds.has_layers.any() else 1
        self.opening, self.closing = np.zeros((2, layers, kinds.arcs.shape[1] + 1))

    cdef long long price(self, int machine, bint by_family, int deadline) noexcept nogil:
        """Fill `opening` and `closing` from the rebates. Returns the work done."""
        cdef int job, layer, time
        cdef long long work = 0
        cdef double lost, before
        self.machine, self.by_family = machine, by_family
        self.opening[:, :] = 0
        self.closing[:, :] = 0
        self.surplus[:] = 0
        for job in range(self.problem.jobs):
            layer, time, before = self.layer_of[job] * by_family, _first_end(self, job), 0
            if self.rebate[job] == 0 or time > deadline:
                continue
            self.closing[layer, time] += self.rebate[job]
            time = max(time - 1, _last_free_start(self, job))
            while time <= deadline and before < self.rebate[job]:
                lost = min(_fee(self, job, time), self.rebate[job])
                self.opening[layer, time] += lost - before
                before, time, work = lost, time + 1, work + 4
        for layer in range(self.opening.shape[0]):
            for time in range(deadline):
                self.opening[layer, time + 1] += self.opening[layer, time]
                self.closing[layer, time + 1] += self.closing[layer, time]
        return work + self.problem.jobs + self.opening.shape[0] * deadline

    cdef void count_ride(self, int job, int end) noexcept nogil:
        self.surplus[job] += _late_fee(self, job, end) <= self.rebate[job]

    cdef void count(self, int layer, int start, int end) noexcept nogil:
        """A campaign, by its first start and its last end."""
        cdef int job
        for job in range(self.problem.jobs):
            if self.layer_of[job] * self.by_family == layer and end >= _first_end(self, job):
                self.surplus[job] -= (
                    start + 1 < _first_end(self, job) or _fee(self, job, start) <= self.rebate[job]
                )


cdef inline int _first_end(Campaigns campaigns, int job) noexcept nogil:
    return campaigns.problem.needs[job].release + campaigns.problem.needs[job].length


cdef inline int _last_free_start(Campaigns campaigns, int job) noexcept nogil:
    cdef int due = min(campaigns.problem.needs[job].due, campaigns.problem.needs[job].soft_due)
    return due - campaigns.problem.needs[job].length


cdef inline double _fee(Campaigns campaigns, int job, int start) noexcept nogil:
    """The least that the job pays in a campaign that begins then."""
    cdef int end = start + campaigns.problem.needs[job].length
    if end > campaigns.problem.needs[job].due:
        return INFINITY
    return _late_fee(campaigns, job, end)


cdef inline double _late_fee(Campaigns campaigns, int job, int end) noexcept nogil:
    cdef int unload = campaigns.problem.costs.unload(campaigns.machine, end)
    return campaigns.problem.costs.late_fee(job, unload)
