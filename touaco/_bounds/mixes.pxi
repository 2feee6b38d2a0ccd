# The most that the ovens could pay for their levels of power in one interval.
#
# It is a knapsack in which each oven draws one of its levels, or nothing.

cimport cython
from libc.string cimport memcpy

import numpy as np

GRAINS = 512  # mixes that are closer than a grain of the room merge, into one as good as both


# What some ovens draw together.
cdef struct Mix:
    double power
    double worth
    int before  # its place in the list without the last oven
    int level  # of that oven; negative if it draws nothing


@cython.final
cdef class Mixes:
    cdef const double[::1] power  # by level; it rises within each group
    cdef const int[::1] first_level, group_of  # by group, and by oven
    cdef Mix[:, ::1] lists  # for so many ovens, and a spare one; power and worth both rise
    cdef double most_power, room, grains, grain
    cdef long long work

    def __init__(self, problem, networks, power):
        self.power, self.most_power = power, problem.ovens.most_power
        self.first_level = np.cumsum([0, *(len(each.levels) for each in networks)], dtype=np.intc)
        copies = [each.types.copies for each in networks]
        self.group_of = np.arange(len(copies), dtype=np.intc).repeat(copies)
        # The mixes of a list are more than a grain apart, so no more than these fit the room.
        self.grains = GRAINS
        self.lists = np.zeros((problem.machines + 2, GRAINS + 3), "f8, f8, i4, i4")

    cdef double best(self, const double* multiplier, double room, double* slope) noexcept nogil:
        """The ovens that then draw a level come off its `slope`."""
        cdef int machine, count = 1, machines = self.group_of.shape[0]
        cdef const Mix* mix
        self.room = room
        self.grain = min(room, self.most_power) / self.grains
        for machine in range(machines):
            count = self._add_machine(machine, count, multiplier)
        mix = &self.lists[machines, count - 1]
        for machine in range(machines - 1, -1, -1):
            if mix.level >= 0:
                slope[mix.level] -= 1
            mix = &self.lists[machine, mix.before]
        return self.lists[machines, count - 1].worth

    cdef int _add_machine(self, int machine, int bases, const double* multiplier) noexcept nogil:
        """Makes the next list from one of so many `bases`, and returns its length."""
        cdef int at, level, count = bases, group = self.group_of[machine]
        cdef double most = 0
        cdef const Mix* base = &self.lists[machine, 0]
        for at in range(bases):
            self.lists[machine + 1, at] = Mix(base[at].power, base[at].worth, at, -1)
        for level in range(self.first_level[group], self.first_level[group + 1]):
            if multiplier[level] > most and self.power[level] <= self.room:
                most, self.work = multiplier[level], self.work + 8 * (count + bases) + 30
                count = self._merge(machine, count, bases, Mix(self.power[level], most, 0, level))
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
