cimport cython
from libc.stdint cimport int64_t

from touaco._problem.view cimport NONE, Needs, ProblemView
from touaco._runtime.random cimport Random


cdef struct Batch:
    Needs needs
    int machine  # NONE while the batch is out of the solution
    int start
    int late  # only where lateness is the objective
    int previous
    int next
    int first_job


cdef struct Member:
    int batch
    int next_job


cdef struct Totals:
    double cost
    int64_t late
    int spare  # the head of the list of unused batches


cdef struct SavedBatch:
    Batch batch
    int index


cdef struct SavedMember:
    Member member
    int job


@cython.final
cdef class Solution:
    cdef ProblemView problem
    # Each machine's batches form a ring, closed by the entry `pool + machine`.
    cdef int pool
    cdef Batch[::1] batches
    cdef Member[::1] jobs
    cdef Totals totals
    cdef int deadline
    cdef bint for_lateness  # whether lateness is the objective, instead of cost
    cdef Random random
    cdef int64_t work  # steps taken, which stand in for time

    # What the move under way has changed, so that it can be undone.
    cdef Totals saved_totals
    cdef SavedBatch[::1] saved_batches
    cdef SavedMember[::1] saved_jobs
    cdef int batches_saved, jobs_saved

    # [machine, start >> coarseness]: a batch that started there lately, to shorten searches.
    cdef int[:, ::1] hints
    cdef int coarseness

    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef void mark_all(self) noexcept nogil
    cdef int last_started(self, int machine, int time) noexcept nogil
    cdef int open_batch(self) noexcept nogil
    cdef void close_batch(self, int index) noexcept nogil
    cdef void move_job(self, int job, int index) noexcept nogil
    cdef void gather_needs(self, int index) noexcept nogil
    cdef bint suits(self, int index, int machine) noexcept nogil

    cdef inline bint is_batch(self, int index) noexcept nogil:
        return index < self.pool

    cdef inline Batch* edit(self, int index) noexcept nogil:
        """The batch, after saving it for `undo`."""
        cdef SavedBatch* saved = &self.saved_batches[self.batches_saved]
        saved.batch, saved.index = self.batches[index], index
        self.batches_saved += 1
        return &self.batches[index]

    cdef inline void link(self, int index, int machine, int before) noexcept nogil:
        cdef Batch* batch = self.edit(index)
        batch.machine, batch.previous, batch.next = machine, before, self.batches[before].next
        self.edit(before).next = index
        self.edit(batch.next).previous = index

    cdef inline void unlink(self, int index) noexcept nogil:
        cdef Batch* batch = self.edit(index)
        batch.machine = NONE
        self.edit(batch.previous).next = batch.next
        self.edit(batch.next).previous = batch.previous

    cdef inline int end_of(self, int index) noexcept nogil:
        """A ring's entry stands for time 0: its start and its length are zero."""
        return self.batches[index].start + self.batches[index].needs.length

    cdef inline int free_after(self, int index) noexcept nogil:
        """When the next batch may start."""
        cdef const Batch* batch = &self.batches[index]
        if not self.is_batch(index):
            return 0
        return self.end_of(index) + self.problem.costs.least_pause(batch.machine)

    cdef inline int last_start(self, const Needs* needs) noexcept nogil:
        return min(needs.due, self.deadline) - needs.length
