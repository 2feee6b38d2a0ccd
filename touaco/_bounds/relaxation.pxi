# The Lagrangian relaxation: each row pays its multiplier, and no longer has to hold.
#
# The ovens are then on their own. What the rows add, plus each oven's shortest path, is a true
# bound at any multipliers. One pass bounds every deadline.

cimport cython
from libc.math cimport fabs

import numpy as np


@cython.final
cdef class Relaxation:
    """The multipliers come in the order of `Rows`."""

    cdef list paths
    cdef size_t[::1] addresses  # of the paths, since a list cannot be read without the GIL
    cdef BatchPrices batches
    cdef WaitPrices waits
    cdef SitePrices site
    cdef const int[::1] job_row
    cdef const double[:, ::1] weight
    cdef const double[::1] required
    cdef const int[:, ::1] types  # of all groups in turn: its place among the lengths and `batches`
    cdef int first_count, first_rebate, first_batch, first_wait, first_site
    cdef double fixed_cost
    cdef double[::1] bound, total  # by deadline; each pass raises the former, a branch's
    cdef double[::1] price, missing  # by job: its multiplier, and 1 less its rides
    cdef double[::1] reward, counted  # by length
    cdef long long work

    def __init__(self, problem, networks, rows):
        if problem.site is not None:
            self.site = SitePrices(problem, networks, rows.has_mixes)
        if len(rows.marks):
            self.waits = WaitPrices(problem, rows.marks, rows.before)
        self.first_wait = rows.first["waits"]
        levels = np.cumsum([0, *(len(each.levels) for each in networks)])
        self.paths = [Path(each, self.site, at, self.waits) for each, at in zip(networks, levels)]
        self.addresses = np.array([<size_t><void*>each for each in self.paths], np.uintp)
        self.batches, self.types = BatchPrices(rows.batchings, len(networks)), rows.types
        self.job_row, self.fixed_cost = rows.job_row, rows.fixed_cost
        self.weight, self.required = rows.weight, rows.required
        self.first_count = rows.first["counts"]
        self.first_rebate, self.first_batch = rows.first["rebates"], rows.first["batches"]
        self.first_site, self.total = rows.first["caps"], np.zeros(problem.last_end + 1)
        self.price, self.missing = np.zeros((2, len(rows.job_row)))
        self.reward, self.counted = np.zeros((2, len(problem.lengths)))

    def take_work(self):
        cdef Path path
        work, self.work = self.work, 0
        for path in self.paths:
            work, path.work = work + path.work, 0
            if path.knapsacks is not None:
                work, path.knapsacks.work = work + path.knapsacks.work, 0
        if self.site is not None:
            work, self.site.work = work + self.site.work, 0
            if self.site.mixes is not None:
                work, self.site.mixes.work = work + self.site.mixes.work, 0
        return work

    cdef double evaluate(
        self, const double* multiplier, double* slope, int deadline
    ) noexcept nogil:
        """Returns the bound, and sets the `slope`, which comes as zeros, to a subgradient."""
        cdef Py_ssize_t group, time, first_type = 0, rebate = self.first_rebate
        cdef double gross = self.batches.price(multiplier + self.first_batch)
        cdef double total = self.fixed_cost + gross
        total += self._price_rows(multiplier, &gross)
        if self.waits is not None:
            gross += self.waits.price(multiplier + self.first_wait)
        if self.site is not None:
            total += self.site.price(multiplier + self.first_site, slope + self.first_site, &gross)
        self.total[:deadline + 1] = total
        for group in range(self.addresses.shape[0]):
            gross += self._walk(
                <Path><void*>self.addresses[group], group, &first_type, multiplier + rebate,
                slope + rebate, deadline
            )
            if (<Path><void*>self.addresses[group]).campaigns is not None:
                rebate += (<Path><void*>self.addresses[group]).knapsacks.rebate.shape[0]
        self._finish_slope(slope)
        if self.site is not None:
            self.site.finish_slope(multiplier + self.first_site, slope + self.first_site)
        # Large multipliers cancel in the sum, and their rounding errors must not count as proof.
        gross *= 2e-16 * (deadline + self.price.shape[0])
        for time in range(deadline + 1):
            self.bound[time] = max(self.bound[time], self.total[time] - gross)
        self.work += (deadline + 100) * (2 + self.addresses.shape[0])
        self.work += 2 * self.batches.type.shape[0] * self.addresses.shape[0]
        return self.total[deadline] - gross

    cdef double _price_rows(self, const double* multiplier, double* gross) noexcept nogil:
        """Returns what the jobs and the counts of batches earn if every row is just met."""
        cdef Py_ssize_t job, row, jobs = self.price.shape[0], lengths = self.reward.shape[0]
        cdef double earned = 0, own
        self.reward[:] = 0
        self.counted[:] = 0
        for job in range(jobs):
            self.price[job], self.missing[job] = multiplier[self.job_row[job]], 1
            earned, gross[0] = earned + self.price[job], gross[0] + fabs(self.price[job])
        for row in range(self.required.shape[0]):
            own = multiplier[self.first_count + row]
            earned += own * self.required[row]
            gross[0] += own * fabs(self.required[row])
            _add_times(&self.reward[0], own, &self.weight[row, 0], lengths)
        self.work += 2 * (jobs * 4 + self.required.shape[0] * lengths)
        return earned

    cdef double _walk(
        self, Path path, int group, Py_ssize_t* first_type, const double* rebate, double* slope,
        int deadline
    ) noexcept nogil:
        cdef Py_ssize_t at, count = path.reward.shape[0], first = first_type[0]
        for at in range(count):
            path.reward[at] = self.reward[self.types[first + at, 0]]
            path.reward[at] += self.batches.reward[group, self.types[first + at, 1]]
        if path.knapsacks is not None:
            path.knapsacks.begin(&self.price[0])
        if path.campaigns is not None:
            path.campaigns.slope = slope
            for at in range(path.knapsacks.rebate.shape[0]):
                path.knapsacks.rebate[at] = rebate[at]
        cdef double gross = path.walk(deadline)
        path.trace(NULL if path.knapsacks is None else &self.missing[0])
        for at in range(count):
            self.counted[self.types[first + at, 0]] += path.batches[at]
            self.batches.missing[group, self.types[first + at, 1]] -= path.batches[at]
        for at in range(deadline + 1):
            self.total[at] += path.copies * path.least[path.period_of[at]]
        first_type[0] += count
        return gross

    cdef void _finish_slope(self, double* slope) noexcept nogil:
        cdef Py_ssize_t job, row, jobs = self.price.shape[0], lengths = self.reward.shape[0]
        self.batches.slope(slope + self.first_batch)
        if self.waits is not None:
            self.waits.slope(slope + self.first_wait)
        for job in range(jobs):
            slope[self.job_row[job]] += self.missing[job]
        for row in range(self.required.shape[0]):
            slope[self.first_count + row] = self.required[row]
            slope[self.first_count + row] -= _dot(&self.weight[row, 0], &self.counted[0], lengths)
