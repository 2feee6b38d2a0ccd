"""Taking batches out of the solution and putting them back.

A batch goes where it is put and pushes its neighbours aside; a placement that would break a rule
fails. In a packed solution, every batch starts as early as it can. One that misses its last start
is marked with the difference and counted as on time, so that one delay is paid for once.
"""

from touaco._problem.view cimport NONE
from touaco._runtime.random cimport below
from touaco._search.solution cimport Batch

# The most neighbours that one placement pushes, or draws after it.
cdef enum:
    REACH = 32


cdef Vacancy lift(Solution solution, int index) noexcept nogil:
    """Take a batch out of the solution."""
    cdef const Batch* batch = &solution.batches[index]
    cdef int begin = batch.start - solution.lead(batch.previous, index)
    cdef int end = solution.first_behind(index, batch.next)
    cdef Vacancy vacancy = Vacancy(batch.machine, batch.previous, begin, end)
    solution.unlink(index)
    return vacancy


cdef bint refill(Solution solution, const Vacancy* vacancy, int index) noexcept nogil:
    """Put a batch, or NONE, in a vacancy: flush with either end, or in between. Mostly, the
    neighbours then close up to it.
    """
    cdef int before = vacancy.before, after = solution.batches[before].next
    cdef int span = _span(solution, before, index, after)
    cdef int begin = _align(solution, vacancy.begin, vacancy.end - span), end = begin + span
    if index != NONE:
        begin += solution.lead(before, index)
        if not place(solution, index, vacancy.machine, before, begin):
            return False
        begin, end = begin - solution.lead(before, index), solution.first_behind(index, after)
    elif solution.is_packed:
        settle(solution, after)
    elif solution.problem.costs.has_setups and not _push_later(solution, before):
        return False
    if solution.is_packed:
        return True
    if (end < vacancy.end or begin > vacancy.begin) and below(&solution.random, 4):
        _draw_earlier(solution, after, vacancy.end, vacancy.end - end)
        _draw_later(solution, before, vacancy.begin, begin - vacancy.begin)
    return True


cdef bint insert(Solution solution, int index, int machine, int time) noexcept nogil:
    """Put a batch in the machine's pause around `time`, or else just behind the batch there."""
    cdef int before = solution.last_started(machine, time), after = solution.batches[before].next
    cdef int first = solution.first_behind(before, index)
    cdef int last = solution.last_start_on(&solution.batches[index].needs, machine)
    if solution.is_batch(after):
        last = solution.batches[after].start - _span(solution, before, index, after)
        last += solution.lead(before, index)
    if first <= time <= last and below(&solution.random, 2):
        return place(solution, index, machine, before, time)
    return place(solution, index, machine, before, _align(solution, first, last))


cdef bint place(Solution solution, int index, int machine, int before, int start) noexcept nogil:
    """Put a batch behind another, as near to `start` as the rules allow."""
    cdef Batch* batch = &solution.batches[index]
    cdef int first = batch.needs.release, last = solution.last_start_on(&batch.needs, machine)
    if last < first or not solution.suits(index, machine):
        return False
    solution.link(index, machine, before)
    if solution.is_packed:
        _start_soonest(solution, index)
        settle(solution, batch.next)
        return True
    if not solution.is_batch(before):
        first = max(first, solution.lead(before, index))
    start = min(max(first, start), last)
    if not solution.problem.allows(
        &batch.needs, machine, start, solution.setup(before, index).slots
    ):
        start = _nearest_open(solution, index, start, first, last)
    if not first <= start <= last:
        return False
    batch.start = start
    return _push_later(solution, index) and _push_earlier(solution, index)


cdef void settle_all(Solution solution) noexcept nogil:
    """Start every batch as early as it can."""
    cdef int machine, index
    for machine in range(solution.problem.machines):
        index = solution.batches[solution.pool + machine].next
        while solution.is_batch(index):
            _start_soonest(solution, index)
            index = solution.batches[index].next


