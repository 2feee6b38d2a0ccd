from touaco._search.solution cimport Solution


cdef bint regroup(Solution solution, int job) noexcept nogil
