cimport cython

from touaco._problem.view cimport ProblemView


cdef struct Arrival:
    int end
    int kind
    int job


@cython.final
cdef class Knapsacks:
    cdef ProblemView problem
    cdef const int[::1] length, first_rider, rider, size
    cdef const Arrival[::1] arrivals  # by the first end at which the job may ride in the kind
    cdef const double* price
    cdef const double* rebate  # as in `Campaigns`
    cdef int machine, capacity, arrived
    # [kind, cells]: the most that any riders earn, and that those with a leader do.
    cdef double[:, ::1] loose, led
    cdef double[::1] worth  # by kind
    cdef int[::1] exact_until
    # The last `solve`: its candidates, their rows of the programme, and the jobs chosen.
    cdef int[::1] candidates, chosen
    cdef double[:, :, ::1] rows
    cdef int chosen_count
    cdef long long work

    cdef void begin(self, const double* price, int machine, int capacity) noexcept nogil
    cdef void advance(self, int end) noexcept nogil
    cdef void solve(self, int kind, int end) noexcept nogil
