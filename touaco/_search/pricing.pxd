from touaco._search.solution cimport Solution


cdef bint reprice(Solution solution) noexcept nogil
cdef void price_all(Solution solution) noexcept nogil
