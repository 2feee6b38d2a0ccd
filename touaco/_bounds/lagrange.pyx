"""Lower bounds on the cost, by Lagrangian relaxation.

Forget the jobs, and ask only that the batches' counts and busy times meet some rows. Pay each
row's multiplier for what a batch adds to it, and every machine is on its own: a shortest path
over time, which bounds all deadlines in one pass. Any multipliers give a true bound; Shor's
r-algorithm finds good ones.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from touaco._problem.costs cimport NONE, Costs
from touaco._problem.waits cimport Waits
from touaco._runtime.stop cimport Stop

import numpy as np

cdef double DILATION = 3.0


@cython.final
cdef class Relaxation:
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
    cdef double[::1] point, best_point, slope, old_slope, direction, turned
    cdef double[:, ::1] metric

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
        count = self.required.shape[0]
        self.point, self.slope, self.old_slope, self.direction, self.turned = np.zeros((5, count))
        self.metric = np.zeros((count, count))

    def tighten(
        self, double[::1] multipliers, int deadline, int reach, double goal, int passes,
        double step, Stop stop
    ):
        """Improve the multipliers for a deadline, then bound every deadline up to `reach` by them.

        Ends early once the bound is `goal`. Returns the number of passes made.
        """
        cdef int made
        self.best_point = multipliers
        with nogil:
            made = self._climb(deadline, goal, passes, step, stop)
            _copy(self.point, self.best_point)
            if not stop.raised:
                self._evaluate(reach)
        return made

    cdef int _climb(
        self, int deadline, double goal, int passes, double step, Stop stop
    ) noexcept nogil:
        cdef Py_ssize_t row, column, rows = self.point.shape[0]
        cdef int made = 1, strides
        cdef double value, best, smallest = step * 1e-7, rising, travelled
        _copy(self.point, self.best_point)
        for row in range(rows):
            for column in range(rows):
                self.metric[row, column] = row == column
        best = self._evaluate(deadline)
        while self._turn(self.slope, self.direction):
            _copy(self.old_slope, self.slope)
            strides, rising, travelled = 0, 1, 0
            while rising > 0:
                if made >= passes or best >= goal or stop.raised:
                    return made
                for row in range(rows):
                    self.point[row] += step * self.direction[row]
                    travelled += step * fabs(self.direction[row])
                value, made, strides = self._evaluate(deadline), made + 1, strides + 1
                if value > best:
                    best = value
                    _copy(self.best_point, self.point)
                rising = _dot(self.direction, self.slope)
                if strides % 3 == 0:
                    step *= 1.5
            if strides == 1:
                step *= 0.95
            if travelled < smallest:
                break
            self._dilate()
        return made

    cdef bint _turn(self, const double[::1] vector, double[::1] result) noexcept nogil:
        """turned = metric' vector, of unit length, and result = metric turned. False if zero."""
        cdef Py_ssize_t row, column, rows = vector.shape[0]
        cdef double norm
        for column in range(rows):
            self.turned[column] = 0
        for row in range(rows):
            for column in range(rows):
                self.turned[column] += self.metric[row, column] * vector[row]
        norm = sqrt(_dot(self.turned, self.turned))
        if not norm > 1e-100:
            return False
        for column in range(rows):
            self.turned[column] /= norm
        for row in range(rows):
            result[row] = 0
            for column in range(rows):
                result[row] += self.metric[row, column] * self.turned[column]
        return True

    cdef void _dilate(self) noexcept nogil:
        """Shrink the space along the change of slope, which runs across the ridge."""
        cdef Py_ssize_t row, column, rows = self.slope.shape[0]
        cdef double shrink
        for row in range(rows):
            self.old_slope[row] -= self.slope[row]
        if self._turn(self.old_slope, self.direction):
            for row in range(rows):
                shrink = (1 - 1 / DILATION) * self.direction[row]
                for column in range(rows):
                    self.metric[row, column] -= shrink * self.turned[column]

    cdef double _evaluate(self, int deadline) noexcept nogil:
        """One pass, with the multipliers |point|. Sets the slope, and returns the bound."""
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


cdef inline double _dot(const double[::1] one, const double[::1] other) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t index
    for index in range(one.shape[0]):
        total += one[index] * other[index]
    return total


cdef inline void _copy(double[::1] target, const double[::1] source) noexcept nogil:
    cdef Py_ssize_t index
    for index in range(source.shape[0]):
        target[index] = source[index]
