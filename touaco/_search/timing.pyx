"""The cheapest starts for a fixed order of batches, for all deadlines at once.

One dynamic programme a machine: best[i][t] is the least cost of its first i batches if batch i
starts by t. Each batch stays within `band` slots of its start in the solution, so time and memory
are O(batches x band). `costs` needs a solution that is valid.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint8_t

from touaco._problem.costs cimport Costs
from touaco._problem.view cimport NONE, Needs, ProblemView
from touaco._search.solution cimport Batch, Solution

import numpy as np


@cython.final
cdef class Timing:
    cdef readonly Solution solution
    cdef ProblemView problem
    # By batch: the first and last start to consider, and its row of `improves`.
    cdef int[::1] first, last
    cdef Py_ssize_t[::1] row
    # Whether starting exactly at t beats every earlier start.
    cdef uint8_t[::1] improves
    cdef double[:, ::1] best

    def __init__(self, ProblemView problem):
        self.problem, self.solution = problem, Solution(problem)
        self.first = np.empty(self.solution.pool, np.intc)
        self.last = np.empty(self.solution.pool, np.intc)
        self.row = np.empty(self.solution.pool, np.intp)
        self.improves = np.empty(0, np.uint8)
        self.best = np.empty((2, 0))

    def squeeze(self, int deadline, bint spread=False):
        """Make the solution valid for a deadline, keeping its order; false if that cannot be.

        Starts change as little as they can, unless the spare time is to be `spread` evenly.
        """
        cdef bint possible
        with nogil:
            possible = self._find_windows(deadline)
            if possible:
                self._move_into_windows(deadline, spread)
        return possible

    def costs(self, int band):
        """A deadline, and the least cost by it and by each later one until nothing changes."""
        cdef Solution solution = self.solution
        cdef int machine, index, deadline, start, soonest = 0, latest = 0, side
        self._prepare(band)
        for machine in range(solution.problem.machines):
            index = solution.batches[solution.pool + machine].previous
            if solution.is_batch(index):
                soonest = max(soonest, self.first[index] + solution.batches[index].needs.length)
                latest = max(latest, self.last[index] + solution.batches[index].needs.length)
        cdef double[::1] total = np.zeros(latest - soonest + 1)
        with nogil:
            for machine in range(solution.problem.machines):
                index = solution.batches[solution.pool + machine].previous
                if not solution.is_batch(index):
                    continue
                side = self._fill(self.problem.costs, machine)
                for deadline in range(soonest, latest + 1):
                    start = min(deadline - solution.batches[index].needs.length, self.last[index])
                    total[deadline - soonest] += self.best[side, start - self.first[index]]
        return soonest, total.base

    def retime(self, int deadline):
        """After `costs`: give the solution the starts behind the cost that it named."""
        cdef int machine
        with nogil:
            for machine in range(self.problem.machines):
                self._trace_back(machine, deadline)

    cdef void _prepare(self, int band) except *:
        cdef Py_ssize_t cells = 0
        cdef int index, start
        with nogil:
            self._find_windows(self.problem.slots)
            for index in range(self.solution.pool):
                if self.solution.batches[index].machine != NONE:
                    start = self.solution.batches[index].start
                    self.first[index] = max(self.first[index], start - band)
                    self.last[index] = min(self.last[index], start + band)
                    self.row[index] = cells - self.first[index]
                    cells += self.last[index] - self.first[index] + 1
        if self.improves.shape[0] < cells:
            self.improves = np.empty(2 * cells, np.uint8)
        if self.best.shape[1] <= 2 * band:
            self.best = np.empty((2, 2 * band + 1))

    cdef bint _find_windows(self, int deadline) noexcept nogil:
        """Each batch's first and last possible start. False if some batch has none."""
        cdef int machine, index, time
        cdef const Needs* needs
        for machine in range(self.problem.machines):
            index, time = self.solution.batches[self.solution.pool + machine].next, 0
            while self.solution.is_batch(index):
                needs = &self.solution.batches[index].needs
                time = self.problem.open_from(machine, max(time, needs.release), needs.length)
                if time + needs.length > min(needs.due, deadline):
                    return False
                self.first[index] = time
                time += needs.length + self.problem.costs.least_pause(machine)
                index = self.solution.batches[index].next
            index, time = self.solution.batches[index].previous, deadline
            while self.solution.is_batch(index):
                needs = &self.solution.batches[index].needs
                time = min(time, needs.due) - needs.length
                self.last[index] = self.problem.open_until(machine, time, needs.length)
                time = self.last[index] - self.problem.costs.least_pause(machine)
                index = self.solution.batches[index].previous
        return True

    cdef void _move_into_windows(self, int deadline, bint spread) noexcept nogil:
        cdef int machine, index, start, spare
        cdef Batch* batch
        for machine in range(self.problem.machines):
            index = self.solution.batches[self.solution.pool + machine].next
            while self.solution.is_batch(index):
                batch = &self.solution.batches[index]
                start, spare = batch.start, self.last[index] - self.first[index]
                if spread:
                    start = <int>(<double>self.first[index] * deadline / (deadline - spare))
                start = max(min(start, self.last[index]), self.first[index])
                start = max(start, self.solution.free_after(batch.previous))
                batch.start = self.problem.open_from(machine, start, batch.needs.length)
                index = batch.next

    cdef int _fill(self, Costs costs, int machine) noexcept nogil:
        """Returns the side of `best` that holds the machine's last batch.

        If another batch follows, best[i][t] also pays the pause until batch i would have ended.
        """
        cdef int index = self.solution.batches[self.solution.pool + machine].next, side = 0
        cdef int start, length, first, since, lead = 0, earlier_end = 0, earlier_width = 0
        cdef const int* room = &self.problem.room[self.problem.calendar[machine], 0]
        cdef double least, cost
        cdef const double* earlier
        cdef double* best
        cdef uint8_t* improves = &self.improves[0]
        cdef Py_ssize_t row
        cdef bint waits, pauses_cost = costs.pauses_cost
        self.best[0, 0] = 0
        while self.solution.is_batch(index):
            earlier, side = &self.best[side, 0], 1 - side
            best, row = &self.best[side, 0], self.row[index]
            first, length = self.first[index], self.solution.batches[index].needs.length
            waits = pauses_cost and self.solution.is_batch(self.solution.batches[index].next)
            least = INFINITY
            for start in range(first, self.last[index] + 1):
                cost = INFINITY
                if start >= lead and room[start] >= length:
                    since = min(start - lead, earlier_width)
                    cost = earlier[since] + costs.run(machine, start, length)
                    if pauses_cost:
                        cost += costs.pause(machine, earlier_end + since, start)
                if waits:
                    least += costs.pause(machine, start + length - 1, start + length)
                improves[row + start] = cost < least
                least = min(least, cost)
                best[start - first] = least
            earlier_end, earlier_width = first + length, self.last[index] - first
            lead = earlier_end + costs.least_pause(machine)
            index = self.solution.batches[index].next
        return side

    cdef void _trace_back(self, int machine, int end) noexcept nogil:
        cdef int index = self.solution.batches[self.solution.pool + machine].previous
        cdef Batch* batch
        while self.solution.is_batch(index):
            batch = &self.solution.batches[index]
            batch.start = min(end - batch.needs.length, self.last[index])
            while not self.improves[self.row[index] + batch.start]:
                batch.start -= 1
            end = batch.start - self.problem.costs.least_pause(machine)
            index = batch.previous
