# Batches of the least total length, by ruin and recreate.
#
# A step empties a few batches of similar length and refills them, longest job first, each by a
# knapsack that values a job at about size x duration. That drives unused room towards the shortest
# batches, where it merges and vanishes.

cimport cython
from libc.stdint cimport int64_t, uint64_t

from touaco._problem.view cimport NONE, Needs, ProblemView, agree, combine
from touaco._runtime.random cimport Random, accepts, below, open_stream, uniform
from touaco._runtime.stop cimport Stop

import numpy as np

cdef enum:
    MAX_RUINED = 8  # batches
    KNAPSACK_NODES = 48
    CYCLES = 4  # of heating and cooling
    MAX_LOOSE = 64  # jobs in one step, so that a set of them fits one word


cdef struct Lengths:
    int count
    int of[MAX_LOOSE]


def repack(
    ProblemView problem, int64_t work, int64_t goal, Stop stop, uint64_t seed,
    const int[::1] leader, int stream
):
    """Improve a batching, given as each job's `leader`: one job that stands for its batch.

    Returns the best one found and its total length with pauses. Ends once that is `goal`.
    """
    cdef Packer packer = Packer(problem, leader)
    packer.random = open_stream(seed, stream)
    with nogil:
        packer.search(work, goal, stop)
    return packer.best.base, packer.best_total


