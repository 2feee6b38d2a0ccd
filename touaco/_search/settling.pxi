# After a move has put batches somewhere, the others make way for them.
#
# Batches push their neighbours on the machine and, if the move `drags`, along their routes. What
# a window or the deadline does not let them clear stays as a violation.

from libc.math cimport INFINITY

from touaco._problem.costs cimport NONE

# A batch that is pushed more often in one move is most likely pushing itself, in a circle.
cdef enum:
    MAX_PUSHES = 4


cdef bint settle(Solution solution) noexcept nogil:
    """Earlier batches yield first, then the later ones, and then all that lie ahead of a batch
    that could not go late enough. On one machine, that finds valid starts if the order has any.

    False if the move runs out of credit, or the batches push each other in a circle.
    """
    cdef int entry, index, moved = solution.batches_saved
    cdef const Batch* batch
    if solution.credit < 0 or not solution.is_unsettled:
        return solution.credit >= 0
    for entry in range(0 if solution.is_packed else moved):
        batch = &solution.batches[solution.saved_batches[entry].index]
        if batch.is_placed and batch.machine != NONE:
            _push_neighbours(solution, batch, False, True)
    _sweep(solution, False, True)
    solution.is_unsettled = False
    for entry in range(solution.batches_saved):
        index = solution.saved_batches[entry].index
        batch = &solution.batches[index]
        if batch.machine != NONE:
            _push(solution, index, True, False)
            if batch.is_placed:
                _push_neighbours(solution, batch, True, False)
    _sweep(solution, True, False)
    for entry in range(solution.batches_saved if solution.is_unsettled else 0):
        index = solution.saved_batches[entry].index
        if solution.batches[index].machine != NONE and solution.is_batch(index):
            _push_neighbours(solution, &solution.batches[index], False, False)
    _sweep(solution, False, False)
    return solution.credit >= 0


cdef inline void _push(Solution solution, int index, bint later, bint spares_placed) noexcept nogil:
    """On one machine a push runs down the line. Along routes it spreads, by way of the queue."""
    if solution.drags:
        _queue(solution, index, later)
        return
    while solution.is_batch(index) and _yield(solution, index, later, spares_placed):
        index = solution.batches[index].next if later else solution.batches[index].previous


cdef inline void _sweep(Solution solution, bint later, bint spares_placed) noexcept nogil:
    cdef int index
    while solution.queued:
        index = _dequeue(solution)
        if _yield(solution, index, later, spares_placed):
            solution.batches[index].pushes += 1
            if solution.batches[index].pushes > MAX_PUSHES:
                solution.credit = -INFINITY
            _push_neighbours(solution, &solution.batches[index], later, spares_placed)


cdef inline bint _yield(
    Solution solution, int index, bint later, bint spares_placed
) noexcept nogil:
    """Whether the batch has moved."""
    cdef Batch* batch = &solution.batches[index]
    if solution.credit < 0 or (spares_placed and batch.is_placed):
        return False
    cdef int start = _yield_later(solution, index) if later else _yield_earlier(solution, index)
    if start == batch.start:
        return False
    set_start(solution, solution.edit(index), start)
    return True


cdef inline int _yield_later(Solution solution, int index) noexcept nogil:
    cdef const Batch* batch = &solution.batches[index]
    cdef int first = solution.first_behind(batch.previous, batch)
    if solution.drags:
        first = max(first, _first_by_routes(solution, batch))
    if solution.is_packed:
        first = max(first, batch.contents.needs.release)
    else:
        first = max(first, batch.start)
    # Behind another family, its set-up may now reach into down time.
    if first == batch.start and not (solution.costs.has_setups and batch.is_saved):
        return first
    cdef int start = open_from(solution, batch, first)
    if start <= batch.latest:
        return start
    solution.edit(index)
    solution.is_unsettled = True
    return max(open_until(solution, batch, batch.latest), batch.start)


