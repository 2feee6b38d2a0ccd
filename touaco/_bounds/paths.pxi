# One oven's shortest path through time, if each job pays a price for every ride.

cimport cython
from libc.math cimport INFINITY

from touaco._problem.costs cimport NONE, Setup
from touaco._problem.pauses cimport keep_cheaper
from touaco._problem.waits cimport Waits
from touaco._problem.costs cimport Costs, Setup
from touaco._problem.pauses cimport Way

import numpy as np

from touaco._problem.waits import WAY

_ENTRY = np.dtype([("cost", np.double), *[(at, np.intc) for at in ("end", "layer", "opens")]], True)
_SETUP = np.dtype([("slots", np.intc), ("cost", np.double)], True)

# A pause within a campaign; one after it; and that before a set-up, which shortens the changeover.
cdef enum:
    GOING_ON, CLOSED, SETTING_UP, WAITS


# The cheapest way to a batch's start, and the end and the layer of the batch before, if any.
cdef struct Entry:
    double cost
    int end
    int layer
    int opens  # whether it begins a campaign


@cython.final
cdef class Paths:
    cdef Costs costs
    cdef Knapsacks knapsacks
    cdef Campaigns campaigns
    cdef const int[::1] family, length, machines, capacity, has_layers, first_of_family
    # A batch starts on the grid, so a kind can end only at times that leave the same remainder by
    # the `stride` as its length. `ending` lists the kinds by that remainder and then by family, and
    # `first_ending` is by [remainder, family].
    cdef const int[::1] ending
    cdef const int[:, ::1] first_ending
    cdef int machine, layers, stride
    cdef bint has_setups, has_campaigns
    # By layer and time. A layer is the last batch's family, or all of them if no set-up counts.
    cdef double[:, ::1] ended, closed  # the latter with the campaign's earnings
    cdef int[:, ::1] last_kind
    cdef Entry[:, ::1] entries
    # By layer x WAITS + the kind of wait.
    cdef list waits
    cdef size_t[::1] wait_addresses  # since a list cannot be read without the GIL
    cdef unsigned char[::1] is_needed
    cdef Way[:, ::1] ready
    cdef Setup[:, ::1] setups  # from NONE and each layer, to each layer
    cdef double[::1] offers, staying
    cdef double[::1] least  # by deadline

    def __init__(self, problem, kinds, Costs costs):
        self.costs, self.knapsacks = costs, Knapsacks(problem, kinds)
        self.campaigns = Campaigns(problem, kinds)
        self.knapsacks.rebate = &self.campaigns.rebate[0]
        self.family, self.length, self.has_layers = kinds.family, kinds.length, kinds.has_layers
        self.machines, self.capacity = kinds.machine, kinds.capacity
        firsts = np.flatnonzero(np.diff(kinds.family, prepend=-1, append=-1))
        self.first_of_family = firsts.astype(np.intc)
        self.stride, count = problem.stride, len(kinds.family)
        places = np.sort(kinds.length.astype(np.int64) % self.stride * count + np.arange(count))
        self.ending = (places % count).astype(np.intc)
        edges = np.arange(self.stride)[:, None] * count + firsts
        self.first_ending = np.searchsorted(places, edges).astype(np.intc)
        layers, times = len(firsts) - 1 if kinds.has_layers.any() else 1, kinds.arcs.shape[1]
        self.ended, self.closed = np.zeros((2, layers, times))
        self.last_kind = np.zeros((layers, times), np.intc)
        self.entries = np.zeros((layers, times), _ENTRY)
        self.waits = [Waits(costs) for _ in range(WAITS * layers)]
        self.wait_addresses = np.array([<size_t><void*>each for each in self.waits], np.uintp)
        self.is_needed = np.zeros(WAITS * layers, np.uint8)
        self.ready, self.least = np.zeros((WAITS * layers, times), WAY), np.zeros(times)
        self.setups = np.zeros((layers + 1, layers), _SETUP)
        self.offers, self.staying = np.zeros(len(kinds.family)), np.zeros(layers)

    cdef void walk(
        self, int group, const double* price, const double* arcs, const double* reward, int deadline
    ) noexcept nogil:
        """Fill `least`. The `arcs` are by [end, kind], and a run of a kind earns its `reward`."""
        cdef int machine = self.machines[group], time, layer
        cdef double best
        self.machine, self.has_setups = machine, self.has_layers[group]
        self.layers = self.ended.shape[0] if self.has_setups else 1
        self.knapsacks.begin(price, machine, self.capacity[group])
        self.knapsacks.work += self.campaigns.price(machine, self.has_setups, deadline)
        _look_up_setups(self)
        for layer in range(self.layers):
            self.ended[layer, 0] = self.closed[layer, 0] = self.staying[layer] = INFINITY
            _begin_waits(self, layer, deadline)
        self.least[0] = self.costs.shutdown(machine, NONE)
        _enter(self, 0)
        for time in range(1, deadline + 1):
            self.knapsacks.advance(time)
            best, arcs = INFINITY, arcs + self.length.shape[0]
            for layer in range(self.layers):
                _end(self, layer, time, arcs, reward)
                best = min(best, self.closed[layer, time])
            self.least[time] = min(self.least[time - 1], best + self.costs.shutdown(machine, time))
            _enter(self, time)

    cdef Entry last_run(self, int deadline) noexcept nogil:
        """That of the path just walked. It ends at 0 if there is none."""
        cdef int end = deadline, layer = 0, other
        while end > 0 and self.least[end] == self.least[end - 1]:
            end -= 1
        for other in range(1, self.layers):
            if self.closed[other, end] < self.closed[layer, end]:
                layer = other
        return Entry(0, end, layer, True)

    cdef int setup_slots(self, Entry run, Entry before) noexcept nogil:
        return _setup(self, before.layer, run.layer).slots


