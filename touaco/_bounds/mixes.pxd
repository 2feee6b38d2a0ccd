cimport cython
from libc.stdint cimport int64_t

from touaco._problem.loads cimport Loads


# What some machines draw together.
cdef struct Mix:
    double power
    double worth
    int before  # its place in the list without the last machine
    int level  # of that machine; negative if it draws nothing


@cython.final
cdef class Mixes:
    cdef Loads loads
    cdef const double[::1] power  # as in `SiteDraws`, as is the next
    cdef const int[::1] first_level
    cdef const int[::1] group_of  # by machine
    cdef Mix[:, ::1] lists  # for so many machines, and a spare one; power and worth both rise
    cdef double most_power, room, grains, grain
    cdef int64_t work

    cdef double best(self, int slot, const double* toll, double room, double* chosen) noexcept nogil
    cdef int _add_machine(self, int machine, int bases, int slot, const double* toll) noexcept nogil
    cdef int _merge(self, int machine, int olds, int bases, Mix more) noexcept nogil
