cimport cython

from touaco._problem.view cimport ProblemView


@cython.final
cdef class Campaigns:
    cdef ProblemView problem
    cdef const int[::1] layer_of  # by job
    cdef int machine
    cdef bint by_family
    # By job, on the oven in hand: its row's multiplier, and its rides less its campaigns.
    cdef double[::1] rebate, surplus
    # By [layer, time]: what a campaign pays for its first start, and earns for its last end.
    cdef double[:, ::1] opening, closing

    cdef long long price(self, int machine, bint by_family, int deadline) noexcept nogil
    cdef void count_ride(self, int job, int end) noexcept nogil
    cdef void count(self, int layer, int start, int end) noexcept nogil
