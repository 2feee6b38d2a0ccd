# The ants that are out at one time, and the best of what they bring.

cimport cython
from libc.stdint cimport uint64_t

from touaco._runtime.random cimport open_stream

from operator import itemgetter

import numpy as np


@cython.final
cdef class Wave:
    """Ants are numbered through the whole run. Each walks on the random stream of its number,
    and they are heard in that order, so it does not matter which thread walks for which.
    """

    cdef uint64_t seed, first
    cdef int sent
    cdef cython.pymutex turn
    cdef int[:, ::1] starts
    cdef int[::1] makespans  # 0 for an ant that has no schedule
    cdef double[::1] costs

    def __init__(self, uint64_t seed, uint64_t first, int ants, int items):
        self.seed, self.first, self.starts = seed, first, np.empty((ants, items), np.intc)
        self.makespans, self.costs = np.empty(ants, np.intc), np.empty(ants)

    def work(self, Ant ant):
        """Walk for the ants until none is left. Several threads may do so at once."""
        cdef int at
        with nogil:
            while True:
                with self.turn:
                    at, self.sent = self.sent, self.sent + 1
                if at >= self.costs.shape[0]:
                    break
                ant.random, ant.start = open_stream(self.seed, self.first + at), &self.starts[at, 0]
                self.makespans[at] = ant.walk(&self.costs[at])

    def best(self, double tolerance):
        cdef int at
        found = [(self.makespans[at], self.costs[at], at) for at in range(self.costs.shape[0])]
        kept = non_dominated([each for each in found if each[0]], tolerance)
        return [(makespan, cost, self.starts.base[row].copy()) for makespan, cost, row in kept]


def non_dominated(list schedules, double tolerance):
    """The fastest first. Costs within `tolerance` are equal, and of equal ones the first stays."""
    cdef list kept = []
    cdef tuple each
    for each in sorted(schedules, key=itemgetter(0)):
        if not kept or <double>each[1] < <double>kept[len(kept) - 1][1] - tolerance:
            if kept and kept[len(kept) - 1][0] == each[0]:
                kept.pop()
            kept.append(each)
    return kept
