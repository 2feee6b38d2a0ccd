"""Random moves of jobs between batches. Each returns false if it failed, and must be undone."""

from touaco._search.solution cimport Batch
from touaco._search.batch_moves cimport insert_anywhere
from touaco._search.placing cimport Group, Site, lift, refill
from touaco._runtime.random cimport below
from touaco._problem.view cimport NONE, Needs, agree, combine


cdef bint transfer(Board board, int job, int partner) noexcept nogil:
    """Move a job to its partner's batch. If need be the partner makes room: it goes to the job's
    batch, to a third one, or to a new one.
    """
    cdef int source = board.seats[job].batch, target = board.seats[partner].batch, third
    if source == target:
        return False
    if _can_join(board, job, target, NONE) and below(&board.random, 4):
        board.reseat(job, target)
        return refit(board, source) and refit(board, target)
    if not _can_join(board, job, target, partner):
        return False
    if _can_join(board, partner, source, job) and below(&board.random, 4):
        third = source
    else:
        third = board.seats[board.shop.similar_job(partner, &board.random)].batch
        if third == source or third == target or not _can_join(board, partner, third, NONE):
            if below(&board.random, 4):
                return False
            third = board.open_batch()
    board.reseat(job, target)
    board.reseat(partner, third)
    if not (refit(board, source) and refit(board, target)):
        return False
    if board.batches[third].machine == NONE:
        return _insert_new(board, third, target)
    return third == source or refit(board, third)


cdef bint merge(Board board, int job, int partner) noexcept nogil:
    """Empty a job's batch, into its partner's and into other batches of similar jobs."""
    cdef int source = board.seats[job].batch, target = board.seats[partner].batch
    cdef int moved, _
    for moved in range(4):
        job = board.batches[source].first_job
        for _ in range(4 if moved else 1):
            if target != source and _can_join(board, job, target, NONE):
                break
            target = board.seats[board.shop.similar_job(job, &board.random)].batch
        else:
            return False
        board.reseat(job, target)
        if board.batches[source].first_job == NONE:
            return refit(board, source) and refit(board, target)
        if not refit(board, target):
            return False
    return False


cdef bint split(Board board, int job) noexcept nogil:
    """Give a job, and perhaps some others of its batch, a batch of their own."""
    cdef int source = board.seats[job].batch, fresh, following
    if board.batches[source].needs.jobs == 1:
        return False
    fresh = board.open_batch()
    while job != NONE:
        following = board.seats[job].next_job
        board.reseat(job, fresh)
        job = following if below(&board.random, 2) else NONE
    if board.batches[source].first_job == NONE:
        return False
    return refit(board, source) and _insert_new(board, fresh, source)


cdef bint _can_join(Board board, int job, int index, int leaving) noexcept nogil:
    cdef const Batch* batch = &board.batches[index]
    cdef Needs needs = board.shop.needs[job]
    cdef int other = batch.first_job
    if leaving == NONE:
        combine(&needs, &batch.needs)
        other = NONE
    while other != NONE:
        if other != leaving:
            combine(&needs, &board.shop.needs[other])
        other = board.seats[other].next_job
        board.work += 1
    return (
        agree(&needs, board.shop.largest_capacity)
        and board.last_start(&needs) >= needs.release
    )


cdef bint refit(Board board, int index) noexcept nogil:
    """Bring a batch into line with its changed jobs, in place where the rules allow."""
    cdef Batch* batch = &board.batches[index]
    cdef Needs before = batch.needs
    cdef Group group
    cdef Site site
    if batch.first_job == NONE:
        site = lift(board, index, 1, &group)
        board.close_batch(index)
        group.count = 0
        return refill(board, &site, &group)
    board.gather_needs(index)
    cdef Needs needs = batch.needs
    cdef bint suits = board.suits(index, batch.machine)
    if (
        suits
        and needs.length == before.length
        and needs.release == before.release
        and needs.due == before.due
    ):
        return True
    batch.needs = before  # what the batch was charged for
    site = lift(board, index, 1, &group)
    batch.needs = needs
    if suits and (
        needs.release <= site.begin <= board.last_start(&needs) or below(&board.random, 2)
    ):
        return refill(board, &site, &group)
    group.count = 0
    return refill(board, &site, &group) and insert_anywhere(board, index, site.machine, site.begin)


cdef bint _insert_new(Board board, int index, int origin) noexcept nogil:
    board.gather_needs(index)
    return insert_anywhere(board, index, board.batches[origin].machine, board.batches[origin].start)
