"""Random moves of jobs between batches. Each returns false if it failed, and must be undone."""

from touaco._search.solution cimport Batch
from touaco._search.batch_moves cimport insert_anywhere
from touaco._search.placing cimport Group, Vacancy, close_up, lift, refill
from touaco._runtime.random cimport below
from touaco._problem.view cimport NONE, Needs, agree, combine


cdef bint transfer(Solution solution, int job, int partner) noexcept nogil:
    """Move a job to its partner's batch. If need be the partner makes room: it goes to the job's
    batch, to a third one, or to a new one.
    """
    cdef int source = solution.jobs[job].batch, target = solution.jobs[partner].batch, third
    if source == target:
        return False
    if _can_join(solution, job, target, NONE) and below(&solution.random, 4):
        solution.move_job(job, target)
        return refit(solution, source) and refit(solution, target)
    if not _can_join(solution, job, target, partner):
        return False
    if _can_join(solution, partner, source, job) and below(&solution.random, 4):
        third = source
    else:
        third = solution.jobs[solution.problem.similar_job(partner, &solution.random)].batch
        if third == source or third == target or not _can_join(solution, partner, third, NONE):
            if below(&solution.random, 4):
                return False
            third = solution.open_batch()
    solution.move_job(job, target)
    solution.move_job(partner, third)
    if not (refit(solution, source) and refit(solution, target)):
        return False
    if solution.batches[third].machine == NONE:
        return _insert_new(solution, third, target)
    return third == source or refit(solution, third)


cdef bint split(Solution solution, int job) noexcept nogil:
    """Give a job, and perhaps some others of its batch, a batch of their own."""
    cdef int source = solution.jobs[job].batch, fresh, following
    if solution.batches[source].needs.jobs == 1:
        return False
    fresh = solution.open_batch()
    while job != NONE:
        following = solution.jobs[job].next_job
        solution.move_job(job, fresh)
        job = following if below(&solution.random, 2) else NONE
    if solution.batches[source].first_job == NONE:
        return False
    return refit(solution, source) and _insert_new(solution, fresh, source)


cdef bint _can_join(Solution solution, int job, int index, int leaving) noexcept nogil:
    cdef const Batch* batch = &solution.batches[index]
    cdef Needs needs = solution.problem.needs[job]
    cdef int other = batch.first_job
    if leaving == NONE:
        combine(&needs, &batch.needs)
        other = NONE
    while other != NONE:
        if other != leaving:
            combine(&needs, &solution.problem.needs[other])
        other = solution.jobs[other].next_job
        solution.work += 1
    return (
        agree(&needs, solution.problem.largest_capacity)
        and solution.last_start(&needs) >= needs.release
    )


cdef bint refit(Solution solution, int index) noexcept nogil:
    """Bring a batch into line with its changed jobs, in place where the rules allow."""
    cdef Batch* batch = &solution.batches[index]
    cdef Needs before = batch.needs
    cdef Group group
    cdef Vacancy vacancy
    if batch.first_job == NONE:
        vacancy = lift(solution, index, 1, &group)
        solution.close_batch(index)
        return close_up(solution, &vacancy)
    solution.gather_needs(index)
    cdef Needs needs = batch.needs
    cdef bint suits = solution.suits(index, batch.machine)
    if (
        suits
        and needs.length == before.length
        and needs.release == before.release
        and needs.due == before.due
    ):
        return True
    batch.needs = before  # what the batch was charged for
    vacancy = lift(solution, index, 1, &group)
    batch.needs = needs
    if suits and (
        needs.release <= vacancy.begin <= solution.last_start(&needs) or below(&solution.random, 2)
    ):
        return refill(solution, &vacancy, &group)
    return close_up(solution, &vacancy) and insert_anywhere(solution, index, &vacancy)


cdef bint _insert_new(Solution solution, int index, int origin) noexcept nogil:
    cdef Vacancy near
    near.machine, near.begin = solution.batches[origin].machine, solution.batches[origin].start
    solution.gather_needs(index)
    return insert_anywhere(solution, index, &near)
