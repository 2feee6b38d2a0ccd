from touaco._search.solution cimport Solution


cdef bint transfer(Solution solution, int job, int partner) noexcept nogil
cdef bint split(Solution solution, int job) noexcept nogil
cdef bint regroup(Solution solution, int job) noexcept nogil
