# Two subgradient methods, which climb towards the multipliers with the highest bound.

from libc.math cimport fabs, sqrt

from touaco._runtime.stop cimport Stop

import numpy as np

cdef double DILATION = 3.0
cdef double SLOPE_RENEWAL = 0.3, SQUARE_RENEWAL = 0.05  # the last pass's shares of the means
cdef double LEAST_SLOPE = 0.04  # as a share of a job's cost; a row with less takes shorter steps
cdef double LEAST_SIZE = 0.5  # beyond this, a multiplier steps by a share of itself


cdef class Ascent:
    """A multiplier is a point's coordinate times the row's scale, as in `Rows`."""

    cdef Relaxation relaxation
    cdef const double[::1] scale, upper
    cdef double[::1] point, slope, multipliers
    cdef Py_ssize_t signed_rows, row_work
    cdef double usual, whole_cost

    def __init__(self, Relaxation relaxation, rows):
        self.relaxation, self.scale, self.usual = relaxation, rows.scale, rows.usual
        self.point, self.slope, self.multipliers = np.zeros((3, len(rows.scale)))
        self.signed_rows = rows.first["counts"]
        self.whole_cost = rows.usual * len(rows.job_row)

    def tighten(
        self, branch, double[::1] point, const double[::1] upper, int deadline, int reach,
        double goal, int passes, double step, Stop stop
    ):
        """Improve the point for a deadline, then raise the branch's bound up to `reach` by it.

        Ends early once the bound is `goal`. Returns the passes made, and their work.
        """
        cdef int made
        self.upper = upper
        self.relaxation.bound = branch.bound
        if self.relaxation.site is not None:
            self.relaxation.site.under(branch, abs(goal) + self.whole_cost)
        self.prepare(point.shape[0])
        with nogil:
            made = self.climb(point, deadline, goal, passes, step, stop)
            self.point[:] = point
            if reach > deadline and not stop.raised:
                self.evaluate(reach)
                made += 1
        return made, self.relaxation.take_work() + made * self.row_work * point.shape[0]

    cdef double evaluate(self, int deadline) noexcept nogil:
        """One pass at the `point`. Sets the slope, and returns the bound."""
        cdef Py_ssize_t row
        for row in range(self.point.shape[0]):
            self.multipliers[row], self.slope[row] = self.scale[row] * self.point[row], 0
        for row in range(self.signed_rows, self.point.shape[0]):
            self.multipliers[row] = fabs(self.multipliers[row])
        cdef double value = self.relaxation.evaluate(&self.multipliers[0], &self.slope[0], deadline)
        for row in range(self.point.shape[0]):
            self.slope[row] *= self.scale[row]
            if self.point[row] < 0 and row >= self.signed_rows:
                self.slope[row] = -self.slope[row]
        return value

    cdef void prepare(self, Py_ssize_t rows) except *:
        pass

    cdef int climb(
        self, double[::1] best_point, int deadline, double goal, int passes, double step, Stop stop
    ) noexcept nogil:
        """From `best_point`, which it improves. Returns the number of passes made."""


cdef class Adam(Ascent):
    """For thousands of rows: it nears the top in a hundred passes, but seldom reaches it.

    Each row steps by its mean slope over its root mean square (Kingma and Ba, 2015), and ever less.
    """

    cdef double[::1] mean_slope, mean_square

    cdef void prepare(self, Py_ssize_t rows) except *:
        self.mean_slope, self.mean_square = np.zeros((2, rows))
        self.row_work = 8

    cdef int climb(
        self, double[::1] best_point, int deadline, double goal, int passes, double step, Stop stop
    ) noexcept nogil:
        cdef Py_ssize_t row
        cdef int made = 1
        cdef double value, best, left, renewal, slope, per_least
        self.point[:] = best_point
        best = self.evaluate(deadline)
        while made < passes and best < goal and not stop.raised:
            left, renewal = 1 - <double>made / passes, max(SQUARE_RENEWAL, 1.0 / made)
            # After an overshoot, jobs ride many times. Such a slope must not swamp the means.
            slope = sqrt(_dot(&self.slope[0], &self.slope[0], self.signed_rows) / self.signed_rows)
            per_least = 1 / (LEAST_SLOPE * max(self.usual, slope))
            for row in range(self.point.shape[0]):
                slope = self.slope[row] * per_least
                if self.upper[row] == 0 or slope == 0 == self.mean_slope[row]:
                    continue
                self.mean_slope[row] += SLOPE_RENEWAL * (slope - self.mean_slope[row])
                self.mean_square[row] += renewal * (slope * slope - self.mean_square[row])
                slope = self.mean_slope[row] / sqrt(self.mean_square[row] + 1)
                self.point[row] += step * left * left * slope * (LEAST_SIZE + fabs(self.point[row]))
                if row >= self.signed_rows:
                    self.point[row] = min(max(self.point[row], 0.0), self.upper[row])
            value, made = self.evaluate(deadline), made + 1
            if value > best:
                best = value
                best_point[:] = self.point
        return made


