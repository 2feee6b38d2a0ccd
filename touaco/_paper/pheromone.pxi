# One table of pheromone per objective, over (item, start).
#
# Pairs without a recent deposit all have one common level, so only the others are stored.

cimport cython
from libc.string cimport memmove

import numpy as np

MARK = np.dtype([("start", np.intc), ("level", np.double, OBJECTIVES)], align=True)


cdef enum:
    MAKESPAN = 0
    COST = 1
    OBJECTIVES = 2


# An (item, start) pair that has more than the common level in one of the tables.
cdef struct Mark:
    int start
    double level[OBJECTIVES]


@cython.final
cdef class Pheromone:
    cdef double common, floor, rho
    # An item's marks are marks[first[item]:first[item + 1]], earliest start first.
    cdef Mark[::1] marks, spare
    cdef Py_ssize_t[::1] first

    def __init__(self, int items, double initial, double floor, double rho):
        self.common, self.floor, self.rho = initial, floor, rho
        self.marks, self.spare = np.empty(1, MARK), np.empty(1, MARK)
        self.first = np.zeros(items + 1, np.intp)

    def update(self, list deposits):
        """Evaporate everywhere, then deposit on the two tables by turns. O(marks)."""
        cdef Py_ssize_t items = self.first.shape[0] - 1, item, index, begin, end = 0
        cdef Py_ssize_t count = len(deposits), needed = self.first[items] + count * items
        cdef const int* starts[2 * OBJECTIVES]
        cdef double amounts[2 * OBJECTIVES]
        cdef const int[::1] start
        for index in range(count):
            amounts[index], start = deposits[index]
            starts[index] = &start[0]
        if self.spare.shape[0] < needed:
            self.spare = np.empty(needed + needed // 2, MARK)
        self.common = self._evaporated(self.common)
        for item in range(items):
            begin = end
            for index in range(self.first[item], self.first[item + 1]):
                end += self._carry_over(&self.marks[index], &self.spare[end])
            for index in range(count if self.rho else 0):
                end += self._deposit(starts[index][item], index % 2, amounts[index], begin, end)
            self.first[item] = begin
        self.first[items], self.marks, self.spare = end, self.spare, self.marks

    cdef inline double _evaporated(self, double level) noexcept:
        return max(self.floor, (1 - self.rho) * level)

    cdef inline bint _carry_over(self, const Mark* old, Mark* new) noexcept:
        """Whether the mark still stands out once it has evaporated."""
        new.start = old.start
        new.level[MAKESPAN] = self._evaporated(old.level[MAKESPAN])
        new.level[COST] = self._evaporated(old.level[COST])
        return max(new.level[MAKESPAN], new.level[COST]) > self.common

    cdef inline bint _deposit(
        self, int start, int objective, double amount, Py_ssize_t begin, Py_ssize_t end
    ) noexcept:
        """Add to an item's marks, which are spare[begin:end]. Whether that took a new mark."""
        cdef Mark* marks = &self.spare[0]
        while begin < end and marks[begin].start < start:
            begin += 1
        cdef bint is_new = begin == end or marks[begin].start != start
        if is_new:
            memmove(marks + begin + 1, marks + begin, (end - begin) * sizeof(Mark))
            marks[begin].start = start
            marks[begin].level[MAKESPAN] = marks[begin].level[COST] = self.common
        marks[begin].level[objective] += amount
        return is_new
