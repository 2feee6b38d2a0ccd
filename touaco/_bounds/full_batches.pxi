# The batches that the longest of some jobs may lead, less those that are never needed.
#
# Jobs are bits, the longest first, and so are groups of machines. A batch is not needed on a group
# if another job could join it there, or take the place of one that is easier to place in every way.

cimport cython
from libc.stdint cimport int64_t, uint64_t

import numpy as np

cdef uint64_t ONE = 1


cdef struct Batch:
    uint64_t jobs
    uint64_t barred  # the jobs that cannot share with one of them
    uint64_t groups  # that may run it
    int64_t size


@cython.final
cdef class FullBatches:
    cdef const int64_t[::1] size, capacity
    cdef const uint64_t[::1] groups, conflicts
    cdef uint64_t[:, ::1] found
    cdef Py_ssize_t count
    cdef int64_t steps
    cdef uint64_t left

    def __init__(self, size, groups, conflicts, capacity, int64_t most, int64_t steps):
        """The first three are by job. It gives up past `most` batches or `steps` in all."""
        self.size, self.groups, self.conflicts, self.capacity = size, groups, conflicts, capacity
        self.found, self.steps = np.empty((most, 3), np.uint64), steps

    def led_by(self, int leader, const uint64_t[::1] sets):
        """For each set of jobs, rows of it, what the batch leaves of it, and the batch's groups.

        None if it gives up.
        """
        cdef Py_ssize_t at, first = self.count
        cdef Batch empty = Batch(0, 0, ~(<uint64_t>0), 0)
        with nogil:
            for at in range(sets.shape[0]):
                self.left = sets[at]
                self._grow(self._joined(empty, leader), leader, leader)
        return None if self.steps < 0 else self.found.base[first:self.count]

    cdef void _grow(self, Batch batch, int leader, int last) noexcept nogil:
        cdef uint64_t needed = batch.groups, others = self.left & ~batch.jobs & ~batch.barred
        cdef Batch larger
        cdef int job
        self.steps -= (self.size.shape[0] - leader) * (1 + self.capacity.shape[0] // 12)
        for job in range(leader + 1, self.size.shape[0]):
            if others >> job & 1 and self.steps >= 0:
                larger = self._joined(batch, job)
                needed &= ~larger.groups
                if larger.groups and job > last:
                    self._grow(larger, leader, job)
        for job in range(leader + 2, last + 1):
            if needed and batch.jobs >> job & 1:
                needed &= ~self._with_a_harder_job(batch, leader, job)
        if needed and self.count == self.found.shape[0]:
            self.steps = -1
        elif needed:
            self.found[self.count, 0], self.found[self.count, 1] = self.left, self.left ^ batch.jobs
            self.found[self.count, 2], self.count = needed, self.count + 1

    cdef uint64_t _with_a_harder_job(self, Batch batch, int leader, int easy) noexcept nogil:
        """The groups on which one could take the place of `easy`, which then takes its own."""
        cdef uint64_t others = self.left & ~batch.jobs, groups = 0
        cdef int hard
        batch.jobs, batch.size = batch.jobs ^ (ONE << easy), batch.size - self.size[easy]
        for hard in range(leader + 1, easy):
            if (
                others >> hard & 1
                and self.size[hard] >= self.size[easy]
                and not self.groups[hard] & ~self.groups[easy]
                and not self.conflicts[hard] & batch.jobs
                # `easy` may share with every job that `hard` may share with.
                and not self.conflicts[easy] & (others ^ (ONE << hard)) & ~self.conflicts[hard]
            ):
                groups |= self._joined(batch, hard).groups
        return groups

    cdef inline Batch _joined(self, Batch batch, int job) noexcept nogil:
        cdef Py_ssize_t group
        batch.jobs, batch.barred = batch.jobs | (ONE << job), batch.barred | self.conflicts[job]
        batch.groups, batch.size = batch.groups & self.groups[job], batch.size + self.size[job]
        for group in range(self.capacity.shape[0]):
            batch.groups &= ~(<uint64_t>(batch.size > self.capacity[group]) << group)
        return batch
