# The most that a batch can earn, if each job in it pays its multiplier, less its late fee.
#
# As time goes on, each job that is released joins the knapsack tables of its types. One that falls
# due stays in them, so a table may promise too much, which keeps a bound true. `solve` makes it
# exact again, and is called only for the batches that matter. With `WaitPrices` a step may also
# gain with time, so then every batch is solved.

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from touaco._problem.costs cimport Costs

import numpy as np


# A job in a type of batch. The last three are the periods in which such a batch may end, and up to
# which the job pays no late fee there.
cdef struct Rider:
    int type
    int member  # its place in `BatchTypes.jobs`
    int job
    int size
    int first
    int last
    int free_until


cdef struct Table:
    int arrived  # the next rider to join
    int exact_until  # the last period in which the best choice is still worth as much


@cython.final
cdef class Knapsacks:
    cdef Costs costs
    cdef WaitPrices waits
    cdef const int[::1] length, stay_until, max_duration
    cdef const int[:, ::1] rider_rows
    cdef const Rider* riders
    cdef const int[::1] first_rider, early
    cdef int machine, capacity, period, arrived
    cdef const Py_ssize_t[::1] arrivals  # the riders, by their first period
    cdef const int64_t[::1] first_job
    cdef bint needs_leader
    cdef const double* price  # by job
    cdef double[::1] rebate  # by member, as in `Campaigns`
    cdef int[::1] worthless  # by rider: a period from which it is known to be worth nothing
    cdef Table[::1] tables
    cdef double[:, ::1] best  # [type, units]
    cdef double[::1] worth  # by type: the last of those
    # The last `solve`: its candidates, their rows of the programme, and the riders chosen.
    cdef int[::1] candidates, chosen
    cdef double[:, ::1] rows
    cdef int chosen_count
    cdef long long work

    def __init__(self, types, worth, WaitPrices waits):
        count, problem = len(types.length), types.problem
        self.waits, self.length, self.max_duration = waits, types.length, problem.max_duration
        self.stay_until = problem.stay_until[problem.calendar[types.machine]]
        self.costs, self.rider_rows, self.early = problem.costs, types.riders, types.early
        self.riders = <const Rider*>&self.rider_rows[0, 0]
        self.first_rider = np.searchsorted(types.riders[:, 0], range(count + 1)).astype(np.intc)
        self.worth, self.arrivals = worth, np.argsort(types.riders[:, 4], kind="stable")
        self.first_job, self.needs_leader = types.first_job, types.needs_leader
        self.worthless = np.zeros(len(types.riders), np.intc)
        self.machine, self.capacity, self.period = types.machine, types.capacity, types.period
        self.rebate, self.tables = np.zeros(len(types.jobs)), np.zeros(count, "i4, i4")
        self.best, most = np.zeros((count, self.capacity + 1)), np.diff(self.first_rider).max()
        self.candidates, self.chosen = np.zeros((2, most + 1), np.intc)
        self.rows = np.zeros((most + 1, self.capacity + 1))

    cdef void begin(self, const double* price) noexcept nogil:
        cdef int type
        self.price, self.arrived = price, 0
        memset(&self.best[0, 0], 0, self.best.shape[0] * self.best.shape[1] * sizeof(double))
        for type in range(self.tables.shape[0]):
            self.tables[type], self.worth[type] = Table(self.first_rider[type], INT_MAX), 0

    cdef inline void advance(self, int end) noexcept nogil:
        """Take in the riders of batches that end by this period."""
        while self.arrived < self.arrivals.shape[0]:
            if self.riders[self.arrivals[self.arrived]].first > end:
                break
            self._join(self.arrivals[self.arrived], end)
            self.arrived += 1

    cdef void _join(self, int entry, int end) noexcept nogil:
        cdef const Rider* rider = &self.riders[entry]
        cdef Table* table = &self.tables[rider.type]
        cdef double* best = &self.best[rider.type, 0]
        cdef Py_ssize_t units, size = rider.size
        table.arrived, self.worthless[entry] = entry + 1, rider.last + 1
        if self.waits is not None:
            return
        cdef double value = self._value(rider, end)
        if value > 0:
            for units in range(self.capacity, size - 1, -1):
                best[units] = max(best[units], best[units - size] + value)
            self.work += self.capacity + 16
        else:
            self.worthless[entry] = 0
        value = best[self.capacity]
        if value > self.worth[rider.type] or self.needs_leader and value == 0:
            self.worth[rider.type], table.exact_until = value, -1

    cdef void solve(self, int type, int end) noexcept nogil:
        """Make the type's table exact for this period, and list the riders chosen."""
        cdef int count = 0, entry, width = self.capacity + 1, arrived = self.tables[type].arrived
        cdef double* row = &self.rows[0, 0]
        cdef double value
        for entry in range(self.first_rider[type], arrived):
            if self.worthless[entry] > end and self.riders[entry].first <= end:
                if (value := self._value(&self.riders[entry], end)) > 0:
                    _extend(row + width, row, self.riders[entry].size, value, width)
                    self.candidates[count], count, row = entry, count + 1, row + width
                elif self.waits is None:
                    self.worthless[entry] = end
        memcpy(&self.best[type, 0], row, width * sizeof(double))
        self.work += count * (width + 16) + 40
        self.work += (2 if self.waits is None else 6) * (arrived - self.first_rider[type])
        self.worth[type] = row[self.capacity]
        if not self._choose(type, end, count, self.capacity) and self.needs_leader:
            self._add_leader(type, end, count)

    cdef bint _choose(self, int type, int end, int count, int units) noexcept nogil:
        """List the best candidates for so many units. Whether one is as long as the batch."""
        cdef int at, until = INT_MAX
        cdef bint has_leader = False
        cdef const Rider* rider
        self.chosen_count = 0
        for at in range(count, 0, -1):
            if self.rows[at, units] != self.rows[at - 1, units]:
                self.chosen[self.chosen_count] = self.candidates[at - 1]
                rider = &self.riders[self.candidates[at - 1]]
                self.chosen_count, units = self.chosen_count + 1, units - rider.size
                until = min(until, self._same_until(rider, end))
                has_leader |= rider.member >= self.first_job[type]
        self.tables[type].exact_until = until
        return has_leader

    cdef void _add_leader(self, int type, int end, int count) noexcept nogil:
        """A batch holds a job of its own length."""
        cdef int entry, leader = -1
        cdef double worth, most = -INFINITY
        cdef const Rider* rider
        for entry in range(self.first_rider[type], self.tables[type].arrived):
            rider = &self.riders[entry]
            if rider.member >= self.first_job[type] and rider.first <= end:
                worth = self._value(rider, end) + self.best[type, self.capacity - rider.size]
                if worth > most:
                    most, leader = worth, entry
        if most < self.worth[type]:
            self.worth[type] = most
            if leader >= 0:
                self._choose(type, end, count, self.capacity - self.riders[leader].size)
                self.chosen[self.chosen_count], self.chosen_count = leader, self.chosen_count + 1
                entry = self._same_until(&self.riders[leader], end)
                self.tables[type].exact_until = min(self.tables[type].exact_until, entry)

    cdef void count(self, int type, int end, int copies, double* missing) noexcept nogil:
        """The rides of a batch come off `missing`, by job."""
        cdef int at, job, slot = end * self.period - self.early[type]
        cdef int unload = self.costs.unload(self.machine, slot)
        self.solve(type, end)
        for at in range(self.chosen_count):
            job = self.riders[self.chosen[at]].job
            missing[job] -= copies
            if self.waits is not None:
                self.waits.count(job, slot - self.length[type], slot, unload, copies)

    cdef inline double _value(self, const Rider* rider, int end) noexcept nogil:
        if end > rider.last:
            return -INFINITY
        cdef double fee = max(self.late_fee(rider, end), self.rebate[rider.member])
        if self.waits is None:
            return self.price[rider.job] - fee
        cdef int slot = end * self.period - self.early[rider.type]
        cdef int start = slot - self.length[rider.type]
        if self.stay_until[slot] - start > self.max_duration[rider.job]:
            return -INFINITY
        fee -= self.waits.earned(rider.job, start, slot, self.costs.unload(self.machine, slot))
        return self.price[rider.job] - fee

    cdef inline double late_fee(self, const Rider* rider, int end) noexcept nogil:
        if end <= rider.free_until:
            return 0
        cdef int soonest = end * self.period - self.early[rider.type]
        return self.costs.late_fee(rider.job, self.costs.unload(self.machine, soonest))

    cdef inline int _same_until(self, const Rider* rider, int end) noexcept nogil:
        if end <= rider.free_until:
            return min(rider.last, rider.free_until)
        if self.costs.lateness[rider.job].rate or self.late_fee(rider, end) == 0:
            return end
        return rider.last


cdef inline void _extend(
    double* row, const double* before, Py_ssize_t size, double value, Py_ssize_t width
) noexcept nogil:
    cdef Py_ssize_t units
    for units in range(size):
        row[units] = before[units]
    for units in range(size, width):
        row[units] = max(before[units], before[units - size] + value)
