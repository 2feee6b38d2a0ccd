# A bound that knows the jobs: each pays a price for a ride, and need not ride exactly once.
#
# The ovens are then on their own. What all jobs would pay, plus each oven's shortest path, is a
# true bound at any prices. One pass bounds every deadline.

cimport cython
from libc.math cimport INFINITY, copysign, fabs

from touaco._problem.costs cimport Costs
from touaco._problem.pauses cimport COOLING, IDLING, RESTING, STATES, WARMING, Choice, Rest, State

import numpy as np

cdef enum:
    ROW_WORK = 6


@cython.final
cdef class JobPrices(Adam):
    """The point has the jobs' rows, trends, counts and rebates of `JobRows`, then `BatchPrices`,
    and after all these `rows` any `SlotPrices`. Of counts and rebates only the magnitudes matter.
    """

    cdef Paths paths
    cdef Costs costs
    cdef const int[::1] copies, job_row
    cdef const double[:, ::1] weight, trends
    cdef const double[::1] job_scale, required
    cdef double fixed_cost
    cdef int first_trend, first_count, first_rebate, first_of_batches
    cdef readonly int rows
    cdef const int[:, ::1] rebate_row
    cdef double rebate_scale
    cdef double[::1] bound, missing, total
    cdef readonly double[::1] price  # by job; after `tighten`, at the best multipliers
    cdef double[:, ::1] reward, runs  # [group, kind]
    cdef const double[:, :, ::1] arcs
    cdef BatchPrices batches
    cdef SlotPrices site

    def __init__(self, problem, kinds, rows, bound):
        """Raises `bound`, by deadline, with every pass."""
        self.costs = problem.costs if problem.site is None else Costs(problem)
        self.paths, self.bound = Paths(problem, kinds, self.costs), bound
        self.copies, self.fixed_cost = kinds.copies, kinds.fixed_cost
        self.job_row, self.job_scale, self.trends = rows.job_row, rows.job_scale, rows.trends
        self.first_trend = rows.job_row.max() + 1
        self.first_count = self.first_trend + len(rows.trends)
        self.first_rebate = self.first_count + len(rows.required)
        self.batches = BatchPrices(rows.batchings, kinds, rows.usual)
        self.first_of_batches = len(rows.cold_start)
        self.rows = self.first_of_batches + self.batches.rows
        self.rebate_row, self.rebate_scale = rows.rebate_row, rows.rebate_scale
        self.weight, self.required = rows.weight, rows.required
        self.usual_slope = rows.usual
        self.arcs = kinds.arcs
        self.price, self.missing = np.zeros((2, problem.jobs))  # the latter: rides, by job
        self.total = np.zeros(kinds.arcs.shape[1])
        self.reward, self.runs = np.zeros((2, len(kinds.machine), len(kinds.family)))

    def under(self, SlotPrices site, bound):
        """From now on, bound the plans that keep the ceilings of this `site`."""
        self.site, self.arcs, self.bound = site, site.arcs, bound
        self.costs.pauses.steps, self.costs.pauses.is_tolled = site.pause_steps, True

    def take_work(self):
        work, self.paths.knapsacks.work = self.paths.knapsacks.work, 0
        return work

    cdef double evaluate(self, int deadline) noexcept nogil:
        cdef Py_ssize_t group, time
        cdef double largest, gross = 0, earned = self._set_prices(&gross)
        if self.site is not None:
            earned -= self._set_tolls(deadline, &gross)
        self.total[:] = earned + self.fixed_cost
        for group in range(self.copies.shape[0]):
            gross += self._set_rebates(group, deadline)
            self.paths.walk(
                group, &self.price[0], &self.arcs[group, 0, 0], &self.reward[group, 0], deadline
            )
            self._trace_back(group, deadline)
            self._slope_rebates(group)
            largest = max(fabs(self.paths.least[0]), fabs(self.paths.least[deadline]))
            gross += self.copies[group] * largest if largest < INFINITY else 0
            for time in range(deadline + 1):
                self.total[time] += self.copies[group] * self.paths.least[time]
        self._finish_slope()
        self.paths.knapsacks.work += ROW_WORK * self.point.shape[0] + self.batches.target.shape[0]
        # Large multipliers cancel in the sum, and their rounding errors must not count as proof.
        gross *= 2e-16 * (deadline + self.price.shape[0])
        for time in range(deadline + 1):
            self.bound[time] = max(self.bound[time], self.total[time] - gross)
        return self.total[deadline] - gross

    cdef double _set_prices(self, double* gross) noexcept nogil:
        """Returns what the jobs and the counts of batches earn if every row is just met."""
        cdef Py_ssize_t job, row, kind, group
        cdef double earned = 0, multiplier
        self.slope[:] = 0
        self.reward[:, :] = 0
        self.runs[:, :] = 0
        self.missing[:] = 1
        for job in range(self.price.shape[0]):
            self.price[job] = self.job_scale[job] * self.point[self.job_row[job]]
        for row in range(self.trends.shape[0]):
            for job in range(self.price.shape[0]):
                self.price[job] += self.trends[row, job] * self.point[self.first_trend + row]
        for job in range(self.price.shape[0]):
            earned += self.price[job]
            gross[0] += fabs(self.price[job])
        for row in range(self.required.shape[0]):
            multiplier = fabs(self.point[self.first_count + row])
            earned += multiplier * self.required[row]
            gross[0] += multiplier * self.required[row]
            for kind in range(self.runs.shape[1]):
                self.reward[0, kind] += multiplier * self.weight[row, kind]
        for group in range(1, self.runs.shape[0]):
            for kind in range(self.runs.shape[1]):
                self.reward[group, kind] = self.reward[0, kind]
        multiplier = self.batches.price(&self.point[0] + self.first_of_batches, self.reward)
        gross[0] += multiplier
        return earned + multiplier

    cdef double _set_rebates(self, int group, int deadline) noexcept nogil:
        """Returns the most that they could add up to along a path."""
        cdef Py_ssize_t job, row
        cdef double total = 0, rebate
        self.paths.has_campaigns = False
        for job in range(self.price.shape[0]):
            row, rebate = self.rebate_row[group, job], 0
            if row >= 0:
                rebate = self.rebate_scale * fabs(self.point[self.first_rebate + row])
                self.paths.has_campaigns = True
            self.paths.campaigns.rebate[job], total = rebate, total + rebate
        return total * deadline

    cdef void _slope_rebates(self, int group) noexcept nogil:
        cdef Py_ssize_t job, row
        for job in range(self.price.shape[0]):
            if (row := self.rebate_row[group, job]) >= 0:
                self.slope[self.first_rebate + row] = (
                    self.rebate_scale * self.paths.campaigns.surplus[job]
                )

    cdef double _set_tolls(self, int deadline, double* gross) noexcept nogil:
        """Returns the most that the site could take in."""
        cdef Py_ssize_t machine
        cdef double taken = self.site.price(&self.point[0] + self.rows, deadline, gross)
        for machine in range(self.costs.pauses.rest_count.shape[0]):
            if self.costs.pauses.rest_count[machine]:
                self.costs.pauses.fill_firsts(machine)
        return taken

    cdef void _finish_slope(self) noexcept nogil:
        cdef Py_ssize_t job, row, kind, group
        self.batches.slope(self.runs, &self.slope[0] + self.first_of_batches)
        for group in range(1, self.runs.shape[0]):
            for kind in range(self.runs.shape[1]):
                self.runs[0, kind] += self.runs[group, kind]
        for job in range(self.price.shape[0]):
            self.slope[self.job_row[job]] += self.job_scale[job] * self.missing[job]
            for row in range(self.trends.shape[0]):
                self.slope[self.first_trend + row] += self.trends[row, job] * self.missing[job]
        for row in range(self.required.shape[0]):
            self.slope[self.first_count + row] = self.required[row]
            for kind in range(self.runs.shape[1]):
                self.slope[self.first_count + row] -= self.weight[row, kind] * self.runs[0, kind]
        for row in range(self.first_count, self.first_of_batches):
            self.slope[row] *= copysign(1, self.point[row])
        if self.site is not None:
            self.paths.knapsacks.work += self.site.slope(&self.slope[0] + self.rows)

    cdef void _trace_back(self, int group, int deadline) noexcept nogil:
        cdef Entry before, run = self.paths.last_run(deadline)
        cdef int copies = self.copies[group], kind, entry, start, job, last_end = run.end
        if self.site is not None and run.end > 0:
            self._use_steps(0, COOLING, run.end, run.end + 1)
        while run.end > 0:
            kind = self.paths.last_kind[run.layer, run.end]
            self.runs[group, kind] += copies
            self.paths.knapsacks.solve(kind, run.end)
            for entry in range(self.paths.knapsacks.chosen_count):
                job = self.paths.knapsacks.chosen[entry]
                self.missing[job] -= copies
                self.paths.campaigns.count_ride(job, run.end)
            start = run.end - self.paths.length[kind]
            before = self.paths.entries[run.layer, start]
            if before.opens and self.paths.has_campaigns:
                self.paths.campaigns.count(run.layer, start, last_end)
                last_end = before.end
            if self.site is not None:
                self.site.use(group * self.runs.shape[1] + kind, start, copies)
                self._use_pause(before.end, start - self.paths.setup_slots(run, before), start)
            run = before

    cdef void _use_pause(self, int end, int ready, int start) noexcept nogil:
        cdef int machine = self.paths.machine
        if self.costs.pauses.rest_count[machine] == 0:
            return
        cdef Choice choice = self.costs.pauses.choose(machine, end, ready)
        cdef const Rest* rest = &self.costs.pauses.rests[machine, max(choice.rest, 0)]
        end = max(end, self.costs.pauses.since[machine])
        if choice.cooling >= 0:
            self._use_steps(0, IDLING, end, choice.cooling)
            self._use_steps(choice.rest, COOLING, choice.cooling, choice.cooling + 1)
            end = choice.cooling + rest.cool
        if choice.warming >= 0:
            self._use_steps(choice.rest, RESTING, end, choice.warming)
            self._use_steps(choice.rest, WARMING, choice.warming, choice.warming + 1)
            end = choice.warming + rest.warm
        self._use_steps(0, IDLING, end, start)

    cdef void _use_steps(self, int rest, State state, int begin, int end) noexcept nogil:
        cdef int time, shape = self.paths.machine * self.costs.pauses.rests.shape[1] + rest
        shape = self.arcs.shape[0] * self.arcs.shape[2] + shape * STATES + state
        for time in range(begin, end):
            self.site.use(shape, time, 1)
