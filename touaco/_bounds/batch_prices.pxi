# Multipliers that ask for whole batches. Each batch earns a reward, by its group and its type. A
# schedule earns at least as much as the path through the `Batchings` that earns the least, whatever
# fractions of batches the ovens' paths would make do with.
#
# A multiplier raises the reward of one type and of its family's longer ones, on one group or on
# all. So a longer batch never earns less.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np


@cython.final
cdef class BatchPrices:
    # As in `Batchings`.
    cdef const int[::1] family
    cdef const int64_t[::1] type, first_piece
    cdef const int64_t[:, ::1] capacity
    cdef double[:, ::1] reward  # [group, type]
    cdef double[:, ::1] missing  # likewise: the batches of that least path, less the ovens'
    cdef double[::1] least  # for so many pieces
    cdef int[::1] group  # of the batch that holds the last of them

    def __init__(self, batchings, int groups):
        self.family, self.type, self.capacity = batchings.family, batchings.type, batchings.capacity
        self.first_piece, self.least = batchings.first_piece, np.zeros(len(self.type) + 1)
        self.group = np.zeros(len(self.least), np.intc)
        # The last column is for the batches of the other families.
        self.reward, self.missing = np.zeros((2, groups, len(batchings.family) + 1))

    cdef double price(self, const double* multiplier) noexcept nogil:
        """Sets the `reward`, and returns the least that whole batches earn by it."""
        cdef Py_ssize_t group, at, pieces, types = self.family.shape[0]
        cdef const double* common = multiplier + self.reward.shape[0] * types
        cdef double total = 0
        for group in range(self.reward.shape[0]):
            for at in range(types):
                if at == 0 or self.family[at] != self.family[at - 1]:
                    total = 0
                total += multiplier[group * types + at] + common[at]
                self.reward[group, at] = total
        for pieces in range(1, self.least.shape[0]):
            self.least[pieces], at = INFINITY, self.type[pieces - 1]
            for group in range(self.reward.shape[0]):
                total = self.reward[group, at] + self.least[self._left(pieces, group)]
                if total < self.least[pieces]:
                    self.least[pieces], self.group[pieces] = total, group
        self.missing[:, :] = 0
        pieces = self.type.shape[0]
        while pieces > 0:
            self.missing[self.group[pieces], self.type[pieces - 1]] += 1
            pieces = min(self._left(pieces, self.group[pieces]), pieces - 1)
        return self.least[self.type.shape[0]]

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

    cdef inline Py_ssize_t _left(self, Py_ssize_t pieces, Py_ssize_t group) noexcept nogil:
        """Of so many pieces, after a batch of the group has taken the last ones."""
        cdef Py_ssize_t type = self.type[pieces - 1]
        return max(pieces - self.capacity[type, group], self.first_piece[type])
