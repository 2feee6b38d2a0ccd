# What the ovens draw together, kept in step with a solution, and what the site adds for it.
#
# That is the worth of surplus, a penalty above `max_power`, and the demand charges. A peak is a
# maximum, which a single move seldom lowers. So the search pays for a soft maximum instead: each
# metering interval counts the more, the nearer it is to the peak. It hardens as the search cools.
#
# The peaks may also have caps, which bind like `max_power`. Only what the caps cost together is
# fixed: a cap that stays passed rises, and the others pay for it.

cimport cython
from libc.math cimport INFINITY

from touaco._problem.costs cimport NONE
from touaco._problem.loads cimport Draw, Loads
from touaco._problem.pauses cimport STAYS_READY, Choice
from touaco._runtime.powers cimport logarithm, power_of_two
from touaco._runtime.random cimport below, skewed

import numpy as np


cdef struct Drawn:
    Draw draw
    double detour  # what its pause costs above the cheapest one
    int index


# One demand charge in one month.
cdef struct Peak:
    double price
    double height  # above what is paid already, in kW
    double softness  # the kW over which an interval's weight halves
    double sharpness  # its inverse
    double soft_height
    double weights
    double cap  # the height that a valid plan may reach


@cython.final
cdef class Site:
    cdef Solution solution
    cdef Loads loads
    cdef Shared shared
    cdef Drawn* drawn  # by entry of the solution
    cdef Drawn* fresh  # what the move under way changes
    cdef int changes
    cdef int repausing  # the batch whose pause this move spends in another way, or NONE
    cdef Peak* peaks  # by [month, charge]
    cdef int intervals, charges, months
    cdef const int64_t[::1] month
    cdef const double[:, ::1] free
    cdef const double[::1] limit  # by interval: what the ovens may draw under `max_power`
    cdef double slack, usual_power

    def __init__(self, problem, Solution solution):
        site = problem.site
        self.solution, self.loads, self.repausing = solution, Loads(problem), NONE
        self.drawn = <Drawn*>allocate(solution.buffers, solution.entries, sizeof(Drawn))
        self.fresh = <Drawn*>allocate(solution.buffers, solution.entries, sizeof(Drawn))
        self.intervals, self.month, self.slack = len(site.intervals), site.month, site.slack
        self.free, self.usual_power = site.free[:, 1:].copy(), problem.ovens.usual_power
        self.months, self.charges = site.charges[:, 1:].shape
        self.peaks = <Peak*>allocate(solution.buffers, self.months * self.charges, sizeof(Peak))
        for at, price in enumerate(site.charges[:, 1:].flat):
            self.peaks[at].price = price
        room = np.full(self.loads.usage.load.shape[0], np.inf)
        spans = np.zeros(len(room))
        spans[:self.intervals] = site.intervals["end"] - site.intervals["begin"]
        share = spans * solution.steps.per_slot
        self.shared = Shared(solution, self.loads.usage, room, share, self.usual_power)

    cdef void take_up(self, const int[:, :] rests, rises):
        """For a solution that was loaded and priced. Both arguments may be None."""
        cdef int index
        cdef Drawn* drawn
        cdef Drawn wish
        grid = self.loads.site
        rises = grid.limit_only() if rises is None else rises
        self.limit = grid.free[:, 0] + rises[grid.month, 0]
        for index, cap in enumerate(rises[:, 1:].flat):
            self.peaks[index].cap = cap
        self._lower_caps(0)
        self.shared.stress[:] = 0
        for index in range(self.solution.entries):
            drawn = &self.drawn[index]
            self._describe(index, drawn)
            wish = drawn[0]
            if rests is not None and drawn.draw.length:
                step = self.solution.batches[index].first_step
                wish.draw.choice = Choice(rests[step, 0], rests[step, 1], rests[step, 2])
                wish.detour = 1
            self._spend_pause(drawn, &wish)

    cdef void adapt(self, double stress, double amount, double concession) noexcept nogil:
        """Each cap that was passed at the last survey rises by what this `amount` pays for.

        The caps then give that back, but for the share of the `concession`.
        """
        cdef int at
        cdef double spent = 0, rise
        cdef Peak* peak
        self.shared.adapt(stress)
        for at in range(self.months * self.charges):
            peak = &self.peaks[at]
            if (rise := min(peak.height - peak.cap, amount / max(peak.price, 1e-100))) > 0:
                peak.cap, spent = peak.cap + rise, spent + rise * peak.price
        if spent:
            self._lower_caps(spent * (1 - concession))

    cdef void press(self, double saving) noexcept nogil:
        """Set the caps below the peaks of the last survey."""
        cdef int at
        for at in range(self.months * self.charges):
            self.peaks[at].cap = self.peaks[at].height
        self._lower_caps(saving)

    cdef void _lower_caps(self, double saving) noexcept nogil:
        """From a random one on, until they save so much. A survey must follow."""
        cdef int count = self.months * self.charges, at, cell, charge
        cdef int first = below(&self.solution.random, count)
        cdef double fall, room
        cdef Peak* peak
        for at in range(count):
            peak = &self.peaks[(first + at) % count]
            if saving > 0 and peak.price > 0:
                fall = min(peak.cap, saving / peak.price)
                peak.cap, saving = peak.cap - fall, saving - fall * peak.price
        for cell in range(self.intervals):
            room = self.limit[cell]
            for charge in range(self.charges):
                room = min(room, self.free[cell, charge] + self._peak(cell, charge).cap)
            self.shared.room[cell] = max(room, 0.0) + self.slack

    cdef double survey(self, double temperature) noexcept nogil:
        """Draw all anew, and aim the soft peaks. Returns what the site truly adds to the cost."""
        cdef int index, cell
        cdef double cost = 0
        self.shared.clear()
        for index in range(self.solution.entries):
            self._draw(&self.drawn[index].draw, 1)
            cost += self.drawn[index].detour
        self.loads.usage.commit()
        cost += self._aim(temperature)
        for cell in range(self.loads.usage.load.shape[0]):
            self.shared.value[cell] = self._value(cell)
            cost += self.shared.value[cell] if cell >= self.intervals else 0
        self.shared.count_over()
        self.solution.work += self.shared.room.shape[0] * (1 + self.charges) // 6
        return cost

    cdef double _aim(self, double temperature) noexcept nogil:
        """Returns the demand charges."""
        cdef int cell, charge, at
        cdef double cost = 0, load
        cdef Peak* peak
        for at in range(self.months * self.charges):
            self.peaks[at].height = 0
        for cell in range(self.intervals):
            load = self.loads.usage.load[cell]
            for charge in range(self.charges if load > self.slack else 0):
                peak = self._peak(cell, charge)
                peak.height = max(peak.height, load - self.free[cell, charge])
        for at in range(self.months * self.charges):
            peak = &self.peaks[at]
            cost += peak.price * peak.height
            peak.softness = temperature / max(peak.price, 1e-100)
            peak.softness = min(max(peak.softness, 1e-6 * self.usual_power), self.usual_power)
            peak.sharpness = 1 / peak.softness
            peak.weights = power_of_two(-peak.height * peak.sharpness)
        for cell in range(self.intervals):
            for charge in range(self.charges):
                peak, load = self._peak(cell, charge), self.loads.usage.load[cell]
                load -= self.free[cell, charge] + peak.height
                peak.weights += power_of_two(min(load, 0.0) * peak.sharpness)
        for at in range(self.months * self.charges):
            peak = &self.peaks[at]
            peak.soft_height = peak.height + peak.softness * logarithm(peak.weights)
        return cost

    cdef inline Peak* _peak(self, Py_ssize_t interval, int charge) noexcept nogil:
        return &self.peaks[self.month[interval] * self.charges + charge]

    cdef inline double _value(self, Py_ssize_t cell) noexcept nogil:
        cdef double load = self.loads.usage.load[cell], above
        if cell >= self.intervals:
            return self.loads.surplus(cell - self.intervals, load)
        cdef double value = self.shared.penalty(cell)
        cdef const Peak* peak
        cdef int charge
        for charge in range(self.charges):
            peak = self._peak(cell, charge)
            above = (load - self.free[cell, charge] - peak.soft_height) * peak.sharpness
            if above > -30:
                above = 1 + above if above > 0 else power_of_two(above)
                value += peak.price * peak.softness * above
        return value

    cdef double rise(self, double allowed) noexcept nogil:
        """Draw the move under way. Once the rise is sure to pass what is `allowed`, it gives up."""
        cdef int entry, index
        cdef double rise = 0
        cdef Drawn* fresh
        self.changes = 0
        for entry in range(self.solution.batches_saved):
            index, fresh = self.solution.saved_batches[entry].index, &self.fresh[self.changes]
            self._describe(index, fresh)
            if index == self.repausing or not _is_same(&fresh.draw, &self.drawn[index].draw):
                self.changes += 1
                self._draw(&self.drawn[index].draw, -1)
                rise -= self.drawn[index].detour
        if rise - self.shared.at_stake() > allowed:
            return INFINITY
        for entry in range(self.changes):
            fresh = &self.fresh[entry]
            self._spend_pause(fresh, &self.drawn[fresh.index])
            self._draw(&fresh.draw, 1)
            rise += fresh.detour
        for entry in range(self.loads.usage.saved_count):
            rise += self.shared.revalue(entry, self._value(self.loads.usage.saved[entry].cell))
        return rise

    cdef void commit(self) noexcept nogil:
        cdef int entry
        for entry in range(self.changes):
            self.drawn[self.fresh[entry].index] = self.fresh[entry]
        self.shared.commit()
        self.changes, self.repausing = 0, NONE

    cdef void undo(self) noexcept nogil:
        self.shared.undo()
        self.changes, self.repausing = 0, NONE

    cdef bint repause(self, int step) noexcept nogil:
        """A move: the pause before a batch is spent in another way, which may spare the meter."""
        self.repausing = self.solution.members[step].batch
        cdef const Draw* draw = &self.drawn[self.repausing].draw
        self.solution.edit(self.repausing)
        return draw.ready > draw.since

    cdef inline void _draw(self, const Draw* draw, int sign) noexcept nogil:
        if draw.machine != NONE:
            self.loads.add_run(draw, sign)
            self.loads.add_pause(draw, sign)
            self.solution.work += 2

    cdef inline void _describe(self, int index, Drawn* drawn) noexcept nogil:
        """All but the way in which the pause is spent."""
        cdef const Batch* batch = &self.solution.batches[index]
        cdef Draw* draw = &drawn.draw
        drawn.index, drawn.detour = index, 0
        draw[0] = Draw(batch.machine, NONE, NONE, NONE, 0, 0, Choice(STAYS_READY, NONE, NONE))
        if batch.machine == NONE:
            return
        draw.start, draw.length = batch.start, batch.contents.needs.length
        if self.solution.costs.has_profiles:
            draw.family = batch.contents.needs.family
        if self.solution.costs.pauses.rest_count[batch.machine]:
            draw.since = self.solution.since(batch)
            if draw.length and not batch.broken & (1 << OVERLAP | 1 << UNREADY):
                draw.ready = batch.start - self.solution.setup(batch.previous, batch).slots

    cdef void _spend_pause(self, Drawn* fresh, const Drawn* old) noexcept nogil:
        """In the cheapest way, unless it was spent otherwise before, and can be again."""
        cdef Draw* draw = &fresh.draw
        if draw.ready <= draw.since:
            return
        cdef double cost = INFINITY
        if fresh.index == self.repausing:
            draw.choice = self._other_choice(&old.draw)
        elif old.detour > 0 and old.draw.machine == draw.machine:
            draw.choice = old.draw.choice
            draw.choice.warming += draw.ready - old.draw.ready
            if draw.choice.cooling != NONE:
                draw.choice.cooling += draw.since - old.draw.since
        else:
            draw.choice.rest = NEVER
        if draw.choice.rest < self.solution.costs.pauses.rest_count[draw.machine]:
            cost = self.solution.costs.pauses.spend(
                draw.machine, draw.since, draw.ready, draw.choice
            )
        if cost == INFINITY:
            draw.choice = self.solution.costs.pauses.choose(draw.machine, draw.since, draw.ready)
            self.solution.work += 1 + (draw.ready - draw.since) // 2
            return
        if draw.choice.rest == STAYS_READY:
            draw.choice = Choice(STAYS_READY, NONE, NONE)
        if draw.since == NONE:
            fresh.detour = cost - self.solution.costs.first_pause(draw.machine, draw.ready)
        else:
            fresh.detour = cost - self.solution.costs.pauses.between(
                draw.machine, draw.since, draw.ready
            )

    cdef Choice _other_choice(self, const Draw* draw) noexcept nogil:
        """Another rest, or the same one at other times."""
        cdef Random* random = &self.solution.random
        cdef Choice choice = draw.choice
        cdef int rests = self.solution.costs.pauses.rest_count[draw.machine]
        cdef int distance = 1 + skewed(random, draw.ready - draw.since)
        distance *= 2 * below(random, 2) - 1
        if choice.rest != STAYS_READY and below(random, 2):
            if choice.cooling != NONE and below(random, 2):
                choice.cooling += distance
            else:
                choice.warming += distance
            return choice
        choice.rest = below(random, rests + 2) - 1
        if 0 <= choice.rest < rests:
            choice.warming = draw.ready
            choice.warming -= self.solution.costs.pauses.rests[draw.machine, choice.rest].warm
            if draw.since != NONE or self.solution.costs.pauses.starts_warm[draw.machine]:
                choice.cooling = max(draw.since, self.solution.costs.pauses.since[draw.machine])
        return choice

    cdef bint is_crowded(self, const Batch* batch) noexcept nogil:
        return self.shared.is_over(
            self.loads.first_interval[batch.start], self.loads.first_interval[end_of(batch) - 1] + 1
        )


cdef inline bint _is_same(const Draw* one, const Draw* other) noexcept nogil:
    return (
        one.machine == other.machine and one.start == other.start and one.length == other.length
        and one.family == other.family and one.since == other.since and one.ready == other.ready
    )
