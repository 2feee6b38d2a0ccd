# Moves of whole orders, since a step seldom gets far while the rest of its route stays behind.

from touaco._problem.costs cimport NONE
from touaco._runtime.random cimport below

cdef enum:
    LOOKS = 3  # machines, and batches on each, in which a step seeks a place


cdef bint trade_routes(Solution solution, int step) noexcept nogil:
    """Two orders trade their places, for as many steps as are of the same families."""
    cdef int partner = solution.steps.partner(step, &solution.random), ours, theirs
    cdef const Link* links = solution.steps.links
    if partner == step:
        return False
    while _are_alike(solution, links[step].previous, links[partner].previous):
        step, partner = links[step].previous, links[partner].previous
    while _are_alike(solution, step, partner):
        ours, theirs = solution.members[step].batch, solution.members[partner].batch
        if ours != theirs and not (
            solution.move_step(step, theirs)
            and solution.move_step(partner, ours)
            and refit(solution, ours)
            and refit(solution, theirs)
        ):
            return False
        step, partner = links[step].following, links[partner].following
    return solution.members_saved > 0


cdef inline bint _are_alike(Solution solution, int step, int other) noexcept nogil:
    if step == NONE or other == NONE:
        return False
    return solution.steps.own[step].needs.family == solution.steps.own[other].needs.family


cdef bint reroute(Solution solution, int step) noexcept nogil:
    """An order begins at another time, and each of its steps follows as soon as it can."""
    cdef const Link* links = solution.steps.links
    while links[step].previous != NONE:
        step = links[step].previous
    cdef int time = random_time(solution, solution.batch_of(step), NONE)
    if not _rehouse(solution, step, True, time):
        return False
    while (step := links[step].following) != NONE:
        if not _rehouse(solution, step, True, 0):
            return False
    return True


cdef bint follow_route(Solution solution, int step) noexcept nogil:
    """After a step has moved, those of its order whose waits are broken find new places."""
    cdef const Link* links = solution.steps.links
    cdef int at = step
    while links[at].following != NONE and missed_wait(solution, links[at].following):
        at = links[at].following
        if not _rehouse(solution, at, True, 0):
            return False
    at = step
    while links[at].previous != NONE and missed_wait(solution, at):
        at = links[at].previous
        if not _rehouse(solution, at, False, 0):
            return False
    return True


cdef bint _rehouse(Solution solution, int step, bint later, int time) noexcept nogil:
    """Put a step behind the one before it, or else ahead of the one after it: into a batch with
    room if a few looks find one, and otherwise into a new one. A first step goes to the `time`.
    """
    cdef int source = solution.members[step].batch, machine = 0, index = NONE, length, _
    cdef int chosen = NONE, begin = 0, least = 2 * NEVER, remoteness, start, before
    cdef const Batch* in_the_way
    cdef Window window
    for _ in range(LOOKS):
        machine = solution.steps.any_machine(step, &solution.random)
        length = solution.steps.duration_on[step, machine]
        window = _beside(solution, step, length, later, time)
        if (index := _host(solution, step, machine, window, later)) != NONE:
            return index == source or (
                solution.move_step(step, index)
                and refit(solution, source)
                and refit(solution, index)
            )
        start = window.first if later else window.last
        before = solution.last_started(machine, start)
        if before != source and end_of(in_the_way := &solution.batches[before]) > start:
            start = end_of(in_the_way) if later else in_the_way.start - length
        if (remoteness := start + length if later else -start) < least:
            chosen, begin, least = machine, start, remoteness
    index = solution.open_batch()
    solution.batches[index].start = begin
    if not (solution.move_step(step, index) and solution.gather(&solution.batches[index], chosen)):
        return False
    cdef Row row
    begin_row(solution, &row, index)
    row.machine = chosen
    return refit(solution, source) and put(
        solution, &row, solution.last_started(chosen, begin - 1), begin
    )


cdef inline Window _beside(
    Solution solution, int step, int length, bint later, int time
) noexcept nogil:
    """The starts that keep a step's wait for the one before it, or else for the one after it."""
    cdef const Link* link = &solution.steps.links[step]
    cdef const Batch* other
    cdef int reach = length * (1 + below(&solution.random, 4))
    if not later:
        other, link = solution.batch_of(link.following), &solution.steps.links[link.following]
        time = other.start - link.min_wait - length
        return Window(max(other.start - link.max_wait - length, time - reach), time)
    if link.previous == NONE:
        return Window(time, time + reach)
    other = solution.batch_of(link.previous)
    time = solution.unload(other) + link.min_wait
    return Window(time, min(end_of(other) + link.max_wait, time + reach))


cdef int _host(Solution solution, int step, int machine, Window window, bint later) noexcept nogil:
    """The nearest batch in the window that has room for the step, or NONE."""
    cdef int index = solution.last_started(machine, window.first - 1 if later else window.last), _
    cdef const Batch* batch
    cdef Contents joined
    if later:
        index = solution.batches[index].next
    for _ in range(2 * LOOKS):
        batch = &solution.batches[index]
        if not (solution.is_batch(index) and window.first <= batch.start <= window.last):
            break
        if index == solution.members[step].batch:
            return index
        joined = batch.contents
        solution.steps.add(&joined, step, machine)
        solution.work += 1
        if may_share(&joined) and not solution.steps.overload(&joined, machine):
            return index
        index = batch.next if later else batch.previous
    return NONE
