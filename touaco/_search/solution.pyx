"""The schedule under search: each machine's batches in order, with their starts and jobs."""

cimport cython

from touaco._problem.view cimport NONE, agree, combine

import numpy as np

from touaco._problem.plans import Plan
from touaco._problem.view import NEEDS


def _record(*fields):
    return np.dtype([each if type(each) is tuple else (each, np.intc) for each in fields], True)


_BATCH = _record(
    ("needs", NEEDS), ("cost", np.double),
    *("machine", "start", "late", "fault", "is_saved", "previous", "next", "first_job"),
)
_MEMBER = _record("batch", "next_job")
_SAVED_BATCH = _record(("batch", _BATCH), "index")
_SAVED_MEMBER = _record(("member", _MEMBER), "job")


@cython.final
cdef class Solution:
    def __init__(self, ProblemView problem):
        self.problem, self.pool = problem, problem.jobs + 2
        self.prices = None
        self.batches = np.zeros(self.pool + problem.machines, _BATCH)
        self.jobs = np.zeros(problem.jobs, _MEMBER)
        self.saved_batches = np.empty(self.batches.shape[0], _SAVED_BATCH)
        # A move moves each job at most twice.
        self.saved_jobs = np.empty(4 * self.pool, _SAVED_MEMBER)
        self.hints = np.zeros((problem.machines, problem.jobs // problem.machines + 2), np.intc)

    def load(self, plan):
        cdef const int[:] on = plan.machine, start = plan.start
        cdef const Py_ssize_t[::1] order = np.lexsort((plan.start, plan.machine))
        cdef int row, job, machine, index = NONE, ring
        cdef Batch* batch = NULL
        with nogil:
            for machine in range(self.problem.machines):
                ring = self.pool + machine
                self.batches[ring].machine = machine
                self.batches[ring].needs.family = self.problem.costs.last_family[machine]
                self.batches[ring].previous = self.batches[ring].next = ring
            for row in range(self.problem.jobs):
                job, machine = order[row], on[order[row]]
                if batch == NULL or batch.machine != machine or batch.start != start[job]:
                    index += 1
                    self.link(index, machine, self.batches[self.pool + machine].previous)
                    batch = &self.batches[index]
                    batch.start, batch.needs = start[job], self.problem.needs[job]
                    batch.first_job = NONE
                else:
                    combine(&batch.needs, &self.problem.needs[job])
                self.jobs[job] = Member(index, batch.first_job)
                batch.first_job = job
            self.totals.spare = index + 1
            for index in range(self.totals.spare, self.pool):
                self.batches[index].machine, self.batches[index].next = NONE, index + 1
            self.commit()

    def plan(self):
        cdef int[:, ::1] places = np.empty((2, self.problem.jobs), np.intc)
        cdef int job
        for job in range(self.problem.jobs):
            places[0, job] = self.batches[self.jobs[job].batch].machine
            places[1, job] = self.batches[self.jobs[job].batch].start
        return Plan(places.base[0], places.base[1])

    def late_jobs(self):
        """After `reduce_lateness`: the jobs of the batches that are still late, or too empty."""
        cdef int job, jobs = self.problem.jobs
        return [job for job in range(jobs) if self.batches[self.jobs[job].batch].fault]

    cdef void commit(self) noexcept nogil:
        cdef int entry
        for entry in range(self.batches_saved):
            self.batches[self.saved_batches[entry].index].is_saved = False
            _mark(self, self.saved_batches[entry].index)
        self.batches_saved = self.jobs_saved = 0
        self.saved_totals = self.totals

    cdef void undo(self) noexcept nogil:
        cdef int entry
        for entry in range(self.batches_saved):
            self.batches[self.saved_batches[entry].index] = self.saved_batches[entry].batch
        for entry in range(self.jobs_saved - 1, -1, -1):
            self.jobs[self.saved_jobs[entry].job] = self.saved_jobs[entry].member
        self.batches_saved = self.jobs_saved = 0
        self.totals = self.saved_totals

    cdef void mark_all(self) noexcept nogil:
        """Spread the hints over the time up to the deadline."""
        cdef int index
        self.coarseness = 0
        while self.deadline >> self.coarseness >= self.hints.shape[1]:
            self.coarseness += 1
        for index in range(self.pool):
            _mark(self, index)

    cdef int last_started(self, int machine, int time) noexcept nogil:
        """The machine's last batch to start by `time`, or else its ring's entry."""
        cdef int cell = _cell(self, time), index = self.pool + machine, following
        cdef const Batch* hint
        while cell >= 0:
            hint = &self.batches[self.hints[machine, cell]]
            if hint.machine == machine and _cell(self, hint.start) == cell:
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

    cdef int open_batch(self) noexcept nogil:
        cdef int index = self.totals.spare
        self.totals.spare = self.batches[index].next
        self.edit(index).first_job = NONE
        return index

    cdef void close_batch(self, int index) noexcept nogil:
        self.edit(index).next = self.totals.spare
        self.totals.spare = index

    cdef void move_job(self, int job, int index) noexcept nogil:
        """Move a job to another batch. Both batches' needs are stale until they are gathered."""
        cdef int source = self.jobs[job].batch, ahead = self.batches[source].first_job
        if ahead == job:
            self.edit(source).first_job = self.jobs[job].next_job
        else:
            while self.jobs[ahead].next_job != job:
                ahead = self.jobs[ahead].next_job
                self.work += 1
            _edit_job(self, ahead).next_job = self.jobs[job].next_job
        _edit_job(self, job)[0] = Member(index, self.batches[index].first_job)
        self.edit(index).first_job = job

    cdef void gather_needs(self, int index) noexcept nogil:
        cdef Batch* batch = self.edit(index)
        cdef int job = batch.first_job
        batch.needs = self.problem.needs[job]
        while self.jobs[job].next_job != NONE:
            job = self.jobs[job].next_job
            combine(&batch.needs, &self.problem.needs[job])
            self.work += 1

    cdef bint suits(self, int index, int machine) noexcept nogil:
        """Whether the batch's jobs may run together on the machine."""
        cdef int job = self.batches[index].first_job
        if not agree(&self.batches[index].needs, self.problem.capacity[machine]):
            return False
        while self.problem.restricted and job != NONE:
            if not self.problem.eligible[job, machine]:
                return False
            job = self.jobs[job].next_job
        return True


cdef inline int _cell(Solution solution, int time) noexcept nogil:
    return max(0, min(time, solution.deadline)) >> solution.coarseness


cdef inline void _mark(Solution solution, int index) noexcept nogil:
    cdef const Batch* batch = &solution.batches[index]
    if solution.is_batch(index) and batch.machine != NONE:
        solution.hints[batch.machine, _cell(solution, batch.start)] = index


cdef inline Member* _edit_job(Solution solution, int job) noexcept nogil:
    cdef SavedMember* saved = &solution.saved_jobs[solution.jobs_saved]
    saved.member, saved.job = solution.jobs[job], job
    solution.jobs_saved += 1
    return &solution.jobs[job]
