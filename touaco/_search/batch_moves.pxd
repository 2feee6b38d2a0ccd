from touaco._search.placing cimport Vacancy
from touaco._search.solution cimport Solution


cdef bint relocate(Solution solution, int index) noexcept nogil
cdef bint trade_windows(Solution solution, int index) noexcept nogil
cdef bint insert_anywhere(Solution solution, int index, const Vacancy* origin) noexcept nogil
cdef bint insert_on(Solution solution, int index, int machine, int time) noexcept nogil
cdef bint shift(Solution solution, int index) noexcept nogil
cdef bint swap(Solution solution, int index) noexcept nogil