cdef void _end(
    Paths paths, int layer, int time, const double* arcs, const double* reward
) noexcept nogil:
    """The best run to end now. Its worth is made exact only if it beats waiting."""
    cdef const int* firsts = &paths.first_ending[time % paths.stride, 0]
    cdef int last = firsts[layer + 1 if paths.has_setups else paths.first_ending.shape[1] - 1]
    cdef int first = firsts[layer], place, kind, chosen
    cdef const int* ending = &paths.ending[0]
    cdef const Entry* entries = &paths.entries[layer, 0]
    cdef const double* worth = &paths.knapsacks.worth[0]
    cdef double* offers = &paths.offers[0]
    cdef double best, staying = min(paths.closed[layer, time - 1], paths.staying[layer])
    cdef double earned = paths.campaigns.closing[layer, time]
    if not paths.has_campaigns:
        staying = min(staying, entries[time - 1].cost)
    paths.staying[layer] = staying + paths.costs.pauses.idle(paths.machine, time - 1, time)
    for place in range(first, last):
        kind = ending[place]
        offers[kind] = entries[max(time - paths.length[kind], 0)].cost + arcs[kind] - reward[kind]
    while True:
        best, chosen = INFINITY, 0
        for place in range(first, last):
            kind = ending[place]
            if offers[kind] - worth[kind] < best:
                best, chosen = offers[kind] - worth[kind], kind
        paths.knapsacks.work += last - first + 16
        if best - earned >= paths.staying[layer] or paths.knapsacks.exact_until[chosen] >= time:
            break
        paths.knapsacks.solve(chosen, time)
    paths.ended[layer, time], paths.last_kind[layer, time] = best, chosen
    paths.closed[layer, time] = best - earned


cdef void _begin_waits(Paths paths, int layer, int deadline) noexcept nogil:
    cdef int wait, pause, after
    cdef const double* ends
    for wait in range(WAITS):
        paths.is_needed[WAITS * layer + wait] = wait == GOING_ON
        for after in range(paths.layers):
            paths.is_needed[WAITS * layer + wait] |= wait == _wait_to_open(paths, layer, after)
        pause, ends = paths.costs.least_pause(paths.machine), &paths.closed[layer, 0]
        if wait == GOING_ON:
            pause, ends = pause - _setup(paths, layer, layer).slots, &paths.ended[layer, 0]
        elif wait == SETTING_UP:
            pause -= _longest_setup(paths, layer)
        (<Waits><void*>paths.wait_addresses[WAITS * layer + wait]).begin(
            paths.machine, pause, ends, 0, deadline
        )


