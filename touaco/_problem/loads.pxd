cimport cython
from libc.stdint cimport int64_t

from touaco._problem.costs cimport Costs
from touaco._problem.pauses cimport Choice


cdef struct Gauge:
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
cdef class Loads:
    cdef object site
    cdef Costs costs
    cdef const Gauge[::1] gauges
    cdef const Piece[::1] pieces
    cdef const int[::1] first_gauge, first_piece
    cdef double[::1] load  # by cell: the gauges, and then the slots
    # Above its room under a ceiling, a gauge pays that ceiling's weight for the excess and `step`.
    cdef const double[:, ::1] room
    cdef const double[::1] least_room, weight
    cdef double step
    cdef double[::1] stress  # by gauge: a factor on its penalties
    cdef readonly int over  # how many gauges do
    cdef int64_t work

    # What has changed since the last `commit`.
    cdef Saved[::1] saved
    cdef unsigned char[::1] is_saved
    cdef int saved_count, saved_over

    cdef double add(self, int begin, int end, double power, bint for_good) noexcept nogil
    cdef double add_run(self, const Draw* draw, int sign) noexcept nogil
    cdef double add_pause(self, const Draw* draw, int sign, double* energy) noexcept nogil
    cdef bint is_crowded(self, const Draw* draw) noexcept nogil
    cdef void stress_excesses(self, double gain) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil

    cdef inline double surplus(self, int slot, double power) noexcept nogil:
        """What the site adds to the cost of so many kW in a slot. It never falls with more."""
        return self.shared_surplus(slot, power, 1)

    cdef inline double own_surplus(self, int slot, double power) noexcept nogil:
        """The least of that for one oven. Ovens raise each other's cost beyond the surplus, but
        may all share the cost within it.
        """
        return self.shared_surplus(slot, power, 1.0 / self.costs.pauses.rest_count.shape[0])

    cdef inline double shared_surplus(self, int slot, double power, double share) noexcept nogil:
        cdef double cost = 0
        cdef const Piece* piece
        cdef int index
        for index in range(self.first_piece[slot], self.first_piece[slot + 1]):
            piece = &self.pieces[index]
            cost += share * piece.below * min(power, piece.surplus)
            cost += piece.above * max(power - piece.surplus, 0.0)
        return cost
