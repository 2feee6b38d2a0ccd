"""Taking batches out of the solution and putting them back, with the totals kept up to date.

For cost, a batch goes where it is put and pushes its neighbours aside; a placement that would
break a rule fails. Against lateness, every batch starts as early as it can. One that misses its
last start is charged the difference and counted as on time, so that one delay is paid for once.
"""

from touaco._problem.view cimport NONE
from touaco._runtime.random cimport below
from touaco._search.solution cimport Batch

# The most neighbours that one placement pushes, or draws after it.
cdef enum:
    REACH = 32

# Against lateness, a slot of oven time costs this much beside a slot of lateness.
cdef double OVEN_TIME = 0.25


cdef Vacancy lift(Solution solution, int index) noexcept nogil:
    """Take a batch out of the solution."""
    cdef const Batch* batch = &solution.batches[index]
    cdef int end = solution.free_after(index)
    cdef Vacancy vacancy = Vacancy(batch.machine, batch.previous, batch.start, end)
    _charge(solution, batch, -1)
    solution.unlink(index)
    return vacancy


cdef bint refill(Solution solution, const Vacancy* vacancy, int index) noexcept nogil:
    """Put a batch, or NONE, in a vacancy: flush with either end, or in between. Mostly, the
    neighbours then close up to it.
    """
    cdef int before = vacancy.before, latest = vacancy.end
    if index != NONE:
        latest -= solution.batches[index].needs.length
        latest -= solution.problem.costs.least_pause(vacancy.machine)
    cdef int start = _align(solution, vacancy.begin, latest), end = start
    if index != NONE:
        if not place(solution, index, vacancy.machine, before, start):
            return False
        before, end = index, solution.free_after(index)
    if solution.for_lateness:
        _settle(solution, solution.batches[before].next)
    elif (end < vacancy.end or start > vacancy.begin) and below(&solution.random, 4):
        _draw_earlier(solution, solution.batches[before].next, vacancy.end, vacancy.end - end)
        _draw_later(solution, vacancy.before, vacancy.begin, start - vacancy.begin)
    return True


cdef bint insert(Solution solution, int index, int machine, int time) noexcept nogil:
    """Put a batch in the machine's pause around `time`, or else just behind the batch there."""
    cdef int before = solution.last_started(machine, time), after = solution.batches[before].next
    cdef const Batch* batch = &solution.batches[index]
    cdef int first = solution.free_after(before), last = solution.last_start(&batch.needs)
    if solution.is_batch(after):
        last = solution.batches[after].start - batch.needs.length
        last -= solution.problem.costs.least_pause(machine)
    if first <= time <= last and below(&solution.random, 2):
        return place(solution, index, machine, before, time)
    return place(solution, index, machine, before, _align(solution, first, last))


cdef bint place(Solution solution, int index, int machine, int before, int start) noexcept nogil:
    """Put a batch behind another, as near to `start` as the rules allow."""
    cdef Batch* batch = &solution.batches[index]
    cdef int last = solution.last_start(&batch.needs), length = batch.needs.length
    if last < batch.needs.release or not solution.suits(index, machine):
        return False
    solution.link(index, machine, before)
    if solution.for_lateness:
        _start_soonest(solution, batch)
        _charge(solution, batch, 1)
        _settle(solution, batch.next)
        return True
    start = max(batch.needs.release, min(start, last))
    if not solution.problem.is_open(machine, start, length):
        start = _nearest_open(solution, batch, start)
        if not batch.needs.release <= start <= last:
            return False
    batch.start = start
    _charge(solution, batch, 1)
    return _push_later(solution, index) and _push_earlier(solution, index)


cdef void recompute_totals(Solution solution) noexcept nogil:
    """Work out the totals afresh, for a new deadline or objective."""
    cdef int machine, index
    cdef Batch last
    solution.totals.cost = solution.totals.late = 0
    for machine in range(solution.problem.machines):
        index = solution.batches[solution.pool + machine].next
        while solution.is_batch(index):
            if solution.for_lateness:
                _start_soonest(solution, &solution.batches[index])
            last = solution.batches[index]  # charged as if none followed, so no pause counts twice
            index, last.next = last.next, solution.pool + machine
            _charge(solution, &last, 1)
    solution.mark_all()
    solution.commit()


cdef inline int _align(Solution solution, int one_end, int other_end) noexcept nogil:
    cdef int choice = below(&solution.random, 5)
    if choice < 4:
        return one_end if choice < 2 else other_end
    return min(one_end, other_end) + below(&solution.random, abs(other_end - one_end) + 1)


