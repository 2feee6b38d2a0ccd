"""One oven's shortest path through time, if each job pays a price for every ride."""

cimport cython
from libc.math cimport INFINITY

from touaco._problem.costs cimport NONE, Setup
from touaco._problem.waits cimport Waits

import numpy as np

from touaco._problem.waits import WAY

_ENTRY = np.dtype([("cost", np.double), ("end", np.intc), ("layer", np.intc)])


@cython.final
cdef class Paths:
    def __init__(self, problem, kinds, Costs costs):
        self.costs, self.knapsacks = costs, Knapsacks(problem, kinds)
        self.family, self.length, self.has_layers = kinds.family, kinds.length, kinds.has_layers
        self.machines, self.capacity = kinds.machine, kinds.capacity
        firsts = np.flatnonzero(np.diff(kinds.family, prepend=-1, append=-1))
        self.first_of_family = firsts.astype(np.intc)
        layers, times = len(firsts) - 1 if kinds.has_layers.any() else 1, kinds.arcs.shape[1]
        self.ended, self.last_kind = np.zeros((layers, times)), np.zeros((layers, times), np.intc)
        self.entries = np.zeros((layers, times), _ENTRY)
        self.waits = [Waits(costs) for _ in range(2 * layers)]
        self.wait_addresses = np.array([<size_t><void*>each for each in self.waits], np.uintp)
        self.ready, self.least = np.zeros((2 * layers, times), WAY), np.zeros(times)
        self.offers, self.staying = np.zeros(len(kinds.family)), np.zeros(layers)

    cdef void walk(
        self, int group, const double* price, const double* arcs, const double* reward, int deadline
    ) noexcept nogil:
        """Fill `least`. The `arcs` are by [end, kind], and a run of a kind earns its `reward`."""
        cdef int machine = self.machines[group], time, layer, index, pause
        cdef double best
        self.machine, self.has_setups = machine, self.has_layers[group]
        self.layers = self.ended.shape[0] if self.has_setups else 1
        self.knapsacks.begin(price, machine, self.capacity[group])
        for index in range(2 * self.layers):
            layer = index // 2
            self.ended[layer, 0] = self.staying[layer] = INFINITY
            pause = self.costs.least_pause(machine) - index % 2 * _longest_setup(self, layer)
            (<Waits><void*>self.wait_addresses[index]).begin(
                machine, pause, &self.ended[layer, 0], 0, deadline
            )
        self.least[0] = self.costs.shutdown(machine, NONE)
        _enter(self, 0)
        for time in range(1, deadline + 1):
            self.knapsacks.advance(time)
            best, arcs = INFINITY, arcs + self.length.shape[0]
            for layer in range(self.layers):
                _end(self, layer, time, arcs, reward)
                best = min(best, self.ended[layer, time])
            self.least[time] = min(self.least[time - 1], best + self.costs.shutdown(machine, time))
            _enter(self, time)

    cdef Entry last_run(self, int deadline) noexcept nogil:
        """That of the path just walked. It ends at 0 if there is none."""
        cdef int end = deadline, layer = 0, other
        while end > 0 and self.least[end] == self.least[end - 1]:
            end -= 1
        for other in range(1, self.layers):
            if self.ended[other, end] < self.ended[layer, end]:
                layer = other
        return Entry(0, end, layer)

    cdef int setup_slots(self, Entry run, Entry before) noexcept nogil:
        return _setup(self, before.layer, run.layer).slots


cdef void _end(
    Paths paths, int layer, int time, const double* arcs, const double* reward
) noexcept nogil:
    """The best run to end now. Its worth is made exact only if it beats waiting."""
    cdef int first = paths.first_of_family[layer], kind, chosen
    cdef int last = paths.first_of_family[layer + 1] if paths.has_setups else paths.length.shape[0]
    cdef const Entry* entries = &paths.entries[layer, 0]
    cdef const double* worth = &paths.knapsacks.worth[0]
    cdef double* offers = &paths.offers[0]
    cdef double best, staying = min(paths.ended[layer, time - 1], entries[time - 1].cost)
    staying = min(staying, paths.staying[layer])
    paths.staying[layer] = staying + paths.costs.pauses.idle(paths.machine, time - 1, time)
    for kind in range(first, last):
        offers[kind] = entries[max(time - paths.length[kind], 0)].cost + arcs[kind] - reward[kind]
    while True:
        best, chosen = INFINITY, first
        for kind in range(first, last):
            if offers[kind] - worth[kind] < best:
                best, chosen = offers[kind] - worth[kind], kind
        paths.knapsacks.work += last - first + 16
        if best >= paths.staying[layer] or paths.knapsacks.exact_until[chosen] >= time:
            break
        paths.knapsacks.solve(chosen, time)
    paths.ended[layer, time], paths.last_kind[layer, time] = best, chosen


cdef void _enter(Paths paths, int time) noexcept nogil:
    """The cheapest ways to a start at this time."""
    cdef int machine = paths.machine, index, before, after
    cdef bint has_two = paths.has_setups and paths.costs.least_pause(machine) > 0
    cdef const Way* ready
    cdef Setup setup
    cdef Entry best
    cdef double cost
    for index in range(2 * paths.layers):
        if has_two or index % 2 == 0:
            (<Waits><void*>paths.wait_addresses[index]).until(time)
            paths.ready[index, time] = (<Waits><void*>paths.wait_addresses[index]).best
            paths.knapsacks.work += 12 * paths.costs.pauses.rest_count[machine] + 2 * paths.layers
    for after in range(paths.layers):
        best = Entry(paths.costs.link(machine, NONE, _setup(paths, NONE, after), time), NONE, NONE)
        for before in range(paths.layers):
            setup = _setup(paths, before, after)
            if setup.slots <= time:
                ready = &paths.ready[2 * before + (has_two and setup.slots > 0), time - setup.slots]
                cost = ready.cost + paths.costs.set_up(machine, setup, time)
                if cost < best.cost:
                    best = Entry(cost, ready.since, before)
        paths.entries[after, time] = best


cdef inline Setup _setup(Paths paths, int before, int after) noexcept nogil:
    """From one layer, or from NONE, to another."""
    if not paths.has_setups:
        return Setup(0, 0)
    cdef int family = paths.costs.last_family[paths.machine]
    if before != NONE:
        family = paths.family[paths.first_of_family[before]]
    return paths.costs.setup(paths.machine, family, paths.family[paths.first_of_family[after]])


cdef int _longest_setup(Paths paths, int before) noexcept nogil:
    cdef int after, slots = 0
    for after in range(paths.layers):
        slots = max(slots, _setup(paths, before, after).slots)
    return slots
