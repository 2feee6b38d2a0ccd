"""What the ovens draw together, and what their use of the site's surplus costs."""

cimport cython

from touaco._problem.costs cimport NONE, Step
from touaco._problem.pauses cimport STAYS_READY, Rest, per_kw

import numpy as np

_SAVED = np.dtype([("load", np.double), ("cell", np.intp)])


@cython.final
cdef class Usage:
    """How much of something is in use in each cell of time. Changes can be undone."""

    def __init__(self, cells):
        self.load, self.saved = np.zeros(cells), np.empty(cells, _SAVED)
        self.is_saved = np.zeros(cells, np.uint8)


@cython.final
cdef class Loads:
    def __init__(self, problem):
        self.site = site = problem.site
        self.costs, self.intervals = problem.costs, site.intervals
        self.pieces, self.first_piece = site.pieces, site.first_piece
        reached = np.maximum.accumulate(site.intervals["end"])
        firsts = np.searchsorted(reached, np.arange(problem.slots + 1), side="right")
        self.first_interval = firsts.astype(np.intc)
        self.usage = Usage(len(site.intervals) + (problem.slots if len(site.pieces) else 0))

    @property
    def by_interval(self):
        return self.usage.load.base[:self.intervals.shape[0]]

    def surplus_cost(self):
        cdef double cost = 0
        cdef int slot
        for slot in range(self.usage.load.shape[0] - self.intervals.shape[0]):
            cost += self.surplus(slot, self.usage.load[self.intervals.shape[0] + slot])
        return cost

    def add_all(self, const int[:, ::1] rows):
        """Each row is a `Draw`. Returns what the energy of its pause and set-up costs."""
        cdef double[::1] energy = np.zeros(rows.shape[0])
        cdef Py_ssize_t at
        with nogil:
            for at in range(rows.shape[0]):
                self.add_run(<const Draw*>&rows[at, 0], 1)
                energy[at] = self.add_pause(<const Draw*>&rows[at, 0], 1)
            self.usage.commit()
        return energy.base

    def alone(self, starts, int machine, int length, int family=NONE, power=None):
        """What a run, or else a steady `power`, does at each start if nothing else draws.

        Returns the intervals and their loads by [start, place].
        """
        firsts, starts = np.asarray(self.first_interval)[starts], np.asarray(starts, np.intc)
        lasts = np.searchsorted(self.site.intervals["begin"], starts + length)
        places = firsts[:, None] + np.arange((lasts - firsts).max(initial=0))
        cdef const int[::1] begins = starts
        cdef const int64_t[:, ::1] interval = places
        cdef double[:, ::1] loads = np.zeros(places.shape)
        cdef Draw draw = Draw(machine, family, NONE, 0, 0, length, Choice(STAYS_READY, -1, -1))
        cdef bint is_run = power is None
        cdef double steady = power or 0
        cdef Py_ssize_t at, place
        with nogil:
            for at in range(begins.shape[0]):
                draw.start = begins[at]
                if is_run:
                    self.add_run(&draw, 1)
                else:
                    self.add(draw.start, draw.start + length, steady)
                for place in range(interval.shape[1]):
                    if interval[at, place] < self.intervals.shape[0]:
                        loads[at, place] = self.usage.load[interval[at, place]]
                self.usage.undo()
        return places.clip(max=self.intervals.shape[0] - 1), loads.base

    cdef void add(self, int begin, int end, double power) noexcept nogil:
        if power == 0 or begin >= end:
            return
        cdef Py_ssize_t cell = self.first_interval[begin], intervals = self.intervals.shape[0]
        cdef double overlap
        cdef const Interval* interval
        cdef int slot
        while cell < intervals and self.intervals[cell].begin < end:
            interval = &self.intervals[cell]
            overlap = min(interval.end, <double>end) - max(interval.begin, <double>begin)
            self.usage.change(cell, max(overlap, 0.0) * interval.scale * power)
            cell += 1
        for slot in range(begin, end if self.first_piece[begin] < self.first_piece[end] else begin):
            if self.first_piece[slot] < self.first_piece[slot + 1]:
                self.usage.change(intervals + slot, power)

    cdef void add_run(self, const Draw* draw, int sign) noexcept nogil:
        cdef const Step* step = self.costs.first_step(draw.machine, draw.family)
        cdef int done = 0, until
        while done < draw.length:
            until = min(step.until, draw.length)
            self.add(draw.start + done, draw.start + until, sign * step.power)
            done, step = until, step + 1

    cdef double add_pause(self, const Draw* draw, int sign) noexcept nogil:
        """Returns what its energy costs."""
        if self.costs.pauses.rest_count[draw.machine] == 0:
            return 0
        cdef double idle = sign * self.costs.pauses.idle_power[draw.machine], cost = 0
        cdef int time = max(draw.since, self.costs.pauses.since[draw.machine])
        cdef const Rest* rest = &self.costs.pauses.rests[draw.machine, max(draw.choice.rest, 0)]
        if draw.length == 0:
            if draw.since == NONE and not self.costs.pauses.starts_warm[draw.machine]:
                return 0
            return _go_on(self, &time, time + rest.cool, sign * rest.cool_power)
        if draw.choice.rest != STAYS_READY:
            if draw.choice.cooling != NONE:
                cost += _go_on(self, &time, draw.choice.cooling, idle)
                cost += _go_on(self, &time, time + rest.cool, sign * rest.cool_power)
            cost += _go_on(self, &time, draw.choice.warming, sign * rest.power)
            cost += _go_on(self, &time, time + rest.warm, sign * rest.warm_power)
        return cost + _go_on(self, &time, draw.start, idle)


cdef inline double _go_on(Loads loads, int* time, int until, double power) noexcept nogil:
    """Draw this power from the `time` on, which then moves to `until`. Returns the cost."""
    cdef int begin = time[0]
    time[0] = until
    loads.add(begin, until, power)
    return power * per_kw(&loads.costs.meter[0], begin, until)
