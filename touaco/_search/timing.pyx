"""The cheapest starts for a fixed order of batches, for all deadlines at once.

One dynamic programme a machine: for each batch and start, the least cost of the batches up to it.
Each batch stays within `band` slots of its start in the solution, so memory is O(batches x band),
and time O(batches x band + slots). `costs` needs a solution that is valid.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint16_t

from touaco._problem.costs cimport Costs, Setup
from touaco._problem.view cimport NONE, Needs, ProblemView
from touaco._problem.waits cimport Waits
from touaco._search.solution cimport Batch, Solution

import numpy as np

MAX_BAND = 2**15 - 1  # so that a place in a window takes two bytes


@cython.final
cdef class Timing:
    cdef readonly Solution solution
    cdef ProblemView problem
    cdef Waits waits
    # By batch: the first and last start to consider, and its row of `earlier`.
    cdef int[::1] first, last
    cdef Py_ssize_t[::1] row
    # By start: the best start of the batch before, counted from its first. A ring's entry has the
    # best start of the machine's last batch, by the latest that is allowed.
    cdef uint16_t[::1] earlier
    cdef double[:, ::1] best

    def __init__(self, ProblemView problem):
        self.problem, self.solution, self.waits = problem, Solution(problem), Waits(problem.costs)
        self.first = np.empty(self.solution.pool, np.intc)
        self.last = np.empty(self.solution.pool, np.intc)
        self.row = np.empty(self.solution.batches.shape[0], np.intp)
        self.earlier = np.empty(0, np.uint16)
        self.best = np.empty((2, 0))

    def squeeze(self, int deadline, bint spread=False):
        """Make the solution valid for a deadline, keeping its order; false if that cannot be.

        Starts change as little as they can, unless the spare time is to be `spread` evenly.
        """
        cdef bint possible
        with nogil:
            possible = self._find_windows(deadline) and self._move_into_windows(deadline, spread)
        return possible

    def costs(self, int band):
        """A deadline, and the least cost by it and by each later one until nothing changes."""
        cdef Solution solution = self.solution
        cdef int machine, index, deadline, start, soonest = 0, latest = 0, side
        cdef double unused = 0
        self._prepare(min(band, MAX_BAND))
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
                    unused += self.problem.costs.shutdown(machine, NONE)
                    continue
                side = self._fill(self.problem.costs, machine)
                for deadline in range(soonest, latest + 1):
                    start = min(deadline - solution.batches[index].needs.length, self.last[index])
                    total[deadline - soonest] += self.best[side, start - self.first[index]]
        return soonest, total.base + unused

    def retime(self, int deadline):
        """After `costs`: give the solution the starts behind the cost that it named."""
        cdef int machine
        with nogil:
            for machine in range(self.problem.machines):
                self._trace_back(machine, deadline)

    cdef void _prepare(self, int band) except *:
        cdef Py_ssize_t cells = 0
        cdef int index, start, ring
        with nogil:
            self._find_windows(self.problem.slots)
            for index in range(self.solution.pool):
                if self.solution.batches[index].machine == NONE:
                    continue
                start, ring = self.solution.batches[index].start, self.solution.batches[index].next
                self.first[index] = max(self.first[index], start - band)
                self.last[index] = min(self.last[index], start + band)
                self.row[index] = cells - self.first[index]
                cells += self.last[index] - self.first[index] + 1
                if not self.solution.is_batch(ring):
                    self.row[ring] = cells - self.first[index]
                    cells += self.last[index] - self.first[index] + 1
        if self.earlier.shape[0] < cells:
            self.earlier = np.empty(cells + cells // 4, np.uint16)
        if self.best.shape[1] <= 2 * band:
            self.best = np.empty((2, 2 * band + 1))

    cdef bint _find_windows(self, int deadline) noexcept nogil:
        """Each batch's first and last possible start. False if some batch has none."""
        cdef int machine, index, before, time
        cdef const Needs* needs
        for machine in range(self.problem.machines):
            before, time = self.solution.pool + machine, 0
            index = self.solution.batches[before].next
            while self.solution.is_batch(index):
                needs = &self.solution.batches[index].needs
                time = max(time + self.solution.lead(before, index), needs.release)
                time = self.solution.open_from(index, time)
                if time + needs.length > min(self.problem.due(needs, machine), deadline):
                    return False
                self.first[index] = time
                time += needs.length + self.problem.costs.least_pause(machine)
                before, index = index, self.solution.batches[index].next
            index, time = before, deadline
            while self.solution.is_batch(index):
                needs = &self.solution.batches[index].needs
                before = self.solution.batches[index].previous
                time = min(time, self.problem.due(needs, machine)) - needs.length
                self.last[index] = self.solution.open_until(index, time)
                time = self.last[index] - self.solution.lead(before, index)
                time -= self.problem.costs.least_pause(machine)
                index = before
        return True

    cdef bint _move_into_windows(self, int deadline, bint spread) noexcept nogil:
        """False if an oven that went cold cannot be warm again in time."""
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
                start = max(start, self.solution.first_behind(batch.previous, index))
                batch.start = self.solution.ready_from(index, start)
                if batch.start > self.last[index]:
                    return False
                index = batch.next
        return True

    cdef int _fill(self, Costs costs, int machine) noexcept nogil:
        """Returns the side of `best` with the machine's cost, by its last batch's last start."""
        cdef int ring = self.solution.pool + machine, side = 0
        cdef int index = self.solution.batches[ring].next
        while self.solution.is_batch(index):
            self._fill_row(costs, self.waits, index, &self.best[side, 0], &self.best[1 - side, 0])
            index, side = self.solution.batches[index].next, 1 - side
        index = self.solution.batches[ring].previous
        cdef int start, first = self.first[index], chosen = 0
        cdef double* best = &self.best[side, 0]
        for start in range(first, self.last[index] + 1):
            best[start - first] += costs.shutdown(
                machine, start + self.solution.batches[index].needs.length
            )
            if best[start - first] < best[chosen]:
                chosen = start - first
            best[start - first], self.earlier[self.row[ring] + start] = best[chosen], chosen
        return side

    cdef void _fill_row(
        self, Costs costs, Waits waits, int index, const double* ended, double* best
    ) noexcept nogil:
        """A batch's least costs by start, from those of the batch before."""
        cdef const Batch* batch = &self.solution.batches[index]
        cdef int machine = batch.machine, before = batch.previous, length = batch.needs.length
        cdef int start, first = self.first[index], first_end = 0
        cdef Setup setup = self.solution.setup(before, index)
        cdef const int* room = &self.problem.room[self.problem.calendar[machine], 0]
        cdef uint16_t* earlier = &self.earlier[self.row[index] + first]
        cdef bint follows = self.solution.is_batch(before)
        cdef double cost
        if follows:
            first_end = self.first[before] + self.solution.batches[before].needs.length
            waits.begin(
                machine, costs.least_pause(machine) - setup.slots, ended,
                first_end, first_end + self.last[before] - self.first[before],
            )
        for start in range(first, self.last[index] + 1):
            cost = INFINITY
            if room[start] >= length and not self.problem.overstay(&batch.needs, machine, start):
                if follows:
                    cost = waits.until(start - setup.slots)
                    earlier[start - first] = waits.best.since - first_end
                else:
                    cost = costs.first_pause(machine, start - setup.slots)
                cost += costs.set_up(machine, setup, start) + self.solution.run_cost(index, start)
            best[start - first] = cost

    cdef void _trace_back(self, int machine, int deadline) noexcept nogil:
        cdef int after = self.solution.pool + machine, index = self.solution.batches[after].previous
        if not self.solution.is_batch(index):
            return
        cdef int start = min(deadline - self.solution.batches[index].needs.length, self.last[index])
        while self.solution.is_batch(index):
            start = self.first[index] + self.earlier[self.row[after] + start]
            self.solution.batches[index].start = start
            after, index = index, self.solution.batches[index].previous
