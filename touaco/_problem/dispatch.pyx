"""A quick schedule, as a dispatcher would make it: start the most urgent job that can start
soonest, and fill its batch. It keeps every rule, except that it may miss due dates or a `min_load`.
"""

from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t

from touaco._problem.costs cimport Setup
from touaco._problem.view cimport NONE, Needs, ProblemView, agree, combine

import numpy as np

# How far down the queue to look for a batch's first job, and for its other jobs.
cdef enum:
    LEADERS = 32
    FOLLOWERS = 512


# What a machine did last.
cdef struct Oven:
    int ready  # for a set-up
    int free  # for a batch
    int family
    int end  # of its last batch, or NONE


def dispatch(ProblemView problem):
    """Each job's machine and start, and the last end, which is past `slots` if time runs out."""
    needs = np.asarray(problem.needs)
    due = np.minimum(needs["due"], needs["soft_due"])
    order = np.lexsort((-needs["size"], -needs["length"], needs["release"], due))
    # The queue is a linked list, whose head is the extra last entry.
    links = np.full(problem.jobs + 1, NONE, np.intc)
    links[np.append(problem.jobs, order[:problem.jobs - 1])] = order
    cdef int[::1] behind = links
    cdef int[::1] machine = np.zeros(problem.jobs, np.intc), start = np.zeros(problem.jobs, np.intc)
    cdef int[:, ::1] states = np.empty((problem.machines, 4), np.intc)
    cdef Oven* ovens = <Oven*>&states[0, 0]
    cdef int before, on = 0, begin = 0, end, last_end = 0, limit
    with nogil:
        for on in range(problem.machines):
            ovens[on] = Oven(problem.costs.first_ready[on], 0, problem.costs.last_family[on], NONE)
        while behind[problem.jobs] != NONE:
            before = _choose_leader(problem, behind, ovens, &on, &begin)
            ovens[on].family = problem.needs[behind[before]].family
            end = begin + _fill(problem, behind, before, on, begin, machine, start)
            # Past the end of time, only the order of the batches matters.
            limit = max(begin, problem.slots) + 1
            ovens[on].ready = ovens[on].end = min(end, limit)
            ovens[on].free = min(end + problem.costs.least_pause(on), limit)
            last_end = max(last_end, end)
    return np.asarray(machine), np.asarray(start), last_end


cdef int _choose_leader(
    ProblemView problem, const int[::1] behind, const Oven* ovens, int* on, int* begin
) noexcept nogil:
    """The queue entry before the job that can start soonest; sets its machine and start."""
    cdef int before = problem.jobs, chosen = NONE, job, machine, start, _
    cdef Setup setup
    cdef const Needs* needs
    begin[0] = INT_MAX
    for _ in range(LEADERS):
        job = behind[before]
        if job == NONE:
            break
        needs = &problem.needs[job]
        for machine in range(problem.machines):
            if problem.eligible[job, machine] and ovens[machine].free < begin[0]:
                setup = problem.costs.setup(machine, ovens[machine].family, needs.family)
                start = min(ovens[machine].ready + setup.slots, problem.slots + 1)
                start = max(start, ovens[machine].free, needs.release)
                start = problem.ready_from(needs, machine, start, setup, ovens[machine].end)
                if start < begin[0]:
                    chosen, on[0], begin[0] = before, machine, start
        before = job
    return chosen


cdef int _fill(
    ProblemView problem, int[::1] behind, int before, int on, int begin, int[::1] machine,
    int[::1] start
) noexcept nogil:
    """Take the leader and all that can join it off the queue. Returns the batch's length."""
    cdef int job = behind[before], misses = 0
    cdef Needs batch = problem.needs[job], joined
    cdef int64_t capacity = problem.capacity[on]
    behind[before], machine[job], start[job] = behind[job], on, begin
    before = problem.jobs
    while behind[before] != NONE and misses < FOLLOWERS and batch.size < capacity:
        job = behind[before]
        joined = batch
        combine(&joined, &problem.needs[job])
        if (
            problem.eligible[job, on]
            and agree(&joined, capacity)
            and joined.release <= begin
            and (joined.length == batch.length or begin + joined.length <= problem.due(&joined, on))
            and (
                problem.allows(&joined, on, begin, 0) if begin < problem.slots
                else joined.length == batch.length
            )
        ):
            batch = joined
            behind[before], machine[job], start[job] = behind[job], on, begin
        else:
            before = job
            misses += 1
    return batch.length
