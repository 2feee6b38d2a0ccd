# The most that a run can earn, if each job that rides in it pays a price, less its late fee.
#
# A batch holds a leader: a job of its own length. As time goes on, each job that is released joins
# its kinds' tables. One that falls due stays in them, so `worth` may be too high, which keeps a
# bound true. `solve` makes it exact again, and is called only for the runs that matter.

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from touaco._problem.costs cimport Lateness
from touaco._problem.view cimport Needs
from touaco._problem.view cimport ProblemView

import numpy as np

_ARRIVAL = np.dtype([(name, np.intc) for name in ("end", "kind", "job")])
cdef enum:
    LOOSE, LED


cdef struct Arrival:
    int end
    int kind
    int job


@cython.final
cdef class Knapsacks:
    cdef ProblemView problem
    cdef const int[::1] length, first_rider, rider, size
    cdef const Arrival[::1] arrivals  # by the first end at which the job may ride in the kind
    cdef const double* price
    cdef const double* rebate  # as in `Campaigns`
    cdef int machine, capacity, arrived
    # [kind, cells]: the most that any riders earn, and that those with a leader do.
    cdef double[:, ::1] loose, led
    cdef double[::1] worth  # by kind
    cdef int[::1] exact_until
    # The last `solve`: its candidates, their rows of the programme, and the jobs chosen.
    cdef int[::1] candidates, chosen
    cdef double[:, :, ::1] rows
    cdef int chosen_count
    cdef long long work

    def __init__(self, problem, kinds):
        self.problem, self.length, self.size = problem.view, kinds.length, kinds.size
        self.first_rider, self.rider = kinds.first_rider, kinds.rider
        counts, cells = np.diff(kinds.first_rider), kinds.capacity.max() + 1
        arrivals = np.empty(len(kinds.rider), _ARRIVAL)
        arrivals["kind"], arrivals["job"] = np.repeat(np.arange(len(counts)), counts), kinds.rider
        arrivals["end"] = problem.release[kinds.rider] + kinds.length[arrivals["kind"]]
        self.arrivals = arrivals[np.argsort(arrivals["end"], kind="stable")]
        self.loose, self.led = np.zeros((2, len(counts), cells))
        self.worth, self.exact_until = np.zeros(len(counts)), np.zeros(len(counts), np.intc)
        self.candidates, self.chosen = np.zeros((2, counts.max() + 1), np.intc)
        self.rows = np.zeros((counts.max() + 1, 2, cells))

    cdef void begin(self, const double* price, int machine, int capacity) noexcept nogil:
        cdef Py_ssize_t kind, cell
        self.price, self.machine, self.capacity, self.arrived = price, machine, capacity, 0
        for kind in range(self.worth.shape[0]):
            self.worth[kind], self.exact_until[kind] = -INFINITY, self.problem.slots
            for cell in range(capacity + 1):
                self.loose[kind, cell], self.led[kind, cell] = 0, -INFINITY

    cdef void advance(self, int end) noexcept nogil:
        """Take in the jobs that may ride in runs that end by now."""
        cdef int kind, job, size, capacity = self.capacity
        cdef double value
        cdef double* loose
        cdef double* led
        while self.arrived < self.arrivals.shape[0] and self.arrivals[self.arrived].end <= end:
            kind, job = self.arrivals[self.arrived].kind, self.arrivals[self.arrived].job
            self.arrived += 1
            if not self.problem.eligible[job, self.machine]:
                continue
            value, size = _value(self, job, end), self.size[job]
            loose, led = &self.loose[kind, 0], &self.led[kind, 0]
            if self.problem.needs[job].length == self.length[kind]:
                _improve(led, loose, size, value, capacity)
            elif value > 0 and led[capacity] > -INFINITY:
                _improve(led, led, size, value, capacity)
            if value > 0:
                _improve(loose, loose, size, value, capacity)
            if led[capacity] > self.worth[kind]:
                self.worth[kind], self.exact_until[kind] = led[capacity], -1
            self.work += capacity

    cdef void solve(self, int kind, int end) noexcept nogil:
        """Make the kind's tables exact for this end, and list the jobs chosen."""
        cdef int count = 0, followers = 0, capacity = self.capacity, entry, job, size, cell
        cdef int start = end - self.length[kind]
        cdef double value
        cdef bint leads
        cdef const double* loose
        cdef const double* led = &self.rows[0, LED, 0]
        cdef size_t row_bytes = (capacity + 1) * sizeof(double)
        for cell in range(capacity + 1):
            self.rows[0, LOOSE, cell], self.rows[0, LED, cell] = 0, -INFINITY
        for entry in range(self.first_rider[kind], self.first_rider[kind + 1]):
            job = self.rider[entry]
            if (
                start < self.problem.needs[job].release
                or end > self.problem.due(&self.problem.needs[job], self.machine)
                or not self.problem.eligible[job, self.machine]
            ):
                continue
            value, size = _value(self, job, end), self.size[job]
            leads = self.problem.needs[job].length == self.length[kind]
            if not leads and value <= 0:
                continue
            loose = &self.rows[count, LOOSE, 0]
            _extend(&self.rows[count + 1, LOOSE, 0], loose, loose, size, value, capacity)
            if leads:
                _extend(&self.rows[count + 1, LED, 0], led, loose, size, value, capacity)
                led = &self.rows[count + 1, LED, 0]
            self.candidates[count] = job
            count, followers = count + 1, followers + (not leads)
        memcpy(&self.loose[kind, 0], &self.rows[count, LOOSE, 0], row_bytes)
        memcpy(&self.led[kind, 0], led, row_bytes)
        self.worth[kind] = self.led[kind, capacity]
        self.work += count * capacity + 2 * (self.first_rider[kind + 1] - self.first_rider[kind])
        _trace_back(self, kind, end, count if count > followers else 0, followers)


