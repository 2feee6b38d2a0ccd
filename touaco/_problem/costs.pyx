"""What a run and a pause cost. Every solver and every bound asks here; see `costs.pxd`."""

cimport cython

import numpy as np

SUM = np.dtype([("high", np.double), ("low", np.double)])


def running_sums(const double[::1] terms):
    """The sums of the first 0 to n terms."""
    cdef Sum[::1] sums = np.zeros(terms.shape[0] + 1, SUM)
    cdef Sum total
    cdef Py_ssize_t index
    with nogil:
        for index in range(terms.shape[0]):
            total = _two_sum(sums[index].high, terms[index])
            sums[index + 1] = _two_sum(total.high, total.low + sums[index].low)
    return sums.base


cdef inline Sum _two_sum(double one, double other) noexcept nogil:
    """Knuth's: `low` is exactly what `high` rounded off."""
    cdef double high = one + other, taken = high - one
    return Sum(high, (one - (high - taken)) + (other - taken))


@cython.final
cdef class Costs:
    def __init__(self, problem):
        self.meter = running_sums(problem.price * problem.hours(1))
        self.power, self.pause_power = problem.power, problem.pause_power
        self.pauses_cost = problem.pause_power.any()
        self.changeover = self.least_pauses = problem.changeover

    def runs(self, machine, start, end):
        """The costs of many runs. The arguments are broadcast to one row."""
        return _price(self, machine, start, end, True)

    def pauses(self, machine, begin, end):
        return _price(self, machine, begin, end, False)


cdef _price(Costs costs, machine, begin, end, bint running):
    cdef int[:, ::1] spans = np.empty((3, np.broadcast(machine, begin, end).size), np.intc)
    spans.base[0], spans.base[1], spans.base[2] = machine, begin, end
    cdef double[::1] priced = np.empty(spans.shape[1])
    cdef Py_ssize_t at
    with nogil:
        for at in range(priced.shape[0]):
            if running:
                priced[at] = costs.run(spans[0, at], spans[1, at], spans[2, at] - spans[1, at])
            else:
                priced[at] = costs.pause(spans[0, at], spans[1, at], spans[2, at])
    return priced.base
