"""Annealing of the batches' jobs alone, while `Tolls` stand in for the ovens' time lines.

A move then needs no room on an oven, and each new batch is priced at once at its best places.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from touaco._problem.view cimport ProblemView
from touaco._runtime.random cimport (
    Random, accepts, below, next_word, open_stream, scramble, uniform
)
from touaco._runtime.stop cimport Stop
from touaco._search.solution cimport Solution
from touaco._search.tolls cimport Cargo, Tolls

import numpy as np

cdef double SOFTNESS = 0.6  # as a share of the temperature
# Before any job moves, the tolls settle for some stages, from so many times the first softness.
cdef enum:
    SETTLING = 40
    FIRST_SOFTNESS = 8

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
TRAY = np.dtype(
    [("size", np.int64), ("price", np.double), ("count", np.intc), ("jobs", "u2", MAX_RIDERS)],
    align=True,
)


@cython.final
cdef class Rebatcher:
    cdef ProblemView problem
    cdef Tolls tolls
    cdef const Cargo[::1] cargo
    cdef const int[:, ::1] partners
    cdef Tray[::1] trays
    cdef Tray[::1] met  # by a hash of their jobs; a later set takes the place of an earlier one
    cdef int[::1] tray_of, place, empties
    cdef int empty_count
    cdef Random random

    def __init__(self, Solution solution, places, cargo, partners, batch, int memory):
        """`cargo`, a row of likely `partners` and the number of a first `batch` are by job.

        It remembers up to `memory` of the job sets that it meets.
        """
        cdef ProblemView problem = solution.problem
        self.random = open_stream(next_word(&solution.random), 0)
        self.problem, self.cargo, self.partners = problem, cargo, partners
        self.tolls, self.place = Tolls(places), np.zeros(problem.jobs + 1, np.intc)
        self.met = np.zeros(max(memory, 1), TRAY)
        self._load(batch)

    def batches(self):
        """By job, numbered from zero."""
        return np.unique(self.tray_of, return_inverse=True)[1]

    def places(self):
        """By job: its batch's start x groups + group. Of no use once an annealing is stopped."""
        return np.asarray(self.place)[self.tray_of]

    def job_sets(self):
        """The `batches`, and then the sets that it has met, at their prices under today's tolls."""
        with nogil:
            self._price(self.trays)
            self._price(self.met)
        trays, met = np.asarray(self.trays), np.asarray(self.met)
        is_usable = (met["count"] > 0) & np.isfinite(met["price"])
        return np.concatenate([trays[trays["count"] > 0], met[is_usable]], dtype=TRAY)

    def regroup(self, batch):
        """Take these batches, by job. Returns each job's even share of its batch's price."""
        self._load(batch)
        self._price(self.trays)
        trays = np.asarray(self.trays)[self.tray_of]
        return trays["price"] / trays["count"]

    def settle(self, double temperature, double step, Stop stop):
        """Find first tolls, while no job moves."""
        cdef double extra
        cdef int left
        with nogil:
            for left in range(SETTLING, 0, -1):
                extra = (FIRST_SOFTNESS - 1.0) * left * left / (SETTLING * SETTLING)
                self._stage(0, SOFTNESS * temperature * (1 + extra), step, 0, stop)

    def anneal(
        self, const double[::1] temperatures, double cold, double step, int64_t moves, Stop stop
    ):
        """So many `moves` at each temperature. Then the tolls move by a `step`, in softnesses."""
        cdef Py_ssize_t at
        with nogil:
            for at in range(temperatures.shape[0]):
                self._stage(
                    temperatures[at], SOFTNESS * max(temperatures[at], cold), step, moves, stop
                )

    def _load(self, batch):
        cdef int job, jobs = self.problem.jobs
        self.tray_of = np.unique(batch, return_inverse=True)[1].astype(np.intc)
        self.trays, self.empties = np.zeros(jobs + 1, TRAY), np.arange(jobs, -1, -1, dtype=np.intc)
        self.empty_count = jobs - np.max(self.tray_of)
        for job in range(jobs):
            self._put(job, self.tray_of[job])

    cdef void _stage(
        self, double temperature, double softness, double step, int64_t moves, Stop stop
    ) noexcept nogil:
        cdef Py_ssize_t index
        cdef Cargo cargo
        if stop.raised:
            return
        self.tolls.weigh(softness)
        self._price(self.trays)
        while moves > 0 and not stop.raised:
            self._move(temperature)
            moves -= 1
        for index in range(self.trays.shape[0]):
            if self.trays[index].count and not stop.raised:
                cargo = self._gather(&self.trays[index], ~0u, &self.trays[index], 0)
                self.place[index] = self.tolls.occupy(&cargo, uniform(&self.random))
        self.tolls.adjust(step * softness)

    cdef void _price(self, Tray[::1] trays) noexcept nogil:
        cdef Py_ssize_t index
        cdef Cargo cargo
        for index in range(trays.shape[0]):
            cargo = self._gather(&trays[index], ~0u, &trays[index], 0)
            trays[index].price = self.tolls.price(&cargo)

    cdef inline void _move(self, double temperature) noexcept nogil:
        """Two batches trade some of their jobs, or one gives some to a new batch."""
        cdef int job = below(&self.random, self.problem.jobs), style = below(&self.random, STYLES)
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
            self._remember(one)
            self._remember(other)

    cdef inline void _remember(self, const Tray* tray) noexcept nogil:
        cdef uint64_t key = 0
        cdef int at
        for at in range(tray.count):
            key += scramble(tray.jobs[at] + 1)
        self.met[key % self.met.shape[0]] = tray[0]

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
