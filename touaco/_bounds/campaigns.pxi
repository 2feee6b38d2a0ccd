# Rows that keep a path from sharing one set-up or warm-up among many rides of the same job.
#
# A campaign is an oven's batches from one set-up to the next or, without set-ups, until it is
# switched off. A job rides on an oven no more often than campaigns there meet its window. The
# multiplier is a rebate that each ride gives up, and each such campaign earns. A late fee counts
# against both.

cimport cython
from libc.math cimport INFINITY

import numpy as np


@cython.final
cdef class Campaigns:
    cdef Knapsacks knapsacks
    # By member: its entry among the riders of its own type, and the periods that this type takes.
    cdef const int[::1] own, span
    cdef const int[::1] first_member  # by layer, and one more
    cdef double[::1] opening, closing  # by period
    cdef double* slope  # by member: its rides less its campaigns

    def __init__(self, network, Knapsacks knapsacks):
        types, (number, member) = network.types, network.types.riders[:, :2].T
        own = np.flatnonzero(member >= types.first_job[number])
        self.knapsacks, self.own = knapsacks, own[np.argsort(member[own])].astype(np.intc)
        self.span = np.repeat(-(-types.length // types.period), np.diff(types.first_job))
        firsts = [*(layer[4] for layer in network.layers), -1]
        self.first_member = types.first_job[firsts].astype(np.intc)
        self.opening, self.closing = np.zeros((2, types.periods))

    cdef double price(self, int layer, int last) noexcept nogil:
        """By period up to the `last`: what a campaign pays for its first start, and for its last
        end. Returns the sum of the rebates.
        """
        cdef int member, period
        cdef double rebate, lost, before, total = 0
        cdef const Rider* rider
        cdef double* opening = &self.opening[0]
        cdef double* closing = &self.closing[0]
        for period in range(last + 1):
            opening[period] = closing[period] = 0
        for member in range(self.first_member[layer], self.first_member[layer + 1]):
            rider, rebate = &self.knapsacks.riders[self.own[member]], self.knapsacks.rebate[member]
            if rebate == 0 or rider.first > last:
                continue
            closing[rider.first] -= rebate
            period, before, total = min(rider.last, rider.free_until), 0, total + rebate
            period = max(rider.first - 1, period - self.span[member])
            while period <= last and before < rebate:
                lost = min(self._fee(member, period), rebate)
                opening[period] += lost - before
                before, period, self.knapsacks.work = lost, period + 1, self.knapsacks.work + 8
        for period in range(last):
            opening[period + 1] += opening[period]
            closing[period + 1] += closing[period]
        return total

    cdef inline void count_ride(self, const Rider* rider, int end) noexcept nogil:
        cdef double rebate = self.knapsacks.rebate[rider.member]
        self.slope[rider.member] += self.knapsacks.late_fee(rider, end) <= rebate

    cdef void count(self, int layer, int start, int end) noexcept nogil:
        """A campaign, by its first start and its last end."""
        cdef int member, first
        for member in range(self.first_member[layer], self.first_member[layer + 1]):
            if end >= (first := self.knapsacks.riders[self.own[member]].first):
                self.slope[member] -= (
                    start + 1 < first or self._fee(member, start) <= self.knapsacks.rebate[member]
                )
        self.knapsacks.work += 4 * (self.first_member[layer + 1] - self.first_member[layer])

    cdef inline double _fee(self, int member, int start) noexcept nogil:
        """The least that the job pays in a campaign that begins in this period."""
        cdef const Rider* rider = &self.knapsacks.riders[self.own[member]]
        cdef int end = start + self.span[member]
        return INFINITY if end > rider.last else self.knapsacks.late_fee(rider, end)
