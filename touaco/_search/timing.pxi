# The cheapest starts for a fixed order of batches, for all deadlines at once.
#
# It is one dynamic programme a machine, so the machines must share nothing and no route may join
# them. Each batch stays within `band` slots of its start, so memory is O(batches x band), and
# time O(batches x band + slots).

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint16_t

from touaco._problem.costs cimport NONE, Setup
from touaco._problem.waits cimport Waits

import numpy as np

MAX_BAND = 2**15 - 1  # so that a place in a window takes two bytes


@cython.final
cdef class Timing:
    cdef Solution solution
    cdef Waits waits
    # By batch: the first and last start to consider, and its row of `earlier`.
    cdef int[::1] first, last
    cdef Py_ssize_t[::1] row
    # By start: the best start of the batch before, counted from its first. A machine's own entry
    # has the best start of its last batch, by the latest that is allowed.
    cdef uint16_t[::1] earlier
    cdef double[:, ::1] best

    def __init__(self, problem):
        self.solution, self.waits = Solution(steps_of(problem)), Waits(problem.costs)
        self.first, self.last = np.empty((2, self.solution.pool), np.intc)
        self.row = np.empty(self.solution.entries, np.intp)
        self.earlier, self.best = np.empty(0, np.uint16), np.empty((2, 0))

    def costs(self, plan, int band):
        """For a valid plan: a deadline, and the least cost by it and by each later one, until
        nothing changes.
        """
        cdef Solution solution = self.solution
        cdef int machine, index, deadline, start, soonest = 0, latest = 0, side, length
        cdef double unused = 0
        load_plan(solution, plan, solution.problem.slots)
        self._prepare(min(band, MAX_BAND))
        for machine in range(solution.problem.machines):
            index = solution.batches[solution.pool + machine].previous
            if solution.is_batch(index):
                length = solution.batches[index].contents.needs.length
                soonest = max(soonest, self.first[index] + length)
                latest = max(latest, self.last[index] + length)
        cdef double[::1] total = np.zeros(latest - soonest + 1)
        with nogil:
            for machine in range(solution.problem.machines):
                index = solution.batches[solution.pool + machine].previous
                if not solution.is_batch(index):
                    unused += solution.costs.shutdown(machine, NONE)
                    continue
                side, length = self._fill(machine), solution.batches[index].contents.needs.length
                for deadline in range(soonest, latest + 1):
                    start = min(deadline - length, self.last[index])
                    total[deadline - soonest] += self.best[side, start - self.first[index]]
        return soonest, total.base + unused

    def plan(self, int deadline):
        """After `costs`: the plan behind the cost that it named."""
        cdef int machine
        for machine in range(self.solution.problem.machines):
            self._trace_back(machine, deadline)
        return plan_of(self.solution)

    cdef _prepare(self, int band):
        cdef Py_ssize_t cells = 0
        cdef int index, machine
        cdef const Batch* batch
        with nogil:
            for machine in range(self.solution.problem.machines):
                self._find_windows(machine)
            for index in range(self.solution.pool):
                batch = &self.solution.batches[index]
                if batch.machine == NONE:
                    continue
                self.first[index] = max(self.first[index], batch.start - band)
                self.last[index] = min(self.last[index], batch.start + band)
                self.row[index] = cells - self.first[index]
                cells += self.last[index] - self.first[index] + 1
                if not self.solution.is_batch(batch.next):
                    self.row[batch.next] = cells - self.first[index]
                    cells += self.last[index] - self.first[index] + 1
        if self.earlier.shape[0] < cells:
            self.earlier = np.empty(cells + cells // 4, np.uint16)
        if self.best.shape[1] <= 2 * band:
            self.best = np.empty((2, 2 * band + 1))

    cdef void _find_windows(self, int machine) noexcept nogil:
        """Each batch's first and last possible start."""
        cdef int ring = self.solution.pool + machine, end = 0, time = NEVER
        cdef int index = self.solution.batches[ring].next
        cdef const Batch* batch
        while self.solution.is_batch(index):
            batch = &self.solution.batches[index]
            end += self.solution.pause(batch.previous, batch)
            end = max(end, batch.contents.needs.release)
            self.first[index] = open_from(self.solution, batch, end)
            end, index = self.first[index] + batch.contents.needs.length, batch.next
        index = self.solution.batches[ring].previous
        while self.solution.is_batch(index):
            batch = &self.solution.batches[index]
            time = min(time - batch.contents.needs.length, batch.latest)
            self.last[index] = open_until(self.solution, batch, time)
            time = self.last[index] - self.solution.pause(batch.previous, batch)
            index = batch.previous

    cdef int _fill(self, int machine) noexcept nogil:
        """Returns the side of `best` with the machine's cost, by its last batch's last start."""
        cdef int ring = self.solution.pool + machine, side = 0
        cdef int index = self.solution.batches[ring].next
        while self.solution.is_batch(index):
            self._fill_row(self.solution, index, &self.best[side, 0], &self.best[1 - side, 0])
            index, side = self.solution.batches[index].next, 1 - side
        index = self.solution.batches[ring].previous
        cdef int start, first = self.first[index], chosen = 0
        cdef int length = self.solution.batches[index].contents.needs.length
        cdef double* best = &self.best[side, 0]
        for start in range(first, self.last[index] + 1):
            best[start - first] += self.solution.costs.shutdown(machine, start + length)
            if best[start - first] < best[chosen]:
                chosen = start - first
            best[start - first], self.earlier[self.row[ring] + start] = best[chosen], chosen
        return side

    cdef void _fill_row(
        self, Solution solution, int index, const double* ended, double* best
    ) noexcept nogil:
        """A batch's least costs by start, from those of the batch before."""
        cdef const Batch* batch = &solution.batches[index]
        cdef int machine = batch.machine, before = batch.previous
        cdef int start, first = self.first[index], first_end = 0
        cdef Setup setup = solution.setup(before, batch)
        cdef uint16_t* earlier = &self.earlier[self.row[index] + first]
        cdef double cost
        if solution.is_batch(before):
            first_end = self.first[before] + solution.batches[before].contents.needs.length
            self.waits.begin(
                machine, solution.costs.least_pause(machine) - setup.slots, ended,
                first_end, first_end + self.last[before] - self.first[before],
            )
        for start in range(first, self.last[index] + 1):
            cost = INFINITY
            if solution.problem.allows(&batch.contents.needs, machine, start, 0):
                if solution.is_batch(before):
                    cost = self.waits.until(start - setup.slots)
                    earlier[start - first] = self.waits.best.since - first_end
                else:
                    cost = solution.costs.first_pause(machine, start - setup.slots)
                cost += solution.costs.set_up(machine, setup, start)
                cost += run_cost(solution, batch, start)
            best[start - first] = cost

    cdef void _trace_back(self, int machine, int deadline) noexcept nogil:
        cdef int after = self.solution.pool + machine, index = self.solution.batches[after].previous
        if not self.solution.is_batch(index):
            return
        cdef int start = deadline - self.solution.batches[index].contents.needs.length
        start = min(start, self.last[index])
        while self.solution.is_batch(index):
            start = self.first[index] + self.earlier[self.row[after] + start]
            self.solution.batches[index].start = start
            after, index = index, self.solution.batches[index].previous
