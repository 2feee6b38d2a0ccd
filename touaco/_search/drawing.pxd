cimport cython

from touaco._problem.loads cimport Draw, Loads
from touaco._search.solution cimport Solution


cdef struct Entry:
    Draw draw
    double detour  # what the energy of its pause costs above the cheapest
    int index


@cython.final
cdef class Drawing:
    cdef Solution solution
    cdef readonly Loads loads
    cdef Entry[::1] drawn, fresh  # by batch, as the loads have it; and by change of a move
    cdef bint for_room  # whether the ceilings are the objective, instead of cost
    cdef double stress  # as in `search_site`

    cdef int crowded_job(self) noexcept nogil
    cdef bint follow(self, double allowed) noexcept nogil
