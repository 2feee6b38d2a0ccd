cimport cython
from libc.stdint cimport int64_t, uint64_t

from touaco._problem.view cimport Needs, ProblemView
from touaco._runtime.random cimport Random
from touaco._runtime.stop cimport Stop


cdef enum:
    MAX_LOOSE = 64  # jobs in one step, so that a set of them fits one word


cdef struct Lengths:
    int count
    int of[MAX_LOOSE]


@cython.final
cdef class Packer:
    cdef ProblemView problem
    cdef Random random
    cdef int pause
    cdef int[::1] leader, next_job, best
    cdef int64_t total, best_total, work

    # The step under way: its batches before and after, the loose jobs and their worth.
    cdef Lengths ruined, made
    cdef uint64_t batches[MAX_LOOSE]
    cdef int loose_count, nodes
    cdef int loose[MAX_LOOSE]
    cdef double density[MAX_LOOSE]
    cdef uint64_t free, chosen
    cdef double chosen_value

    cdef void search(self, int64_t work, int64_t goal, Stop stop) noexcept nogil
    cdef int64_t propose(self) noexcept nogil
    cdef void adopt(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void _ruin(self) noexcept nogil
    cdef void _sort_loose(self) noexcept nogil
    cdef void _recreate(self) noexcept nogil
    cdef void _fill(
        self, int first, const Needs* needs, uint64_t taken, double value
    ) noexcept nogil