cdef void _trace_back(Knapsacks self, int kind, int end, int count, int followers) noexcept nogil:
    cdef int side = LED, cell = self.capacity, row, job
    self.chosen_count, self.exact_until[kind] = 0, self.problem.slots
    for row in range(count, 0, -1):
        if (
            side == LED and row == followers + 1
            or self.rows[row, side, cell] != self.rows[row - 1, side, cell]
        ):
            job = self.chosen[self.chosen_count] = self.candidates[row - 1]
            self.chosen_count += 1
            side, cell = LOOSE, cell - self.size[job]
            self.exact_until[kind] = min(self.exact_until[kind], _same_until(self, job, end))


cdef inline double _value(Knapsacks self, int job, int end) noexcept nogil:
    cdef int unload = self.problem.costs.unload(self.machine, end)
    return self.price[job] - max(self.problem.costs.late_fee(job, unload), self.rebate[job])


cdef inline int _same_until(Knapsacks self, int job, int end) noexcept nogil:
    """The last end at which the job still pays as much."""
    cdef const Needs* needs = &self.problem.needs[job]
    cdef const Lateness* late = &self.problem.costs.lateness[job]
    cdef int due = self.problem.due(needs, self.machine)
    if self.problem.costs.unload(self.machine, end) <= late.due:
        return min(due, max(needs.soft_due, end))
    return end if late.rate else due


cdef inline void _improve(
    double* table, const double* source, int size, double value, int capacity
) noexcept nogil:
    cdef int cell
    for cell in range(capacity, size - 1, -1):
        table[cell] = max(table[cell], source[cell - size] + value)


cdef inline void _extend(
    double* table, const double* without, const double* source, int size, double value, int capacity
) noexcept nogil:
    cdef int cell
    for cell in range(size):
        table[cell] = without[cell]
    for cell in range(size, capacity + 1):
        table[cell] = max(without[cell], source[cell - size] + value)
