"""The cheapest way to spend a pause: ready throughout, or with one rest.

A rest is a path through three states. With its cool-down and warm-up cut out of the time line, each
slot is a 3 x 3 matrix in the (min, +) algebra. Short pauses are looked up, and a long one is a
product of O(log slots) stored blocks. Nothing is subtracted, so huge prices blur no other pause.
"""

cimport cython
from libc.math cimport INFINITY

import numpy as np

cdef enum:
    LEAF = 8  # slots in the smallest block
    MAX_SHORT = 256
    MAX_SHORT_CELLS = 2_000_000


@cython.final
cdef class Pauses:
    def __init__(self, problem, meter):
        ovens, slots = problem.ovens, problem.slots
        self.meter, self.calendar, self.clear = meter, problem.calendar, problem.clear
        self.hot, self.goes_cold = problem.hot, (problem.hot[:, slots] < slots).any()
        self.rests, self.rest_count = ovens.rests, ovens.rest_count
        self.idle_power, self.starts_warm = ovens.idle_power, ovens.starts_warm
        self.since = ovens.since.clip(max=slots).astype(np.intc)
        self.first_rest = ovens.first_rest.astype(np.intc)
        resting = np.flatnonzero(ovens.rest_count)
        rows = resting.max(initial=-1) + 1
        width = min(MAX_SHORT, slots + 1, MAX_SHORT_CELLS // (max(len(resting), 1) * slots))
        self.leaves = slots // LEAF
        self.firsts, self.short = np.zeros((rows, slots + 1)), np.zeros((rows, slots + 1, width))
        self.blocks = np.zeros((rows, self.rests.shape[1], 2 * self.leaves, 9))
        self.step_costs = np.zeros((rows, self.rests.shape[1], STATES, slots + 1))
        cdef double[:, :, :, ::1] steps = self.step_costs
        cdef int machine, rest, end
        for machine in resting:
            self.steps = &steps[0, 0, 0, 0]
            with nogil:
                for rest in range(self.rest_count[machine]):
                    _fill_steps(self, machine, rest, steps[machine, rest])
                    _fill_blocks(self, machine, rest)
                for end in range(self.short.shape[1] if self.short.shape[2] else 0):
                    _fill_from(self, machine, end, self.short[machine, end])
                self.fill_firsts(machine)

    cdef double long(self, int machine, int end, int ready) noexcept nogil:
        cdef double cost = self.idle(machine, end, ready)
        cdef int rest, last
        for rest in range(self.rest_count[machine]):
            last = ready - self.rests[machine, rest].cool - self.rests[machine, rest].warm
            if last >= end:
                cost = min(cost, self.across(machine, rest, end, last).after.cost)
        return cost

    cdef Ways across(self, int machine, int rest, int begin, int end) noexcept nogil:
        """The ways to a place, for an oven that is ready at `begin`."""
        cdef const Rest* own = &self.rests[machine, rest]
        cdef Ways ways = ways_of(0, INFINITY, INFINITY)
        cdef int block, slots
        self.switch(own, &ways, begin)
        while begin < end:
            if begin % LEAF or begin + LEAF > end:
                _step(self, machine, own, &ways, begin)
                begin += 1
                continue
            block, slots = self.leaves + begin // LEAF, LEAF
            while block % 2 == 0 and begin + 2 * slots <= end:
                block, slots = block // 2, 2 * slots
            ways = _through(&ways, &self.blocks[machine, rest, block, 0])
            begin += slots
        return ways

    cdef void fill_firsts(self, int machine) noexcept nogil:
        cdef int time, since = self.since[machine]
        for time in range(since):
            self.firsts[machine, time] = INFINITY
        if self.starts_warm[machine]:
            _fill_from(self, machine, since, self.firsts[machine, since:])
        else:
            _first_warm_up(self, machine, self.firsts.shape[1] - 1, &self.firsts[machine, 0])

    cdef Choice choose(self, int machine, int end, int ready) noexcept nogil:
        """What lies behind `between`; or with a negative `end`, behind `firsts`. O(slots)."""
        if end < 0 and not self.starts_warm[machine]:
            return Choice(self.first_rest[machine], -1, _first_warm_up(self, machine, ready, NULL))
        end = max(end, self.since[machine])
        cdef Choice choice = Choice(STAYS_READY, -1, -1)
        cdef double cost = self.idle(machine, end, ready)
        cdef const Rest* rest
        cdef Ways ways
        cdef int index, at
        for index in range(self.rest_count[machine]):
            rest, ways = &self.rests[machine, index], ways_of(0, INFINITY, INFINITY)
            for at in range(end, ready - rest.cool - rest.warm + 1):
                if at > end:
                    self.wait(machine, rest, &ways, at - 1)
                ways.before.since = at
                self.switch(rest, &ways, at)
            if ways.after.cost < cost:
                cost = ways.after.cost
                choice = Choice(index, ways.after.since, ways.after.warmed + rest.cool)
        return choice

    cdef double spend(self, int machine, int end, int ready, Choice choice) noexcept nogil:
        """What a pause costs that is spent in this way; infinite if it cannot be."""
        cdef bint is_at_rest = end < 0 and not self.starts_warm[machine]
        end = max(end, self.since[machine])
        if choice.rest == STAYS_READY:
            return INFINITY if is_at_rest else self.idle(machine, end, ready)
        cdef const Rest* rest = &self.rests[machine, choice.rest]
        cdef int resting = end if is_at_rest else choice.cooling + rest.cool
        cdef double cost = 0
        if not end <= resting <= choice.warming <= ready - rest.warm:
            return INFINITY
        if is_at_rest and (choice.rest != self.first_rest[machine] or choice.cooling != -1):
            return INFINITY
        if choice.rest and not self.may_be_hot(machine, resting, choice.warming):
            return INFINITY
        if not is_at_rest:
            if choice.cooling < end:
                return INFINITY
            cost = self.idle(machine, end, choice.cooling)
            cost += self.step(rest, COOLING, choice.cooling)
        cost += rest.power * per_kw(&self.meter[0], resting, choice.warming)
        cost += self.step(rest, WARMING, choice.warming)
        return cost + self.idle(machine, choice.warming + rest.warm, ready)


cdef void _fill_steps(Pauses pauses, int machine, int index, double[:, ::1] steps) noexcept nogil:
    """Only the first rest, which is off, may meet a down time in which the oven goes cold."""
    cdef const Rest* rest = &pauses.rests[machine, index]
    cdef const int* clear = &pauses.clear[pauses.calendar[machine], 0]
    cdef int begin, times = steps.shape[1]
    steps[:, :] = INFINITY
    for begin in range(times - 1):
        steps[<int>IDLING, begin] = pauses.idle(machine, begin, begin + 1)
        if index == 0 or pauses.may_be_hot(machine, begin, begin + 1):
            steps[<int>RESTING, begin] = rest.power * per_kw(&pauses.meter[0], begin, begin + 1)
    for begin in range(max(times - rest.cool, 0)):
        if index == 0 or pauses.may_be_hot(machine, begin, begin + rest.cool):
            steps[<int>COOLING, begin] = rest.cool_power * per_kw(
                &pauses.meter[0], begin, begin + rest.cool
            )
    for begin in range(max(times - rest.warm, 0)):
        if clear[begin + rest.warm] >= rest.warm:
            steps[<int>WARMING, begin] = rest.warm_power * per_kw(
                &pauses.meter[0], begin, begin + rest.warm
            )


cdef inline void _step(
    Pauses pauses, int machine, const Rest* rest, Ways* ways, int at
) noexcept nogil:
    pauses.wait(machine, rest, ways, at)
    pauses.switch(rest, ways, at + 1)


cdef inline Ways _through(const Ways* ways, const double* block) noexcept nogil:
    cdef double before = ways.before.cost, during = ways.during.cost
    return ways_of(
        before + block[0],
        min(before + block[1], during + block[4]),
        min(before + block[2], during + block[5], ways.after.cost + block[8]),
    )


cdef void _fill_blocks(Pauses pauses, int machine, int index) noexcept nogil:
    """A binary tree in an array: the leaves come last, and block i joins blocks 2i and 2i + 1."""
    cdef const Rest* rest = &pauses.rests[machine, index]
    cdef int block, state, begin, at, last = pauses.meter.shape[0] - 1 - rest.cool - rest.warm
    cdef double* row
    cdef Ways ways
    for block in range(2 * pauses.leaves - 1, 0, -1):
        for state in range(3):
            ways = ways_of(
                0 if state == 0 else INFINITY,
                0 if state == 1 else INFINITY,
                0 if state == 2 else INFINITY,
            )
            if block < pauses.leaves:
                ways = _through(&ways, &pauses.blocks[machine, index, 2 * block, 0])
                ways = _through(&ways, &pauses.blocks[machine, index, 2 * block + 1, 0])
            else:
                begin = (block - pauses.leaves) * LEAF
                for at in range(begin, min(begin + LEAF, last)):
                    _step(pauses, machine, rest, &ways, at)
            row = &pauses.blocks[machine, index, block, 3 * state]
            row[0], row[1], row[2] = ways.before.cost, ways.during.cost, ways.after.cost


cdef void _fill_from(Pauses pauses, int machine, int end, double[::1] costs) noexcept nogil:
    """The pauses from `end`, by their length."""
    cdef int index, slots, count = min(costs.shape[0], pauses.meter.shape[0] - end)
    cdef const Rest* rest
    cdef Ways ways
    for slots in range(count):
        costs[slots] = pauses.idle(machine, end, end + slots)
    for index in range(pauses.rest_count[machine]):
        rest, ways = &pauses.rests[machine, index], ways_of(0, INFINITY, INFINITY)
        for slots in range(count - rest.cool - rest.warm):
            if slots:
                pauses.wait(machine, rest, &ways, end + slots - 1)
            pauses.switch(rest, &ways, end + slots)
            costs[slots + rest.cool + rest.warm] = min(
                costs[slots + rest.cool + rest.warm], ways.after.cost
            )


cdef int _first_warm_up(Pauses pauses, int machine, int ready, double* costs) noexcept nogil:
    """When an oven that starts at rest best warms up. Notes the cost of each time up to `ready`."""
    cdef const Rest* rest = &pauses.rests[machine, pauses.first_rest[machine]]
    cdef double cost = INFINITY, rested = 0, fresh
    cdef int time, begin, best = -1, since = pauses.since[machine]
    for time in range(since, ready + 1):
        if time >= since + rest.warm:
            begin = time - rest.warm
            cost += pauses.idle(machine, max(time - 1, since), time)
            rested += pauses.step(rest, RESTING, begin - 1) if begin > since else 0
            fresh = rested + pauses.step(rest, WARMING, begin)
            if fresh <= cost:
                cost, best = fresh, begin
        if costs != NULL:
            costs[time] = cost
    return best
