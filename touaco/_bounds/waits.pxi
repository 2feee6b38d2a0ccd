# Multipliers on the waits between the steps of a route, for each step and some marks in time.
#
# If a step has started by a mark, its least wait was over by then; and if its longest wait is over
# by a mark, it has started by then. These rows make what a step earns depend on its time.

cimport cython

import numpy as np

cdef enum:
    LEAST, LONGEST


@cython.final
cdef class WaitPrices:
    cdef const int[::1] min_wait, max_wait  # by step, and one more
    cdef const int[::1] mark_of  # by time: the next mark
    # [step, mark]: about how much of the step's window lies before the mark. Each row gives up that
    # share of the two steps' rides, which cancel in a schedule, so that it leaves their prices be.
    cdef const double[:, ::1] before
    # [step, wait, mark]: the multipliers from there on, and how many starts less ends of the wait
    # the paths have there.
    cdef double[:, :, ::1] later, counts
    cdef int stride, marks

    def __init__(self, problem, marks, before):
        self.min_wait = np.append(problem.min_wait, 0).astype(np.intc)
        self.max_wait = np.append(problem.max_wait, 0).astype(np.intc)
        self.before, self.marks, self.stride = before, len(marks), problem.stride
        self.mark_of = np.searchsorted(marks, range(problem.slots + 2)).astype(np.intc)
        self.later, self.counts = np.zeros((2, problem.steps + 1, 2, self.marks + 1))

    cdef double price(self, const double* multiplier) noexcept nogil:
        """Returns the sum of the multipliers."""
        cdef Py_ssize_t step, wait, mark
        cdef double total = 0, later
        self.counts[:, :, :] = 0
        for step in range(self.before.shape[0]):
            for wait in range(2):
                later = -_dot(multiplier, &self.before[step, 0], self.marks)
                self.later[step, wait, self.marks] = later
                for mark in range(self.marks - 1, -1, -1):
                    later, total = later + multiplier[mark], total + multiplier[mark]
                    self.later[step, wait, mark] = later
                multiplier += self.marks
        return total

    cdef inline double earned(self, int step, int start, int end, int unload) noexcept nogil:
        cdef int mark = self.mark_of[start]
        return (
            self.later[step, LONGEST, mark] - self.later[step, LEAST, mark]
            + self.later[step + 1, LEAST, self._least_over(step + 1, unload)]
            - self.later[step + 1, LONGEST, self._longest_over(step + 1, end)]
        )

    cdef void count(self, int step, int start, int end, int unload, int rides) noexcept nogil:
        self.counts[step, LEAST, self.mark_of[start]] += rides
        self.counts[step, LONGEST, self.mark_of[start]] -= rides
        self.counts[step + 1, LEAST, self._least_over(step + 1, unload)] -= rides
        self.counts[step + 1, LONGEST, self._longest_over(step + 1, end)] += rides

    cdef void slope(self, double* slope) noexcept nogil:
        cdef Py_ssize_t step, wait, mark
        cdef double until, total
        for step in range(self.before.shape[0]):
            for wait in range(2):
                until = total = 0
                for mark in range(self.marks + 1):
                    total += self.counts[step, wait, mark]
                for mark in range(self.marks):
                    until += self.counts[step, wait, mark]
                    slope[mark] = until - total * self.before[step, mark]
                slope += self.marks

    cdef inline int _least_over(self, int step, int unload) noexcept nogil:
        return self.mark_of[min(unload + self.min_wait[step], self.mark_of.shape[0] - 1)]

    cdef inline int _longest_over(self, int step, int end) noexcept nogil:
        cdef int last = min(end + self.max_wait[step], self.mark_of.shape[0] - 1)
        return self.mark_of[last if self.stride == 1 else last - last % self.stride]
