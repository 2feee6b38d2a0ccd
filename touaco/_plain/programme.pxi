# Every schedule of a few jobs at once: dynamic programming over sets of jobs, written as bits.
#
# O(3^jobs x slots x machines) time, and O(2^jobs x slots x machines x lanes) memory. A lane
# holds the batches of one family where there are set-ups, and else all.

cimport cython
from libc.math cimport INFINITY

from touaco._problem.costs cimport Costs, Setup
from touaco._problem.view cimport NONE, Needs, ProblemView, agree, combine
from touaco._problem.waits cimport Waits
from touaco._runtime.stop cimport Stop

import numpy as np


@cython.final
cdef class Subsets:
    cdef ProblemView problem
    cdef Costs costs
    cdef Waits waits
    cdef int everyone, lanes
    # [machine, set, deadline]: the least cost on that machine alone, and on it and those before.
    cdef double[:, :, ::1] alone, together
    # [machine, set, lane, start]: the least cost of the set, and of getting ready for that start.
    cdef double[:, :, :, ::1] ready
    # For one machine. By set: as one batch, its length or NONE, its lane, and its cost by start.
    cdef int[::1] length, lane
    cdef double[:, ::1] run
    cdef double[:, ::1] ended  # for one set: the least cost by the last batch's lane and its end
    cdef int[:, ::1] origin  # for one lane of `ready`: the lane and the end before each start

    def __init__(self, ProblemView problem, int lanes):
        self.problem, self.everyone, self.lanes = problem, (1 << problem.steps) - 1, lanes
        self.costs, self.waits = problem.costs, Waits(problem.costs)
        machines, sets, ends = problem.machines, self.everyone + 1, problem.slots + 1
        self.alone = np.empty((machines, sets, ends))
        self.together = np.empty((machines, sets, ends)) if machines > 1 else self.alone
        self.ready, self.run = np.empty((machines, sets, lanes, ends)), np.empty((sets, ends))
        self.length, self.lane = np.empty((2, sets), np.intc)
        self.ended, self.origin = np.empty((lanes, ends)), np.empty((ends, 2), np.intc)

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
        cdef int[::1] on = np.empty(self.problem.steps, np.intc), start = np.empty_like(on)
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

    cdef void _price_batch(self, int machine, int batch) noexcept nogil:
        cdef Needs needs = self.problem.needs[0]
        cdef int job, start, unload
        cdef double* run = &self.run[batch, 0]
        needs.count, self.length[batch] = 0, NONE
        for job in range(self.problem.steps):
            if batch >> job & 1:
                if not self.problem.eligible[job, machine]:
                    return
                if needs.count:
                    combine(&needs, &self.problem.needs[job])
                else:
                    needs = self.problem.needs[job]
                if not agree(&needs, self.problem.capacity[machine]):
                    return
        if self.problem.underload(&needs, machine):
            return
        self.length[batch], self.lane[batch] = needs.length, needs.family % self.lanes
        for start in range(self.problem.slots + 1):
            run[start] = INFINITY
        for start in range(needs.release, self.problem.due(&needs, machine) - needs.length + 1):
            if self.problem.allows(&needs, machine, start, 0):
                run[start] = self.costs.run(machine, needs.family, start, needs.length)
                unload = self.costs.unload(machine, start + needs.length)
                for job in range(self.problem.steps * (start + needs.length > needs.soft_due)):
                    if batch >> job & 1:
                        run[start] += self.costs.late_fee(job, unload)

    cdef void _fill_alone(self, int machine, Stop stop) noexcept nogil:
        cdef int jobs, lane, time
        cdef double cost
        for jobs in range(self.everyone + 1):
            if stop.raised:
                return
            if jobs:
                self._price_batch(machine, jobs)
            self._fill_ended(machine, jobs)
            cost = INFINITY if jobs else self.costs.shutdown(machine, NONE)
            for time in range(self.problem.slots + 1):
                for lane in range(self.lanes):
                    cost = min(cost, self.ended[lane, time] + self.costs.shutdown(machine, time))
                self.alone[machine, jobs, time] = cost
            for lane in range(self.lanes):
                self._fill_ready(machine, jobs, lane)

    cdef void _fill_ended(self, int machine, int jobs) noexcept nogil:
        cdef int batch = jobs, length, lane, time
        cdef const double* ready
        cdef const double* run
        cdef double* ended
        for lane in range(self.lanes):
            for time in range(self.problem.slots + 1):
                self.ended[lane, time] = INFINITY
        while batch:
            length, lane = self.length[batch], self.lane[batch]
            if length != NONE:
                ready, run = &self.ready[machine, jobs ^ batch, lane, 0], &self.run[batch, 0]
                ended = &self.ended[lane, length]
                for time in range(self.problem.slots + 1 - length):
                    ended[time] = min(ended[time], ready[time] + run[time])
            batch = (batch - 1) & jobs

    cdef void _fill_ready(self, int machine, int jobs, int lane) noexcept nogil:
        """From `ended`, which must be that of the same jobs."""
        cdef double* ready = &self.ready[machine, jobs, lane, 0]
        cdef int start, before, slots = self.problem.slots
        cdef double cost
        cdef Setup setup = self.costs.setup(machine, self.costs.last_family[machine], lane)
        for start in range(slots + 1):
            ready[start] = INFINITY if jobs else self.costs.link(machine, NONE, setup, start)
        for before in range(self.lanes if jobs else 0):
            setup = self.costs.setup(machine, before, lane)
            self.waits.begin(
                machine, self.costs.least_pause(machine) - setup.slots, &self.ended[before, 0],
                0, slots,
            )
            for start in range(slots + 1):
                cost = self.waits.until(start - setup.slots)
                cost += self.costs.set_up(machine, setup, start)
                if cost < ready[start]:
                    ready[start] = cost
                    self.origin[start, 0], self.origin[start, 1] = before, self.waits.best.since

    cdef void _fill_together(self, int machine, Stop stop) noexcept nogil:
        cdef int jobs, own, time
        cdef const double* others
        cdef const double* here
        cdef double* best
        cdef double unused = self.together[machine - 1, 0, 0] if machine else 0
        for jobs in range(self.everyone + 1):
            if stop.raised:
                return
            best, own = &self.together[machine, jobs, 0], jobs
            for time in range(self.problem.slots + 1):
                best[time] = self.alone[machine, jobs, time] + unused
            while machine > 0 and own:
                own = (own - 1) & jobs
                others = &self.together[machine - 1, jobs ^ own, 0]
                here = &self.alone[machine, own, 0]
                for time in range(self.problem.slots + 1):
                    best[time] = min(best[time], others[time] + here[time])

    cdef void _trace(self, int machine, int jobs, int end, int[::1] on, int[::1] start) noexcept:
        cdef int batch = jobs, lane, job
        if not jobs:
            return
        while batch:
            self._price_batch(machine, batch)
            batch = (batch - 1) & jobs
        while self.alone[machine, jobs, end - 1] == self.alone[machine, jobs, end]:
            end -= 1
        self._fill_ended(machine, jobs)
        lane = np.argmin(self.ended[:, end])
        while jobs:
            batch = jobs
            while not self._ends_with(machine, jobs, batch, lane, end):
                batch = (batch - 1) & jobs
            end -= self.length[batch]
            for job in range(self.problem.steps):
                if batch >> job & 1:
                    on[job], start[job] = machine, end
            jobs ^= batch
            self._fill_ended(machine, jobs)
            self._fill_ready(machine, jobs, lane)
            lane, end = self.origin[end, 0], self.origin[end, 1]

    cdef bint _ends_with(self, int machine, int jobs, int batch, int lane, int end) noexcept:
        cdef int start = end - self.length[batch]
        return 0 <= start < end and self.lane[batch] == lane and self.ended[lane, end] == (
            self.ready[machine, jobs ^ batch, lane, start] + self.run[batch, start]
        )
