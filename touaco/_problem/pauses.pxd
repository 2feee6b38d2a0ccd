cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from touaco._problem.meter cimport Sum, per_kw

cdef enum:
    STAYS_READY = -1

# As in `Ovens.pause_steps`.
cdef enum State:
    IDLING, COOLING, RESTING, WARMING, STATES


cdef struct Rest:
    int64_t cool
    int64_t warm
    double cool_power
    double power
    double warm_power


# The cheapest way into a state. `since` is the caller's mark; `warmed` is where it left the rest.
cdef struct Way:
    double cost
    int since
    int warmed


# Before, in and after a rest. Their place is a time less the cool-down and warm-up behind it.
cdef struct Ways:
    Way before
    Way during
    Way after


# How a pause is spent: the rest or STAYS_READY, and the starts of its cool-down and its warm-up.
cdef struct Choice:
    int rest
    int cooling
    int warming


@cython.final
cdef class Pauses:
    cdef const Sum[::1] meter
    cdef const Rest[:, ::1] rests
    cdef const int[::1] rest_count, calendar
    cdef const double[::1] idle_power
    cdef const unsigned char[::1] starts_warm
    cdef int[::1] since, first_rest
    cdef const int[:, ::1] clear
    cdef double[:, ::1] firsts  # [machine, ready]
    cdef double[:, :, ::1] short  # [machine, end, slots]
    cdef double[:, :, :, ::1] blocks  # [machine, rest, block, from state x to state]
    cdef int leaves
    # By `item`, on top of its energy. Only in a bound's own copy, and not in `short` and `blocks`.
    cdef const double* tolls

    cdef double long(self, int machine, int end, int ready) noexcept nogil
    cdef Ways across(self, int machine, int rest, int begin, int end) noexcept nogil
    cdef void fill_firsts(self, int machine) noexcept nogil
    cdef Choice choose(self, int machine, int end, int ready) noexcept nogil

    cdef inline double between(self, int machine, int end, int ready) noexcept nogil:
        """The cheapest pause from the end of a batch until the oven must be ready."""
        if ready - end < self.short.shape[2]:
            return self.short[machine, end, ready - end]
        return self.long(machine, end, ready)

    cdef inline Py_ssize_t item(self, const Rest* rest, State state, int begin) noexcept nogil:
        """A cool-down, a warm-up, or one slot of another state. Idling counts with rest 0."""
        return ((rest - &self.rests[0, 0]) * STATES + state) * self.meter.shape[0] + begin

    cdef inline double toll(self, const Rest* rest, State state, int begin, int end) noexcept nogil:
        cdef double toll = 0
        cdef int slot
        for slot in range(begin, end):
            toll += self.tolls[self.item(rest, state, slot)]
        return toll

    cdef inline double idle(self, int machine, int begin, int end) noexcept nogil:
        cdef double cost = self.idle_power[machine] * per_kw(&self.meter[0], begin, end)
        return cost + self.toll(&self.rests[machine, 0], IDLING, begin, end) if self.tolls else cost

    cdef inline double resting(self, const Rest* rest, int begin, int end) noexcept nogil:
        cdef double cost = rest.power * per_kw(&self.meter[0], begin, end)
        return cost + self.toll(rest, RESTING, begin, end) if self.tolls else cost

    cdef inline double cooling(self, const Rest* rest, int begin) noexcept nogil:
        cdef double cost = rest.cool_power * per_kw(&self.meter[0], begin, begin + rest.cool)
        return cost + self.tolls[self.item(rest, COOLING, begin)] if self.tolls else cost

    cdef inline double warming(self, int machine, const Rest* rest, int begin) noexcept nogil:
        if self.clear[self.calendar[machine], begin + rest.warm] < rest.warm:
            return INFINITY
        cdef double cost = rest.warm_power * per_kw(&self.meter[0], begin, begin + rest.warm)
        return cost + self.tolls[self.item(rest, WARMING, begin)] if self.tolls else cost

    cdef inline void wait(self, int machine, const Rest* rest, Ways* ways, int at) noexcept nogil:
        """Spend one more slot in each state."""
        ways.before.cost += self.idle(machine, at, at + 1)
        at += rest.cool
        ways.during.cost += self.resting(rest, at, at + 1)
        at += rest.warm
        ways.after.cost += self.idle(machine, at, at + 1)

    cdef inline void switch(self, int machine, const Rest* rest, Ways* ways, int at) noexcept nogil:
        """Go on to the next state, where that is cheaper than having been in it."""
        keep_cheaper(&ways.during, ways.before.cost + self.cooling(rest, at), ways.before.since)
        cdef double cost = ways.during.cost + self.warming(machine, rest, at + rest.cool)
        if cost <= ways.after.cost:
            ways.after = Way(cost, ways.during.since, at)


cdef inline void keep_cheaper(Way* way, double cost, int since) noexcept nogil:
    if cost < way.cost:
        way.cost, way.since = cost, since


cdef inline Ways ways_of(double before, double during, double after) noexcept nogil:
    return Ways(Way(before, 0, 0), Way(during, 0, 0), Way(after, 0, 0))
