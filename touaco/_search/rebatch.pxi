# Annealing of the batches' steps alone, while `OvenTime` stands in for the ovens' time lines.
#
# A move then needs no room on an oven, and each new batch is priced at once at its best places.

cimport cython
from libc.stdint cimport int64_t, uint32_t

from touaco._runtime.random cimport Random, allowed_rise, below, next_word, open_stream, uniform
from touaco._runtime.stop cimport Stop

import numpy as np

cpdef enum:
    MAX_IN_BIN = 32  # so that a word holds any choice of a batch's steps

# A move is drawn from below STYLES, and is the last of these that it reaches.
cdef enum:
    SOME_FOR_NONE = 0
    ONE_FOR_NONE = 1
    ONE_FOR_ONE = 2
    ONE_FOR_TWO = 8
    SOME_FOR_SOME = 11
    STYLES = 16

_SMALL = ("kind", "length", "release", "due", "max_length", "steps")
REQUEST = np.dtype([("size", np.int64), ("groups", np.uint64), *[(at, np.intc) for at in _SMALL]])


# A batch, or room for one.
cdef struct Bin:
    int64_t size
    double price
    int count
    int steps[MAX_IN_BIN]


@cython.final
cdef class Rebatcher:
    cdef OvenTime time
    cdef const Request[::1] requests
    cdef const int[:, ::1] partners
    cdef list buffers
    cdef Bin* bins
    cdef int[::1] bin_of, place, empties
    cdef int count, empty_count
    cdef int64_t largest_capacity
    cdef Random random
    cdef Stop stop

    def __init__(self, places, requests, partners, seed, Stop stop):
        """`requests` and a row of likely `partners` are by step."""
        self.time, self.requests, self.partners = OvenTime(places), requests, partners
        self.count, self.buffers, self.random = len(requests), [], open_stream(seed, 0)
        self.bins = <Bin*>allocate(self.buffers, self.count + 1, sizeof(Bin))
        self.bin_of, self.place, self.empties = np.zeros((3, self.count + 1), np.intc)
        self.largest_capacity, self.stop = places.capacity.max(), stop

    def assign(self, batch):
        """Take up a batching, which has a number for each step's batch."""
        numbers = np.unique(batch, return_inverse=True)[1]
        self.empty_count = self.count - numbers.max()
        for index in range(self.count + 1):
            self.empties[index] = self.count - index
            self.bins[index].count = self.bins[index].size = 0
        for step, index in enumerate(numbers.tolist()):
            self._put(step, index)

    def batching(self):
        """By step: its batch, its share of that batch's price, and the batch's last place."""
        cdef double[::1] shares = np.empty(self.count)
        cdef int step
        self._price_all(False)
        for step in range(self.count):
            shares[step] = self.bins[self.bin_of[step]].price / self.bins[self.bin_of[step]].count
        batch = np.array(self.bin_of[:self.count])
        return batch, shares.base, np.asarray(self.place)[batch]

    def anneal(
        self, const double[::1] temperatures, const double[::1] softnesses, double step,
        int64_t moves,
    ):
        """So many `moves` in each stage. The multipliers then take a `step`, in softnesses."""
        cdef int64_t stage, _
        with nogil:
            for stage in range(temperatures.shape[0]):
                self.time.weigh(softnesses[stage])
                self._price_all(False)
                for _ in range(moves):
                    if self.stop.raised:
                        break
                    self._move(temperatures[stage])
                self._price_all(True)
                self.time.adjust(step * softnesses[stage])
                if self.stop.raised:
                    break

    cdef void _price_all(self, bint occupy) noexcept nogil:
        cdef int index
        cdef Request request
        for index in range(self.count + 1):
            if self.bins[index].count:
                request = self._gather(&self.bins[index], ~0u, &self.bins[index], 0)
                self.bins[index].price = self.time.price(&request)
                if occupy:
                    self.place[index] = self.time.occupy(&request, uniform(&self.random))

    cdef inline void _move(self, double temperature) noexcept nogil:
        """A batch trades some steps with another, or gives some to a new batch."""
        cdef int step = below(&self.random, self.count), style = below(&self.random, STYLES)
        cdef int partner = self.partners[step, below(&self.random, self.partners.shape[1])]
        cdef int ours = self.bin_of[step], theirs = self.bin_of[partner]
        if ours == theirs:
            if style >= STYLES // 4:
                return
            theirs = self.empties[self.empty_count - 1]
        cdef Bin* one = &self.bins[ours]
        cdef Bin* other = &self.bins[theirs]
        cdef uint32_t given = 1, taken = 0
        cdef int at = 0
        while one.steps[at] != step:
            at, given = at + 1, given << 1
        if style == SOME_FOR_NONE or style >= SOME_FOR_SOME:
            given |= <uint32_t>next_word(&self.random)
            taken = <uint32_t>next_word(&self.random) if style >= SOME_FOR_SOME else 0
        elif style >= ONE_FOR_ONE:
            taken = 1u << below(&self.random, other.count)
            taken |= <uint32_t>(style >= ONE_FOR_TWO) << below(&self.random, other.count)
        cdef int64_t shift = self._size(one, given) - self._size(other, taken)
        if max(one.size - shift, other.size + shift) > self.largest_capacity:
            return
        cdef Request left = self._gather(one, ~given, other, taken)
        cdef Request right = self._gather(one, given, other, ~taken)
        cdef double left_price = self.time.price(&left), right_price = self.time.price(&right)
        cdef double rise = left_price + right_price - one.price - other.price
        if rise <= allowed_rise(&self.random, temperature):
            if max(left.steps, right.steps) <= MAX_IN_BIN:
                self._trade(ours, given, theirs, taken)
                one.price, other.price = left_price, right_price

    cdef inline int64_t _size(self, const Bin* bin, uint32_t chosen) noexcept nogil:
        cdef int64_t size = 0
        cdef int at
        for at in range(bin.count):
            size += (chosen >> at & 1) * self.requests[bin.steps[at]].size
        return size

    cdef inline Request _gather(
        self, const Bin* one, uint32_t ours, const Bin* other, uint32_t theirs
    ) noexcept nogil:
        cdef Request request = Request(0, ~0ull, 0, 0, 0, NEVER, NEVER, 0)
        cdef int at
        for at in range(one.count):
            if ours >> at & 1:
                _add_request(&request, &self.requests[one.steps[at]])
        for at in range(other.count):
            if theirs >> at & 1:
                _add_request(&request, &self.requests[other.steps[at]])
        return request

    cdef void _trade(self, int ours, uint32_t given, int theirs, uint32_t taken) noexcept nogil:
        cdef Bin one = self.bins[ours], other = self.bins[theirs]
        cdef int at
        self.empty_count -= other.count == 0
        self.bins[ours].count = self.bins[ours].size = 0
        self.bins[theirs].count = self.bins[theirs].size = 0
        for at in range(one.count):
            self._put(one.steps[at], theirs if given >> at & 1 else ours)
        for at in range(other.count):
            self._put(other.steps[at], ours if taken >> at & 1 else theirs)
        if self.bins[ours].count == 0 or self.bins[theirs].count == 0:
            self.empties[self.empty_count] = theirs if self.bins[ours].count else ours
            self.empty_count += 1

    cdef inline void _put(self, int step, int index) noexcept nogil:
        cdef Bin* bin = &self.bins[index]
        bin.steps[bin.count], self.bin_of[step] = step, index
        bin.count, bin.size = bin.count + 1, bin.size + self.requests[step].size


cdef inline void _add_request(Request* sum, const Request* more) noexcept nogil:
    sum.size, sum.steps = sum.size + more.size, sum.steps + 1
    sum.groups &= more.groups
    sum.kind, sum.length = max(sum.kind, more.kind), max(sum.length, more.length)
    sum.release, sum.due = max(sum.release, more.release), min(sum.due, more.due)
    sum.max_length = min(sum.max_length, more.max_length)
