cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

cdef enum:
    STAYS_READY = -1

# As in `Ovens.pause_steps`.
cdef enum State:
    IDLING, COOLING, RESTING, WARMING, STATES


# A running sum as two doubles, so that a huge term leaves the digits of the later ones intact.
cdef struct Sum:
    double high
    double low


cdef inline double per_kw(const Sum* meter, int begin, int end) noexcept nogil:
    """`meter` holds what one kW has cost by the start of each slot."""
    return (meter[end].high - meter[begin].high) + (meter[end].low - meter[begin].low)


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
    cdef const int[:, ::1] clear, hot
    cdef bint goes_cold  # whether some oven is off while it is down
    cdef double[:, ::1] firsts  # [machine, ready]
    cdef double[:, :, ::1] short  # [machine, end, slots]
    cdef double[:, :, :, ::1] blocks  # [machine, rest, block, from state x to state]
    cdef int leaves
    # [machine, rest, state, begin]: what a cool-down, a warm-up or a slot of another state costs.
    # Idling counts with rest 0.
    cdef readonly object step_costs
    cdef const double* steps

    cdef double long(self, int machine, int end, int ready) noexcept nogil
    cdef Ways across(self, int machine, int rest, int begin, int end) noexcept nogil
    cdef void fill_firsts(self, int machine) noexcept nogil
    cdef Choice choose(self, int machine, int end, int ready) noexcept nogil
    cdef double spend(self, int machine, int end, int ready, Choice choice) noexcept nogil

    cdef inline double between(self, int machine, int end, int ready) noexcept nogil:
        """The cheapest pause from the end of a batch until the oven must be ready."""
        if ready - end < self.short.shape[2]:
            return self.short[machine, end, ready - end]
        return self.long(machine, end, ready)

    cdef inline double step(self, const Rest* rest, State state, int begin) noexcept nogil:
        """The rest must be one of `rests`, not a copy."""
        cdef Py_ssize_t row = (rest - &self.rests[0, 0]) * STATES + state
        return self.steps[row * self.meter.shape[0] + begin]

    cdef inline bint may_be_hot(self, int machine, int begin, int end) noexcept nogil:
        return not self.goes_cold or self.hot[self.calendar[machine], end] >= end - begin

    cdef inline double idle_slot(self, int machine, int slot) noexcept nogil:
        return self.step(&self.rests[machine, 0], IDLING, slot)

    cdef inline double idle(self, int machine, int begin, int end) noexcept nogil:
        if not self.may_be_hot(machine, begin, end):
            return INFINITY
        return self.idle_power[machine] * per_kw(&self.meter[0], begin, end)

    cdef inline void wait(self, int machine, const Rest* rest, Ways* ways, int at) noexcept nogil:
        """Spend one more slot in each state."""
        ways.before.cost += self.idle_slot(machine, at)
        ways.during.cost += self.step(rest, RESTING, at + rest.cool)
        ways.after.cost += self.idle_slot(machine, at + rest.cool + rest.warm)

    cdef inline void switch(self, const Rest* rest, Ways* ways, int at) noexcept nogil:
        """Go on to the next state, where that is cheaper than having been in it."""
        cdef double cost = ways.before.cost + self.step(rest, COOLING, at)
        keep_cheaper(&ways.during, cost, ways.before.since)
        cost = ways.during.cost + self.step(rest, WARMING, at + rest.cool)
        if cost <= ways.after.cost:
            ways.after = Way(cost, ways.during.since, at)


cdef inline void keep_cheaper(Way* way, double cost, int since) noexcept nogil:
    if cost < way.cost:
        way.cost, way.since = cost, since


cdef inline Ways ways_of(double before, double during, double after) noexcept nogil:
    return Ways(Way(before, 0, 0), Way(during, 0, 0), Way(after, 0, 0))
