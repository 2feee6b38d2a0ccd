cimport cython


cdef struct Entry:
    int makespan
    double cost
    int* start  # by item


@cython.final
cdef class Archive:
    cdef Entry* entries  # makespan rising, cost falling
    cdef int count, capacity, items
    cdef double tolerance

    cdef int add(self, Entry offered) except -1 nogil
    cdef void clear(self) noexcept nogil
