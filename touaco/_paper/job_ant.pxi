# J-PACO's ant: a job joins a batch with room, or opens one in any free window.
#
# All free windows weigh the same, so they are counted gap by gap, and the earliest stands for all.

cimport cython
from libc.stdint cimport int64_t

from touaco._problem.view cimport NONE

import numpy as np


@cython.final
cdef class JobAnt(Ant):
    """Sizes are whole units, each of `unit` in the instance's own; `slack` is what whole units
    leave of the capacity. A batch goes by the number of the job that opened it.
    """

    cdef const int64_t[::1] size
    cdef int64_t capacity, smallest
    cdef double unit, slack, slot_hours

    cdef int64_t[::1] room  # by batch
    cdef int[::1] unfilled  # the batches that may yet take a job, longest first
    cdef int unfilled_count
    cdef int passed  # no window for the present job begins before this slot
    cdef double opening  # the weight of a new batch for the present job

    def __init__(self, size, problem, *terms):
        super().__init__(problem, *terms)
        self.size, self.capacity, self.smallest = size, problem.capacity[0], size.min()
        self.unit, self.slot_hours = problem.sizes.unit, problem.hours(1)
        self.slack = (problem.sizes.exact_capacity[0] - self.capacity) * problem.sizes.unit
        self.room = np.empty(len(size), np.int64)
        self.unfilled = np.empty(len(size), np.intc)

    cdef void prepare(self, int job) noexcept nogil:
        if job == 0:
            self.unfilled_count = 0
        else:
            self._load(job - 1)
        if job == 0 or self.length[job] != self.length[job - 1]:
            self.passed = 0
        self.opening = self._weigh(self.length[job], self.capacity - self.size[job])

    cdef double weight(self, int job, int start) noexcept nogil:
        cdef int batch = self.taken.owner[start]
        if batch == NONE:
            return self.opening if self.taken.is_free(start, self.length[job]) else 0
        return self._joining(job, batch) if self.start[batch] == start else 0

    cdef void consider_heaviest(self, int job, Choice* best) noexcept nogil:
        cdef int index, batch, length = self.length[job]
        if self.opening >= lowest_tie(best.score) and self._find_window(length):
            consider(best, self.passed, self.opening)
        for index in range(self.unfilled_count - 1, -1, -1):
            batch = self.unfilled[index]
            if self.length[batch] != length:
                # The rest are as long or longer, so none can beat a perfect fit in this one.
                length = self.length[batch]
                if self._weigh(length - self.length[job], 0) < lowest_tie(best.score):
                    return
            if self.room[batch] >= self.size[job]:
                consider(best, self.start[batch], self._joining(job, batch))

    cdef double total_weight(self, int job) noexcept nogil:
        cdef double total = 0
        cdef int index, windows = 0
        for index in range(self.unfilled_count):
            total += self._joining(job, self.unfilled[index])
        for index in range(self.taken.gap_count):
            windows += _windows(self.taken.gaps[index], self.length[job])
        return total + windows * self.opening

    cdef int spin(self, int job, double goal) noexcept nogil:
        cdef int index, windows, last = NONE
        cdef double weight
        for index in range(self.unfilled_count):
            weight = self._joining(job, self.unfilled[index])
            if weight > 0:
                last = self.start[self.unfilled[index]]
                if goal < weight:
                    return last
                goal -= weight
        goal /= self.opening
        for index in range(self.taken.gap_count):
            windows = _windows(self.taken.gaps[index], self.length[job])
            if goal < windows:
                return self.taken.gaps[index].begin + <int>goal
            if windows > 0:
                last = self.taken.gaps[index].begin + windows - 1
                goal -= windows
        return last

    cdef inline double _weigh(self, int unused_slots, int64_t unused_room) noexcept nogil:
        cdef double hours = unused_slots * self.slot_hours
        return weight_of((1 + hours) * (1 + self.slack + unused_room * self.unit), self.beta)

    cdef inline double _joining(self, int job, int batch) noexcept nogil:
        if self.room[batch] < self.size[job]:
            return 0
        return self._weigh(self.length[batch] - self.length[job], self.room[batch] - self.size[job])

    cdef inline bint _find_window(self, int length) noexcept nogil:
        """Move `passed` on to the earliest free window, if there is one."""
        cdef int index
        for index in range(self.taken.gap_from(self.passed), self.taken.gap_count):
            if _windows(self.taken.gaps[index], length) > 0:
                self.passed = self.taken.gaps[index].begin
                return True
        self.passed = self.taken.length
        return False

    cdef inline void _load(self, int job) noexcept nogil:
        cdef int batch = self.taken.owner[self.start[job]], index, moved
        if batch == job:
            self.room[batch] = self.capacity
            self.unfilled[self.unfilled_count] = batch
            self.unfilled_count += 1
        self.room[batch] -= self.size[job]
        if self.room[batch] < self.smallest:
            self.unfilled_count -= 1
            index, moved = self.unfilled_count, self.unfilled[self.unfilled_count]
            while moved != batch:
                index -= 1
                self.unfilled[index], moved = moved, self.unfilled[index]


cdef inline int _windows(Gap gap, int length) noexcept nogil:
    return max(gap.end - gap.begin - length + 1, 0)
