# From a plan to a solution. The plan may break any rule, and its starts may give only an order.

from libc.math cimport INFINITY

from touaco._problem.costs cimport NONE

import numpy as np

from touaco._problem.plans import Plan


cdef bint load_plan(Solution solution, plan, int deadline) except -1:
    """False if some step has no start at all by the deadline."""
    cdef const int[:] machine = plan.machine, start = plan.start
    cdef const Py_ssize_t[::1] order = np.lexsort((plan.start, plan.machine))
    with nogil:
        return _load(solution, machine, start, order, deadline)


cdef plan_of(Solution solution):
    cdef int[:, ::1] places = np.empty((2, solution.steps.count), np.intc)
    cdef int step
    for step in range(solution.steps.count):
        places[0, step] = solution.batch_of(step).machine
        places[1, step] = solution.batch_of(step).start
    return Plan(places.base[0], places.base[1])


cdef bint _load(
    Solution solution, const int[:] machine, const int[:] start, const Py_ssize_t[::1] order,
    int deadline,
) noexcept nogil:
    """`order` lists the steps by machine and start."""
    cdef int row, step, before = NONE, index = NONE, attempt, on
    solution.clear(deadline)
    solution.drags, solution.credit = False, INFINITY
    for row in range(solution.steps.count):
        step = order[row]
        if before == NONE or machine[step] != machine[before] or start[step] != start[before]:
            index = NONE
        before = step
        if index != NONE and _join(solution, step, index):
            continue
        index = solution.open_batch()
        solution.members[step], solution.batches[index].first_step = Member(index, NONE), step
        for attempt in range(solution.problem.machines):
            on = (machine[step] + attempt) % solution.problem.machines
            if _place(solution, index, on, start[step], attempt == 0):
                break
        else:
            return False
    _settle_all(solution)
    if solution.steps.has_routes and solution.is_packed:
        solution.drags = True
        _settle_all(solution)
    return True


cdef void _settle_all(Solution solution) noexcept nogil:
    """If the routes push each other in a circle, their waits stay broken."""
    cdef int index
    for index in range(solution.entries):
        solution.edit(index).is_placed = False
    solution.is_unsettled, solution.credit = True, INFINITY
    if settle(solution) or not solution.drags:
        solution.commit()
    else:
        solution.undo()


cdef bint _join(Solution solution, int step, int index) noexcept nogil:
    cdef Batch* batch = &solution.batches[index]
    cdef Batch old = batch[0]
    solution.steps.add(&batch.contents, step, batch.machine)
    solution.members[step], batch.first_step = Member(index, batch.first_step), step
    if solution.bind(batch, batch.machine) and start_near(solution, batch, batch.start):
        return True
    batch[0] = old
    return False


cdef bint _place(Solution solution, int index, int machine, int start, bint last) noexcept nogil:
    """As the machine's `last` batch, or else by its start."""
    cdef Batch* batch = &solution.batches[index]
    if not solution.gather(batch, machine):
        return False
    cdef int before = solution.batches[solution.pool + machine].previous
    while not last and solution.is_batch(before) and solution.batches[before].start > start:
        before = solution.batches[before].previous
    solution.link(index, before)
    if start_near(solution, batch, start):
        return True
    # The set-up before it may be all that stands in the way, and another order would mend that.
    start = solution.problem.open_from(
        &batch.contents.needs, machine, batch.contents.needs.release, 0
    )
    if start > batch.latest:
        solution.unlink(index)
        return False
    set_start(solution, batch, start)
    return True
