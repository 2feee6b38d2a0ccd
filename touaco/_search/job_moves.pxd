from touaco._search.solution cimport Board


cdef bint transfer(Board board, int job, int partner) noexcept nogil
cdef bint merge(Board board, int job, int partner) noexcept nogil
cdef bint split(Board board, int job) noexcept nogil
cdef bint refit(Board board, int index) noexcept nogil
