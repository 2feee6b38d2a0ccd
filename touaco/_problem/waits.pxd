cimport cython

from touaco._problem.pauses cimport Pauses, Way, Ways, keep_cheaper


@cython.final
cdef class Waits:
    cdef Pauses pauses
    cdef Ways[::1] resting  # by rest
    cdef Way ready  # without a rest
    cdef Way best  # the answer of `until`, with the end that it came from
    cdef const double* ended
    cdef int machine, least, first, last, time
    cdef bint are_free

    cdef void begin(
        self, int machine, int least, const double* ended, int first, int last
    ) noexcept nogil
    cdef void advance(self) noexcept nogil

    cdef inline double until(self, int time) noexcept nogil:
        """The least cost of an end and the pause from it to `time`, which may never fall."""
        if self.are_free:
            while self.time <= min(time - self.least, self.last):
                keep_cheaper(&self.best, self.ended[self.time - self.first], self.time)
                self.time += 1
        else:
            while self.time <= time:
                self.advance()
        return self.best.cost