@cython.final
cdef class Packer:
    cdef ProblemView problem
    cdef Random random
    cdef int pause
    cdef int[::1] leader, next_job, best
    cdef int64_t total, best_total, work

    # The step under way: its batches before and after, the loose jobs and their worth.
    cdef Lengths ruined, made
    cdef uint64_t batches[MAX_LOOSE]
    cdef int loose_count, nodes
    cdef int loose[MAX_LOOSE]
    cdef double density[MAX_LOOSE]
    cdef uint64_t free, chosen
    cdef double chosen_value

    def __init__(self, ProblemView problem, const int[::1] leader):
        self.problem, self.pause = problem, np.min(problem.costs.least_pauses)
        self.leader, self.best = np.array(leader), np.array(leader)
        self.next_job = np.full(problem.steps, NONE, np.intc)
        cdef int[::1] length = np.zeros(problem.steps, np.intc)
        cdef int job, head
        for job in range(problem.steps):
            head = leader[job]
            length[head] = max(length[head], problem.needs[job].length + self.pause)
            if job != head:
                self.next_job[job], self.next_job[head] = self.next_job[head], job
        self.total = self.best_total = np.sum(length, dtype=np.int64)

    cdef void search(self, int64_t work, int64_t goal, Stop stop) noexcept nogil:
        cdef double heat = 0, left
        cdef int64_t rise
        cdef int job
        for job in range(self.problem.steps):
            heat += 0.02 * self.problem.needs[job].length / self.problem.steps
        heat *= min(1.0, 100.0 / self.problem.steps)
        while self.work < work and self.total > goal and not stop.raised:
            left = 1 - <double>(self.work * CYCLES % work) / work
            rise = self.propose()
            if accepts(&self.random, rise, heat * left):
                if rise > 0 and self.total < self.best_total:
                    self.keep()
                self.adopt()
                self.total += rise
        if self.total < self.best_total:
            self.keep()

    cdef int64_t propose(self) noexcept nogil:
        """Make a step, which `adopt` puts into effect. Returns its change in the total length."""
        self._ruin()
        self._sort_loose()
        self._recreate()
        return _total(&self.made, self.pause) - _total(&self.ruined, self.pause)

    cdef void keep(self) noexcept nogil:
        cdef int job
        self.best_total = self.total
        for job in range(self.problem.steps):
            self.best[job] = self.leader[job]

    cdef void _ruin(self) noexcept nogil:
        cdef int seed = below(&self.random, self.problem.steps), job = seed, count, length, entry, _
        self.loose_count = self.ruined.count = 0
        for _ in range(2 + below(&self.random, MAX_RUINED - 1)):
            count, length, job = self.loose_count, 0, self.leader[job]
            for entry in range(count):
                if self.loose[entry] == job:
                    job = NONE
            while job != NONE and count < MAX_LOOSE:
                self.loose[count] = job
                length = max(length, self.problem.needs[job].length)
                count, job = count + 1, self.next_job[job]
            if job == NONE and length:
                self.loose_count, self.ruined.of[self.ruined.count] = count, length
                self.ruined.count += 1
            self.work += 4 + (count - self.loose_count) // 4
            job = self.problem.similar_job(seed, &self.random)

    cdef void _sort_loose(self) noexcept nogil:
        """By worth per unit of size, with noise, and a bonus for jobs that are hard to place."""
        cdef double noise = 0.3 * uniform(&self.random), bonus = 0.5 * uniform(&self.random)
        cdef double density
        cdef int entry, place, job
        if below(&self.random, 3) == 0:
            noise, bonus = 8 * noise, 4 * bonus
        for entry in range(self.loose_count):
            job, place = self.loose[entry], entry
            density = (self.problem.needs[job].length + self.pause) * (
                1
                + noise * uniform(&self.random)
                + bonus * self.problem.needs[job].size / self.problem.largest_capacity
            )
            while place > 0 and self.density[place - 1] < density:
                self.loose[place] = self.loose[place - 1]
                self.density[place] = self.density[place - 1]
                place -= 1
            self.loose[place], self.density[place] = job, density

    cdef void _recreate(self) noexcept nogil:
        cdef int entry, longest
        cdef Needs needs
        self.made.count, self.free = 0, 0
        for entry in range(self.loose_count):
            self.free |= _bit(entry)
        while self.free:
            longest = NONE
            for entry in range(self.loose_count):
                if self.free & _bit(entry) and (
                    longest == NONE or self.problem.needs[self.loose[entry]].length > needs.length
                ):
                    longest, needs = entry, self.problem.needs[self.loose[entry]]
            self.free ^= _bit(longest)
            self.nodes, self.chosen_value = 0, -1
            self._fill(0, &needs, 0, 0)
            self.free ^= self.chosen
            self.batches[self.made.count] = self.chosen | _bit(longest)
            self.made.of[self.made.count] = needs.length
            self.made.count += 1
            self.work += self.loose_count // 2 + 2 * self.nodes

    cdef void _fill(
        self, int first, const Needs* needs, uint64_t taken, double value
    ) noexcept nogil:
        """Branch and bound over the free jobs from `first` on, cut short after a few nodes."""
        cdef int64_t capacity = self.problem.largest_capacity, room = capacity - needs.size
        cdef const Needs* job
        cdef Needs joined
        cdef int entry
        self.nodes += 1
        if value > self.chosen_value:
            self.chosen, self.chosen_value = taken, value
        for entry in range(first, self.loose_count):
            job = &self.problem.needs[self.loose[entry]]
            if not self.free & _bit(entry) or job.size > room:
                continue
            if (
                value + room * self.density[entry] <= self.chosen_value
                or (self.nodes >= KNAPSACK_NODES and value < self.chosen_value)
            ):
                return
            joined = needs[0]
            combine(&joined, job)
            if agree(&joined, capacity):
                self._fill(
                    entry + 1, &joined, taken | _bit(entry), value + job.size * self.density[entry]
                )

    cdef void adopt(self) noexcept nogil:
        cdef int batch, entry, head, job
        for batch in range(self.made.count):
            head = NONE
            for entry in range(self.loose_count):
                if self.batches[batch] & _bit(entry):
                    job = self.loose[entry]
                    if head == NONE:
                        head, self.next_job[job] = job, NONE
                    else:
                        self.next_job[job], self.next_job[head] = self.next_job[head], job
                    self.leader[job] = head


cdef inline uint64_t _bit(int entry) noexcept nogil:
    return <uint64_t>1 << entry


cdef inline int64_t _total(const Lengths* lengths, int pause) noexcept nogil:
    cdef int64_t total = 0
    cdef int batch
    for batch in range(lengths.count):
        total += lengths.of[batch] + pause
    return total
