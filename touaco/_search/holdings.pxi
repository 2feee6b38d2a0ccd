# What a solution's batches hold of the crew and of each resource, kept in step with its moves.

cimport cython
from libc.math cimport INFINITY

from touaco._problem.costs cimport NONE
from touaco._problem.loads cimport Usage

import numpy as np


# An amount that a batch holds for a time.
cdef struct Hold:
    int begin
    int end
    int amount


@cython.final
cdef class Holdings:
    """The crew is the last resource. Each has a cell for every slot, and one for all time after."""

    cdef Solution solution
    cdef Shared shared
    cdef int resources, cells
    cdef const int[:, ::1] needs
    cdef const int[::1] handling
    cdef Hold* holds  # by [entry of the solution, resource]
    cdef Hold* fresh  # likewise, for the entries that the move has saved
    cdef int changes

    def __init__(self, problem, Solution solution):
        self.solution, self.needs, self.handling = solution, problem.needs, problem.handling
        self.resources, self.cells = len(problem.stock) + 1, problem.slots + 1
        holds = solution.entries * self.resources
        self.holds = <Hold*>allocate(solution.buffers, holds, sizeof(Hold))
        self.fresh = <Hold*>allocate(solution.buffers, holds, sizeof(Hold))
        # The crew binds only where a load can begin.
        people = np.where(problem.room.any(axis=0), problem.people, np.inf)
        room = np.append((problem.stock - problem.held).clip(0).T, people)
        usual = [each[each > 0].mean() if each.any() else 1 for each in problem.needs.T]
        shares = [*(solution.steps.per_slot / np.array(usual)), 1 / max(problem.handling.max(), 1)]
        self.shared = Shared(solution, Usage(len(room)), room, np.repeat(shares, self.cells), 1)

    cdef void survey(self) noexcept nogil:
        cdef int index, resource, cell
        cdef Hold* hold
        self.shared.clear()
        for index in range(self.solution.pool):
            for resource in range(self.resources):
                hold = &self.holds[index * self.resources + resource]
                hold[0] = self._hold(index, resource)
                self._add(hold, resource, 1)
        self.shared.usage.commit()
        for cell in range(self.shared.room.shape[0]):
            self.shared.value[cell] = self.shared.penalty(cell)
        self.shared.count_over()
        self.solution.work += self.shared.room.shape[0] // 8

    cdef double rise(self, double allowed) noexcept nogil:
        """Follow the move under way, unless it can gain nothing here and is too dear already."""
        cdef int entry, index, resource
        cdef const Hold* old
        cdef Hold* new
        cdef double rise = 0, value
        if allowed < 0 and not self.shared.over:
            return INFINITY
        self.changes = self.solution.batches_saved
        for entry in range(self.changes):
            index = self.solution.saved_batches[entry].index
            for resource in range(self.resources):
                old = &self.holds[index * self.resources + resource]
                new = &self.fresh[entry * self.resources + resource]
                new[0] = self._hold(index, resource)
                if old.begin != new.begin or old.end != new.end or old.amount != new.amount:
                    self._add(old, resource, -1)
                    self._add(new, resource, 1)
        for entry in range(self.shared.usage.saved_count):
            value = self.shared.penalty(self.shared.usage.saved[entry].cell)
            rise += self.shared.revalue(entry, value)
        self.solution.work += self.changes * self.resources
        return rise

    cdef void commit(self) noexcept nogil:
        """Before the solution's own."""
        cdef int entry, index, resource
        for entry in range(self.changes):
            index = self.solution.saved_batches[entry].index
            for resource in range(self.resources):
                self.holds[index * self.resources + resource] = (
                    self.fresh[entry * self.resources + resource]
                )
        self.shared.commit()

    cdef inline Hold _hold(self, int index, int resource) noexcept nogil:
        cdef const Batch* batch = &self.solution.batches[index]
        cdef int step = batch.first_step, amount = 0, end
        if batch.machine == NONE or not self.solution.is_batch(index):
            return Hold(0, 0, 0)
        if resource == self.resources - 1:
            end = min(batch.start + self.handling[batch.machine], self.cells)
            return Hold(batch.start, end, 1)
        while step != NONE:
            amount += self.needs[step, resource]
            step = self.solution.members[step].next_step
        return Hold(batch.start, min(self.solution.unload(batch), self.cells), amount)

    cdef inline void _add(self, const Hold* hold, int resource, int sign) noexcept nogil:
        cdef int slot
        for slot in range(hold.begin, hold.end if hold.amount else hold.begin):
            self.shared.usage.change(resource * self.cells + slot, sign * hold.amount)

    cdef bint is_crowded(self, int index) noexcept nogil:
        cdef int resource, first
        cdef const Hold* hold
        for resource in range(self.resources):
            hold, first = &self.holds[index * self.resources + resource], resource * self.cells
            if hold.amount and self.shared.is_over(first + hold.begin, first + hold.end):
                return True
        return False
