# One table of pheromone per objective, over (item, start).
#
# Pairs without a recent deposit all have one common level, so only the others are stored.

cimport cython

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


cdef struct Deposit:
    int objective
    double amount
    const int* start  # by item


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

    cdef int update(self, const Deposit* deposits, int count) except -1 nogil:
        """Evaporate everywhere, then deposit. O(marks)."""
        cdef Py_ssize_t items = self.first.shape[0] - 1, item, index, begin, end = 0
        cdef Py_ssize_t needed = self.first[items] + count * items
        if self.spare.shape[0] < needed:
            with gil:
                self.spare = np.empty(needed + needed // 2, MARK)
        self.common = _evaporated(self, self.common)
        for item in range(items):
            begin = end
            for index in range(self.first[item], self.first[item + 1]):
                end += _carry_over(self, &self.marks[index], &self.spare[end])
            for index in range(count):
                if deposits[index].amount > 0:
                    end += _deposit(self, &deposits[index], item, begin, end)
            self.first[item] = begin
        self.first[items] = end
        with gil:
            self.marks, self.spare = self.spare, self.marks
        return 0


cdef inline double _evaporated(Pheromone pheromone, double level) noexcept nogil:
    return max(pheromone.floor, (1 - pheromone.rho) * level)


cdef inline bint _carry_over(Pheromone pheromone, const Mark* old, Mark* new) noexcept nogil:
    """Whether the mark still stands out once it has evaporated."""
    new.start = old.start
    new.level[MAKESPAN] = _evaporated(pheromone, old.level[MAKESPAN])
    new.level[COST] = _evaporated(pheromone, old.level[COST])
    return max(new.level[MAKESPAN], new.level[COST]) > pheromone.common


cdef inline bint _deposit(
    Pheromone pheromone, const Deposit* deposit, Py_ssize_t item, Py_ssize_t begin, Py_ssize_t end
) noexcept nogil:
    """Add to the item's marks, which are spare[begin:end]. Whether that took a new mark."""
    cdef Mark* marks = &pheromone.spare[0]
    cdef int start = deposit.start[item]
    while begin < end and marks[begin].start < start:
        begin += 1
    cdef bint is_new = begin == end or marks[begin].start != start
    if is_new:
        while end > begin:
            marks[end] = marks[end - 1]
            end -= 1
        marks[begin].start = start
        marks[begin].level[MAKESPAN] = marks[begin].level[COST] = pheromone.common
    marks[begin].level[deposit.objective] += deposit.amount
    return is_new
