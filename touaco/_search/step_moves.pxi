# Moves of a few steps between batches. Each is false if it must be undone.

from libc.stdint cimport int64_t

from touaco._problem.costs cimport NONE
from touaco._runtime.random cimport below


cdef bint trade(Solution solution, int step) noexcept nogil:
    """A step joins a partner's batch, and half the time the partner takes its place."""
    cdef int partner = near_partner(solution, step)
    cdef int ours = solution.members[step].batch, theirs = solution.members[partner].batch
    cdef bint swaps = below(&solution.random, 2)
    cdef int64_t size = solution.steps.own[step].needs.size
    size -= swaps * solution.steps.own[partner].needs.size
    cdef double rise = _overload_rise(solution, ours, -size)
    return (
        ours != theirs
        and rise + _overload_rise(solution, theirs, size) <= solution.allowed
        and solution.move_step(step, theirs)
        and (not swaps or solution.move_step(partner, ours))
        and refit(solution, ours)
        and refit(solution, theirs)
    )


cdef inline double _overload_rise(Solution solution, int index, int64_t more) noexcept nogil:
    """A hopeful guess at what so much more load adds to a batch, which may vanish without any."""
    cdef const Batch* batch = &solution.batches[index]
    cdef int64_t size = batch.contents.needs.size + more
    cdef double overload = solution.steps.excess(size, batch.machine, 0)
    return penalty(solution, OVERLOAD, overload) - batch.value + (batch.cost if size else 0)


cdef bint split(Solution solution, int step) noexcept nogil:
    """Give a step, and perhaps some others of its batch, a batch of their own."""
    cdef int source = solution.members[step].batch, following, _
    cdef const Batch* old = &solution.batches[source]
    if old.contents.needs.count == 1:
        return False
    cdef int machine = random_machine(solution, step, old.machine), index = solution.open_batch()
    cdef Batch* batch = &solution.batches[index]
    batch.start = old.start
    for _ in range(1 + below(&solution.random, old.contents.needs.count // 2)):
        following = solution.next_around(old, step)
        if not solution.move_step(step, index):
            return False
        step = following
    return (
        solution.gather(batch, machine)
        and refit(solution, source)
        and insert(solution, index, machine, random_time(solution, batch, batch.first_step))
    )


cdef bint restore(Solution solution, int step) noexcept nogil:
    """In a replan, a step goes back to its old place, with those beside it that were there too."""
    cdef int machine = solution.steps.old_machine[step], start = solution.steps.old_start[step]
    cdef int source = solution.members[step].batch, following
    cdef const Batch* batch = &solution.batches[source]
    if not solution.steps.has_moved(step, batch.machine, batch.start):
        return False
    cdef int before = solution.last_started(machine, start), index = before
    if not solution.is_batch(before) or solution.batches[before].start != start:
        index = solution.open_batch()
        solution.link(index, before)
    step = batch.first_step
    while step != NONE:
        following = solution.members[step].next_step
        if solution.steps.old_start[step] == start and solution.steps.old_machine[step] == machine:
            if not solution.move_step(step, index):
                return False
        step = following
    return (
        solution.gather(&solution.batches[index], machine)
        and start_near(solution, &solution.batches[index], start)
        and refit(solution, source)
    )


cdef inline int near_partner(Solution solution, int step) noexcept nogil:
    """Where a step's time matters much, of two partners the one that runs nearer to it."""
    cdef int partner = solution.steps.partner(step, &solution.random)
    if not (solution.is_packed or solution.steps.has_routes):
        return partner
    cdef int rival = solution.steps.partner(step, &solution.random)
    if _distance(solution, step, partner) <= _distance(solution, step, rival):
        return partner
    return rival


cdef inline int _distance(Solution solution, int step, int other) noexcept nogil:
    if solution.batch_of(step) == solution.batch_of(other):
        return NEVER
    return abs(solution.batch_of(step).start - solution.batch_of(other).start)


cdef bint refit(Solution solution, int index) noexcept nogil:
    """Bring a linked batch into line with its changed steps, about where it is."""
    cdef Batch* batch = &solution.batches[index]
    if batch.first_step == NONE:
        return send(solution, index, NONE)
    cdef Needs old = batch.contents.needs
    cdef Row was
    begin_row(solution, &was, index)
    if not solution.gather(batch, batch.machine):
        return False
    cdef const Needs* new = &batch.contents.needs
    cdef int start = batch.start
    if (
        new.release <= start <= batch.latest
        and new.length == old.length
        and (new.release >= old.release or not solution.is_packed)
        and new.family == old.family
        and not (solution.drags or solution.problem.overstay(new, batch.machine, start))
    ):
        set_start(solution, batch, start)
        return True
    if not start_near(solution, batch, align(solution, was.begin, was.end - new.length)):
        return False
    if abs(batch.start - start) > 2 * max(new.length, old.length) and not solution.is_packed:
        return send(solution, index, batch.machine)
    close_up(solution, &was, batch.next, batch.start, end_of(batch))
    return True
