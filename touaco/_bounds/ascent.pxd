from touaco._runtime.stop cimport Stop


cdef class Ascent:
    cdef double[::1] point, slope, old_slope, direction, turned
    cdef double[:, ::1] metric

    cdef double evaluate(self, int deadline) noexcept nogil
    cdef int _climb(
        self, double[::1] best_point, int deadline, double goal, int passes, double step, Stop stop
    ) noexcept nogil
    cdef bint _turn(self, const double[::1] vector, double[::1] result) noexcept nogil
    cdef void _dilate(self) noexcept nogil
