# The plan under search: each machine's batches in order, with their starts and their steps.
#
# A batch always has a start that its own steps and the calendar allow, by the deadline. All other
# rules may be broken, at a penalty. A move saves what it changes, so that it can be undone.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from touaco._problem.costs cimport NONE, Costs, Setup
from touaco._problem.view cimport Needs, ProblemView
from touaco._runtime.random cimport Random

import numpy as np


cdef enum:
    MAX_MOVED = 64  # steps in one move
    MOVE_WORK = 2  # for drawing one

# The kinds of violation. Each has a weight of its own.
cdef enum:
    OVERLAP  # a batch begins before its oven is free
    OVERLOAD
    UNDERLOAD  # below a `min_load`
    UNREADY  # a warm-up or a set-up meets down time
    WAIT  # between two steps of a route
    SHARED  # the power limit, the crew or a resource
    VIOLATIONS = 6


# As a share of the capacities. A fuller batch leads nowhere, and its sizes might overflow.
cdef double MOST_OVERLOAD = 0.5


cdef struct Batch:
    Contents contents  # its length is that on its machine
    double run  # what the run costs at its start, with the late fees
    double cost  # with the pause before it, as last priced; or a machine's last cool-down
    double value  # the cost and the penalties
    int machine  # NONE while the batch is out of the solution
    int start
    int latest  # the last start that its due dates and the deadline allow
    int previous
    int next
    int first_step
    uint8_t broken  # a bit for each kind of violation
    # These hold only during a move.
    uint8_t is_saved
    uint8_t is_placed  # by the move itself, rather than pushed
    uint8_t is_queued
    uint8_t pushes


cdef struct Member:
    int batch
    int next_step


cdef struct SavedBatch:
    Batch batch
    int index


cdef struct SavedMember:
    Member member
    int step


cdef struct Queued:
    int key
    int index


