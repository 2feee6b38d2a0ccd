"""Random moves of whole batches. Each returns false if it failed, and must then be undone."""

from touaco._search.solution cimport Batch
from touaco._search.placing cimport Vacancy, insert, lift, place, refill, settle
from touaco._problem.view cimport NONE
from touaco._runtime.random cimport below, skewed

cdef enum:
    MAX_GROUP = 8


# Batches in a row.
cdef struct Group:
    int count
    int members[MAX_GROUP]


cdef bint relocate(Solution solution, int index) noexcept nogil:
    cdef Vacancy vacancy = lift(solution, index)
    return refill(solution, &vacancy, NONE) and insert_anywhere(solution, index, &vacancy)


cdef bint shift(Solution solution, int index) noexcept nogil:
    """Start a batch a little sooner or later."""
    cdef int distance = 1 + skewed(&solution.random, solution.batches[index].needs.length)
    cdef int start = solution.batches[index].start
    cdef Vacancy vacancy = lift(solution, index)
    start += distance if below(&solution.random, 2) else -distance
    return place(solution, index, vacancy.machine, vacancy.before, start)


cdef bint swap(Solution solution, int index) noexcept nogil:
    """Let two batches take each other's places, whatever their lengths."""
    cdef const Batch* batch = &solution.batches[index]
    cdef int machine = _random_machine(solution, index, batch.machine), start = batch.start
    cdef int other = solution.last_started(machine, _random_time(solution, index, start))
    if other == index:
        other = batch.next
    if not solution.is_batch(other):
        return False
    if other == batch.previous:
        index, other, start = other, index, solution.batches[other].start
    cdef bint follows = other == solution.batches[index].next
    cdef Vacancy theirs = lift(solution, other)
    if follows:
        if not place(solution, other, theirs.machine, solution.batches[index].previous, start):
            return False
        if solution.is_packed:  # the batch behind the two has a new neighbour
            settle(solution, solution.batches[index].next)
        return True
    cdef Vacancy ours = lift(solution, index)
    return refill(solution, &ours, other) and refill(solution, &theirs, index)


cdef bint insert_anywhere(Solution solution, int index, const Vacancy* origin) noexcept nogil:
    """Put a batch at a random spot, more likely near where its jobs come from."""
    cdef int machine = _random_machine(solution, index, origin.machine)
    return insert_on(solution, index, machine, origin.begin)


cdef bint insert_on(Solution solution, int index, int machine, int time) noexcept nogil:
    return insert(solution, index, machine, _random_time(solution, index, time))


cdef bint trade_windows(Solution solution, int index) noexcept nogil:
    """Exchange the contents, pauses included, of two equally long windows that cut no batch."""
    cdef int machine = solution.batches[index].machine, begin = solution.batches[index].start
    cdef int there = _random_machine(solution, index, machine)
    cdef int time = _random_time(solution, index, begin), member
    cdef int other = solution.last_started(there, time)
    if solution.free_after(other) > time:
        time = solution.batches[other].start
    else:
        other = solution.batches[other].next
    cdef int offset = time - begin, end = begin + 1
    cdef Group ours, theirs
    ours.count = theirs.count = 0
    while _take(solution, &ours, &index, 0, &end) or _take(solution, &theirs, &other, offset, &end):
        if ours.count == MAX_GROUP or theirs.count == MAX_GROUP:
            return False
    if end + offset > solution.deadline + solution.problem.costs.least_pause(there):
        return False
    if there == machine and abs(offset) < end - begin:
        return False
    for member in range(ours.count):
        lift(solution, ours.members[member])
    for member in range(theirs.count):
        lift(solution, theirs.members[member])
    return _put(solution, &ours, there, offset) and _put(solution, &theirs, machine, -offset)


cdef inline bint _take(
    Solution solution, Group* group, int* index, int offset, int* end
) noexcept nogil:
    """Add the next batch if it starts inside the window, which then grows to hold it."""
    if not solution.is_batch(index[0]) or solution.batches[index[0]].start - offset >= end[0]:
        return False
    group.members[group.count] = index[0]
    group.count += 1
    end[0] = max(end[0], solution.free_after(index[0]) - offset)
    index[0] = solution.batches[index[0]].next
    return True


cdef bint _put(Solution solution, const Group* group, int machine, int offset) noexcept nogil:
    cdef int member, index, start
    for member in range(group.count):
        index = group.members[member]
        start = solution.batches[index].start + offset
        if not place(solution, index, machine, solution.last_started(machine, start), start):
            return False
    return True


cdef inline int _random_machine(Solution solution, int index, int own) noexcept nogil:
    """Its own machine, any that is large enough, or a busy one, which is likely worth using."""
    cdef int choice = below(&solution.random, 4) if solution.problem.machines > 1 else 0
    cdef int machine = own, job
    if choice == 1:
        job = below(&solution.random, solution.problem.jobs)
        machine = solution.batches[solution.jobs[job].batch].machine
    elif choice > 1:
        machine = below(&solution.random, solution.problem.machines)
    if machine == NONE or solution.problem.capacity[machine] < solution.batches[index].needs.size:
        return own
    return machine


cdef inline int _random_time(Solution solution, int index, int time) noexcept nogil:
    """A start in the batch's window: near `time`, near the window's end, or anywhere."""
    cdef const Batch* batch = &solution.batches[index]
    cdef int first = batch.needs.release, last = max(first, solution.last_start(&batch.needs))
    cdef int reach = 6 * batch.needs.length, choice = below(&solution.random, 8)
    if choice < 3:
        first, last = max(first, min(time, last) - reach), min(last, max(time, first) + reach)
    elif choice == 3:
        first = max(first, last - reach)
    return first + below(&solution.random, last - first + 1)
