"""What a solution costs. A move first changes batches, and only those are then priced anew."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from touaco._problem.view cimport NONE
from touaco._search.solution cimport Batch

# Against lateness, a slot of oven time costs this much beside a slot of lateness.
cdef double OVEN_TIME = 0.25


cdef bint reprice(Solution solution) noexcept nogil:
    """Bring the totals up to date. For cost, it is false if a changed batch breaks a rule."""
    cdef int entry, index
    cdef const Batch* old
    cdef const Batch* batch
    for entry in range(solution.batches_saved if solution.problem.costs.has_links else 0):
        old = &solution.saved_batches[entry].batch
        batch = &solution.batches[solution.saved_batches[entry].index]
        if batch.machine != NONE and (
            batch.start + batch.needs.length != old.start + old.needs.length
            or batch.needs.family != old.needs.family
        ):
            solution.edit(batch.next)
    for entry in range(solution.batches_saved):
        index = solution.saved_batches[entry].index
        solution.totals.cost -= solution.batches[index].cost
        solution.totals.fault -= solution.batches[index].fault
        if not (_price(solution, index) or solution.for_lateness):
            return False
    return True


cdef void price_all(Solution solution) noexcept nogil:
    cdef int index
    solution.totals.cost = solution.totals.fault = 0
    for index in range(solution.batches.shape[0]):
        _price(solution, index)


cdef inline bint _price(Solution solution, int index) noexcept nogil:
    """Add a batch or a ring's entry to the totals. False if it breaks a rule."""
    cdef Batch* batch = &solution.batches[index]
    cdef int machine = batch.machine, since = NONE, slots
    batch.cost = batch.fault = 0
    if machine == NONE:
        return True
    if solution.problem.costs.has_links and solution.is_batch(batch.previous):
        since = solution.end_of(batch.previous)
    if not solution.is_batch(index):
        if not solution.for_lateness:
            batch.cost = solution.problem.costs.shutdown(machine, since)
    else:
        batch.fault = batch.late if solution.is_packed else 0
        batch.fault += _emptiness(solution, batch)
        if solution.for_lateness:
            slots = solution.free_after(index) - batch.start + solution.lead(batch.previous, index)
            batch.cost = batch.fault + OVEN_TIME * slots
        else:
            batch.cost = solution.run_cost(index, batch.start)
            if solution.problem.costs.has_links:
                batch.cost += solution.problem.costs.link(
                    machine, since, solution.setup(batch.previous, index), batch.start
                )
    solution.totals.cost += batch.cost
    solution.totals.fault += batch.fault
    return batch.fault == 0 and batch.cost < INFINITY


cdef inline int _emptiness(Solution solution, const Batch* batch) noexcept nogil:
    """The share of `min_load` that a batch lacks counts like that share of its length late."""
    cdef int64_t lack = solution.problem.underload(&batch.needs, batch.machine)
    if lack == 0:
        return 0
    cdef double share = <double>lack / solution.problem.min_load[batch.machine]
    return 1 + <int>(min(share, 1) * batch.needs.length)
