"""Every schedule of a few jobs at once: dynamic programming over sets of jobs, written as bits.

O(3^jobs x slots x machines) time, and O(2^jobs x slots x machines) memory.
"""

cimport cython
from libc.math cimport INFINITY

from touaco._problem.view cimport NONE, Needs, ProblemView, agree, combine
from touaco._runtime.stop cimport Stop

import numpy as np


@cython.final
cdef class Subsets:
    cdef ProblemView problem
    cdef int everyone
    # [machine, set, deadline]: the least cost on that machine alone, and on it and those before.
    cdef double[:, :, ::1] alone, together
    cdef double[::1] window

    def __init__(self, ProblemView problem):
        self.problem, self.everyone = problem, (1 << problem.jobs) - 1
        shape = (problem.machines, self.everyone + 1, problem.slots + 1)
        self.alone = np.full(shape, INFINITY)
        self.together = np.full(shape, INFINITY) if problem.machines > 1 else self.alone
        self.window = np.empty(problem.slots + 1)

    def solve(self, Stop stop):
        """[set, deadline]: the least cost. It means nothing if the stop was raised."""
        cdef int machine
        with nogil:
            for machine in range(self.problem.machines):
                self._fill_alone(machine, stop)
                self._fill_together(machine, stop)
        return np.asarray(self.together)[self.problem.machines - 1]

    def plan(self, int deadline):
        """Each job's machine and start in a cheapest schedule by the deadline."""
        cdef int[::1] on = np.empty(self.problem.jobs, np.intc), start = np.empty_like(on)
        cdef int machine, jobs = self.everyone, own
        for machine in range(self.problem.machines - 1, -1, -1):
            own = jobs
            while machine > 0 and self.together[machine, jobs, deadline] != (
                self.together[machine - 1, jobs ^ own, deadline]
                + self.alone[machine, own, deadline]
            ):
                own = (own - 1) & jobs
            self._trace(machine, own, deadline, on, start)
            jobs ^= own
        return on.base, start.base

    cdef int _price_windows(self, int machine, int batch) noexcept nogil:
        """Fill `window` with the batch's cost by start. Returns its length, or NONE if invalid."""
        cdef Needs needs = self.problem.needs[0]
        cdef int job, start
        needs.jobs = 0
        for job in range(self.problem.jobs):
            if batch >> job & 1:
                if not self.problem.eligible[job, machine]:
                    return NONE
                if needs.jobs:
                    combine(&needs, &self.problem.needs[job])
                else:
                    needs = self.problem.needs[job]
                if not agree(&needs, self.problem.capacity[machine]):
                    return NONE
        for start in range(self.problem.slots + 1):
            self.window[start] = INFINITY
            if needs.release <= start <= needs.due - needs.length:
                if self.problem.is_open(machine, start, needs.length):
                    self.window[start] = self.problem.costs.run(machine, start, needs.length)
        return needs.length

    cdef void _fill_alone(self, int machine, Stop stop) noexcept nogil:
        cdef int jobs, batch, length, start, time, pause = self.problem.costs.least_pause(machine)
        cdef const double* before
        cdef double* best
        for time in range(self.problem.slots + 1):
            self.alone[machine, 0, time] = 0
        for jobs in range(1, self.everyone + 1):
            if stop.raised:
                return
            best, batch = &self.alone[machine, jobs, 0], jobs
            while batch:
                length = self._price_windows(machine, batch)
                before = &self.alone[machine, jobs ^ batch, 0]
                for start in range(0 if length == NONE else self.problem.slots + 1 - length):
                    best[start + length] = min(
                        best[start + length], before[max(start - pause, 0)] + self.window[start]
                    )
                batch = (batch - 1) & jobs
            for time in range(self.problem.slots):
                best[time + 1] = min(best[time + 1], best[time])

    cdef void _fill_together(self, int machine, Stop stop) noexcept nogil:
        cdef int jobs, own, time
        cdef const double* others
        cdef const double* here
        cdef double* best
        for jobs in range(self.everyone + 1):
            if stop.raised:
                return
            best, own = &self.together[machine, jobs, 0], jobs
            for time in range(self.problem.slots + 1):
                best[time] = self.alone[machine, jobs, time]
            while machine > 0 and own:
                own = (own - 1) & jobs
                others = &self.together[machine - 1, jobs ^ own, 0]
                here = &self.alone[machine, own, 0]
                for time in range(self.problem.slots + 1):
                    best[time] = min(best[time], others[time] + here[time])

    cdef void _trace(self, int machine, int jobs, int end, int[::1] on, int[::1] start) noexcept:
        cdef int batch, length, begin = 0, earlier = 0, job
        while jobs:
            while self.alone[machine, jobs, end - 1] == self.alone[machine, jobs, end]:
                end -= 1
            batch = jobs
            while True:
                length = self._price_windows(machine, batch)
                begin = end - length
                earlier = max(begin - self.problem.costs.least_pause(machine), 0)
                if 0 < length <= end and self.alone[machine, jobs, end] == (
                    self.alone[machine, jobs ^ batch, earlier] + self.window[begin]
                ):
                    break
                batch = (batch - 1) & jobs
            for job in range(self.problem.jobs):
                if batch >> job & 1:
                    on[job], start[job] = machine, begin
            jobs, end = jobs ^ batch, earlier
