"""Oven time at a toll, which takes the place of the rule that batches do not overlap.

A batch is spread over all its places, by weights that halve with each `softness` of cost and tolls.
Tolls rise where the batches then take more than all of an oven. Powers of two are drawn as straight
lines between whole exponents, which is quick, and the same on every machine.
"""

cimport cython

import numpy as np

cdef double MOST_EXCESS = 5  # that one step of a toll answers
cdef double SITE_STEP = 3  # beside an oven's, since a run takes only a share of the site
cdef double MOST_HALVINGS = 1000
cdef double NEGLIGIBLE = 0.02  # a share of a batch, over all its places


@cython.final
cdef class Tolls:
    def __init__(self, places):
        self.run, self.start, self.stride = places.run, places.start, places.stride
        self.capacity, self.min_load = places.capacity, places.min_load
        self.copies, self.pause, self.length = places.copies, places.pause, places.length
        kinds, self.cells, self.groups = places.run.shape
        levels = max(int(self.cells - 1).bit_length(), 1)
        self.level = np.maximum(np.frexp(np.arange(2 ** levels))[1] - 1, 0).astype(np.intc)
        self.sums, self.floor = np.zeros((kinds, levels, self.cells, self.groups)), np.zeros(kinds)
        self.toll, self.paid, self.used = np.zeros((3, self.groups, places.slots + 1))
        self.site_paid, self.running = np.zeros((2, self.groups, places.slots + 1))
        self.share = places.share
        self.site_toll, self.site_use = np.zeros((2, places.slots + 1))

    cdef void weigh(self, double softness) noexcept nogil:
        """Bring the weights into line with the tolls."""
        cdef Py_ssize_t kind, group, slot
        self.softness = softness
        for group in range(self.groups):
            for slot in range(self.toll.shape[1] - 1):
                self.paid[group, slot + 1] = self.paid[group, slot] + self.toll[group, slot]
                self.site_paid[group, slot + 1] = (
                    self.site_paid[group, slot] + self.share[group, slot] * self.site_toll[slot]
                )
        for kind in range(self.sums.shape[0]):
            _weigh_cells(self, kind)
            _sum_blocks(self, kind)

    cdef int occupy(self, const Cargo* cargo, double luck) noexcept nogil:
        """Spread a batch over its places. Returns one, as start x groups + group: that at which
        the shares add up to `luck`.
        """
        cdef double total = self.weight(cargo), share
        cdef int group, cell, start, best = 0, last = (cargo.due - cargo.length) >> self.stride
        cdef double least = total * NEGLIGIBLE / (self.cells * self.groups)
        for cell in range(cargo.release >> self.stride, last + 1):
            for group in range(self.groups):
                share = self.sums[cargo.kind, 0, cell, group]
                if share > least and self.admits(cargo, group):
                    start = self.start[cargo.kind, cell, group]
                    self.used[group, start] += share / total
                    self.used[group, start + cargo.length + self.pause[group]] -= share / total
                    self.running[group, start] += share / total
                    self.running[group, start + cargo.length] -= share / total
                    if luck >= 0:
                        luck, best = luck - share / total, start * self.groups + group
        return best

    cdef void adjust(self, double step) noexcept nogil:
        """Move the tolls by the use since the last call."""
        cdef Py_ssize_t group, slot
        cdef double use, running
        for group in range(self.groups):
            use = running = 0
            for slot in range(self.toll.shape[1]):
                use += self.used[group, slot] / self.copies[group]
                running += self.running[group, slot]
                self.used[group, slot] = self.running[group, slot] = 0
                self.toll[group, slot] = _moved(self.toll[group, slot], use, step)
                self.site_use[slot] += running * self.share[group, slot]
        for slot in range(self.toll.shape[1]):
            use, self.site_use[slot] = self.site_use[slot], 0
            self.site_toll[slot] = _moved(self.site_toll[slot], use, SITE_STEP * step)


cdef inline double _moved(double toll, double use, double step) noexcept nogil:
    return max(0, toll + step * min(use - 1, MOST_EXCESS))


cdef void _weigh_cells(Tolls tolls, Py_ssize_t kind) noexcept nogil:
    cdef Py_ssize_t cell, group, start, end
    cdef double* weights = &tolls.sums[kind, 0, 0, 0]
    cdef double cost, floor = INFINITY, sharpness = 1 / tolls.softness
    cdef Bits weight
    for cell in range(tolls.cells):
        for group in range(tolls.groups):
            start = tolls.start[kind, cell, group]
            end = start + tolls.length[kind]
            cost = tolls.run[kind, cell, group]
            cost += tolls.paid[group, end + tolls.pause[group]] - tolls.paid[group, start]
            cost += tolls.site_paid[group, end] - tolls.site_paid[group, start]
            weights[cell * tolls.groups + group], floor = cost, min(floor, cost)
    tolls.floor[kind] = floor
    for cell in range(tolls.cells * tolls.groups):
        cost, weights[cell] = weights[cell], 0
        if cost < INFINITY:
            cost = min((cost - floor) * sharpness, MOST_HALVINGS)
            weight.whole = <int64_t>((1023 - cost) * 2.0 ** 52)
            weights[cell] = weight.real


cdef void _sum_blocks(Tolls tolls, Py_ssize_t kind) noexcept nogil:
    cdef Py_ssize_t level, half, middle, at, width = tolls.groups, end = tolls.cells * width
    cdef const double* weights = &tolls.sums[kind, 0, 0, 0]
    cdef double* sums
    for level in range(1, tolls.sums.shape[1]):
        sums, half = &tolls.sums[kind, level, 0, 0], width << level
        middle = half
        while middle < end:
            for at in range(middle - width, middle + width):
                sums[at] = weights[at]
            for at in range(middle - width - 1, middle - half - 1, -1):
                sums[at] = weights[at] + sums[at + width]
            for at in range(middle + width, min(middle + half, end)):
                sums[at] = weights[at] + sums[at - width]
            middle += 2 * half
