cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

from touaco._problem.costs cimport NONE, Costs, Setup
from touaco._runtime.random cimport Random, below, skewed


# What a batch's jobs ask of it, taken together. `Problem` explains the due dates.
cdef struct Needs:
    int64_t size
    int length
    int release
    int due
    int unload_due
    int soft_due
    int max_length  # up to the unload
    int family
    int count  # of its steps


cdef inline void combine(Needs* needs, const Needs* more) noexcept nogil:
    needs.size += more.size
    needs.count += more.count
    needs.length = max(needs.length, more.length)
    needs.release = max(needs.release, more.release)
    needs.due = min(needs.due, more.due)
    needs.unload_due = min(needs.unload_due, more.unload_due)
    needs.soft_due = min(needs.soft_due, more.soft_due)
    needs.max_length = min(needs.max_length, more.max_length)
    if needs.family != more.family:
        needs.family = NONE


cdef inline bint agree(const Needs* needs, int64_t capacity) noexcept nogil:
    """Whether the jobs can form one batch at some time."""
    return (
        needs.size <= capacity
        and needs.family != NONE
        and needs.length <= needs.max_length
        and needs.release + needs.length <= needs.due
    )


@cython.final
cdef class ProblemView:
    cdef int steps, machines, slots, stride
    cdef Costs costs
    cdef double tolerance
    cdef int64_t largest_capacity
    cdef bint can_share  # whether any two jobs fit one batch
    cdef bint limits_stays  # whether a wait for staff may break a max_duration
    cdef Needs[::1] needs
    # Jobs sorted within their family, by duration, and each job's place there.
    cdef const int[::1] sorted_jobs, rank
    cdef const uint8_t[:, ::1] eligible
    cdef const int64_t[::1] capacity, min_load
    cdef int rounding  # by how much a job's size may have been rounded up
    cdef const int[::1] calendar
    cdef const int[:, ::1] room, clear, stay_until, last_ends
    # The nearest slot after and before each one that has more room, or the end of time.
    cdef int[:, ::1] roomier_after, roomier_before

    cdef inline int similar_job(self, int job, Random* random) noexcept nogil:
        cdef int distance = 1 + skewed(random, self.steps // 8 + 1) * 4 + below(random, 4)
        cdef int rank = self.rank[job] + (distance if below(random, 2) else -distance)
        if not 0 <= rank < self.steps:
            rank = below(random, self.steps)
        return self.sorted_jobs[rank]

    cdef inline int64_t underload(self, const Needs* needs, int machine) noexcept nogil:
        """What a batch may lack of the machine's `min_load`."""
        if self.min_load[machine] == 0:
            return 0
        return max(0, self.min_load[machine] - needs.size + self.rounding * needs.count)

    cdef inline bint is_open(self, int machine, int start, int length, int setup) noexcept nogil:
        """Whether the calendar allows a batch, with a set-up of so many slots before it."""
        cdef int row = self.calendar[machine]
        return self.room[row, start] >= length and (setup == 0 or self.clear[row, start] >= setup)

    cdef inline int due(self, const Needs* needs, int machine) noexcept nogil:
        return self.last_end(machine, needs.unload_due)

    cdef inline int last_end(self, int machine, int unload) noexcept nogil:
        """The last end after which a load is out by then."""
        unload = max(min(unload, self.last_ends.shape[1] - 1), 0)
        return self.last_ends[self.calendar[machine], unload]

    cdef inline int overstay(self, const Needs* needs, int machine, int start) noexcept nogil:
        """By how many slots the wait for staff makes a batch pass its max_duration.

        The batch must end by the last slot.
        """
        if not self.limits_stays:
            return 0
        cdef int stay = self.stay_until[self.calendar[machine], start + needs.length] - start
        return max(stay - max(needs.max_length, needs.length), 0)

    cdef inline bint allows(
        self, const Needs* needs, int machine, int start, int setup
    ) noexcept nogil:
        """Whether the calendar allows a batch, and it is unloaded within its max_duration."""
        return self.is_open(machine, start, needs.length, setup) and not self.overstay(
            needs, machine, start
        )

    cdef inline int open_from(
        self, const Needs* needs, int machine, int start, int setup
    ) noexcept nogil:
        """The first start from here on that `allows` accepts; `slots` or more if none."""
        cdef int row = self.calendar[machine], overstay
        while start < self.slots:
            if self.room[row, start] < needs.length:
                start = self.roomier_after[row, start]
            elif setup and self.clear[row, start] < setup:
                start += setup - self.clear[row, start]
            elif overstay := self.overstay(needs, machine, start):
                start += overstay
            else:
                break
        return start

    cdef inline int open_until(
        self, const Needs* needs, int machine, int start, int setup
    ) noexcept nogil:
        """The last start up to here that `allows` accepts; negative if none."""
        cdef int row = self.calendar[machine]
        while start >= 0:
            if self.room[row, start] < needs.length:
                start = self.roomier_before[row, start]
            elif setup and self.clear[row, start] < setup:
                start -= self.clear[row, start] + 1
            elif self.overstay(needs, machine, start):
                start -= 1
            else:
                break
        return start

    cdef inline int ready_from(
        self, const Needs* needs, int machine, int start, Setup setup, int end
    ) noexcept nogil:
        """As `open_from`, after a batch with this `end`, or NONE.

        Where an oven is off while it is down, that end decides how soon it can be warm again.
        """
        start = self.open_from(needs, machine, start, setup.slots)
        while (
            self.costs.pauses.goes_cold
            and start < self.slots
            and self.costs.link(machine, end, setup, start) == INFINITY
        ):
            start = self.open_from(needs, machine, start + 1, setup.slots)
        return start
