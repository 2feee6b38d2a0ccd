from touaco._runtime.stop cimport Stop


cdef class Ascent:
    cdef double[::1] point, slope

    cdef double evaluate(self, int deadline) noexcept nogil
    cdef void prepare(self, Py_ssize_t rows) except *
    cdef int climb(
        self, double[::1] best_point, int deadline, double goal, int passes, double step, Stop stop
    ) noexcept nogil


cdef class Shor(Ascent):
    cdef double[::1] old_slope, direction, turned
    cdef double[:, ::1] metric

    cdef bint _turn(self, const double[::1] vector, double[::1] result) noexcept nogil
    cdef void _dilate(self) noexcept nogil


cdef class Adam(Ascent):
    cdef double[::1] mean_slope, mean_square
    cdef double usual_slope
