from touaco._search.solution cimport Board


cdef bint shift(Board board, int index) noexcept nogil
cdef bint relocate(Board board, int index) noexcept nogil
cdef bint reorder(Board board, int index) noexcept nogil
cdef bint exchange(Board board, int index) noexcept nogil
cdef bint trade_windows(Board board, int index) noexcept nogil
cdef bint insert_anywhere(Board board, int index, int machine, int time) noexcept nogil
cdef bint insert_on(Board board, int index, int machine, int time) noexcept nogil
