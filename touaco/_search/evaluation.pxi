# The one evaluation: a batch's cost, and a weighted penalty for each rule that it breaks.
#
# A violation is measured as a share of a usual batch: of its length, or of its oven's capacity.
# A batch answers for what lies between it and the batch before, and for its steps' waits.

from libc.math cimport INFINITY

from touaco._problem.costs cimport NONE, Setup


cdef double reprice(Solution solution, int* broken) noexcept nogil:
    """Price all that the move under way bears on. Returns the rise in value, and adds the rise in
    the number of batches that break a rule to `broken`.
    """
    cdef int entry
    cdef double rise = 0
    cdef const SavedBatch* saved
    cdef Batch* batch
    for entry in range(solution.batches_saved):
        _edit_dependants(solution, &solution.saved_batches[entry])
    for entry in range(solution.batches_saved):
        saved = &solution.saved_batches[entry]
        batch = &solution.batches[saved.index]
        price(solution, saved.index)
        rise += batch.value - saved.batch.value
        broken[0] += (batch.broken != 0) - (saved.batch.broken != 0)
    return rise


cdef inline void _edit_dependants(Solution solution, const SavedBatch* saved) noexcept nogil:
    cdef const Batch* batch = &solution.batches[saved.index]
    if batch.machine == NONE or not solution.is_batch(saved.index):
        return
    cdef bint has_moved = end_of(batch) != end_of(&saved.batch)
    if has_moved or batch.contents.needs.family != saved.batch.contents.needs.family:
        solution.edit(batch.next)
    cdef int following, step = batch.first_step
    if solution.steps.has_routes and (
        has_moved or batch.machine != saved.batch.machine or step != saved.batch.first_step
    ):
        while step != NONE:
            if (following := solution.steps.links[step].following) != NONE:
                solution.edit(solution.members[following].batch)
            step = solution.members[step].next_step


cdef inline void price(Solution solution, int index) noexcept nogil:
    cdef Batch* batch = &solution.batches[index]
    cdef int machine = batch.machine
    batch.cost = batch.value = batch.broken = 0
    if machine == NONE:
        return
    if solution.is_batch(index):
        batch.cost = batch.run
        _price_pause(solution, batch)
        _penalise(solution, batch, OVERLOAD, solution.steps.overload(&batch.contents, machine))
        _penalise(
            solution, batch, UNDERLOAD,
            solution.problem.underload(&batch.contents.needs, machine)
            * solution.steps.per_capacity[machine, 0],
        )
        if solution.steps.has_routes:
            _price_waits(solution, batch)
    elif solution.costs.has_links:
        batch.cost = solution.costs.shutdown(machine, solution.since(batch))
    batch.value += batch.cost


cdef inline void set_start(Solution solution, Batch* batch, int start) noexcept nogil:
    """For a batch that is saved. Its run is priced at once, so that a bad move can end early."""
    cdef double run = run_cost(solution, batch, start)
    solution.credit -= run - batch.run
    batch.start, batch.run = start, run


cdef inline double run_cost(Solution solution, const Batch* batch, int start) noexcept nogil:
    """With the late fees and the move fees."""
    cdef const Contents* contents = &batch.contents
    cdef int length = contents.needs.length, step = batch.first_step
    cdef double cost = solution.costs.run(batch.machine, contents.needs.family, start, length)
    while solution.steps.move_fee and step != NONE:
        cost += solution.steps.move_fee * solution.steps.has_moved(step, batch.machine, start)
        step = solution.members[step].next_step
    if start + length <= contents.needs.soft_due:
        return cost
    cdef int unload = solution.costs.unload(batch.machine, start + length)
    if unload > contents.all_late:
        return cost + contents.fee + contents.rate * unload
    step = batch.first_step
    while step != NONE:
        cost, step = cost + solution.costs.late_fee(step, unload), solution.members[step].next_step
    solution.work += contents.needs.count // 4
    return cost


cdef inline void _price_pause(Solution solution, Batch* batch) noexcept nogil:
    """A batch that overlaps the one before pays for the shortest pause."""
    cdef int overlap = max(solution.first_behind(batch.previous, batch) - batch.start, 0)
    _penalise(solution, batch, OVERLAP, overlap * solution.steps.per_slot)
    if not solution.costs.has_links:
        return
    cdef Setup setup = solution.setup(batch.previous, batch)
    cdef double cost = INFINITY
    if batch.start + overlap <= solution.problem.slots:
        cost = solution.costs.link(
            batch.machine, solution.since(batch), setup, batch.start + overlap
        )
    if cost == INFINITY:
        cost = setup.cost
        _penalise(solution, batch, UNREADY, 1)
    batch.cost += cost
    solution.work += 1


cdef inline void _price_waits(Solution solution, Batch* batch) noexcept nogil:
    cdef int step = batch.first_step, missed
    while step != NONE:
        missed = missed_wait(solution, step)
        _penalise(solution, batch, WAIT, missed * solution.steps.per_slot)
        step = solution.members[step].next_step
    solution.work += batch.contents.needs.count // 2


cdef inline int missed_wait(Solution solution, int step) noexcept nogil:
    """The slots by which a step starts too soon or too late after the one before it."""
    cdef const Link* link = &solution.steps.links[step]
    cdef int start = solution.batch_of(step).start
    if link.previous == NONE:  # That one may lie in the past, at time 0.
        return max(start - link.max_wait, 0)
    cdef const Batch* before = solution.batch_of(link.previous)
    cdef int too_soon = solution.unload(before) + link.min_wait - start
    return max(too_soon, 0) + max(start - end_of(before) - link.max_wait, 0)


cdef inline void _penalise(
    Solution solution, Batch* batch, int kind, double amount
) noexcept nogil:
    if amount > 0:
        batch.value += penalty(solution, kind, amount)
        batch.broken |= 1 << kind


cdef inline double penalty(Solution solution, int kind, double amount) noexcept nogil:
    """Any violation counts for a least amount, so that small ones gather and then go at once."""
    return solution.weights[kind] * (amount + solution.least_violation) if amount > 0 else 0


cdef inline double stake(Solution solution, const Batch* batch) noexcept nogil:
    """About what a move of a batch may gain or lose. Of fees by the hour, most is past saving."""
    cdef const Needs* needs = &batch.contents.needs
    if not batch.contents.rate or end_of(batch) <= needs.soft_due:
        return abs(batch.cost)
    cdef double energy = solution.costs.run(batch.machine, needs.family, batch.start, needs.length)
    return abs(energy + batch.cost - batch.run) + 2 * batch.contents.rate * needs.length
