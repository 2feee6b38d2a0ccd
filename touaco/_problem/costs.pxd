cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from touaco._problem.pauses cimport COOLING, Pauses, Sum, per_kw

# For a family, and for the end of the batch before an oven's first.
cdef enum:
    NONE = -1


cdef struct Step:
    int64_t until
    double power


cdef struct Setup:
    int slots
    double cost


# A job that is unloaded after `due` pays the fee, and the rate for each slot.
cdef struct Lateness:
    int64_t due
    double fee
    double rate


@cython.final
cdef class Costs:
    cdef const Sum[::1] meter
    cdef Pauses pauses
    cdef const Lateness[::1] lateness
    cdef const int[:, ::1] unloads  # as `Problem.unload`
    # As in `Ovens`.
    cdef const Step[::1] steps
    cdef const int[:, ::1] profile
    cdef const int[::1] recipe, mode, last_family, changeover
    cdef const int64_t[:, :, ::1] setup_time
    cdef const double[:, :, ::1] setup_cost
    cdef int[::1] first_ready  # by machine: the soonest that it can be warm
    cdef readonly object least_pauses, first_readies
    cdef readonly object pause_steps  # as `Pauses.step_costs`, up to the last machine that rests
    # A hot loop may skip what no oven has.
    cdef bint has_profiles, has_setups, has_links

    cdef inline const Step* first_step(self, int machine, int family) noexcept nogil:
        return &self.steps[self.profile[machine, self.recipe[family + 1]]]

    cdef inline double run(self, int machine, int family, int start, int length) noexcept nogil:
        if not self.has_profiles:
            return self.steps[machine].power * per_kw(&self.meter[0], start, start + length)
        cdef const Step* step = self.first_step(machine, family)
        cdef double cost = 0
        cdef int done = 0
        while step.until < length:
            cost += step.power * per_kw(&self.meter[0], start + done, start + step.until)
            done, step = step.until, step + 1
        return cost + step.power * per_kw(&self.meter[0], start + done, start + length)

    cdef inline int unload(self, int machine, int end) noexcept nogil:
        return self.unloads[self.pauses.calendar[machine], end]

    cdef inline double late_fee(self, int job, int unload) noexcept nogil:
        cdef const Lateness* late = &self.lateness[job]
        return late.fee + late.rate * (unload - late.due) if unload > late.due else 0

    cdef inline int least_pause(self, int machine) noexcept nogil:
        """The slots that must lie between any two batches."""
        return self.changeover[machine]

    cdef inline Setup setup(self, int machine, int before, int after) noexcept nogil:
        """From one family to another."""
        if not self.has_setups:
            return Setup(0, 0)
        cdef int row = self.mode[before + 1], column = self.mode[after + 1]
        if before == after and row == 1:  # no oven names this family
            return Setup(0, 0)
        return Setup(self.setup_time[machine, row, column], self.setup_cost[machine, row, column])

    cdef inline double set_up(self, int machine, Setup setup, int start) noexcept nogil:
        """What a set-up costs before a batch; infinite if it meets down time, or time 0."""
        if setup.slots == 0:
            return setup.cost
        if self.pauses.clear[self.pauses.calendar[machine], start] < setup.slots:
            return INFINITY
        return setup.cost + self.pauses.idle(machine, start - setup.slots, start)

    cdef inline double first_pause(self, int machine, int ready) noexcept nogil:
        if ready < 0:
            return INFINITY
        return self.pauses.firsts[machine, ready] if self.pauses.rest_count[machine] else 0

    cdef inline double link(self, int machine, int end, Setup setup, int start) noexcept nogil:
        """The pause and the set-up from the `end` of a batch, or NONE, to the start of the next."""
        cdef int ready = start - setup.slots
        cdef double cost = self.set_up(machine, setup, start)
        if end == NONE:
            return cost + self.first_pause(machine, ready)
        if ready < end or start < end + self.changeover[machine]:
            return INFINITY
        if self.pauses.rest_count[machine]:
            cost += self.pauses.between(machine, end, ready)
        return cost

    cdef inline double shutdown(self, int machine, int end) noexcept nogil:
        """The cool-down after an oven's last batch, or NONE if it has none."""
        if not self.pauses.rest_count[machine] or (
            end == NONE and not self.pauses.starts_warm[machine]
        ):
            return 0
        end = max(end, self.pauses.since[machine])
        return self.pauses.step(&self.pauses.rests[machine, 0], COOLING, end)
