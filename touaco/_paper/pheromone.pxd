cimport cython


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

    cdef int update(self, const Deposit* deposits, int count) except -1 nogil
