"""The cheapest choice of job sets that holds every job, sought with a multiplier for each job.

A set pays its way while the jobs that only it holds bid as much as its price. A job that is left
out raises its bid until some set pays, which may put others out of business, and so on. Such chains
change many batches at once.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from touaco._runtime.random cimport Random, below, open_stream, uniform
from touaco._runtime.stop cimport Stop
from touaco._search.rebatch cimport Tray
from touaco._search.tolls cimport halved, halvings

import numpy as np

cdef double RAISE = 0.03  # the most that a bid passes what it must, as a share of the mean one
cdef double EASING = 0.05  # of the way from a bid down to its floor
cdef double FLOOR = 0.9  # as a share of the job's multiplier
cdef enum:
    BIDS_PER_EASING = 100
    BARRED_BIDS = 3  # for a set that has just been dropped


def margins_of(const Tray[::1] sets, const double[::1] multipliers):
    """Each set's price less its jobs' multipliers."""
    cdef double[::1] margins = np.empty(sets.shape[0])
    cdef int index, at
    with nogil:
        for index in range(sets.shape[0]):
            margins[index] = sets[index].price
            for at in range(sets[index].count):
                margins[index] -= multipliers[sets[index].jobs[at]]
    return margins.base


@cython.final
cdef class JobSets:
    cdef const Tray[::1] sets
    cdef int[::1] first, holding  # the sets that hold a job are holding[first[job]:first[job + 1]]

    def __init__(self, sets, int jobs):
        cdef int index, at
        self.sets, self.holding = sets, np.empty(sets["count"].sum(), np.intc)
        self.first = np.zeros(jobs + 1, np.intc)
        with nogil:
            for index in range(self.sets.shape[0]):
                for at in range(self.sets[index].count):
                    self.first[self.sets[index].jobs[at]] += 1
            for at in range(jobs):
                self.first[at + 1] += self.first[at]
            for index in range(self.sets.shape[0]):
                for at in range(self.sets[index].count):
                    self.first[self.sets[index].jobs[at]] -= 1
                    self.holding[self.first[self.sets[index].jobs[at]]] = index

    def fit(self, double[::1] multipliers, double softness, int sweeps):
        """Move each job's multiplier in turn, until the soft minimum of its sets' margins is zero.

        As the softness falls, the multipliers near the best ones of the linear programme.
        """
        cdef double[::1] margins = margins_of(self.sets, multipliers)
        cdef int job, at, _
        cdef double least, weight, sharpness = 1 / softness
        with nogil:
            for _ in range(sweeps):
                for job in range(multipliers.shape[0]):
                    least, weight = INFINITY, 0
                    for at in range(self.first[job], self.first[job + 1]):
                        least = min(least, margins[self.holding[at]])
                    for at in range(self.first[job], self.first[job + 1]):
                        weight += halved((margins[self.holding[at]] - least) * sharpness)
                    least += softness * halvings(weight)
                    multipliers[job] += least
                    for at in range(self.first[job], self.first[job + 1]):
                        margins[self.holding[at]] -= least


@cython.final
cdef class Auction:
    cdef JobSets offer
    cdef Random random
    cdef const double[::1] multipliers
    cdef const int[::1] jobs  # of the family on sale
    # By job. `holder` is the exclusive or of the chosen sets that hold it.
    cdef double[::1] bid
    cdef int[::1] holders, holder, left_out, rank, best
    # By set. `income` is what the jobs bid that only it holds.
    cdef double[::1] income, loss
    cdef int64_t[::1] barred_until
    cdef unsigned char[::1] is_chosen
    cdef int left_count
    cdef int64_t bids, work
    cdef double cost

    def __init__(self, JobSets offer, multipliers, start, seed):
        """No multiplier may be negative. `start` is each job's set in a first choice."""
        self.offer, self.multipliers, self.bid = offer, multipliers, multipliers.copy()
        self.random, self.best = open_stream(seed, 0), start.astype(np.intc)
        self.holders, self.holder, self.left_out, self.rank = np.zeros((4, len(start)), np.intc)
        self.income, self.loss = np.zeros((2, offer.sets.shape[0]))
        self.barred_until = np.zeros(offer.sets.shape[0], np.int64)
        self.is_chosen = np.zeros(offer.sets.shape[0], np.uint8)

    def sell(self, const int[::1] jobs, int64_t work, Stop stop):
        """Each of these jobs' set in the cheapest choice found. No set may hold other jobs too."""
        cdef double least, step = RAISE * np.asarray(self.multipliers)[jobs].mean()
        cdef int at
        self.jobs, self.work, self.cost, self.left_count = jobs, 0, 0, 0
        with nogil:
            for at in range(jobs.shape[0]):
                self._leave_out(jobs[at])
            while self.left_count:
                self._choose(self.best[self.left_out[0]])
            least = self.cost
            while self.work < work and not stop.raised:
                self.bids += 1
                if self.left_count == 0 or self.bids % BIDS_PER_EASING == 0:
                    self._ease()
                if self.left_count:
                    self._bid(self.left_out[below(&self.random, self.left_count)], step)
                if self.left_count == 0 and self.cost < least:
                    least = self.cost
                    self._keep()
        return np.asarray(self.best)[jobs]

    cdef void _bid(self, int job, double step) noexcept nogil:
        cdef int at, index, best = -1
        cdef double lack, least = INFINITY
        for at in range(self.offer.first[job], self.offer.first[job + 1]):
            index = self.offer.holding[at]
            if self.barred_until[index] < self.bids and (lack := self._lack(index)) < least:
                least, best = lack, index
        self.work += 10 + 3 * (self.offer.first[job + 1] - self.offer.first[job])
        if best >= 0:
            self.bid[job] += max(least, 0) + step * uniform(&self.random)
            self._choose(best)

    cdef inline double _lack(self, int index) noexcept nogil:
        """Its price, less the bids that it would gain, and what the sets that it ousts save."""
        cdef const Tray* tray = &self.offer.sets[index]
        cdef double lack = tray.price
        cdef int at, job, rival
        for at in range(tray.count):
            job = tray.jobs[at]
            if self.holders[job] == 0:
                lack -= self.bid[job]
            elif self.holders[job] == 1:
                self.loss[self.holder[job]] += self.bid[job]
        for at in range(tray.count):
            job = tray.jobs[at]
            if self.holders[job] == 1:
                rival = self.holder[job]
                lack += min(self._profit(rival) - self.loss[rival], 0)
                self.loss[rival] = 0
        return lack

    cdef inline double _profit(self, int index) noexcept nogil:
        return self.income[index] - self.offer.sets[index].price

    cdef void _choose(self, int index) noexcept nogil:
        cdef const Tray* tray = &self.offer.sets[index]
        cdef int at, job, rival
        self.income[index], self.is_chosen[index] = 0, True
        self.cost += tray.price
        for at in range(tray.count):
            job = tray.jobs[at]
            if self.holders[job] == 0:
                self.income[index] += self.bid[job]
                self._take_in(job)
            elif self.holders[job] == 1:
                self.income[self.holder[job]] -= self.bid[job]
            self.holders[job] += 1
            self.holder[job] ^= index
        for at in range(tray.count):
            job = tray.jobs[at]
            if self.holders[job] == 2 and self._profit(rival := self.holder[job] ^ index) < 0:
                self._drop(rival)

    cdef void _drop(self, int index) noexcept nogil:
        cdef const Tray* tray = &self.offer.sets[index]
        cdef int at, job
        self.barred_until[index], self.is_chosen[index] = self.bids + BARRED_BIDS, False
        self.cost -= tray.price
        for at in range(tray.count):
            job = tray.jobs[at]
            self.holders[job] -= 1
            self.holder[job] ^= index
            if self.holders[job] == 0:
                self._leave_out(job)
            elif self.holders[job] == 1:
                self.income[self.holder[job]] += self.bid[job]

    cdef void _ease(self) noexcept nogil:
        """All bids fall a little, and the sets that then no longer pay are dropped."""
        cdef int at, job
        cdef double fall
        for at in range(self.jobs.shape[0]):
            job = self.jobs[at]
            fall = EASING * (self.bid[job] - FLOOR * self.multipliers[job])
            self.bid[job] -= fall
            if self.holders[job] == 1:
                self.income[self.holder[job]] -= fall
                if self._profit(self.holder[job]) < 0:
                    self._drop(self.holder[job])
        self.work += 1 + self.jobs.shape[0] // 2

    cdef void _keep(self) noexcept nogil:
        cdef int at, job, entry
        for at in range(self.jobs.shape[0]):
            job = self.jobs[at]
            self.best[job], entry = self.holder[job], self.offer.first[job]
            if self.holders[job] > 1:
                while not self.is_chosen[self.offer.holding[entry]]:
                    entry += 1
                self.best[job] = self.offer.holding[entry]

    cdef inline void _leave_out(self, int job) noexcept nogil:
        self.left_out[self.left_count], self.rank[job] = job, self.left_count
        self.left_count += 1

    cdef inline void _take_in(self, int job) noexcept nogil:
        self.left_count -= 1
        cdef int last = self.left_out[self.left_count]
        self.left_out[self.rank[job]], self.rank[last] = last, self.rank[job]
