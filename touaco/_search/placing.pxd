from touaco._search.solution cimport Solution


cdef enum:
    MAX_GROUP = 8


# Batches that are out of the solution, in the order in which they are to run.
cdef struct Group:
    int count
    int members[MAX_GROUP]


# Where a group stood: on `machine` behind `before`, from `begin` until it was free at `end`.
cdef struct Vacancy:
    int machine
    int before
    int begin
    int end


cdef Vacancy lift(Solution solution, int first, int count, Group* group) noexcept nogil
cdef int spare_time(Solution solution, const Vacancy* vacancy, const Group* group) noexcept nogil
cdef bint close_up(Solution solution, const Vacancy* vacancy) noexcept nogil
cdef bint refill(Solution solution, const Vacancy* vacancy, const Group* group) noexcept nogil
cdef bint insert(Solution solution, int index, int machine, int time) noexcept nogil
cdef bint place(Solution solution, int index, int machine, int before, int start) noexcept nogil
cdef void recompute_totals(Solution solution) noexcept nogil
