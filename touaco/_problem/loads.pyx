"""What the ovens draw together, and what the site adds to the cost for it.

That is the worth of surplus, and a penalty for passing the ceilings that a search has set.
"""

cimport cython

from touaco._problem.costs cimport NONE, Step
from touaco._problem.meter cimport per_kw
from touaco._problem.pauses cimport STAYS_READY, Rest

import numpy as np

_SAVED = np.dtype([("load", np.double), ("cell", np.intp)])
cdef double STRESS_KEPT = 0.998  # with a shorter memory, a search for room goes in circles


@cython.final
cdef class Loads:
    def __init__(self, problem):
        self.site = site = problem.site
        self.costs, self.gauges = problem.costs, site.gauges
        self.pieces, self.first_piece = site.pieces, site.first_piece
        reached = np.maximum.accumulate(site.gauges["end"])
        firsts = np.searchsorted(reached, np.arange(problem.slots + 1), side="right")
        self.first_gauge = firsts.astype(np.intc)
        cells = len(site.gauges) + problem.slots
        self.load, self.saved = np.zeros(cells), np.empty(cells, _SAVED)
        self.is_saved = np.zeros(cells, np.uint8)
        self.set_ceilings(np.full(site.charges.shape, np.inf), site.charges[0], 0)

    @property
    def by_gauge(self):
        return self.load.base[:self.gauges.shape[0]]

    def set_ceilings(self, rises, weight, double step):
        """The load may rise so far above each ceiling, by [month, ceiling], without a penalty."""
        self.room = room = np.maximum(self.site.free + rises[self.site.month], 0) + self.site.slack
        self.least_room, self.weight, self.step = room.min(axis=1), weight, step
        self.stress = np.ones(len(room))
        self.over = self.saved_over = (self.by_gauge > self.least_room).sum()

    def surplus_cost(self):
        cdef double cost = 0
        cdef int slot
        for slot in range(self.first_piece.shape[0] - 1):
            cost += self.surplus(slot, self.load[self.gauges.shape[0] + slot])
        return cost

    def add_all(self, const int[:, ::1] rows):
        """Each row is a `Draw`. Returns what the energy of its pause and set-up costs."""
        cdef double[::1] energy = np.zeros(rows.shape[0])
        cdef Py_ssize_t at
        with nogil:
            for at in range(rows.shape[0]):
                self.add_run(<const Draw*>&rows[at, 0], 1)
                self.add_pause(<const Draw*>&rows[at, 0], 1, &energy[at])
            self.commit()
        return energy.base

    def alone(self, starts, int machine, int length, int family=NONE, power=None):
        """What a run, or else a steady `power`, does at each start if nothing else draws.

        Returns the gauges and their loads by [start, place], and by start the least that the site
        costs it beside other ovens.
        """
        firsts, starts = np.asarray(self.first_gauge)[starts], np.asarray(starts, np.intc)
        lasts = np.searchsorted(self.site.gauges["begin"], starts + length)
        places = firsts[:, None] + np.arange((lasts - firsts).max(initial=0))
        cdef const int[::1] begins = starts
        cdef const int64_t[:, ::1] gauge = places
        cdef double[:, ::1] loads = np.zeros(places.shape)
        cdef double[::1] costs = np.zeros(len(starts))
        cdef Draw draw = Draw(machine, family, NONE, 0, 0, length, Choice(STAYS_READY, -1, -1))
        cdef bint is_run = power is None
        cdef double steady = power or 0
        cdef Py_ssize_t at, place, slot
        with nogil:
            for at in range(begins.shape[0]):
                draw.start = begins[at]
                if is_run:
                    self.add_run(&draw, 1)
                else:
                    self.add(draw.start, draw.start + length, steady, True)
                for place in range(gauge.shape[1]):
                    if gauge[at, place] < self.gauges.shape[0]:
                        loads[at, place] = self.load[gauge[at, place]]
                for slot in range(draw.start, draw.start + length):
                    costs[at] += self.own_surplus(slot, self.load[self.gauges.shape[0] + slot])
                self.undo()
        return places.clip(max=self.gauges.shape[0] - 1), loads.base, costs.base

    cdef double add(self, int begin, int end, double power, bint for_good) noexcept nogil:
        """What so many kW more in these slots add to the site's cost."""
        if power == 0 or begin >= end:
            return 0
        cdef Py_ssize_t cell = self.first_gauge[begin], gauges = self.gauges.shape[0]
        cdef double cost = 0, overlap, old, new, room
        cdef const Gauge* gauge
        cdef int slot
        while cell < gauges and self.gauges[cell].begin < end:
            gauge, old, room = &self.gauges[cell], self.load[cell], self.least_room[cell]
            overlap = min(gauge.end, <double>end) - max(gauge.begin, <double>begin)
            new = old + max(overlap, 0.0) * gauge.scale * power
            if max(old, new) > room:
                cost += _penalty(self, cell, new) - _penalty(self, cell, old)
            if for_good:
                self.over += (new > room) - (old > room)
                _set(self, cell, new)
            cell += 1
        self.work += 1 + cell - self.first_gauge[begin]
        for slot in range(begin, end if self.first_piece[begin] < self.first_piece[end] else begin):
            if self.first_piece[slot] < self.first_piece[slot + 1]:
                old = self.load[gauges + slot]
                cost += self.surplus(slot, old + power) - self.surplus(slot, old)
                if for_good:
                    _set(self, gauges + slot, old + power)
                self.work += 1
        return cost

    cdef double add_run(self, const Draw* draw, int sign) noexcept nogil:
        cdef const Step* step = self.costs.first_step(draw.machine, draw.family)
        cdef double cost = 0
        cdef int done = 0, until
        while done < draw.length:
            until = min(step.until, draw.length)
            cost += self.add(draw.start + done, draw.start + until, sign * step.power, True)
            done, step = until, step + 1
        return cost

    cdef double add_pause(self, const Draw* draw, int sign, double* energy) noexcept nogil:
        """Also adds what its energy costs to `energy`."""
        if self.costs.pauses.rest_count[draw.machine] == 0:
            return 0
        cdef double idle = sign * self.costs.pauses.idle_power[draw.machine], cost = 0
        cdef int time = max(draw.since, self.costs.pauses.since[draw.machine])
        cdef const Rest* rest = &self.costs.pauses.rests[draw.machine, max(draw.choice.rest, 0)]
        if draw.length == 0:
            if draw.since == NONE and not self.costs.pauses.starts_warm[draw.machine]:
                return 0
            return _go_on(self, &time, time + rest.cool, sign * rest.cool_power, energy)
        if draw.choice.rest != STAYS_READY:
            if draw.choice.cooling != NONE:
                cost += _go_on(self, &time, draw.choice.cooling, idle, energy)
                cost += _go_on(self, &time, time + rest.cool, sign * rest.cool_power, energy)
            cost += _go_on(self, &time, draw.choice.warming, sign * rest.power, energy)
            cost += _go_on(self, &time, time + rest.warm, sign * rest.warm_power, energy)
        return cost + _go_on(self, &time, draw.start, idle, energy)

    cdef bint is_crowded(self, const Draw* draw) noexcept nogil:
        """Whether a ceiling is passed during a batch, or while its oven gets ready for it."""
        cdef int begin = draw.choice.warming if draw.choice.warming != NONE else draw.since
        cdef Py_ssize_t gauge = self.first_gauge[draw.start if begin == NONE else begin]
        while gauge < self.gauges.shape[0] and self.gauges[gauge].begin < draw.start + draw.length:
            if self.load[gauge] > self.least_room[gauge]:
                return True
            gauge, self.work = gauge + 1, self.work + 1
        return False

    cdef void stress_excesses(self, double gain) noexcept nogil:
        """Weigh the gauges that are over more heavily, and let earlier stress fade."""
        cdef Py_ssize_t gauge
        for gauge in range(self.stress.shape[0]):
            self.stress[gauge] = 1 + STRESS_KEPT * (self.stress[gauge] - 1)
            self.stress[gauge] += gain * (self.load[gauge] > self.least_room[gauge])
        self.work += self.stress.shape[0] // 2

    cdef void commit(self) noexcept nogil:
        cdef int entry
        for entry in range(self.saved_count):
            self.is_saved[self.saved[entry].cell] = False
        self.saved_count, self.saved_over = 0, self.over

    cdef void undo(self) noexcept nogil:
        cdef int entry
        for entry in range(self.saved_count):
            self.load[self.saved[entry].cell] = self.saved[entry].load
        self.over = self.saved_over
        self.commit()


cdef inline double _go_on(
    Loads loads, int* time, int until, double power, double* energy
) noexcept nogil:
    cdef int begin = time[0]
    time[0] = until
    energy[0] += power * per_kw(&loads.costs.meter[0], begin, until)
    return loads.add(begin, until, power, True)


cdef inline void _set(Loads loads, Py_ssize_t cell, double load) noexcept nogil:
    if not loads.is_saved[cell]:
        loads.saved[loads.saved_count] = Saved(loads.load[cell], cell)
        loads.saved_count += 1
        loads.is_saved[cell] = True
    loads.load[cell] = load


cdef inline double _penalty(Loads loads, Py_ssize_t gauge, double load) noexcept nogil:
    cdef double cost = 0
    cdef Py_ssize_t ceiling
    for ceiling in range(loads.weight.shape[0]):
        if load > loads.room[gauge, ceiling]:
            cost += loads.weight[ceiling] * (load - loads.room[gauge, ceiling] + loads.step)
    return cost * loads.stress[gauge]
