# Moves of whole batches. Each takes a step of the batch, and is false if it must be undone.

from libc.math cimport INFINITY

from touaco._runtime.random cimport below, skewed


cdef bint shift(Solution solution, int step) noexcept nogil:
    """Start a batch a little sooner or later, alone or with those that touch it."""
    cdef int index = solution.members[step].batch
    cdef Batch* batch = solution.edit(index)
    cdef int stride = solution.problem.stride, start = batch.start
    cdef int reach = 2 * batch.contents.needs.length // stride
    cdef int distance = stride * (1 + skewed(&solution.random, reach))
    if below(&solution.random, 2):
        distance = -distance
    if below(&solution.random, 3):
        return start_near(solution, batch, start + distance) and batch.start != start
    shift_block(solution, index, distance)
    return True


cdef bint relocate(Solution solution, int step) noexcept nogil:
    """Take a batch, or a few in a row, to another time or machine."""
    cdef int index = solution.members[step].batch
    cdef const Batch* batch = &solution.batches[index]
    cdef int machine = random_machine(solution, step, batch.machine)
    cdef int time = random_time(solution, batch, step)
    cdef int before = solution.last_started(machine, time), member
    cdef Row row
    begin_row(solution, &row, index)
    while below(&solution.random, 4) == 0 and extend_row(solution, &row):
        pass
    for member in range(row.count):
        if before == row.members[member]:
            return False
    time = start_behind(solution, &row, before, time)
    if _least_rise(solution, &row, before, time) > solution.allowed:
        return False
    lift(solution, &row)
    vacate(solution, &row)
    return put(solution, &row, before, time)


cdef bint roam(Solution solution, int step) noexcept nogil:
    """Take a batch to a good place near a random one."""
    cdef int machine = random_machine(solution, step, solution.batch_of(step).machine)
    return send(solution, solution.members[step].batch, machine)


cdef bint exchange(Solution solution, int step) noexcept nogil:
    """Let two batches take each other's places, or two rows of about the same length."""
    cdef int index = solution.members[step].batch
    cdef const Batch* batch = &solution.batches[index]
    cdef int machine = random_machine(solution, step, batch.machine)
    cdef int other = solution.last_started(machine, random_time(solution, batch, step))
    if other == index or not solution.is_batch(other):
        other = solution.batches[other].next
    if other == index or not solution.is_batch(other):
        return False
    cdef Row ours, theirs
    begin_row(solution, &ours, index)
    begin_row(solution, &theirs, other)
    if below(&solution.random, 2):
        _even_out(solution, &ours, &theirs)
    if theirs.before == ours.members[ours.count - 1]:
        return _overtake(solution, &ours, &theirs)
    if ours.before == theirs.members[theirs.count - 1]:
        return _overtake(solution, &theirs, &ours)
    cdef double rise = _least_rise(solution, &ours, theirs.before, theirs.begin)
    if rise + _least_rise(solution, &theirs, ours.before, ours.begin) > solution.allowed:
        return False
    lift(solution, &ours)
    lift(solution, &theirs)
    return refill(solution, &ours, &theirs) and refill(solution, &theirs, &ours)


cdef inline void _even_out(Solution solution, Row* ours, Row* theirs) noexcept nogil:
    """Lengthen the shorter of two rows until both are as long, or by chance."""
    cdef Row* shorter
    cdef const Row* longer
    cdef int lead
    while True:
        lead = ours.end - ours.begin - (theirs.end - theirs.begin)
        if below(&solution.random, 6 if lead else 2) == 0 or (lead == 0 and ours.count > 1):
            return
        shorter, longer = ours, theirs
        if lead > 0:
            shorter, longer = theirs, ours
        if solution.batches[shorter.members[shorter.count - 1]].next == longer.members[0]:
            return
        if not extend_row(solution, shorter):
            return


cdef inline bint _overtake(Solution solution, const Row* ahead, const Row* behind) noexcept nogil:
    lift(solution, ahead)
    lift(solution, behind)
    return put(solution, behind, ahead.before, ahead.begin) and put(
        solution, ahead, behind.members[behind.count - 1], behind.end - (ahead.end - ahead.begin)
    )


cdef inline double _least_rise(
    Solution solution, const Row* row, int before, int begin
) noexcept nogil:
    """A quick and hopeful guess at what it adds to put a row behind an entry."""
    cdef int machine = solution.batches[before].machine, member, wanted, start
    cdef const Batch* batch = NULL
    cdef const Needs* needs
    cdef double rise = 0
    for member in range(row.count):
        batch = &solution.batches[row.members[member]]
        needs, wanted = &batch.contents.needs, batch.start + begin - row.begin
        start = max(needs.release, min(wanted, batch.latest))
        if abs(start - wanted) > 2 * needs.length:
            return INFINITY
        rise += penalty(solution, OVERLOAD, solution.steps.overload(&batch.contents, machine))
        rise += solution.costs.run(machine, needs.family, start, needs.length) - batch.value
    solution.work += row.count
    if solution.is_packed:  # Those behind it may gain anything, so only a gross overload counts.
        return rise if rise > abs(batch.value) else -INFINITY
    return rise - spared(solution, batch.next) - spared(solution, solution.batches[before].next)


cdef inline double spared(Solution solution, int index) noexcept nogil:
    """The most that an entry may save by a new batch ahead of it."""
    return solution.batches[index].value - solution.batches[index].run
