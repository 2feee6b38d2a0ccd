"""Annealing of the batches' jobs alone, while `Tolls` stand in for the ovens' time lines.

A move then needs no room on an oven, and each new batch is priced at once at its best places.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t, uint32_t

from touaco._problem.view cimport ProblemView
from touaco._runtime.random cimport Random, accepts, below, next_word, open_stream, uniform
from touaco._runtime.stop cimport Stop
from touaco._search.solution cimport Solution
from touaco._search.tolls cimport Cargo, Tolls

import numpy as np

cpdef enum:
    MAX_RIDERS = 32  # in a batch, so that a word holds any choice of them

cdef double SOFTNESS = 0.6  # as a share of the temperature
cdef double STEP = 10  # of the tolls over a job's time: in softnesses, by the root of the stages
# Before any job moves, the tolls settle for some stages, from so many times the first softness.
cdef enum:
    SETTLING = 40
    FIRST_SOFTNESS = 8

# The most wasteful of a few batches gets so many moves in a row.
cdef enum:
    RIVALS = 3
    FOCUS_MOVES = 8

# A move is drawn from below STYLES, and is the last of these that it reaches.
cdef enum:
    SOME_FOR_NONE = 0
    ONE_FOR_NONE = 1
    ONE_FOR_ONE = 2
    ONE_FOR_TWO = 8
    SOME_FOR_SOME = 11
    STYLES = 16

_SMALL = ("kind", "length", "release", "due", "max_length", "jobs")
CARGO = np.dtype([("size", np.int64), ("groups", np.uint64), *[(name, np.intc) for name in _SMALL]])


# A batch, or room for one.
cdef struct Tray:
    int64_t size
    double price
    int count
    int jobs[MAX_RIDERS]


_TRAY = np.dtype(
    [("size", np.int64), ("price", np.double), ("count", np.intc), ("jobs", np.intc, MAX_RIDERS)],
    align=True,
)


@cython.final
cdef class Rebatcher:
    cdef ProblemView problem
    cdef Tolls tolls
    cdef const Cargo[::1] cargo
    cdef const int[:, ::1] partners
    cdef const double[::1] prices
    cdef Tray[::1] trays
    cdef int[::1] tray_of, place, empties
    cdef int empty_count
    cdef Random random

    def __init__(self, Solution solution, places, cargo, partners, batch):
        """`cargo`, a row of likely `partners` and the number of a first `batch` are by job."""
        cdef int job
        cdef Tray* tray
        cdef ProblemView problem = solution.problem
        self.random = open_stream(next_word(&solution.random), 0)
        self.problem, self.cargo, self.partners = problem, cargo, partners
        self.prices = solution.prices
        self.tolls, self.tray_of = Tolls(places), batch.astype(np.intc)
        self.trays = np.zeros(problem.jobs + 1, _TRAY)
        self.place = np.zeros(problem.jobs + 1, np.intc)
        self.empties = np.arange(problem.jobs, -1, -1, dtype=np.intc)
        self.empty_count = problem.jobs - batch.max()
        for job in range(problem.jobs):
            tray = &self.trays[self.tray_of[job]]
            tray.jobs[tray.count] = job
            tray.count, tray.size = tray.count + 1, tray.size + self.cargo[job].size

    def anneal(self, const double[::1] temperatures, double cold, int64_t moves, Stop stop):
        """So many `moves` at each temperature. Returns each job's batch, and each one's place.

        Once it is stopped, the places are of no use.
        """
        cdef double length = np.mean(np.asarray(self.cargo)["length"]), softness
        cdef double step = STEP / sqrt(temperatures.shape[0]) / length
        cdef int64_t stage, move
        cdef int job = 0
        with nogil:
            for stage in range(-SETTLING, temperatures.shape[0]):
                softness = SOFTNESS * max(temperatures[max(stage, 0)], cold)
                if stage < 0:
                    softness *= 1 + (FIRST_SOFTNESS - 1.0) * stage * stage / (SETTLING * SETTLING)
                self.tolls.weigh(softness)
                self._price_all(False, stop)
                for move in range(moves if stage >= 0 else 0):
                    if stop.raised:
                        break
                    if self.prices is None:
                        job = below(&self.random, self.problem.jobs)
                    elif move % FOCUS_MOVES == 0:
                        job = self._wasteful_job()
                    self._move(job, temperatures[stage])
                self._price_all(True, stop)
                self.tolls.adjust(step * softness)
                if stop.raised:
                    break
        return self.tray_of.base, self.place.base

    cdef void _price_all(self, bint occupy, Stop stop) noexcept nogil:
        cdef Py_ssize_t index
        cdef Cargo cargo
        for index in range(self.trays.shape[0]):
            if self.trays[index].count and not stop.raised:
                cargo = self._gather(&self.trays[index], ~0u, &self.trays[index], 0)
                self.trays[index].price = self.tolls.price(&cargo)
                if occupy:
                    self.place[index] = self.tolls.occupy(&cargo, uniform(&self.random))

    cdef inline int _wasteful_job(self) noexcept nogil:
        """Of a few, the one whose batch costs most, with tolls, above the prices of its jobs."""
        cdef int chosen = 0, rival, at, _
        cdef double most = -INFINITY, waste
        cdef const Tray* tray
        for _ in range(RIVALS):
            rival = below(&self.random, self.problem.jobs)
            tray = &self.trays[self.tray_of[rival]]
            waste = tray.price
            for at in range(tray.count):
                waste -= self.prices[tray.jobs[at]]
            if waste > most:
                chosen, most = rival, waste
        return chosen

    cdef inline void _move(self, int job, double temperature) noexcept nogil:
        """The job's batch trades some jobs with another, or gives some to a new batch."""
        cdef int style = below(&self.random, STYLES)
        cdef int partner = self.partners[job, below(&self.random, self.partners.shape[1])]
        cdef int ours = self.tray_of[job], theirs = self.tray_of[partner]
        if ours == theirs:
            if style >= STYLES // 4:
                return
            theirs = self.empties[self.empty_count - 1]
        cdef Tray* one = &self.trays[ours]
        cdef Tray* other = &self.trays[theirs]
        cdef uint32_t given = 1, taken = 0
        cdef int at = 0
        while one.jobs[at] != job:
            at, given = at + 1, given << 1
        if style == SOME_FOR_NONE or style >= SOME_FOR_SOME:
            given |= <uint32_t>next_word(&self.random)
            taken = <uint32_t>next_word(&self.random) if style >= SOME_FOR_SOME else 0
        elif style >= ONE_FOR_ONE:
            taken = 1u << below(&self.random, other.count)
            taken |= <uint32_t>(style >= ONE_FOR_TWO) << below(&self.random, other.count)
        cdef int64_t shift = self._size(one, given) - self._size(other, taken)
        if max(one.size - shift, other.size + shift) > self.problem.largest_capacity:
            return
        cdef Cargo left = self._gather(one, ~given, other, taken)
        cdef Cargo right = self._gather(one, given, other, ~taken)
        cdef double left_price = self.tolls.price(&left), right_price = self.tolls.price(&right)
        cdef double rise = left_price + right_price - one.price - other.price
        if max(left.jobs, right.jobs) <= MAX_RIDERS and accepts(&self.random, rise, temperature):
            self._trade(ours, given, theirs, taken)
            one.price, other.price = left_price, right_price

    cdef inline int64_t _size(self, const Tray* tray, uint32_t chosen) noexcept nogil:
        cdef int64_t size = 0
        cdef int at
        for at in range(tray.count):
            size += (chosen >> at & 1) * self.cargo[tray.jobs[at]].size
        return size

    cdef inline Cargo _gather(
        self, const Tray* one, uint32_t ours, const Tray* other, uint32_t theirs
    ) noexcept nogil:
        cdef Cargo cargo = Cargo(0, ~0ull, 0, 0, 0, self.problem.slots, self.problem.slots, 0)
        cdef int at
        for at in range(one.count):
            if ours >> at & 1:
                _add(&cargo, &self.cargo[one.jobs[at]])
        for at in range(other.count):
            if theirs >> at & 1:
                _add(&cargo, &self.cargo[other.jobs[at]])
        return cargo

    cdef void _trade(self, int ours, uint32_t given, int theirs, uint32_t taken) noexcept nogil:
        cdef Tray one = self.trays[ours], other = self.trays[theirs]
        cdef int at
        self.empty_count -= other.count == 0
        self.trays[ours].count = self.trays[ours].size = 0
        self.trays[theirs].count = self.trays[theirs].size = 0
        for at in range(one.count):
            self._put(one.jobs[at], theirs if given >> at & 1 else ours)
        for at in range(other.count):
            self._put(other.jobs[at], ours if taken >> at & 1 else theirs)
        if self.trays[ours].count == 0 or self.trays[theirs].count == 0:
            self.empties[self.empty_count] = theirs if self.trays[ours].count else ours
            self.empty_count += 1

    cdef inline void _put(self, int job, int index) noexcept nogil:
        cdef Tray* tray = &self.trays[index]
        tray.jobs[tray.count], self.tray_of[job] = job, index
        tray.count, tray.size = tray.count + 1, tray.size + self.cargo[job].size


cdef inline void _add(Cargo* cargo, const Cargo* more) noexcept nogil:
    cargo.size, cargo.jobs = cargo.size + more.size, cargo.jobs + 1
    cargo.groups &= more.groups
    cargo.kind, cargo.length = max(cargo.kind, more.kind), max(cargo.length, more.length)
    cargo.release, cargo.due = max(cargo.release, more.release), min(cargo.due, more.due)
    cargo.max_length = min(cargo.max_length, more.max_length)
