"""The cheapest pause from any of many ends, for one time after another, in O(rests) a slot.

It keeps the timing, the programme for a few jobs and the bound's paths linear in the slots.
"""

cimport cython
from libc.math cimport INFINITY

from touaco._problem.costs cimport Costs
from touaco._problem.pauses cimport Rest, ways_of

import numpy as np

WAY = np.dtype([("cost", np.double), ("since", np.intc), ("warmed", np.intc)])
_WAYS = np.dtype([(state, WAY) for state in ("before", "during", "after")])


@cython.final
cdef class Waits:
    def __init__(self, Costs costs):
        self.pauses = costs.pauses
        self.resting = np.zeros(self.pauses.rests.shape[1], _WAYS)

    cdef void begin(
        self, int machine, int least, const double* ended, int first, int last
    ) noexcept nogil:
        """`ended[i]` is what it costs to end at `first + i`; it is read no sooner than that time.

        A pause takes `least` slots or more.
        """
        cdef int rest
        self.machine, self.least, self.ended = machine, max(least, 0), ended
        self.first, self.last, self.time = first, last, first
        self.are_free = self.pauses.rest_count[machine] == 0
        self.best = self.ready = Way(INFINITY, first, 0)
        for rest in range(self.pauses.rest_count[machine]):
            self.resting[rest] = ways_of(INFINITY, INFINITY, INFINITY)

    cdef void advance(self) noexcept nogil:
        cdef int time = self.time, end = time - self.least, index
        cdef Ways* ways
        if time > self.first:
            self.ready.cost += self.pauses.idle_slot(self.machine, time - 1)
        if self.first <= end <= self.last:
            keep_cheaper(
                &self.ready,
                self.ended[end - self.first] + self.pauses.idle(self.machine, end, time),
                end,
            )
        self.best = self.ready
        for index in range(self.pauses.rest_count[self.machine]):
            ways = &self.resting[index]
            _advance_rest(self, index, ways)
            keep_cheaper(&self.best, ways.after.cost, ways.after.since)
        self.time += 1


cdef inline void _advance_rest(Waits waits, int index, Ways* ways) noexcept nogil:
    cdef const Rest* rest = &waits.pauses.rests[waits.machine, index]
    cdef int at = waits.time - rest.cool - rest.warm, end = min(at, waits.time - waits.least)
    cdef double cost
    cdef Ways fresh
    if end < waits.first:
        return
    if at > waits.first:
        waits.pauses.wait(waits.machine, rest, ways, at - 1)
    if end == at <= waits.last:
        keep_cheaper(&ways.before, waits.ended[end - waits.first], end)
    elif end <= waits.last:  # the least pause is longer than this rest, so the end joins in late
        fresh = waits.pauses.across(waits.machine, index, end, at)
        cost = waits.ended[end - waits.first]
        keep_cheaper(&ways.before, cost + fresh.before.cost, end)
        keep_cheaper(&ways.during, cost + fresh.during.cost, end)
        keep_cheaper(&ways.after, cost + fresh.after.cost, end)
    waits.pauses.switch(rest, ways, at)
