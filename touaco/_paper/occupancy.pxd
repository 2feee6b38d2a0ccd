cimport cython

from touaco._problem.view cimport NONE


# Free slots, from `begin` up to `end`.
cdef struct Gap:
    int begin
    int end


@cython.final
cdef class Occupancy:
    cdef int length, makespan, gap_count
    cdef int[::1] owner  # by slot: the item that opened the batch there, or NONE
    cdef Gap[::1] gaps  # in order of time, and all inside `length`

    cdef void clear(self, int length) noexcept nogil
    cdef void occupy(self, int item, int start, int length) noexcept nogil

    cdef inline bint is_free(self, int start, int length) noexcept nogil:
        # Items come longest first, so no batch is short enough to hide between the two ends.
        return (
            (start + length <= self.length)
            and (self.owner[start] & self.owner[start + length - 1]) == NONE
        )

    cdef inline int gap_from(self, int slot) noexcept nogil:
        """The gap that holds the slot, or else the next one. O(log gaps)."""
        cdef int low = 0, count = self.gap_count, half
        while count > 1:
            half = count >> 1
            low += half * (self.gaps[low + half - 1].end <= slot)
            count -= half
        return low + (count > 0 and self.gaps[low].end <= slot)
