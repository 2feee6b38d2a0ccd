# Lower bounds on the cost, by Lagrangian relaxation.
#
# Forget the jobs, and ask only that the batches' counts and busy times meet some rows. Pay each
# row's multiplier for what a batch adds to it, and every machine is on its own: a shortest path
# over time, which bounds all deadlines in one pass. Any multipliers give a true bound.

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from touaco._problem.costs cimport NONE, Costs
from touaco._problem.waits cimport Waits

import numpy as np


@cython.final
cdef class Relaxation(Shor):
    cdef Costs costs
    cdef Waits waits
    cdef double fixed_cost
    # Machines that are alike form a group. A group's features are its count of batches of each
    # length, then its busy slots in each stretch between `edges`.
    cdef const int[::1] machine, multiplicity, lengths, edges
    cdef const double[:, :, ::1] arcs  # [group, end, length]
    cdef const double[:, :, ::1] weight  # [row, group, feature]
    cdef const double[::1] required
    cdef double[::1] bound, total, reward, used, path, ended, entry, busy_reward
    cdef int[::1] origin

    def __init__(self, Costs costs, rows, double[::1] bound):
        """Raises `bound`, by deadline, with every pass."""
        self.costs, self.waits, self.bound = costs, Waits(costs), bound
        self.fixed_cost = rows.fixed_cost
        self.machine, self.multiplicity = rows.machine, rows.multiplicity
        self.lengths, self.edges = rows.lengths, rows.edges
        self.arcs, self.weight, self.required = rows.arcs, rows.weight, rows.required
        ends = self.arcs.shape[1]
        self.total, self.path, self.ended, self.entry, self.busy_reward = np.zeros((5, ends))
        self.origin = np.zeros(ends, np.intc)
        self.reward, self.used = np.zeros((2, self.weight.shape[2]))

    cdef double evaluate(self, int deadline) noexcept nogil:
        """The multipliers are |point|."""
        cdef Py_ssize_t row, group, feature, rows = self.point.shape[0]
        cdef int time
        cdef double earned = self.fixed_cost, magnitude = 0, multiplier, supplied
        for row in range(rows):
            earned += fabs(self.point[row]) * self.required[row]
            magnitude += fabs(self.point[row] * self.required[row])
            self.slope[row] = self.required[row]
        for time in range(deadline + 1):
            self.total[time] = earned
        for group in range(self.machine.shape[0]):
            for feature in range(self.reward.shape[0]):
                self.reward[feature] = self.used[feature] = 0
            for row in range(rows):
                multiplier = fabs(self.point[row])
                for feature in range(self.reward.shape[0]):
                    self.reward[feature] += multiplier * self.weight[row, group, feature]
            self._shortest_paths(self.costs, self.waits, group, deadline)
            self._trace_back(group, deadline)
            for row in range(rows):
                supplied = 0
                for feature in range(self.reward.shape[0]):
                    supplied += self.weight[row, group, feature] * self.used[feature]
                self.slope[row] -= self.multiplicity[group] * supplied
            for time in range(deadline + 1):
                self.total[time] += self.multiplicity[group] * self.path[time]
        for row in range(rows):
            if self.point[row] < 0:
                self.slope[row] = -self.slope[row]
        # Large multipliers cancel in the sum, and their rounding errors must not count as proof.
        magnitude *= 1e-14 * sqrt(deadline)
        for time in range(deadline + 1):
            self.bound[time] = max(self.bound[time], self.total[time] - magnitude)
        return self.total[deadline] - magnitude

    cdef void _shortest_paths(
        self, Costs costs, Waits waits, Py_ssize_t group, int deadline
    ) noexcept nogil:
        """path[t] is the least cost less reward of any batches that end by t. They need no set-up.

        ended[t] is for those that end just then. entry[t] is ready for a start at t, after a batch
        that ended at origin[t], or 0 if there was none.
        """
        cdef int machine = self.machine[group], time, stretch = 0, kinds = self.lengths.shape[0]
        cdef double earned = 0, cost
        self.path[0], self.entry[0] = costs.shutdown(machine, NONE), costs.first_pause(machine, 0)
        waits.begin(machine, costs.least_pause(machine), &self.ended[0] + 1, 1, deadline)
        for time in range(1, deadline + 1):
            if time > self.edges[stretch + 1]:
                earned, stretch = self.busy_reward[time - 1], stretch + 1
            self.busy_reward[time] = earned + self.reward[kinds + stretch] * (
                time - self.edges[stretch]
            )
            self.ended[time] = cost = self._best_arrival(group, time, NULL) - self.busy_reward[time]
            self.path[time] = min(self.path[time - 1], cost + costs.shutdown(machine, time))
            cost, self.origin[time] = costs.first_pause(machine, time), 0
            if waits.until(time) < cost:
                cost, self.origin[time] = waits.best.cost, waits.best.since
            self.entry[time] = cost + self.busy_reward[time]

    cdef inline double _best_arrival(self, Py_ssize_t group, int end, int* kind) noexcept nogil:
        cdef const double* arcs = &self.arcs[group, end, 0]
        cdef double best = INFINITY, value
        cdef int option
        for option in range(self.lengths.shape[0]):
            value = self.entry[max(end - self.lengths[option], 0)]
            value += arcs[option] - self.reward[option]
            if kind != NULL and value < best:
                kind[0] = option
            best = min(best, value)
        return best

    cdef void _trace_back(self, Py_ssize_t group, int time) noexcept nogil:
        cdef int kinds = self.lengths.shape[0], kind = 0, start, stretch
        while time > 0 and self.path[time] == self.path[time - 1]:
            time -= 1
        while time > 0:
            self._best_arrival(group, time, &kind)
            start = time - self.lengths[kind]
            self.used[kind] += 1
            for stretch in range(self.edges.shape[0] - 1):
                self.used[kinds + stretch] += max(
                    0, min(time, self.edges[stretch + 1]) - max(start, self.edges[stretch])
                )
            time = self.origin[start]
