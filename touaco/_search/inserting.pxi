# Finding a good place for a batch: of a few pauses on a machine, the one that promises most.

from libc.math cimport INFINITY

from touaco._problem.costs cimport NONE, Setup
from touaco._runtime.random cimport allowed_rise

cdef enum:
    PAUSES = 6

cdef double PUSHING = 0.2  # a guess at what it costs to push others, beside running for that long


cdef bint send(Solution solution, int index, int machine) noexcept nogil:
    """Take a linked batch, whose steps may have changed or left, to a good place on a machine."""
    cdef Batch* batch = &solution.batches[index]
    cdef Row was
    begin_row(solution, &was, index)
    lift(solution, &was)
    vacate(solution, &was)
    if batch.first_step == NONE:
        solution.close_batch(index)
        return True
    return solution.gather(batch, machine) and insert(
        solution, index, machine, random_time(solution, batch, batch.first_step)
    )


cdef bint insert(Solution solution, int index, int machine, int time) noexcept nogil:
    """Put a lifted batch, which was gathered for the machine, into a pause around `time`."""
    cdef const Batch* batch = &solution.batches[index]
    cdef int before = solution.last_started(machine, time), chosen = NONE, begin = 0, start, _
    cdef int release = batch.contents.needs.release
    cdef double best = INFINITY, guess
    cdef Row row
    begin_row(solution, &row, index)
    row.machine = machine
    for _ in range(PAUSES // 2):
        if solution.is_batch(before) and solution.batches[before].start > release:
            before = solution.batches[before].previous
    for _ in range(PAUSES):
        start = max(release, min(start_behind(solution, &row, before, time), batch.latest))
        guess = _guess_place(solution, batch, before, start)
        guess -= allowed_rise(&solution.random, solution.temperature)
        if guess < best:
            best, chosen, begin = guess, before, start
        before = solution.batches[before].next
        if not solution.is_batch(before) or solution.batches[before].start > batch.latest:
            break
    return chosen != NONE and put(solution, &row, chosen, begin)


cdef inline double _guess_place(
    Solution solution, const Batch* batch, int before, int start
) noexcept nogil:
    """At what a lifted batch adds behind an entry: its run, its pauses, and pushing others."""
    cdef const Batch* earlier = &solution.batches[before]
    cdef const Batch* after = &solution.batches[earlier.next]
    cdef const Needs* needs = &batch.contents.needs
    cdef int machine = earlier.machine, end = start + needs.length
    cdef int ready = max(solution.first_behind(before, batch), start), pushed = ready - start
    cdef double guess = solution.costs.run(machine, needs.family, start, needs.length)
    cdef double run = abs(guess)
    cdef Setup setup = solution.setup(before, batch)
    solution.work += 2
    guess += run / 2 * (not solution.problem.is_open(machine, start, needs.length, 0))
    guess += run * (end > needs.soft_due)
    guess += _guess_link(
        solution, machine, end_of(earlier) if solution.is_batch(before) else NONE, setup, ready, run
    )
    if solution.is_batch(earlier.next):
        setup = solution.costs.setup(machine, needs.family, after.contents.needs.family)
        ready = max(end + max(setup.slots, solution.costs.least_pause(machine)), after.start)
        pushed += ready - after.start
        guess += _guess_link(solution, machine, end, setup, ready, run) - after.cost + after.run
    return guess + PUSHING * run * pushed / needs.length


cdef inline double _guess_link(
    Solution solution, int machine, int end, Setup setup, int start, double most
) noexcept nogil:
    if not solution.costs.has_links or start > solution.problem.slots:
        return 0
    return min(solution.costs.link(machine, end, setup, start), most)
