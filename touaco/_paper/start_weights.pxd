cimport cython
from libc.stdlib cimport abs

from touaco._paper.score cimport power


# The sum and the largest of some starts' weights.
cdef struct Tally:
    double total
    double top


cdef inline Tally merged(Tally one, Tally other) noexcept nogil:
    return Tally(one.total + other.total, max(one.top, other.top))


cdef inline Tally scaled(Tally tally, double factor) noexcept nogil:
    return Tally(factor * tally.total, factor * tally.top)


@cython.final
cdef class StartWeights:
    cdef double beta
    cdef int cycle  # the prices repeat after this many slots
    cdef const int[::1] edge  # by period, with one more for the end
    cdef const int[::1] width  # by period
    cdef const int[::1] period  # by slot
    cdef const double[::1] dearness  # the running sum of the prices
    cdef const double[::1] inside  # by period: `cheap` of any window that lies wholly in it
    cdef double[::1] fits  # by the difference in slots
    cdef const int[::1] kind  # by batch: which of the distinct lengths it has
    cdef Tally[:, ::1] onward  # [slot of the cycle, kind]: `cheap` from there to the period's end
    cdef Tally[:, ::1] untouched  # [kind, period]: the weights, where no batch is near

    cdef inline double fit(self, int width, int length) noexcept nogil:
        return self.fits[abs(width - length)]

    cdef inline double cheap(self, int start, int length) noexcept nogil:
        cdef double dearness = self.dearness[start + length] - self.dearness[start]
        return power(length / (length + dearness), self.beta)

    cdef inline int count_inside(self, int period, int begin, int end, int length) noexcept nogil:
        """How many starts from `begin` up to `end` have their whole window in the period."""
        return max(min(end, self.edge[period + 1] - length + 1) - begin, 0)

    cdef inline Tally cheap_between(
        self, int period, int begin, int end, int length, int kind
    ) noexcept nogil:
        """The starts from `begin` up to `end`, all in one period."""
        cdef int row = begin % self.cycle
        if end == self.edge[period + 1] < self.period.shape[0] and row < self.onward.shape[0]:
            return self.onward[row, kind]
        cdef int alike = self.count_inside(period, begin, end, length), start
        cdef Tally tally = scaled(Tally(alike, alike > 0), self.inside[period])
        cdef double cheap
        for start in range(begin + alike, end):
            cheap = self.cheap(start, length)
            tally = merged(tally, Tally(cheap, cheap))
        return tally
