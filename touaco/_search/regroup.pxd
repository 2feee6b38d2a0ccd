from touaco._search.solution cimport Board


cdef bint regroup(Board board, int job) noexcept nogil
