"""Taking batches off the board and putting them back, with the totals kept up to date.

For cost, a batch goes where it is put and pushes its neighbours aside; a placement that would
break a rule fails. While rushing, every batch starts as early as it can. One that misses its
last start is charged the difference and counted as on time, so that one delay is paid for once.
"""

from touaco._search.solution cimport Batch
from touaco._runtime.random cimport below

# The most neighbours that one placement pushes, or draws after it.
cdef enum:
    REACH = 32

# While rushing, a slot of oven time costs this much beside a slot of lateness.
cdef double OVEN_TIME = 0.25


cdef Site lift(Board board, int first, int count, Group* group) noexcept nogil:
    """Take up to `count` batches in a row off the board."""
    cdef const Batch* batch = &board.batches[first]
    cdef Site site = Site(batch.machine, batch.previous, batch.start, batch.start)
    group.count = 0
    while group.count < count and board.is_batch(first):
        batch = &board.batches[first]
        site.end = board.free_after(first)
        _charge(board, batch, -1)
        board.unlink(first)
        group.members[group.count] = first
        group.count += 1
        first = batch.next
    return site


cdef int spare_time(Board board, const Site* site, const Group* group) noexcept nogil:
    """What is left of the site once the group fills it; negative if the group is longer."""
    cdef int spare = site.end - site.begin, member
    for member in range(group.count):
        spare -= board.batches[group.members[member]].needs.length
        spare -= board.shop.changeover[site.machine]
    return spare


cdef bint refill(Board board, const Site* site, const Group* group) noexcept nogil:
    """Put a group, perhaps empty, in a site: flush with either end, or in between."""
    cdef int spare = spare_time(board, site, group)
    return refill_at(board, site, group, _align(board, site.begin, site.begin + spare))


cdef bint refill_at(Board board, const Site* site, const Group* group, int start) noexcept nogil:
    """Put a group back to back from `start`. Mostly, the neighbours then close up to it."""
    cdef int before = site.before, end = start, member
    for member in range(group.count):
        if not place(board, group.members[member], site.machine, before, end):
            return False
        before = group.members[member]
        end = board.free_after(before)
    if board.rushing:
        _settle(board, board.batches[before].next)
    elif (end < site.end or start > site.begin) and below(&board.random, 4):
        _draw_earlier(board, board.batches[before].next, site.end, site.end - end)
        _draw_later(board, site.before, site.begin, start - site.begin)
    return True


cdef bint insert(Board board, int index, int machine, int time) noexcept nogil:
    """Put a batch in the machine's pause around `time`, or else just behind the batch there."""
    cdef int before = board.last_started(machine, time), after = board.batches[before].next
    cdef const Batch* batch = &board.batches[index]
    cdef int first = board.free_after(before), last = board.last_start(&batch.needs)
    if board.is_batch(after):
        last = board.batches[after].start - board.shop.changeover[machine] - batch.needs.length
    if first <= time <= last and below(&board.random, 2):
        return place(board, index, machine, before, time)
    return place(board, index, machine, before, _align(board, first, last))


cdef bint place(Board board, int index, int machine, int before, int start) noexcept nogil:
    """Put a batch behind another, as near to `start` as the rules allow."""
    cdef Batch* batch = &board.batches[index]
    cdef int last = board.last_start(&batch.needs), length = batch.needs.length
    if last < batch.needs.release or not board.suits(index, machine):
        return False
    board.link(index, machine, before)
    if board.rushing:
        _start_soonest(board, batch)
        _charge(board, batch, 1)
        _settle(board, batch.next)
        return True
    start = max(batch.needs.release, min(start, last))
    if not board.shop.is_open(machine, start, length):
        start = _nearest_open(board, batch, start)
        if not batch.needs.release <= start <= last:
            return False
    batch.start = start
    _charge(board, batch, 1)
    return _push_later(board, index) and _push_earlier(board, index)


cdef void take_stock(Board board) noexcept nogil:
    """Work out the totals afresh, for a new deadline or objective."""
    cdef int machine, index
    board.totals.cost = board.totals.late = 0
    for machine in range(board.shop.machines):
        index = board.batches[board.pool + machine].next
        while board.is_batch(index):
            if board.rushing:
                _start_soonest(board, &board.batches[index])
            _charge(board, &board.batches[index], 1)
            index = board.batches[index].next
    board.mark_all()
    board.commit()


