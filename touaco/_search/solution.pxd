cimport cython
from libc.stdint cimport int64_t

from touaco._problem.costs cimport Setup
from touaco._problem.view cimport NONE, Needs, ProblemView
from touaco._runtime.random cimport Random


cdef struct Batch:
    Needs needs
    double cost  # as last priced; a ring's entry has the machine's last cool-down
    int machine  # NONE while the batch is out of the solution
    int start
    int late  # only where batches start as soon as they can
    int fault  # as last priced: how far it is from keeping the rules, in slots
    bint is_saved
    int previous
    int next
    int first_job


cdef struct Member:
    int batch
    int next_job


cdef struct Totals:
    double cost
    int64_t fault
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
    cdef bint is_packed  # whether every batch starts as soon as it can
    cdef Random random
    cdef public const double[::1] prices  # the bound's, by job, which lead the moves; or None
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
        cdef Batch* batch = &self.batches[index]
        if not batch.is_saved:
            self.saved_batches[self.batches_saved].batch = batch[0]
            self.saved_batches[self.batches_saved].index = index
            self.batches_saved += 1
            batch.is_saved = True
        self.work += 1
        return batch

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
        """When the next batch may start, if it needs no `lead`."""
        cdef const Batch* batch = &self.batches[index]
        if not self.is_batch(index):
            return 0
        return self.end_of(index) + self.problem.costs.least_pause(batch.machine)

    cdef inline Setup setup(self, int before, int index) noexcept nogil:
        """A ring's entry has the machine's last family."""
        cdef const Batch* earlier = &self.batches[before]
        return self.problem.costs.setup(
            earlier.machine, earlier.needs.family, self.batches[index].needs.family
        )

    cdef inline int lead(self, int before, int index) noexcept nogil:
        """What a set-up or a first warm-up adds to the least pause, if one follows the other."""
        if not (self.problem.costs.has_links and self.is_batch(index)):
            return 0
        cdef int machine = self.batches[before].machine, slots = self.setup(before, index).slots
        if not self.is_batch(before):
            return self.problem.costs.first_ready[machine] + slots
        return max(0, slots - self.problem.costs.least_pause(machine))

    cdef inline int first_behind(self, int before, int index) noexcept nogil:
        return self.problem.on_grid(self.free_after(before) + self.lead(before, index))

    cdef inline int last_ahead(self, int index, int start) noexcept nogil:
        """The last start of a linked batch that lets the next one begin at `start`."""
        cdef const Batch* batch = &self.batches[index]
        return start - (self.first_behind(index, batch.next) - batch.start)

    cdef inline int open_from(self, int index, int start) noexcept nogil:
        """The first start from here on that the calendar allows a linked batch."""
        cdef const Batch* batch = &self.batches[index]
        cdef int setup = self.setup(batch.previous, index).slots
        return self.problem.open_from(&batch.needs, batch.machine, start, setup)

    cdef inline int ready_from(self, int index, int start) noexcept nogil:
        """As `open_from`, with the batch before it where that is now."""
        cdef const Batch* batch = &self.batches[index]
        cdef int before = batch.previous
        cdef int end = max(self.end_of(before), 0) if self.is_batch(before) else NONE
        cdef Setup setup = self.setup(before, index)
        return self.problem.ready_from(&batch.needs, batch.machine, start, setup, end)

    cdef inline int open_until(self, int index, int start) noexcept nogil:
        cdef const Batch* batch = &self.batches[index]
        cdef int setup = self.setup(batch.previous, index).slots
        return self.problem.open_until(&batch.needs, batch.machine, start, setup)

    cdef inline double run_cost(self, int index, int start) noexcept nogil:
        """With the late fees."""
        cdef const Batch* batch = &self.batches[index]
        cdef int length = batch.needs.length, job
        cdef double cost = self.problem.costs.run(batch.machine, batch.needs.family, start, length)
        job = batch.first_job if start + length > batch.needs.soft_due else NONE
        while job != NONE:
            cost += self.problem.costs.late_fee(
                job, self.problem.costs.unload(batch.machine, start + length)
            )
            job = self.jobs[job].next_job
        return cost

    cdef inline int last_start(self, const Needs* needs) noexcept nogil:
        """On any machine."""
        return min(needs.due, self.deadline) - needs.length

    cdef inline int last_start_on(self, const Needs* needs, int machine) noexcept nogil:
        return min(self.problem.due(needs, machine), self.deadline) - needs.length

    cdef inline int latest(self, int index) noexcept nogil:
        """The last start of a linked batch."""
        return self.last_start_on(&self.batches[index].needs, self.batches[index].machine)
