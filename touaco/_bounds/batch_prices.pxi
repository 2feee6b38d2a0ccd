# Rewards for runs, by group and kind. Whole batches earn at least as much as the batching of each
# family that earns the least, whatever fractions of batches the paths would make do with.
#
# A multiplier raises the reward of one kind and of its family's longer ones, on one group or on
# all. So a batch never earns more for losing a job, which `Batchings` relies on.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

import numpy as np

cdef double OWN = 0.35, COMMON = 0.15  # the multipliers' scales, beside that of one job


@cython.final
cdef class BatchPrices:
    # As in `Batchings`.
    cdef const int[::1] roots, first_arc, target, label, kind
    cdef const uint64_t[::1] groups

    cdef const int[::1] family, rowed_kinds  # the latter: of the families that have a root
    cdef double own_scale, common_scale
    cdef double[:, ::1] prices, taken  # [group, kind]; the latter in the cheapest batchings
    cdef double[::1] least, label_price  # by node, and by label
    cdef int[::1] label_group
    cdef int rows

    def __init__(self, batchings, kinds, double usual):
        self.roots, self.first_arc = batchings.roots, batchings.first_arc
        self.target, self.label = batchings.target, batchings.label
        self.kind, self.groups, self.family = batchings.kind, batchings.groups, kinds.family
        has_root = np.isin(kinds.family, kinds.family[batchings.kind])
        self.rowed_kinds = np.flatnonzero(has_root).astype(np.intc)
        self.own_scale, self.common_scale = OWN * usual, COMMON * usual
        self.prices, self.taken = np.zeros((2, len(kinds.machine), len(kinds.family)))
        self.least, self.label_price = np.zeros(len(self.first_arc) - 1), np.zeros(len(self.kind))
        self.label_group = np.zeros(len(self.kind), np.intc)
        self.rows = (len(kinds.machine) + 1) * len(self.rowed_kinds)

    cdef double price(self, double* point, double[:, ::1] reward) noexcept nogil:
        """Adds to the `reward`, and returns the least that whole batches earn by it."""
        cdef Py_ssize_t group, at, kind, node, arc, kinds = self.rowed_kinds.shape[0]
        cdef const double* common = point + self.rows - kinds
        cdef double total = 0, least
        for at in range(self.rows):
            point[at] = max(point[at], 0.0)
        for group in range(self.prices.shape[0]):
            for at in range(kinds):
                kind = self.rowed_kinds[at]
                if at == 0 or self.family[kind] != self.family[kind - 1]:
                    total = 0
                total += self.own_scale * point[group * kinds + at] + self.common_scale * common[at]
                self.prices[group, kind], self.taken[group, kind] = total, 0
                reward[group, kind] += total
        self._price_labels()
        for node in range(1, self.least.shape[0]):
            least = INFINITY
            for arc in range(self.first_arc[node], self.first_arc[node + 1]):
                least = min(least, self.label_price[self.label[arc]] + self.least[self.target[arc]])
            self.least[node] = least
        total = 0
        for at in range(self.roots.shape[0]):
            total += self.least[self.roots[at]]
            self._trace_back(self.roots[at])
        return total

    cdef void slope(self, const double[:, ::1] runs, double* slope) noexcept nogil:
        """Adds to it, if the paths have so many `runs` by [group, kind]."""
        cdef Py_ssize_t group, at, kind, kinds = self.rowed_kinds.shape[0]
        cdef double* common = slope + self.rows - kinds
        cdef double missing = 0
        for group in range(self.prices.shape[0]):
            for at in range(kinds - 1, -1, -1):
                kind = self.rowed_kinds[at]
                if at == kinds - 1 or self.family[kind] != self.family[kind + 1]:
                    missing = 0
                missing += self.taken[group, kind] - runs[group, kind]
                slope[group * kinds + at] += self.own_scale * missing
                common[at] += self.common_scale * missing

    cdef void _price_labels(self) noexcept nogil:
        cdef Py_ssize_t label, group
        cdef double price
        for label in range(self.kind.shape[0]):
            self.label_price[label] = INFINITY
            for group in range(self.prices.shape[0]):
                price = self.prices[group, self.kind[label]]
                if self.groups[label] >> group & 1 and price < self.label_price[label]:
                    self.label_price[label], self.label_group[label] = price, group

    cdef void _trace_back(self, int node) noexcept nogil:
        cdef int arc = 0, label = 0
        while node > 0:
            for arc in range(self.first_arc[node], self.first_arc[node + 1]):
                label = self.label[arc]
                if self.label_price[label] + self.least[self.target[arc]] <= self.least[node]:
                    break
            self.taken[self.label_group[label], self.kind[label]] += 1
            node = self.target[arc]
