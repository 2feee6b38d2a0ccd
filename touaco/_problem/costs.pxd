cimport cython


# A running sum as two doubles, so that a huge term leaves the digits of the later ones intact.
cdef struct Sum:
    double high
    double low


@cython.final
cdef class Costs:
    cdef const Sum[::1] meter  # what one kW has cost by the start of each slot
    cdef const double[::1] power, pause_power
    cdef const int[::1] changeover
    cdef readonly object least_pauses
    cdef bint pauses_cost  # otherwise a hot loop may skip `pause`

    cdef inline double run(self, int machine, int start, int length) noexcept nogil:
        return self.power[machine] * self.per_kw(start, start + length)

    cdef inline double pause(self, int machine, int begin, int end) noexcept nogil:
        """The wait before a batch: from the end of the one before, or from time 0.

        Its parts add up to the whole, which keeps timing and shortest paths linear in the slots.
        """
        return self.pause_power[machine] * self.per_kw(begin, end) if self.pauses_cost else 0

    cdef inline int least_pause(self, int machine) noexcept nogil:
        """The slots that must lie between two batches."""
        return self.changeover[machine]

    cdef inline double per_kw(self, int begin, int end) noexcept nogil:
        cdef const Sum* meter = &self.meter[0]
        return (meter[end].high - meter[begin].high) + (meter[end].low - meter[begin].low)
