# Each job on its own takes its cheapest way through its route, and pays for the oven time it uses.
#
# The prices end at some slot, and every later time counts as that one.

cimport cython

from touaco._problem.costs cimport Costs

import numpy as np


@cython.final
cdef class Queues:
    cdef Costs costs
    cdef const int[::1] release, wait  # by step; the latter is the least wait that follows it
    cdef const Py_ssize_t[::1] firsts  # the first step of each job, and the count of steps
    cdef const int[:, ::1] duration  # [step, machine]; 0 where it may not run
    cdef const double[:, ::1] share  # likewise: of the capacity
    cdef const double[:, ::1] paid  # [machine, time]: the prices until then
    cdef double[:, ::1] used  # likewise: by how much the shares in use rise
    # [place in the route, time]: the least cost from there on, and where that step then starts.
    cdef double[:, ::1] least
    cdef int[:, ::1] machine
    cdef int last

    def __init__(self, problem, int last):
        follows = problem.previous >= 0
        self.costs, self.release, self.last = problem.costs, problem.release, last
        self.wait = np.roll(problem.min_wait * follows, -1)
        self.firsts = np.flatnonzero(np.append(~follows, True))
        self.duration = problem.duration_on * problem.eligible
        self.share = problem.sizes.down[:, None] / problem.capacity.clip(1)
        self.least = np.zeros((np.diff(self.firsts).max() + 1, last + 1))
        self.machine = np.zeros(self.least.base.shape, np.intc)

    def walk(self, prices):
        """What all jobs pay, and the share of each oven that they use. Both are [machine, slot]."""
        cdef double total = 0
        cdef Py_ssize_t job
        self.paid = np.pad(prices.cumsum(axis=1), ((0, 0), (1, 0)))
        self.used = np.zeros(self.paid.base.shape)
        with nogil:
            for job in range(self.firsts.shape[0] - 1):
                total += self._walk(self.firsts[job], self.firsts[job + 1] - self.firsts[job])
        return total, self.used.base.cumsum(axis=1)[:, :self.last]

    cdef double _walk(self, int first, int steps) noexcept nogil:
        cdef int place, time, machine, end
        for time in range(self.last + 1):
            self.least[steps, time] = self.costs.late_fee(first + steps - 1, time)
        for place in range(steps - 1, -1, -1):
            self._price(first + place, &self.least[place, 0], &self.machine[place, 0])
        time = 0
        for place in range(steps):
            while time < self.last and self.machine[place, time] < 0:
                time += 1
            if time < self.last:
                machine = self.machine[place, time]
                end = min(time + self.duration[first + place, machine], self.last)
                self.used[machine, time] += self.share[first + place, machine]
                self.used[machine, end] -= self.share[first + place, machine]
                time = min(self.costs.unload(machine, end) + self.wait[first + place], self.last)
        return self.least[0, 0]

    cdef void _price(self, int step, double* least, int* chosen) noexcept nogil:
        cdef int time, machine, end, length, last = self.last, wait = self.wait[step]
        cdef const double* after = least + last + 1
        cdef double cost, share
        for time in range(last + 1):
            least[time], chosen[time] = after[last], -1
        for machine in range(self.duration.shape[1]):
            length, share = self.duration[step, machine], self.share[step, machine]
            for time in range(self.release[step], last if length else 0):
                end = min(time + length, last)
                cost = share * (self.paid[machine, end] - self.paid[machine, time])
                cost += after[min(self.costs.unload(machine, end) + wait, last)]
                if cost < least[time]:
                    least[time], chosen[time] = cost, machine
        for time in range(last - 1, -1, -1):
            if least[time + 1] < least[time]:
                least[time], chosen[time] = least[time + 1], -1
