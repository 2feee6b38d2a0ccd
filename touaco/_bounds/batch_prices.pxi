# Multipliers that ask for whole batches. Each batch earns a reward, by its group and its type. A
# schedule earns at least as much as the batching of each family that earns the least, whatever
# fractions of batches the paths would make do with.
#
# A multiplier raises the reward of one type and of its family's longer ones, on one group or on
# all. So a batch never earns more for losing a job, which `Batchings` relies on.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

import numpy as np


@cython.final
cdef class BatchPrices:
    # As in `Batchings`.
    cdef const int[::1] roots, first_arc, target, label, type, family
    cdef const uint64_t[::1] groups
    cdef double[:, ::1] reward  # [group, type]
    cdef double[:, ::1] missing  # likewise: the cheapest batchings' batches, less the paths'
    cdef double[::1] least, label_price  # by node, and by label
    cdef int[::1] label_group

    def __init__(self, batchings, int groups):
        self.roots, self.first_arc = batchings.roots, batchings.first_arc
        self.target, self.label = batchings.target, batchings.label
        self.type, self.groups, self.family = batchings.type, batchings.groups, batchings.family
        # The last column is for the batches of the other families.
        self.reward, self.missing = np.zeros((2, groups, len(batchings.family) + 1))
        self.least, self.label_price = np.zeros(len(self.first_arc) - 1), np.zeros(len(self.type))
        self.label_group = np.zeros(len(self.type), np.intc)

    cdef double price(self, const double* multiplier) noexcept nogil:
        """Sets the `reward`, and returns the least that whole batches earn by it."""
        cdef Py_ssize_t group, at, node, arc, types = self.family.shape[0]
        cdef const double* common = multiplier + self.reward.shape[0] * types
        cdef double total = 0, least
        self.missing[:, :] = 0
        for group in range(self.reward.shape[0]):
            for at in range(types):
                if at == 0 or self.family[at] != self.family[at - 1]:
                    total = 0
                total += multiplier[group * types + at] + common[at]
                self.reward[group, at] = total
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

    cdef void slope(self, double* slope) noexcept nogil:
        cdef Py_ssize_t group, at, types = self.family.shape[0]
        cdef double* common = slope + self.reward.shape[0] * types
        cdef double missing = 0
        for group in range(self.reward.shape[0]):
            for at in range(types - 1, -1, -1):
                if at == types - 1 or self.family[at] != self.family[at + 1]:
                    missing = 0
                missing += self.missing[group, at]
                slope[group * types + at] = missing
                common[at] += missing

    cdef void _price_labels(self) noexcept nogil:
        cdef Py_ssize_t label, group
        cdef double price
        for label in range(self.type.shape[0]):
            self.label_price[label] = INFINITY
            for group in range(self.reward.shape[0]):
                price = self.reward[group, self.type[label]]
                if self.groups[label] >> group & 1 and price < self.label_price[label]:
                    self.label_price[label], self.label_group[label] = price, group

    cdef void _trace_back(self, int node) noexcept nogil:
        cdef int arc = 0, label = 0
        while node > 0:
            for arc in range(self.first_arc[node], self.first_arc[node + 1]):
                label = self.label[arc]
                if self.label_price[label] + self.least[self.target[arc]] <= self.least[node]:
                    break
            self.missing[self.label_group[label], self.type[label]] += 1
            node = self.target[arc]
