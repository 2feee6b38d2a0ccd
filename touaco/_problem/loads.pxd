cimport cython
from libc.stdint cimport int64_t

from touaco._problem.costs cimport Costs
from touaco._problem.pauses cimport Choice


cdef struct Interval:
    double begin
    double end
    double scale


cdef struct Piece:
    double surplus
    double below
    double above


# A batch with the pause before it; or, with a `length` of 0, an oven's last cool-down.
cdef struct Draw:
    int machine
    int family
    int since  # the end of the batch before, or NONE
    int ready  # where the set-up begins
    int start
    int length
    Choice choice


cdef struct Saved:
    double load
    Py_ssize_t cell


@cython.final
cdef class Usage:
    cdef double[::1] load  # by cell
    # What has changed since the last `commit`.
    cdef Saved[::1] saved
    cdef unsigned char[::1] is_saved
    cdef int saved_count

    cdef inline void change(self, Py_ssize_t cell, double amount) noexcept nogil:
        if not self.is_saved[cell]:
            self.saved[self.saved_count] = Saved(self.load[cell], cell)
            self.saved_count += 1
            self.is_saved[cell] = True
        self.load[cell] += amount

    cdef inline void commit(self) noexcept nogil:
        cdef int entry
        for entry in range(self.saved_count):
            self.is_saved[self.saved[entry].cell] = False
        self.saved_count = 0

    cdef inline void undo(self) noexcept nogil:
        cdef int entry
        for entry in range(self.saved_count):
            self.load[self.saved[entry].cell] = self.saved[entry].load
        self.commit()


@cython.final
cdef class Loads:
    cdef object site
    cdef Costs costs
    cdef const Interval[::1] intervals
    cdef const Piece[::1] pieces
    cdef const int[::1] first_interval, first_piece
    cdef Usage usage  # its cells are the intervals, and then the slots if there is a surplus

    cdef void add(self, int begin, int end, double power) noexcept nogil
    cdef void add_run(self, const Draw* draw, int sign) noexcept nogil
    cdef double add_pause(self, const Draw* draw, int sign) noexcept nogil

    cdef inline double surplus(self, int slot, double power) noexcept nogil:
        """What the site adds to the cost of so many kW in a slot. It never falls with more."""
        cdef double cost = 0
        cdef const Piece* piece
        cdef int index
        for index in range(self.first_piece[slot], self.first_piece[slot + 1]):
            piece = &self.pieces[index]
            cost += piece.below * min(power, piece.surplus)
            cost += piece.above * max(power - piece.surplus, 0.0)
        return cost
