# The most that the site could take in tolls in a slot, less what that power would cost it.
#
# It is a knapsack in which each machine draws one of its levels, or nothing.

cimport cython
from libc.string cimport memcpy
from libc.stdint cimport int64_t
from touaco._problem.loads cimport Loads

import numpy as np

GRAINS = 512  # mixes that are closer than a grain of the room merge, into one as good as both
_MIX = np.dtype("f8, f8, i4, i4")


# What some machines draw together.
cdef struct Mix:
    double power
    double worth
    int before  # its place in the list without the last machine
    int level  # of that machine; negative if it draws nothing


@cython.final
cdef class Mixes:
    cdef Loads loads
    cdef const double[::1] power  # as in `SiteDraws`, as is the next
    cdef const int[::1] first_level
    cdef const int[::1] group_of  # by machine
    cdef Mix[:, ::1] lists  # for so many machines, and a spare one; power and worth both rise
    cdef double most_power, room, grains, grain
    cdef int64_t work

    def __init__(self, problem, draws):
        self.loads, self.power, self.first_level = Loads(problem), draws.power, draws.first_level
        self.group_of = np.arange(len(draws.kinds.copies), dtype=np.intc).repeat(draws.kinds.copies)
        # The mixes of a list are more than a grain apart, so no more than these fit the room.
        self.grains = GRAINS
        self.lists = np.zeros((problem.machines + 2, GRAINS + 3), _MIX)
        self.most_power = problem.ovens.most_power

    cdef double best(
        self, int slot, const double* toll, double room, double* chosen
    ) noexcept nogil:
        """Adds to `chosen` how many machines then draw each level."""
        cdef int machine, count = 1, at, best = 0, machines = self.group_of.shape[0]
        cdef double worth, most = 0
        cdef const Mix* mix
        self.room = room
        self.grain = min(room, self.most_power) / self.grains
        for machine in range(machines):
            count = self._add_machine(machine, count, slot, toll)
        for at in range(count):
            mix = &self.lists[machines, at]
            if (worth := mix.worth - self.loads.surplus(slot, mix.power)) > most:
                most, best = worth, at
        for machine in range(machines, 0, -1):
            mix = &self.lists[machine, best]
            if mix.level >= 0:
                chosen[mix.level] += 1
            best = mix.before
        return most

    cdef int _add_machine(
        self, int machine, int bases, int slot, const double* toll
    ) noexcept nogil:
        """Makes the next list from one of so many `bases`, and returns its length."""
        cdef int at, level, count = bases, group = self.group_of[machine]
        cdef double worth, most = 0
        cdef const Mix* base = &self.lists[machine, 0]
        for at in range(bases):
            self.lists[machine + 1, at] = Mix(base[at].power, base[at].worth, at, -1)
        for level in range(self.first_level[group], self.first_level[group + 1]):
            # The runs and pauses have paid their own part of the cost already.
            worth = toll[level] + self.loads.own_surplus(slot, self.power[level])
            if worth > most and self.power[level] <= self.room:
                most, self.work = worth, self.work + 3 * (count + bases) + 4
                count = self._merge(machine, count, bases, Mix(self.power[level], worth, 0, level))
        return count

    cdef int _merge(self, int machine, int olds, int bases, Mix more) noexcept nogil:
        """Into the next list, the machine's own list with one level `more`."""
        cdef int count = 0, one = 0, other = 0
        cdef const Mix* base = &self.lists[machine, 0]
        cdef Mix* merged = &self.lists[machine + 1, 0]
        cdef Mix* old = &self.lists[self.lists.shape[0] - 1, 0]
        cdef Mix mix
        memcpy(old, merged, olds * sizeof(Mix))
        while bases and base[bases - 1].power + more.power > self.room:
            bases -= 1
        while one < olds or other < bases:
            if other == bases or (one < olds and old[one].power <= base[other].power + more.power):
                mix, one = old[one], one + 1
            else:
                mix = Mix(more.power, more.worth, other, more.level)
                mix.power += base[other].power
                mix.worth += base[other].worth
                other += 1
            if count and mix.worth <= merged[count - 1].worth:
                continue
            if count and mix.power <= merged[count - 1].power + self.grain:
                count -= 1
                mix.power = merged[count].power
            merged[count], count = mix, count + 1
        return count
