"""The schedule under search: each machine's batches in order, with their starts and jobs.

A layout is a board at rest: an array of rows (job, machine, start), sorted by machine and start.
"""

cimport cython

from touaco._problem.view cimport NONE, agree, combine

import numpy as np

from touaco._problem.view import NEEDS


def _record(*fields):
    return np.dtype([each if type(each) is tuple else (each, np.intc) for each in fields], True)


_BATCH = _record(("needs", NEEDS), "machine", "start", "late", "previous", "next", "first_job")
_SEAT = _record("batch", "next_job")
_SAVED_BATCH = _record(("batch", _BATCH), "index")
_SAVED_SEAT = _record(("seat", _SEAT), "job")


@cython.final
cdef class Board:
    def __init__(self, Shop shop):
        self.shop, self.pool = shop, shop.jobs + 2
        self.batches = np.zeros(self.pool + shop.machines, _BATCH)
        self.seats = np.zeros(shop.jobs, _SEAT)
        # A move settles a machine fewer than sixteen times, and reseats each job at most twice.
        self.saved_batches = np.empty(16 * self.pool + 8192, _SAVED_BATCH)
        self.saved_seats = np.empty(4 * self.pool, _SAVED_SEAT)
        self.landmarks = np.zeros((shop.machines, shop.jobs // shop.machines + 2), np.intc)

    def load(self, const int[:, ::1] layout):
        cdef int row, job, machine, index = NONE, ring
        cdef Batch* batch = NULL
        with nogil:
            for machine in range(self.shop.machines):
                ring = self.pool + machine
                self.batches[ring].machine = machine
                self.batches[ring].previous = self.batches[ring].next = ring
            for row in range(self.shop.jobs):
                job, machine = layout[row, 0], layout[row, 1]
                if batch == NULL or batch.machine != machine or batch.start != layout[row, 2]:
                    index += 1
                    self.link(index, machine, self.batches[self.pool + machine].previous)
                    self.batches_saved = 0
                    batch = &self.batches[index]
                    batch.start, batch.needs = layout[row, 2], self.shop.needs[job]
                    batch.first_job = NONE
                else:
                    combine(&batch.needs, &self.shop.needs[job])
                self.seats[job] = Seat(index, batch.first_job)
                batch.first_job = job
            self.totals.spare = index + 1
            for index in range(self.totals.spare, self.pool):
                self.batches[index].machine, self.batches[index].next = NONE, index + 1

    def layout(self):
        cdef int[:, ::1] layout = np.empty((self.shop.jobs, 3), np.intc)
        cdef int row = 0, machine, index, job
        with nogil:
            for machine in range(self.shop.machines):
                index = self.batches[self.pool + machine].next
                while self.is_batch(index):
                    job = self.batches[index].first_job
                    while job != NONE:
                        layout[row, 0], layout[row, 1] = job, machine
                        layout[row, 2] = self.batches[index].start
                        row += 1
                        job = self.seats[job].next_job
                    index = self.batches[index].next
        return layout.base

    def late_jobs(self):
        """After rushing: the jobs of the batches that are still late."""
        return [job for job in range(self.shop.jobs) if self.batches[self.seats[job].batch].late]

    cdef void commit(self) noexcept nogil:
        cdef int entry
        for entry in range(self.batches_saved):
            _mark(self, self.saved_batches[entry].index)
        self.work += self.batches_saved
        self.batches_saved = self.seats_saved = 0
        self.saved_totals = self.totals

    cdef void undo(self) noexcept nogil:
        cdef int entry
        for entry in range(self.batches_saved - 1, -1, -1):
            self.batches[self.saved_batches[entry].index] = self.saved_batches[entry].batch
        for entry in range(self.seats_saved - 1, -1, -1):
            self.seats[self.saved_seats[entry].job] = self.saved_seats[entry].seat
        self.work += self.batches_saved
        self.batches_saved = self.seats_saved = 0
        self.totals = self.saved_totals

    cdef void mark_all(self) noexcept nogil:
        """Spread the landmarks over the time up to the deadline."""
        cdef int index
        self.coarseness = 0
        while self.deadline >> self.coarseness >= self.landmarks.shape[1]:
            self.coarseness += 1
        for index in range(self.pool):
            _mark(self, index)

    cdef int last_started(self, int machine, int time) noexcept nogil:
        """The machine's last batch to start by `time`, or else its ring's entry."""
        cdef int cell = _cell(self, time), index = self.pool + machine, following
        cdef const Batch* landmark
        while cell >= 0:
            landmark = &self.batches[self.landmarks[machine, cell]]
            if landmark.machine == machine and _cell(self, landmark.start) == cell:
                index = self.landmarks[machine, cell]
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

    cdef void reseat(self, int job, int index) noexcept nogil:
        """Move a job to another batch. Both batches' needs are stale until they are gathered."""
        cdef int source = self.seats[job].batch, ahead = self.batches[source].first_job
        if ahead == job:
            self.edit(source).first_job = self.seats[job].next_job
        else:
            while self.seats[ahead].next_job != job:
                ahead = self.seats[ahead].next_job
                self.work += 1
            _edit_seat(self, ahead).next_job = self.seats[job].next_job
        _edit_seat(self, job)[0] = Seat(index, self.batches[index].first_job)
        self.edit(index).first_job = job

    cdef void gather_needs(self, int index) noexcept nogil:
        cdef Batch* batch = self.edit(index)
        cdef int job = batch.first_job
        batch.needs = self.shop.needs[job]
        while self.seats[job].next_job != NONE:
            job = self.seats[job].next_job
            combine(&batch.needs, &self.shop.needs[job])
            self.work += 1

    cdef bint suits(self, int index, int machine) noexcept nogil:
        """Whether the batch's jobs may run together on the machine."""
        cdef int job = self.batches[index].first_job
        if not agree(&self.batches[index].needs, self.shop.capacity[machine]):
            return False
        while self.shop.restricted and job != NONE:
            if not self.shop.eligible[job, machine]:
                return False
            job = self.seats[job].next_job
        return True


cdef inline int _cell(Board board, int time) noexcept nogil:
    return max(0, min(time, board.deadline)) >> board.coarseness


cdef inline void _mark(Board board, int index) noexcept nogil:
    cdef const Batch* batch = &board.batches[index]
    if board.is_batch(index) and batch.machine != NONE:
        board.landmarks[batch.machine, _cell(board, batch.start)] = index


cdef inline Seat* _edit_seat(Board board, int job) noexcept nogil:
    cdef SavedSeat* saved = &board.saved_seats[board.seats_saved]
    saved.seat, saved.job = board.seats[job], job
    board.seats_saved += 1
    return &board.seats[job]
