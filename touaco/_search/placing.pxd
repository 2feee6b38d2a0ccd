from touaco._search.solution cimport Solution


# Where a batch stood: on `machine` behind `before`, from `begin` to `end`, with its leads.
cdef struct Vacancy:
    int machine
    int before
    int begin
    int end


cdef Vacancy lift(Solution solution, int index) noexcept nogil
cdef bint refill(Solution solution, const Vacancy* vacancy, int index) noexcept nogil
cdef bint insert(Solution solution, int index, int machine, int time) noexcept nogil
cdef bint place(Solution solution, int index, int machine, int before, int start) noexcept nogil
cdef void settle_all(Solution solution) noexcept nogil
cdef void settle(Solution solution, int index) noexcept nogil
