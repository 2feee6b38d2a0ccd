# A limit on what all batches may use at one time: the site's power, the crew, or a resource.

cimport cython

from touaco._problem.loads cimport Usage

import numpy as np

cdef double STRESS_KEPT = 0.995  # with a shorter memory, a repair goes in circles


@cython.final
cdef class Shared:
    """Time is cut into cells. A cell that stays above its room weighs more and more, which drives
    the search out of a local minimum.
    """

    cdef Solution solution
    cdef Usage usage
    cdef double[::1] room
    cdef const double[::1] share  # of a usual batch's length
    cdef double per_unit
    cdef double[::1] stress, value, fresh
    cdef int over, saved_over  # the number of cells above their room

    def __init__(self, Solution solution, Usage usage, room, share, double usual_use):
        self.solution, self.usage, self.room, self.share = solution, usage, room, share
        self.stress, self.value, self.fresh = np.zeros((3, len(room)))
        self.per_unit = 1 / usual_use

    cdef void clear(self) noexcept nogil:
        self.usage.load[:] = 0

    cdef inline double penalty(self, Py_ssize_t cell) noexcept nogil:
        cdef double excess = self.usage.load[cell] - self.room[cell]
        if excess <= 0:
            return 0
        excess = penalty(self.solution, SHARED, excess * self.per_unit)
        return excess * self.share[cell] * (1 + self.stress[cell])

    cdef inline double at_stake(self) noexcept nogil:
        """The value of the cells that the move has changed so far."""
        cdef double value = 0
        cdef int entry
        for entry in range(self.usage.saved_count):
            value += self.value[self.usage.saved[entry].cell]
        return value

    cdef inline double revalue(self, int entry, double value) noexcept nogil:
        """Note the new value of a changed cell, and return its rise."""
        cdef Py_ssize_t cell = self.usage.saved[entry].cell
        self.over += self.usage.load[cell] > self.room[cell]
        self.over -= self.usage.saved[entry].load > self.room[cell]
        self.fresh[entry] = value
        return value - self.value[cell]

    cdef inline void commit(self) noexcept nogil:
        cdef int entry
        for entry in range(self.usage.saved_count):
            self.value[self.usage.saved[entry].cell] = self.fresh[entry]
        self.solution.work += self.usage.saved_count // 2
        self.saved_over = self.over
        self.usage.commit()

    cdef inline void undo(self) noexcept nogil:
        self.solution.work += self.usage.saved_count // 2
        self.over = self.saved_over
        self.usage.undo()

    cdef void count_over(self) noexcept nogil:
        cdef Py_ssize_t cell
        self.over = 0
        for cell in range(self.room.shape[0]):
            self.over += self.usage.load[cell] > self.room[cell]
        self.saved_over = self.over

    cdef void adapt(self, double gain) noexcept nogil:
        """The cells that are over gain stress, and earlier stress fades."""
        cdef Py_ssize_t cell
        for cell in range(self.room.shape[0]):
            self.stress[cell] *= STRESS_KEPT
            self.stress[cell] += gain * (self.usage.load[cell] > self.room[cell])

    cdef bint is_over(self, Py_ssize_t begin, Py_ssize_t end) noexcept nogil:
        cdef Py_ssize_t cell
        for cell in range(begin, end if self.over else begin):
            if self.usage.load[cell] > self.room[cell]:
                return True
        return False
