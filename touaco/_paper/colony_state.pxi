# What the ants of a colony share: their turns, the archive and the pheromone's update.

cimport cython
from libc.stdint cimport uint64_t

from touaco._runtime.random cimport open_stream

import numpy as np

# The most ants that are out at a time. It bounds the memory, and changes no result.
cpdef enum:
    WAVE = 128


@cython.final
cdef class ColonyState:
    """Ants are numbered through the whole run. Each walks on the random stream of its number,
    and they are heard in that order, so it does not matter which thread walks for which.
    """

    cdef readonly Archive archive, latest  # of the whole run, and of this iteration
    cdef Pheromone pheromone
    cdef double least_makespan, least_cost, cost_scale
    cdef uint64_t seed, heard

    cdef int out, sent
    cdef cython.pymutex turn
    cdef int[:, ::1] starts
    cdef Entry schedules[WAVE]
    cdef bint finished[WAVE]

    def __init__(self, inputs, Pheromone pheromone, uint64_t seed):
        items = len(inputs.length)
        self.archive = Archive(items, inputs.tolerance)
        self.latest = Archive(items, inputs.tolerance)
        self.pheromone, self.seed = pheromone, seed
        self.least_makespan, self.least_cost = inputs.least_makespan, inputs.least_cost
        self.cost_scale = inputs.cost_scale
        self.starts = np.empty((min(inputs.colony.ants, WAVE), items), np.intc)

    def release(self, int ants):
        """Begin a wave."""
        assert ants <= self.starts.shape[0]
        self.out, self.sent = ants, 0

    def work(self, Ant ant):
        """Walk for the wave's ants until none is left. Several threads may do so at once."""
        cdef int index
        with nogil:
            while True:
                with self.turn:
                    index = self.sent
                    self.sent += 1
                if index >= self.out:
                    break
                self.schedules[index].start = &self.starts[index, 0]
                self.finished[index] = ant.walk(
                    open_stream(self.seed, self.heard + index), &self.schedules[index]
                )

    def gather(self):
        """End a wave."""
        cdef int index
        with nogil:
            for index in range(self.out):
                if self.finished[index]:
                    self.latest.add(self.schedules[index])
            self.heard += self.out

    def learn(self):
        """End an iteration. An archive's two ends are the best for the two objectives."""
        cdef Deposit deposits[4]
        cdef int index, count = 0
        with nogil:
            for index in range(self.latest.count):
                self.archive.add(self.latest.entries[index])
            count += self._reward(self.latest, deposits + count)
            count += self._reward(self.archive, deposits + count)
            self.pheromone.update(deposits, count)
            self.latest.clear()

    cdef int _reward(self, Archive archive, Deposit* deposits) noexcept nogil:
        if archive.count == 0:
            return 0
        cdef Entry fastest = archive.entries[0], cheapest = archive.entries[archive.count - 1]
        cdef double excess = max(cheapest.cost - self.least_cost, 0), rho = self.pheromone.rho
        excess = excess / self.cost_scale if self.cost_scale > 0 else 0
        deposits[0] = Deposit(MAKESPAN, rho * self.least_makespan / fastest.makespan, fastest.start)
        deposits[1] = Deposit(COST, rho / (1 + excess), cheapest.start)
        return 2
