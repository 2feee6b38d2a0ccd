from touaco._search.solution cimport Board


cdef enum:
    MAX_GROUP = 8


# Batches that are off the board, in the order in which they are to run.
cdef struct Group:
    int count
    int members[MAX_GROUP]


# Where a group stood: on `machine` behind `before`, from `begin` until it was free at `end`.
cdef struct Site:
    int machine
    int before
    int begin
    int end


cdef Site lift(Board board, int first, int count, Group* group) noexcept nogil
cdef int spare_time(Board board, const Site* site, const Group* group) noexcept nogil
cdef bint refill(Board board, const Site* site, const Group* group) noexcept nogil
cdef bint refill_at(Board board, const Site* site, const Group* group, int start) noexcept nogil
cdef bint insert(Board board, int index, int machine, int time) noexcept nogil
cdef bint place(Board board, int index, int machine, int before, int start) noexcept nogil
cdef void take_stock(Board board) noexcept nogil