cdef inline int _yield_earlier(Solution solution, int index) noexcept nogil:
    cdef const Batch* batch = &solution.batches[index]
    cdef const Batch* after = &solution.batches[batch.next]
    cdef int last = batch.start
    if solution.is_batch(batch.next):
        last += min(after.start - solution.first_behind(index, after), 0)
    if solution.drags:
        last = min(last, _last_by_routes(solution, batch))
    if last == batch.start:
        return last
    cdef int first = batch.contents.needs.release
    if not solution.is_batch(batch.previous):
        first = max(first, solution.pause(batch.previous, batch))
    cdef int start = open_until(solution, batch, last)
    return start if start >= first else min(open_from(solution, batch, first), batch.start)


cdef int _first_by_routes(Solution solution, const Batch* batch) noexcept nogil:
    cdef int first = 0, step = batch.first_step
    while step != NONE:
        first = max(first, route_window(solution, step, batch.contents.needs.length).first)
        step = solution.members[step].next_step
    return first


cdef int _last_by_routes(Solution solution, const Batch* batch) noexcept nogil:
    cdef int last = NEVER, step = batch.first_step
    while step != NONE:
        last = min(last, route_window(solution, step, batch.contents.needs.length).last)
        step = solution.members[step].next_step
    return last


cdef struct Window:
    int first
    int last


cdef inline Window route_window(Solution solution, int step, int length) noexcept nogil:
    """The starts that the steps before and after it leave to a step's batch of this length."""
    cdef const Link* link = &solution.steps.links[step]
    cdef const Batch* other
    cdef Window window = Window(0, link.max_wait)
    cdef int end
    solution.work += 1
    if link.previous != NONE:
        other = solution.batch_of(link.previous)
        if other.machine != NONE:
            window = Window(solution.unload(other) + link.min_wait, end_of(other) + link.max_wait)
    if link.following != NONE:
        other, link = solution.batch_of(link.following), &solution.steps.links[link.following]
        end = other.start - link.min_wait
        if solution.batch_of(step).machine != NONE:
            end = solution.problem.last_end(solution.batch_of(step).machine, end)
        window.first = max(window.first, other.start - link.max_wait - length)
        window.last = min(window.last, end - length)
    return window


cdef inline int open_from(Solution solution, const Batch* batch, int start) noexcept nogil:
    """The first start from here on that the calendar allows a linked batch."""
    cdef int setup = solution.setup(batch.previous, batch).slots
    return solution.problem.open_from(&batch.contents.needs, batch.machine, start, setup)


cdef inline int open_until(Solution solution, const Batch* batch, int start) noexcept nogil:
    cdef int setup = solution.setup(batch.previous, batch).slots
    return solution.problem.open_until(&batch.contents.needs, batch.machine, start, setup)


cdef inline void _push_neighbours(
    Solution solution, const Batch* batch, bint later, bint spares_placed
) noexcept nogil:
    cdef const Link* link
    cdef int step = batch.first_step if solution.drags else NONE
    _push(solution, batch.next if later else batch.previous, later, spares_placed)
    while step != NONE:
        link = &solution.steps.links[step]
        if link.previous != NONE and (not later or link.max_wait < solution.deadline):
            _queue(solution, solution.members[link.previous].batch, later)
        if link.following != NONE and (
            later or solution.steps.links[link.following].max_wait < solution.deadline
        ):
            _queue(solution, solution.members[link.following].batch, later)
        step = solution.members[step].next_step


cdef inline void _queue(Solution solution, int index, bint later) noexcept nogil:
    """The batches are taken in the direction of the push, so that most are moved only once."""
    cdef Batch* batch = &solution.batches[index]
    if batch.is_queued or not solution.is_batch(index):
        return
    cdef int place = solution.queued, key = batch.start if later else -batch.start
    while place and solution.queue[(place - 1) // 2].key > key:
        solution.queue[place] = solution.queue[(place - 1) // 2]
        place = (place - 1) // 2
    solution.queue[place], batch.is_queued = Queued(key, index), True
    solution.queued += 1
    solution.work += 1


cdef inline int _dequeue(Solution solution) noexcept nogil:
    cdef Queued* queue = solution.queue
    cdef int index = queue[0].index, place = 0, child, count = solution.queued - 1
    while (child := 2 * place + 1) < count:
        child += child + 1 < count and queue[child + 1].key < queue[child].key
        if queue[child].key >= queue[count].key:
            break
        queue[place], place = queue[child], child
    queue[place], solution.queued = queue[count], count
    solution.batches[index].is_queued = False
    return index