@cython.final
cdef class Solution:
    cdef Steps steps
    cdef ProblemView problem
    cdef Costs costs
    cdef list buffers
    # Each machine's batches form a ring, which the machine's own entry closes: `pool + machine`.
    cdef int pool, entries
    cdef Batch* batches
    cdef Member* members  # by step
    cdef int spare  # the head of the list of unused batches
    cdef int deadline
    cdef bint is_packed  # whether every batch starts as soon as it can
    cdef double weights[VIOLATIONS]
    cdef double least_violation, roam_odds  # as in `Params`
    cdef double temperature
    cdef double hope  # what a move may gain beyond the guesses about it
    cdef Random random
    cdef int64_t work  # counted operations, which stand in for time

    # What the move under way has changed.
    cdef SavedBatch* saved_batches
    cdef SavedMember* saved_members
    cdef int batches_saved, members_saved, saved_spare
    cdef bint is_unsettled  # whether some batch has a new place, so that others may have to yield
    cdef double allowed  # the rise in value beyond which the move will not be accepted
    cdef double credit  # by how much more its runs may cost, if all else that it touched goes well
    cdef bint drags  # whether batches then push each other along routes too
    cdef Queued* queue  # a heap of the batches that may have to yield
    cdef int queued

    # By [machine, start >> coarseness]: a batch that started there lately, to shorten searches.
    cdef int[:, ::1] hints
    cdef int coarseness

    def __init__(self, Steps steps):
        self.steps, self.problem, self.costs = steps, steps.problem, steps.problem.costs
        self.buffers, self.pool = [], steps.count + MAX_MOVED
        self.entries = self.pool + self.problem.machines
        self.batches = <Batch*>allocate(self.buffers, self.entries, sizeof(Batch))
        self.members = <Member*>allocate(self.buffers, steps.count, sizeof(Member))
        self.saved_batches = <SavedBatch*>allocate(self.buffers, self.entries, sizeof(SavedBatch))
        self.saved_members = <SavedMember*>allocate(
            self.buffers, 2 * MAX_MOVED, sizeof(SavedMember)
        )
        self.queue = <Queued*>allocate(self.buffers, self.entries, sizeof(Queued))
        cells = steps.count // self.problem.machines + 2
        self.hints = np.zeros((self.problem.machines, cells), np.intc)

    cdef void clear(self, int deadline) noexcept nogil:
        """Leave no batch, and spread the hints over the time up to the deadline."""
        cdef int index
        cdef Batch* batch
        memset(self.batches, 0, self.entries * sizeof(Batch))
        for index in range(self.entries):
            batch = &self.batches[index]
            if self.is_batch(index):
                batch.machine, batch.next = NONE, index + 1
            else:
                batch.machine, batch.previous, batch.next = index - self.pool, index, index
                batch.contents.needs.family = self.costs.last_family[batch.machine]
        self.deadline, self.coarseness, self.spare = deadline, 0, 0
        self.batches_saved = self.members_saved = self.queued = 0
        while deadline >> self.coarseness >= self.hints.shape[1]:
            self.coarseness += 1

    cdef inline bint is_batch(self, int index) noexcept nogil:
        return index < self.pool

    cdef inline Batch* batch_of(self, int step) noexcept nogil:
        return &self.batches[self.members[step].batch]

    cdef inline Batch* edit(self, int index) noexcept nogil:
        """The batch, after saving it for `undo`."""
        cdef Batch* batch = &self.batches[index]
        if not batch.is_saved:
            self.saved_batches[self.batches_saved].batch = batch[0]
            self.saved_batches[self.batches_saved].index = index
            self.batches_saved += 1
            batch.is_saved = True
            self.credit += batch.value - batch.run
        return batch

    cdef inline int next_around(self, const Batch* batch, int step) noexcept nogil:
        """The batch's steps in a circle, whose order the moves keep mixing."""
        step = self.members[step].next_step
        return batch.first_step if step == NONE else step

    cdef inline void begin_move(self, double allowed) noexcept nogil:
        """Where batches are packed, the gains of a move may come last, so no credit binds it."""
        self.allowed, self.credit = allowed, INFINITY if self.is_packed else allowed
        self.work += MOVE_WORK

    cdef void commit(self) noexcept nogil:
        cdef int entry, index
        cdef Batch* batch
        for entry in range(self.batches_saved):
            index = self.saved_batches[entry].index
            batch = &self.batches[index]
            batch.is_saved = batch.is_placed = batch.pushes = 0
            if self.is_batch(index) and batch.machine != NONE:
                self.hints[batch.machine, batch.start >> self.coarseness] = index
        self._forget()

    cdef void undo(self) noexcept nogil:
        cdef int entry
        for entry in range(self.batches_saved):
            self.batches[self.saved_batches[entry].index] = self.saved_batches[entry].batch
        for entry in range(self.members_saved - 1, -1, -1):
            self.members[self.saved_members[entry].step] = self.saved_members[entry].member
        self.spare = self.saved_spare
        self._forget()

    cdef inline void _forget(self) noexcept nogil:
        self.work += 2 * self.batches_saved
        self.batches_saved = self.members_saved = 0
        self.saved_spare, self.is_unsettled = self.spare, False

    cdef inline int open_batch(self) noexcept nogil:
        cdef int index = self.spare
        self.spare = self.batches[index].next
        self.edit(index).first_step = NONE
        return index

    cdef inline void close_batch(self, int index) noexcept nogil:
        cdef Batch* batch = self.edit(index)
        self.credit += batch.run
        batch.next, batch.run, self.spare = self.spare, 0, index

    cdef inline void link(self, int index, int before) noexcept nogil:
        cdef Batch* batch = self.edit(index)
        cdef Batch* earlier = self.edit(before)
        batch.machine, batch.previous, batch.next = earlier.machine, before, earlier.next
        earlier.next = self.edit(batch.next).previous = index
        self.is_unsettled = True

    cdef inline void unlink(self, int index) noexcept nogil:
        cdef Batch* batch = self.edit(index)
        batch.machine = NONE
        self.edit(batch.previous).next = batch.next
        self.edit(batch.next).previous = batch.previous
        self.is_unsettled = True

    cdef inline bint move_step(self, int step, int index) noexcept nogil:
        """Both batches' contents are stale until they are gathered. False if the move is full."""
        if self.members_saved + 2 > 2 * MAX_MOVED:
            return False
        cdef Batch* source = self.edit(self.members[step].batch)
        cdef Batch* target = self.edit(index)
        cdef int ahead = source.first_step
        if ahead == step:
            source.first_step = self.members[step].next_step
        else:
            while self.members[ahead].next_step != step:
                ahead = self.members[ahead].next_step
            self._edit_member(ahead).next_step = self.members[step].next_step
        self._edit_member(step)[0] = Member(index, target.first_step)
        target.first_step = step
        return True

    cdef inline Member* _edit_member(self, int step) noexcept nogil:
        self.saved_members[self.members_saved] = SavedMember(self.members[step], step)
        self.members_saved += 1
        return &self.members[step]

    cdef inline bint gather(self, Batch* batch, int machine) noexcept nogil:
        """Work out a batch's contents on a machine. False if its steps cannot share it there."""
        cdef int step = batch.first_step
        self.steps.begin(&batch.contents, step, machine)
        while (step := self.members[step].next_step) != NONE:
            self.steps.add(&batch.contents, step, machine)
        self.work += batch.contents.needs.count
        return self.bind(batch, machine)

    cdef inline bint bind(self, Batch* batch, int machine) noexcept nogil:
        cdef const Needs* needs = &batch.contents.needs
        batch.latest = min(self.problem.due(needs, machine), self.deadline) - needs.length
        return (
            may_share(&batch.contents)
            and needs.release <= batch.latest
            and self.steps.overload(&batch.contents, machine) <= MOST_OVERLOAD
        )

    cdef int last_started(self, int machine, int time) noexcept nogil:
        """The machine's last batch to start by `time`, or else its own entry."""
        cdef int cell = max(0, min(time, self.deadline)) >> self.coarseness
        cdef int index = self.pool + machine, following
        cdef const Batch* hint
        while cell >= 0:
            hint = &self.batches[self.hints[machine, cell]]
            if hint.machine == machine and hint.start >> self.coarseness == cell:
                index = self.hints[machine, cell]
                break
            cell -= 1
        while self.is_batch(index) and self.batches[index].start > time:
            index = self.batches[index].previous
        while True:
            following = self.batches[index].next
            if not self.is_batch(following) or self.batches[following].start > time:
                return index
            index = following

    cdef inline int pause(self, int before, const Batch* batch) noexcept nogil:
        """The slots from the end of one entry to the first start of a batch behind it."""
        cdef int machine = self.batches[before].machine, setup = self.setup(before, batch).slots
        if self.is_batch(before):
            return max(self.costs.least_pause(machine), setup)
        return self.costs.first_ready[machine] + setup

    cdef inline Setup setup(self, int before, const Batch* batch) noexcept nogil:
        cdef const Batch* earlier = &self.batches[before]
        return self.costs.setup(
            earlier.machine, earlier.contents.needs.family, batch.contents.needs.family
        )

    cdef inline int first_behind(self, int before, const Batch* batch) noexcept nogil:
        return end_of(&self.batches[before]) + self.pause(before, batch)

    cdef inline int since(self, const Batch* batch) noexcept nogil:
        """The end of the batch before, or NONE."""
        return end_of(&self.batches[batch.previous]) if self.is_batch(batch.previous) else NONE

    cdef inline int unload(self, const Batch* batch) noexcept nogil:
        return self.costs.unload(batch.machine, end_of(batch))


cdef inline int end_of(const Batch* batch) noexcept nogil:
    """A machine's own entry stands for time 0: its start and its length are zero."""
    return batch.start + batch.contents.needs.length