cdef class Shor(Ascent):
    """The r-algorithm, for a few rows: it finds the very top, but keeps a square of them."""

    cdef double[::1] old_slope, direction, turned
    cdef double[:, ::1] metric

    cdef void prepare(self, Py_ssize_t rows) except *:
        self.old_slope, self.direction, self.turned = np.zeros((3, rows))
        self.metric, self.row_work = np.eye(rows), 2 * rows

    cdef int climb(
        self, double[::1] best_point, int deadline, double goal, int passes, double step, Stop stop
    ) noexcept nogil:
        cdef Py_ssize_t row, rows = self.point.shape[0]
        cdef int made = 1, strides
        cdef double value, best, smallest = step * 1e-7, rising, travelled
        self.point[:] = best_point
        best = self.evaluate(deadline)
        while self._turn(self.slope, self.direction):
            self.old_slope[:] = self.slope
            strides, rising, travelled = 0, 1, 0
            while rising > 0:
                if made >= passes or best >= goal or stop.raised:
                    return made
                for row in range(rows):
                    self.point[row] += step * self.direction[row]
                    travelled += step * fabs(self.direction[row])
                value, made, strides = self.evaluate(deadline), made + 1, strides + 1
                if value > best:
                    best = value
                    best_point[:] = self.point
                rising = _dot(&self.direction[0], &self.slope[0], rows)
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
        cdef Py_ssize_t row, rows = vector.shape[0]
        cdef double norm
        self.turned[:] = 0
        for row in range(rows):
            _add_times(&self.turned[0], vector[row], &self.metric[row, 0], rows)
        norm = sqrt(_dot(&self.turned[0], &self.turned[0], rows))
        if not norm > 1e-100:
            return False
        for row in range(rows):
            self.turned[row] /= norm
        for row in range(rows):
            result[row] = _dot(&self.metric[row, 0], &self.turned[0], rows)
        return True

    cdef void _dilate(self) noexcept nogil:
        """Shrink the space along the change of slope, which runs across the ridge."""
        cdef Py_ssize_t row, rows = self.slope.shape[0]
        cdef double shrink
        _add_times(&self.old_slope[0], -1, &self.slope[0], rows)
        if self._turn(self.old_slope, self.direction):
            for row in range(rows):
                shrink = (1 - 1 / DILATION) * self.direction[row]
                _add_times(&self.metric[row, 0], -shrink, &self.turned[0], rows)


cdef inline double _dot(const double* one, const double* other, Py_ssize_t count) noexcept nogil:
    """In four sums, which the processor adds side by side."""
    cdef double first = 0, second = 0, third = 0, fourth = 0
    cdef Py_ssize_t index
    for index in range(0, count - 3, 4):
        first += one[index] * other[index]
        second += one[index + 1] * other[index + 1]
        third += one[index + 2] * other[index + 2]
        fourth += one[index + 3] * other[index + 3]
    for index in range(count - count % 4, count):
        first += one[index] * other[index]
    return (first + second) + (third + fourth)


cdef inline void _add_times(
    double* target, double factor, const double* source, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t index
    for index in range(count if factor else 0):
        target[index] += factor * source[index]