cdef inline int _align(Board board, int one_end, int other_end) noexcept nogil:
    cdef int choice = below(&board.random, 5)
    if choice < 4:
        return one_end if choice < 2 else other_end
    return min(one_end, other_end) + below(&board.random, abs(other_end - one_end) + 1)


cdef inline void _charge(Board board, const Batch* batch, int sign) noexcept nogil:
    cdef int length = batch.needs.length
    if board.rushing:
        board.totals.late += sign * batch.late
        length += board.shop.changeover[batch.machine]
        board.totals.cost += sign * (batch.late + OVEN_TIME * length)
    else:
        board.totals.cost += sign * board.shop.cost(batch.machine, batch.start, length)


cdef inline void _move(Board board, int index, int start) noexcept nogil:
    cdef Batch* batch = board.edit(index)
    _charge(board, batch, -1)
    batch.start = start
    _charge(board, batch, 1)


cdef int _nearest_open(Board board, const Batch* batch, int start) noexcept nogil:
    cdef int later = board.shop.open_from(batch.machine, start, batch.needs.length)
    cdef int earlier = board.shop.open_until(batch.machine, start, batch.needs.length)
    if later > board.last_start(&batch.needs):
        return earlier
    return later if earlier < batch.needs.release or later - start <= start - earlier else earlier


cdef inline bint _push_later(Board board, int index) noexcept nogil:
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH):
        start, index = board.free_after(index), board.batches[index].next
        batch = &board.batches[index]
        if not board.is_batch(index) or batch.start >= start:
            return True
        start = board.shop.open_from(batch.machine, start, batch.needs.length)
        if start > board.last_start(&batch.needs):
            return False
        _move(board, index, start)
    return False


cdef inline bint _push_earlier(Board board, int index) noexcept nogil:
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH):
        start, index = board.batches[index].start, board.batches[index].previous
        if board.free_after(index) <= start:
            return True
        batch = &board.batches[index]
        start -= board.free_after(index) - batch.start
        start = board.shop.open_until(batch.machine, start, batch.needs.length)
        if start < batch.needs.release:
            return False
        _move(board, index, start)
    return False


cdef void _draw_earlier(Board board, int index, int edge, int distance) noexcept nogil:
    """Bring forward the unbroken run of batches that starts at `edge`, as far as it can go."""
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH if distance > 0 else 0):
        batch = &board.batches[index]
        if not board.is_batch(index) or batch.start != edge:
            return
        start = max(edge - distance, batch.needs.release, board.free_after(batch.previous))
        edge = board.free_after(index)
        _move(board, index, board.shop.open_from(batch.machine, start, batch.needs.length))
        index = batch.next


cdef void _draw_later(Board board, int index, int edge, int distance) noexcept nogil:
    """Put off the unbroken run of batches that ends at `edge`, as far as it can go."""
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH if distance > 0 else 0):
        batch = &board.batches[index]
        if not board.is_batch(index) or board.free_after(index) != edge:
            return
        start = min(batch.start + distance, board.last_start(&batch.needs))
        if board.is_batch(batch.next):
            start = min(start, batch.start + board.batches[batch.next].start - edge)
        edge = batch.start
        _move(board, index, board.shop.open_until(batch.machine, start, batch.needs.length))
        index = batch.previous


cdef inline void _start_soonest(Board board, Batch* batch) noexcept nogil:
    cdef int start = max(board.free_after(batch.previous), batch.needs.release)
    start = board.shop.open_from(batch.machine, start, batch.needs.length)
    batch.late = max(0, start - board.last_start(&batch.needs))
    batch.start = start - batch.late


cdef void _settle(Board board, int index) noexcept nogil:
    """Start batches as early as they can, from this one until nothing changes."""
    cdef Batch* batch
    cdef int start
    while board.is_batch(index):
        batch = board.edit(index)
        start = batch.start
        _charge(board, batch, -1)
        _start_soonest(board, batch)
        _charge(board, batch, 1)
        if batch.start == start:
            return
        index = batch.next