cdef inline void _charge(Solution solution, const Batch* batch, int sign) noexcept nogil:
    """Count what a linked batch adds to the totals, or with a sign of -1 take it off."""
    cdef int length = batch.needs.length, machine = batch.machine
    if solution.for_lateness:
        solution.totals.late += sign * batch.late
        length += solution.problem.costs.least_pause(machine)
        solution.totals.cost += sign * (batch.late + OVEN_TIME * length)
        return
    solution.totals.cost += sign * solution.problem.costs.run(machine, batch.start, length)
    if solution.problem.costs.pauses_cost:
        solution.totals.cost += sign * _added_pauses(solution, batch)


cdef double _added_pauses(Solution solution, const Batch* batch) noexcept nogil:
    """The pauses on both sides of a batch, less the one that would be there without it."""
    cdef int machine = batch.machine, since = solution.end_of(batch.previous)
    cdef int until = solution.batches[batch.next].start
    cdef double added = solution.problem.costs.pause(machine, since, batch.start)
    if solution.is_batch(batch.next):
        added += solution.problem.costs.pause(machine, batch.start + batch.needs.length, until)
        added -= solution.problem.costs.pause(machine, since, until)
    return added


cdef inline void _move(Solution solution, int index, int start) noexcept nogil:
    cdef Batch* batch = solution.edit(index)
    _charge(solution, batch, -1)
    batch.start = start
    _charge(solution, batch, 1)


cdef int _nearest_open(Solution solution, const Batch* batch, int start) noexcept nogil:
    cdef int later = solution.problem.open_from(batch.machine, start, batch.needs.length)
    cdef int earlier = solution.problem.open_until(batch.machine, start, batch.needs.length)
    if later > solution.last_start(&batch.needs):
        return earlier
    return later if earlier < batch.needs.release or later - start <= start - earlier else earlier


cdef inline bint _push_later(Solution solution, int index) noexcept nogil:
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH):
        start, index = solution.free_after(index), solution.batches[index].next
        batch = &solution.batches[index]
        if not solution.is_batch(index) or batch.start >= start:
            return True
        start = solution.problem.open_from(batch.machine, start, batch.needs.length)
        if start > solution.last_start(&batch.needs):
            return False
        _move(solution, index, start)
    return False


cdef inline bint _push_earlier(Solution solution, int index) noexcept nogil:
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH):
        start, index = solution.batches[index].start, solution.batches[index].previous
        if solution.free_after(index) <= start:
            return True
        batch = &solution.batches[index]
        start -= solution.free_after(index) - batch.start
        start = solution.problem.open_until(batch.machine, start, batch.needs.length)
        if start < batch.needs.release:
            return False
        _move(solution, index, start)
    return False


cdef void _draw_earlier(Solution solution, int index, int edge, int distance) noexcept nogil:
    """Bring forward the unbroken run of batches that starts at `edge`, as far as it can go."""
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH if distance > 0 else 0):
        batch = &solution.batches[index]
        if not solution.is_batch(index) or batch.start != edge:
            return
        start = max(edge - distance, batch.needs.release, solution.free_after(batch.previous))
        edge = solution.free_after(index)
        _move(solution, index, solution.problem.open_from(batch.machine, start, batch.needs.length))
        index = batch.next


cdef void _draw_later(Solution solution, int index, int edge, int distance) noexcept nogil:
    """Put off the unbroken run of batches that ends at `edge`, as far as it can go."""
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH if distance > 0 else 0):
        batch = &solution.batches[index]
        if not solution.is_batch(index) or solution.free_after(index) != edge:
            return
        start = min(batch.start + distance, solution.last_start(&batch.needs))
        if solution.is_batch(batch.next):
            start = min(start, batch.start + solution.batches[batch.next].start - edge)
        edge = batch.start
        start = solution.problem.open_until(batch.machine, start, batch.needs.length)
        _move(solution, index, start)
        index = batch.previous


cdef inline void _start_soonest(Solution solution, Batch* batch) noexcept nogil:
    cdef int start = max(solution.free_after(batch.previous), batch.needs.release)
    start = solution.problem.open_from(batch.machine, start, batch.needs.length)
    batch.late = max(0, start - solution.last_start(&batch.needs))
    batch.start = start - batch.late


cdef void _settle(Solution solution, int index) noexcept nogil:
    """Start batches as early as they can, from this one until nothing changes."""
    cdef Batch* batch
    cdef int start
    while solution.is_batch(index):
        batch = solution.edit(index)
        start = batch.start
        _charge(solution, batch, -1)
        _start_soonest(solution, batch)
        _charge(solution, batch, 1)
        if batch.start == start:
            return
        index = batch.next
