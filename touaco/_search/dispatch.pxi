# A quick plan, as a dispatcher would make it: start the most urgent step that can start soonest,
# and fill its batch. It may miss due dates, longest waits, a `min_load` and all shared limits.

cimport cython
from libc.limits cimport INT_MAX

from touaco._problem.costs cimport NONE, Setup

import numpy as np

from touaco._problem.plans import Plan

# How far down the queue to look for a batch's first step, and for its other steps.
cdef enum:
    LEADERS = 32
    FOLLOWERS = 512


# What a machine did last.
cdef struct Oven:
    int ready  # for a set-up
    int free  # for a batch
    int family
    int end  # of its last batch, or NONE


def dispatch(problem):
    """The plan and its last end, which is past `slots` if time runs out."""
    cdef Dispatcher dispatcher = Dispatcher(problem, steps_of(problem))
    with nogil:
        dispatcher.run()
    return Plan(dispatcher.machine.base, dispatcher.start.base), dispatcher.last_end


@cython.final
cdef class Dispatcher:
    cdef Steps steps
    cdef ProblemView problem
    cdef list buffers
    cdef Oven* ovens
    # The queue holds each order's next step. It is a linked list, whose head is the last entry.
    cdef int[::1] behind
    cdef int[::1] machine, start, release
    cdef int last_end

    def __init__(self, problem, Steps steps):
        self.steps, self.problem, self.buffers = steps, steps.problem, []
        due = np.minimum(problem.due, problem.soft_due)
        firsts = np.flatnonzero(problem.previous == NONE)
        keys = -problem.size[firsts], -problem.duration[firsts], problem.release[firsts]
        queue = firsts[np.lexsort((*keys, np.minimum.reduceat(due, firsts)))]
        behind = np.full(steps.count + 1, NONE, np.intc)
        behind[np.append(steps.count, queue[:len(queue) - 1])] = queue
        self.behind, self.release = behind, problem.release.copy()
        self.machine, self.start = np.zeros(steps.count, np.intc), np.zeros(steps.count, np.intc)
        self.ovens = <Oven*>allocate(self.buffers, problem.machines, sizeof(Oven))
        for on in range(problem.machines):
            ready, family = self.problem.costs.first_ready[on], self.problem.costs.last_family[on]
            self.ovens[on] = Oven(ready, 0, family, NONE)

    cdef void run(self) noexcept nogil:
        cdef int before, on = 0, begin = 0, end, limit
        while self.behind[self.steps.count] != NONE:
            before = self._choose_leader(&on, &begin)
            self.ovens[on].family = self.steps.own[self.behind[before]].needs.family
            end = self._fill(before, on, begin)
            # Past the end of time, only the order of the batches matters.
            limit = max(begin, self.problem.slots) + 1
            self.ovens[on].ready = self.ovens[on].end = min(end, limit)
            self.ovens[on].free = min(end + self.problem.costs.least_pause(on), limit)
            self.last_end = max(self.last_end, end)

    cdef int _choose_leader(self, int* on, int* begin) noexcept nogil:
        """The queue entry before the step that can start soonest; sets its machine and start."""
        cdef int before = self.steps.count, chosen = NONE, step, machine, start, at, _
        cdef const Oven* oven
        cdef Setup setup
        cdef Contents alone
        begin[0] = INT_MAX
        for _ in range(LEADERS):
            if (step := self.behind[before]) == NONE:
                break
            for at in range(self.steps.first_machine[step], self.steps.first_machine[step + 1]):
                machine = self.steps.machines[at]
                oven = &self.ovens[machine]
                if oven.free < begin[0]:
                    self.steps.begin(&alone, step, machine)
                    setup = self.problem.costs.setup(machine, oven.family, alone.needs.family)
                    start = min(oven.ready + setup.slots, self.problem.slots + 1)
                    start = max(start, oven.free, self.release[step])
                    start = self.problem.ready_from(&alone.needs, machine, start, setup, oven.end)
                    if start < begin[0]:
                        chosen, on[0], begin[0] = before, machine, start
            before = step
        return chosen

    cdef int _fill(self, int before, int on, int begin) noexcept nogil:
        """Take the leader and all that can join it off the queue. Returns the batch's end."""
        cdef int step = self.behind[before], misses = 0, taken = NONE
        cdef Contents batch, joined
        self.steps.begin(&batch, step, on)
        self.behind[before], self.behind[step], taken = self.behind[step], taken, step
        before = self.steps.count
        while misses < FOLLOWERS and batch.needs.size < self.problem.capacity[on]:
            if (step := self.behind[before]) == NONE:
                break
            joined = batch
            self.steps.add(&joined, step, on)
            if self.release[step] <= begin and self._may_grow(&batch, &joined, on, begin):
                batch = joined
                self.behind[before], self.behind[step], taken = self.behind[step], taken, step
            else:
                before, misses = step, misses + 1
        while taken != NONE:
            step, taken = taken, self.behind[taken]
            self.machine[step], self.start[step] = on, begin
            self._pass_on(step, on, begin + batch.needs.length)
        return begin + batch.needs.length

    cdef bint _may_grow(
        self, const Contents* batch, const Contents* joined, int on, int begin
    ) noexcept nogil:
        cdef const Needs* needs = &joined.needs
        if not may_share(joined) or self.steps.overload(joined, on):
            return False
        if needs.release + needs.length > needs.due:
            return False
        if begin >= self.problem.slots:
            return needs.length == batch.needs.length
        cdef bint is_in_time = begin + needs.length <= self.problem.due(needs, on)
        return (is_in_time or needs.length == batch.needs.length) and self.problem.allows(
            needs, on, begin, 0
        )

    cdef void _pass_on(self, int step, int on, int end) noexcept nogil:
        """The next step of its route goes to the head of the queue."""
        cdef int following = self.steps.links[step].following, ready = self.problem.slots + 1
        if following == NONE:
            return
        if end <= self.problem.slots:
            ready = self.problem.costs.unload(on, end) + self.steps.links[following].min_wait
        self.release[following] = max(self.release[following], min(ready, self.problem.slots + 1))
        self.behind[following] = self.behind[self.steps.count]
        self.behind[self.steps.count] = following
