cimport cython

from touaco._paper.archive cimport Entry
from touaco._paper.pheromone cimport Pheromone
from touaco._paper.score cimport Choice
from touaco._problem.costs cimport Costs
from touaco._problem.view cimport NONE
from touaco._runtime.random cimport Random
from touaco._runtime.stop cimport Stop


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


cdef class Ant:
    cdef const int[::1] length
    cdef Costs costs
    cdef int least_makespan, horizon
    cdef double alpha, beta, q0
    cdef Pheromone pheromone
    cdef Stop stop

    # The walk under way.
    cdef Occupancy taken
    cdef Random random
    cdef int* start
    cdef double haste  # the weight of the makespan's table; the cost's table has the rest
    cdef double ceiling  # no start weighs more for the present item

    cdef bint walk(self, Random random, Entry* schedule) noexcept nogil

    # What the two colonies do differently. All of it leaves the pheromone out.
    cdef void prepare(self, int item) noexcept nogil
    cdef double weight(self, int item, int start) noexcept nogil
    cdef void consider_heaviest(self, int item, Choice* best) noexcept nogil
    cdef double total_weight(self, int item) noexcept nogil
    cdef int spin(self, int item, double goal) noexcept nogil
