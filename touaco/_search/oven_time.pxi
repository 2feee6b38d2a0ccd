# A Lagrange multiplier on each slot of oven time, in place of the rule that batches do not overlap.
#
# A batch is spread over all its places, by weights that halve with each `softness` of cost and
# multipliers. The multipliers rise where the batches then take more than all of an oven.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from touaco._runtime.powers cimport logarithm, power_of_two

import numpy as np

cdef double MOST_EXCESS = 5  # ovens, that one step of a multiplier answers
cdef double SITE_STEP = 3  # beside an oven's, since a run takes only a share of the site
cdef double NEGLIGIBLE = 0.02  # a share of a batch, over all its places


# What some steps of one family ask of their place.
cdef struct Request:
    int64_t size
    uint64_t groups  # a bit for each group of alike machines that all may use
    int kind  # as in `Places`; it rises with the length
    int length
    int release
    int due
    int max_length
    int steps


@cython.final
cdef class OvenTime:
    cdef int groups, cells, stride
    cdef const int64_t[::1] capacity, min_load
    cdef const int[::1] copies, pause, length, level
    cdef const double[:, :, ::1] run  # this and the next are as in `Places`
    cdef const int[:, :, ::1] start
    # By [kind, level, cell, group]: the sum of the weights from the cell to the middle of its block
    # of 2 ** (level + 1) cells. Any window is two of these, and no difference loses digits.
    cdef double[:, :, :, ::1] sums
    cdef double[::1] floor  # by kind: the price that weighs 1
    cdef double softness
    # By [group, slot]. `paid` sums the multipliers up; `used` is the change at each slot.
    cdef double[:, ::1] multiplier, paid, used
    # Likewise for the room under a site's caps, of which each run takes a `share`.
    cdef const double[:, ::1] share
    cdef double[:, ::1] site_paid, running
    cdef double[::1] site_multiplier, site_use  # by slot

    def __init__(self, places):
        self.run, self.start, self.stride = places.run, places.start, places.stride
        self.capacity, self.min_load = places.capacity, places.min_load
        self.copies, self.pause, self.length = places.copies, places.pause, places.length
        kinds, self.cells, self.groups = places.run.shape
        levels = max(int(self.cells - 1).bit_length(), 1)
        self.level = np.maximum(np.frexp(np.arange(2 ** levels))[1] - 1, 0).astype(np.intc)
        self.sums, self.floor = np.zeros((kinds, levels, self.cells, self.groups)), np.zeros(kinds)
        self.multiplier, self.paid, self.used = np.zeros((3, self.groups, places.slots + 1))
        self.site_paid, self.running = np.zeros((2, self.groups, places.slots + 1))
        self.site_multiplier, self.site_use = np.zeros((2, places.slots + 1))
        self.share = places.share

    cdef inline double price(self, const Request* request) noexcept nogil:
        """A soft minimum over its places, which favours a batch that has many good ones."""
        if request.steps == 0:
            return 0
        cdef double weight = self._weight(request)
        if weight == 0:
            return INFINITY
        return self.floor[request.kind] - self.softness * logarithm(weight)

    cdef inline bint _admits(self, const Request* request, int group) noexcept nogil:
        return (
            (request.groups >> group & 1) & (request.size <= self.capacity[group])
            & (request.size >= self.min_load[group])
        )

    cdef inline double _weight(self, const Request* request) noexcept nogil:
        """Of all its places together."""
        if request.length > request.max_length or request.release + request.length > request.due:
            return 0
        cdef int first = request.release >> self.stride, group
        cdef int last = (request.due - request.length) >> self.stride
        cdef const double* early = &self.sums[request.kind, self.level[first ^ last], first, 0]
        cdef const double* late = early + (last - first) * self.groups
        cdef double total = 0
        for group in range(self.groups):
            total += self._admits(request, group) * (early[group] + late[group])
        return total / 2 if first == last else total

    cdef void weigh(self, double softness) noexcept nogil:
        """Bring the weights into line with the multipliers."""
        cdef Py_ssize_t kind, group, slot
        self.softness = softness
        for group in range(self.groups):
            for slot in range(self.paid.shape[1] - 1):
                self.paid[group, slot + 1] = self.paid[group, slot] + self.multiplier[group, slot]
                self.site_paid[group, slot + 1] = (
                    self.site_paid[group, slot]
                    + self.share[group, slot] * self.site_multiplier[slot]
                )
        for kind in range(self.sums.shape[0]):
            self._weigh_cells(kind)
            self._sum_blocks(kind)

    cdef void _weigh_cells(self, Py_ssize_t kind) noexcept nogil:
        cdef Py_ssize_t cell, group, start, end
        cdef double* weights = &self.sums[kind, 0, 0, 0]
        cdef double cost, floor = INFINITY, sharpness = 1 / self.softness
        for cell in range(self.cells):
            for group in range(self.groups):
                start = self.start[kind, cell, group]
                end = start + self.length[kind]
                cost = self.run[kind, cell, group]
                cost += self.paid[group, end + self.pause[group]] - self.paid[group, start]
                cost += self.site_paid[group, end] - self.site_paid[group, start]
                weights[cell * self.groups + group], floor = cost, min(floor, cost)
        self.floor[kind] = floor
        for cell in range(self.cells * self.groups):
            cost = weights[cell]
            weights[cell] = power_of_two((floor - cost) * sharpness) if cost < INFINITY else 0

    cdef void _sum_blocks(self, Py_ssize_t kind) noexcept nogil:
        cdef Py_ssize_t level, half, middle, at, width = self.groups, end = self.cells * width
        cdef const double* weights = &self.sums[kind, 0, 0, 0]
        cdef double* sums
        for level in range(1, self.sums.shape[1]):
            sums, half = &self.sums[kind, level, 0, 0], width << level
            middle = half
            while middle < end:
                for at in range(middle - width, middle + width):
                    sums[at] = weights[at]
                for at in range(middle - width - 1, middle - half - 1, -1):
                    sums[at] = weights[at] + sums[at + width]
                for at in range(middle + width, min(middle + half, end)):
                    sums[at] = weights[at] + sums[at - width]
                middle += 2 * half

    cdef int occupy(self, const Request* request, double luck) noexcept nogil:
        """Spread a batch over its places. Returns one, as start x groups + group: that at which
        the shares add up to `luck`.
        """
        cdef double total = self._weight(request), share
        cdef int group, cell, start, best = 0, last = (request.due - request.length) >> self.stride
        cdef double least = total * NEGLIGIBLE / (self.cells * self.groups)
        for cell in range(request.release >> self.stride, last + 1):
            for group in range(self.groups):
                share = self.sums[request.kind, 0, cell, group]
                if share > least and self._admits(request, group):
                    start, share = self.start[request.kind, cell, group], share / total
                    self.used[group, start] += share
                    self.used[group, start + request.length + self.pause[group]] -= share
                    self.running[group, start] += share
                    self.running[group, start + request.length] -= share
                    if luck >= 0:
                        luck, best = luck - share, start * self.groups + group
        return best

    cdef void adjust(self, double step) noexcept nogil:
        """Move the multipliers along the subgradient: the use since the last call, less one."""
        cdef Py_ssize_t group, slot
        cdef double use, running
        for group in range(self.groups):
            use = running = 0
            for slot in range(self.used.shape[1]):
                use += self.used[group, slot] / self.copies[group]
                running += self.running[group, slot]
                self.used[group, slot] = self.running[group, slot] = 0
                self.multiplier[group, slot] = _moved(self.multiplier[group, slot], use, step)
                self.site_use[slot] += running * self.share[group, slot]
        for slot in range(self.used.shape[1]):
            use, self.site_use[slot] = self.site_use[slot], 0
            self.site_multiplier[slot] = _moved(self.site_multiplier[slot], use, SITE_STEP * step)


cdef inline double _moved(double multiplier, double use, double step) noexcept nogil:
    return max(multiplier + step * min(use - 1, MOST_EXCESS), 0.0)
