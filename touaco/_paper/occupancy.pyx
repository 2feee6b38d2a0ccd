"""An ant's time line: which slots are taken, and the gaps between them."""

cimport cython
from libc.string cimport memmove

from touaco._problem.view cimport NONE

import numpy as np

GAP = np.dtype([("begin", np.intc), ("end", np.intc)])


@cython.final
cdef class Occupancy:
    def __init__(self, int items, int horizon):
        self.owner = np.full(horizon, NONE, np.intc)
        self.gaps = np.empty(items + 2, GAP)

    cdef void clear(self, int length) noexcept nogil:
        _fill(&self.owner[0], self.makespan, NONE)
        self.length, self.makespan = length, 0
        self.gaps[0], self.gap_count = Gap(0, length), 1

    cdef void occupy(self, int item, int start, int length) noexcept nogil:
        """Open a batch in a free window, which may reach past the time line's end."""
        _fill(&self.owner[start], length, item)
        self.makespan = max(self.makespan, start + length)
        if start >= self.length:
            return
        cdef int index = self.gap_from(start)
        cdef Gap* gap = &self.gaps[index]
        cdef Gap before = Gap(gap.begin, start), after = Gap(start + length, gap.end)
        cdef int parts = (before.begin < before.end) + (after.begin < after.end)
        if parts != 1:
            memmove(gap + parts, gap + 1, (self.gap_count - index - 1) * sizeof(Gap))
            self.gap_count += parts - 1
        if before.begin < before.end:
            gap[0] = before
        if after.begin < after.end:
            gap[parts - 1] = after


cdef inline void _fill(int* slots, int count, int value) noexcept nogil:
    cdef int index
    for index in range(count):
        slots[index] = value