cdef void _enter(Paths paths, int time) noexcept nogil:
    """The cheapest ways to a start at this time."""
    cdef int machine = paths.machine, before, after, wait
    cdef Setup setup
    cdef Entry best
    cdef double opening
    for before in range(paths.layers):
        for wait in range(WAITS):
            if paths.is_needed[WAITS * before + wait]:
                _wait(paths, before, wait, time)
    for after in range(paths.layers):
        if time % paths.stride:
            paths.entries[after, time] = Entry(INFINITY, NONE, NONE, True)
            continue
        opening = paths.campaigns.opening[after, time]
        best = Entry(opening, NONE, NONE, True)
        best.cost += paths.costs.link(machine, NONE, _setup(paths, NONE, after), time)
        for before in range(paths.layers):
            setup = _setup(paths, before, after)
            if before == after:
                _consider(paths, &best, before, GOING_ON, setup, time, 0)
            if (wait := _wait_to_open(paths, before, after)) != GOING_ON:
                _consider(paths, &best, before, wait, setup, time, opening)
        paths.entries[after, time] = best


cdef inline int _wait_to_open(Paths paths, int before, int after) noexcept nogil:
    """The wait before a new campaign; GOING_ON if there can be none."""
    if before == after:
        return CLOSED if paths.has_campaigns and not paths.has_setups else GOING_ON
    if _setup(paths, before, after).slots and paths.costs.least_pause(paths.machine):
        return SETTING_UP
    return CLOSED


cdef inline void _wait(Paths paths, int layer, int wait, int time) noexcept nogil:
    cdef void* waits = <void*>paths.wait_addresses[WAITS * layer + wait]
    cdef Way* ready = &paths.ready[WAITS * layer + wait, time]
    cdef const Way* rested
    cdef int rest, rests = paths.costs.pauses.rest_count[paths.machine]
    (<Waits>waits).until(time)
    paths.knapsacks.work += 12 * rests + 2 * paths.layers * (time % paths.stride == 0)
    if paths.has_setups or not paths.has_campaigns:
        ready[0] = (<Waits>waits).best
    elif wait == CLOSED:  # the first rest is off
        ready[0] = (<Waits>waits).resting[0].after
    else:
        ready[0] = (<Waits>waits).ready
        for rest in range(1, rests):
            rested = &(<Waits>waits).resting[rest].after
            keep_cheaper(ready, rested.cost, rested.since)


cdef inline void _consider(
    Paths paths, Entry* best, int before, int wait, Setup setup, int time, double cost
) noexcept nogil:
    if setup.slots > time:
        return
    cdef const Way* ready = &paths.ready[WAITS * before + wait, time - setup.slots]
    cost += ready.cost + paths.costs.set_up(paths.machine, setup, time)
    if cost < best.cost:
        best[0] = Entry(cost, ready.since, before, wait != GOING_ON)


cdef inline Setup _setup(Paths paths, int before, int after) noexcept nogil:
    """From one layer, or from NONE, to another."""
    return paths.setups[before + 1, after]


cdef void _look_up_setups(Paths paths) noexcept nogil:
    cdef int before, after, family = paths.costs.last_family[paths.machine]
    paths.setups[0, 0] = paths.setups[1, 0] = Setup(0, 0)
    for before in range(NONE, paths.layers if paths.has_setups else NONE):
        if before != NONE:
            family = paths.family[paths.first_of_family[before]]
        for after in range(paths.layers):
            paths.setups[before + 1, after] = paths.costs.setup(
                paths.machine, family, paths.family[paths.first_of_family[after]]
            )


cdef int _longest_setup(Paths paths, int before) noexcept nogil:
    cdef int after, slots = 0
    for after in range(paths.layers):
        slots = max(slots, _setup(paths, before, after).slots)
    return slots
