"""Random moves of whole batches. Each returns false if it failed, and must then be undone."""

from touaco._search.solution cimport Batch
from touaco._search.placing cimport (
    MAX_GROUP, Group, Site, insert, lift, place, refill, refill_at, spare_time
)
from touaco._runtime.random cimport below, skewed
from touaco._problem.view cimport NONE


cdef struct Spot:
    int machine
    int time


cdef bint shift(Board board, int index) noexcept nogil:
    """Start a batch, and mostly its whole run, a little earlier or later."""
    cdef Group group
    cdef Site site = lift(board, index, 1, &group)
    cdef int distance = 1 + skewed(&board.random, 2 * (site.end - site.begin))
    if below(&board.random, 2):
        distance = -distance
    return refill_at(board, &site, &group, site.begin + distance)


cdef bint relocate(Board board, int index) noexcept nogil:
    cdef Group group
    cdef Site site = lift(board, index, 1, &group)
    group.count = 0
    return refill(board, &site, &group) and insert_anywhere(board, index, site.machine, site.begin)


cdef bint insert_anywhere(Board board, int index, int machine, int time) noexcept nogil:
    """Put a batch at a random spot; `machine` and `time` say where its jobs come from."""
    return insert_on(board, index, _random_machine(board, index, machine), time)


cdef bint insert_on(Board board, int index, int machine, int time) noexcept nogil:
    return insert(board, index, machine, _random_time(board, index, time))


cdef bint reorder(Board board, int index) noexcept nogil:
    """Let the first and the last of a few batches in a row change places."""
    cdef Group group
    cdef Site site = lift(board, index, 2 + below(&board.random, 2), &group)
    cdef int last = group.count - 1
    group.members[0], group.members[last] = group.members[last], group.members[0]
    return last > 0 and refill(board, &site, &group)


cdef bint exchange(Board board, int index) noexcept nogil:
    """Let two short rows of batches change places."""
    cdef const Batch* batch = &board.batches[index]
    cdef Spot spot = _random_spot(board, index, batch.machine, batch.start)
    cdef Group ours, theirs
    cdef Site here = lift(board, index, 1 + (below(&board.random, 4) == 0), &ours)
    cdef int other = board.last_started(spot.machine, spot.time)
    if not board.is_batch(other):
        return False
    cdef Site there = lift(board, other, 1 + skewed(&board.random, 3), &theirs)
    if board.batches[here.before].machine != here.machine:
        return False
    # The site that gains time goes first, so that the other can use it.
    if spare_time(board, &here, &theirs) >= 0:
        return refill(board, &here, &theirs) and refill(board, &there, &ours)
    return refill(board, &there, &ours) and refill(board, &here, &theirs)


cdef bint trade_windows(Board board, int index) noexcept nogil:
    """Exchange the contents, pauses included, of two equally long windows that cut no batch."""
    cdef int machine = board.batches[index].machine, begin = board.batches[index].start
    cdef Spot spot = _random_spot(board, index, machine, begin)
    cdef int other = board.last_started(spot.machine, spot.time)
    if board.free_after(other) > spot.time:
        spot.time = board.batches[other].start
    else:
        other = board.batches[other].next
    cdef int offset = spot.time - begin, end = begin + 1
    cdef Group ours, theirs
    ours.count = theirs.count = 0
    while _take(board, &ours, &index, 0, &end) or _take(board, &theirs, &other, offset, &end):
        if ours.count == MAX_GROUP or theirs.count == MAX_GROUP:
            return False
    if end + offset > board.deadline + board.shop.changeover[spot.machine]:
        return False
    if spot.machine == machine and abs(offset) < end - begin:
        return False
    lift(board, ours.members[0], ours.count, &ours)
    if theirs.count:
        lift(board, theirs.members[0], theirs.count, &theirs)
    return _put(board, &ours, spot.machine, offset) and _put(board, &theirs, machine, -offset)


cdef inline bint _take(Board board, Group* group, int* index, int offset, int* end) noexcept nogil:
    """Add the next batch if it starts inside the window, which then grows to hold it."""
    if not board.is_batch(index[0]) or board.batches[index[0]].start - offset >= end[0]:
        return False
    group.members[group.count] = index[0]
    group.count += 1
    end[0] = max(end[0], board.free_after(index[0]) - offset)
    index[0] = board.batches[index[0]].next
    return True


cdef bint _put(Board board, const Group* group, int machine, int offset) noexcept nogil:
    cdef int member, index, start
    for member in range(group.count):
        index = group.members[member]
        start = board.batches[index].start + offset
        if not place(board, index, machine, board.last_started(machine, start), start):
            return False
    return True


cdef inline Spot _random_spot(Board board, int index, int machine, int time) noexcept nogil:
    machine = _random_machine(board, index, machine)
    return Spot(machine, _random_time(board, index, time))


cdef inline int _random_machine(Board board, int index, int own) noexcept nogil:
    """Its own machine, any that is large enough, or a busy one, which is likely worth using."""
    cdef int choice = below(&board.random, 4) if board.shop.machines > 1 else 0, machine = own
    if choice == 1:
        machine = board.batches[board.seats[below(&board.random, board.shop.jobs)].batch].machine
    elif choice > 1:
        machine = below(&board.random, board.shop.machines)
    if machine == NONE or board.shop.capacity[machine] < board.batches[index].needs.size:
        return own
    return machine


cdef inline int _random_time(Board board, int index, int time) noexcept nogil:
    """A start in the batch's window: near `time`, near the window's end, or anywhere."""
    cdef const Batch* batch = &board.batches[index]
    cdef int first = batch.needs.release, last = max(first, board.last_start(&batch.needs))
    cdef int reach = 6 * batch.needs.length, choice = below(&board.random, 8)
    if choice < 3:
        first, last = max(first, min(time, last) - reach), min(last, max(time, first) + reach)
    elif choice == 3:
        first = max(first, last - reach)
    return first + below(&board.random, last - first + 1)