cdef inline int _span(Solution solution, int before, int index, int after) noexcept nogil:
    """The slots that a lifted batch, or NONE, takes between two others, with all leads."""
    if index == NONE:
        return solution.lead(before, after)
    cdef const Batch* batch = &solution.batches[index]
    cdef int machine = solution.batches[before].machine
    cdef int pause = solution.problem.costs.least_pause(machine)
    if solution.problem.costs.has_setups and solution.is_batch(after):
        pause = max(pause, solution.problem.costs.setup(
            machine, batch.needs.family, solution.batches[after].needs.family
        ).slots)
    return solution.lead(before, index) + solution.problem.on_grid(batch.needs.length + pause)


cdef inline int _align(Solution solution, int one_end, int other_end) noexcept nogil:
    cdef int choice = below(&solution.random, 5)
    if choice < 4:
        return one_end if choice < 2 else other_end
    return min(one_end, other_end) + below(&solution.random, abs(other_end - one_end) + 1)


cdef int _nearest_open(Solution solution, int index, int start, int first, int last) noexcept nogil:
    cdef int later = solution.open_from(index, start), earlier = solution.open_until(index, start)
    if later > last:
        return earlier
    return later if earlier < first or later - start <= start - earlier else earlier


cdef inline bint _push_later(Solution solution, int before) noexcept nogil:
    cdef int index, start, _
    for _ in range(REACH):
        index = solution.batches[before].next
        if not solution.is_batch(index):
            return True
        start = solution.first_behind(before, index)
        if solution.batches[index].start >= start and not solution.problem.costs.has_setups:
            return True
        # Behind another family, its set-up may now reach into down time.
        start = solution.open_from(index, max(start, solution.batches[index].start))
        if start == solution.batches[index].start:
            return True
        if start > solution.latest(index):
            return False
        solution.edit(index).start, before = start, index
    return False


cdef inline bint _push_earlier(Solution solution, int index) noexcept nogil:
    cdef int before, start, _
    for _ in range(REACH):
        before, start = solution.batches[index].previous, solution.batches[index].start
        if solution.first_behind(before, index) <= start:
            return True
        if not solution.is_batch(before):
            return False
        start = solution.open_until(before, solution.last_ahead(before, start))
        if start < solution.batches[before].needs.release:
            return False
        solution.edit(before).start, index = start, before
    return False


cdef void _draw_earlier(Solution solution, int index, int edge, int distance) noexcept nogil:
    """Bring forward the unbroken run of batches that starts at `edge`, as far as it can go."""
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH if distance > 0 else 0):
        batch = &solution.batches[index]
        if not solution.is_batch(index) or batch.start != edge:
            return
        start = max(edge - distance, batch.needs.release)
        start = max(start, solution.first_behind(batch.previous, index))
        edge = solution.first_behind(index, batch.next)
        solution.edit(index).start = solution.open_from(index, start)
        index = batch.next


cdef void _draw_later(Solution solution, int index, int edge, int distance) noexcept nogil:
    """Put off the unbroken run of batches that ends at `edge`, as far as it can go."""
    cdef const Batch* batch
    cdef int start, _
    for _ in range(REACH if distance > 0 else 0):
        batch = &solution.batches[index]
        if not solution.is_batch(index):
            return
        if not 0 <= edge - solution.free_after(index) < solution.problem.stride:
            return
        start = min(batch.start + distance, solution.latest(index))
        if solution.is_batch(batch.next):
            start = min(start, solution.last_ahead(index, solution.batches[batch.next].start))
        edge = batch.start - solution.lead(batch.previous, index)
        solution.edit(index).start = solution.open_until(index, start)
        index = batch.previous


cdef inline void _start_soonest(Solution solution, int index) noexcept nogil:
    cdef Batch* batch = &solution.batches[index]
    cdef int start = max(solution.first_behind(batch.previous, index), batch.needs.release)
    start = solution.ready_from(index, start)
    batch.late = max(0, start - solution.latest(index))
    batch.start = start - batch.late


cdef void settle(Solution solution, int index) noexcept nogil:
    """Start batches as early as they can, from this one until nothing changes."""
    cdef int start
    while solution.is_batch(index):
        start = solution.edit(index).start
        _start_soonest(solution, index)
        if solution.batches[index].start == start:
            return
        index = solution.batches[index].next
