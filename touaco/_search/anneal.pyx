"""Simulated annealing of a board for one deadline: first to be on time, then to be cheap."""

from libc.stdint cimport int64_t, uint64_t

from touaco._search.solution cimport Board
from touaco._search.batch_moves cimport exchange, relocate, reorder, shift, trade_windows
from touaco._search.placing cimport take_stock
from touaco._runtime.random cimport accepts, below, open_stream
from touaco._search.job_moves cimport merge, split, transfer
from touaco._search.regroup cimport regroup
from touaco._runtime.stop cimport Stop

cdef enum:
    STAGES = 64  # of the temperature
    MOVE_WORK = 6  # what drawing a move costs, in the units of `Board.work`
    FOCUS_WORK = 256  # before turning to another late batch


def reseed(Board board, uint64_t seed, uint64_t stream):
    board.random = open_stream(seed, stream)


def cheapen(Board board, int deadline, int64_t work, double heat, double bound, Stop stop):
    """Lower the cost of a board that is on time. Ends early once the cost meets `bound`."""
    board.deadline, board.rushing = deadline, False
    with nogil:
        _anneal(board, work, heat, heat / 16, bound + board.shop.tolerance, stop)


def rush(Board board, int deadline, int64_t work, double heat, Stop stop):
    """Search until every batch is on time, if it starts as early as it can. Returns the lateness
    that is left, and the work done. With no heat, the board changes only where that helps.
    """
    board.deadline, board.rushing = deadline, True
    with nogil:
        _anneal(board, work, heat, heat / 8, 0, stop)
    return board.totals.late, board.work


cdef inline bint _is_done(Board board, double goal) noexcept nogil:
    return board.totals.late == 0 if board.rushing else board.totals.cost <= goal


cdef void _anneal(
    Board board, int64_t work, double heat, double cold, double goal, Stop stop
) noexcept nogil:
    cdef int stage, focus = 0
    cdef int64_t refocus = 0
    cdef double temperature
    take_stock(board)
    board.work = 0
    for stage in range(STAGES):
        temperature = heat * cold / (cold + (heat - cold) * stage / STAGES) if heat > 0 else 0
        if stage >= STAGES - 3:
            temperature *= 0.01
        while board.work * STAGES < work * (stage + 1):
            if _is_done(board, goal) or stop.raised:
                return
            if board.rushing and board.work >= refocus:
                focus = _late_job(board)
                refocus = board.work + max(FOCUS_WORK, board.shop.jobs)
            board.work += MOVE_WORK
            if _try_move(board, focus) and _accepts(board, temperature):
                board.commit()
            else:
                board.undo()


cdef inline bint _accepts(Board board, double temperature) noexcept nogil:
    cdef double rise = board.totals.cost - board.saved_totals.cost
    if board.rushing and board.totals.late == 0:
        return True
    if temperature == 0:
        return board.totals.late < board.saved_totals.late
    return accepts(&board.random, rise, temperature)


cdef inline bint _try_move(Board board, int focus) noexcept nogil:
    cdef int job = below(&board.random, board.shop.jobs)
    if board.rushing and below(&board.random, 2):
        job = _job_ahead_of(board, focus)
    cdef int index = board.seats[job].batch
    cdef int choice = below(&board.random, 36 if board.shop.can_share else 16)
    if choice < 2:
        return not board.rushing and shift(board, index)
    if choice < 4:
        return reorder(board, index)
    if choice < 8:
        return relocate(board, index)
    if choice < 13:
        return exchange(board, index)
    if choice < 16:
        return not board.rushing and trade_windows(board, index)
    if choice < 17:
        return split(board, job)
    if choice < 27:
        return regroup(board, job)
    if choice < 29:
        return merge(board, job, board.shop.similar_job(job, &board.random))
    return transfer(board, job, board.shop.similar_job(job, &board.random))


cdef int _late_job(Board board) noexcept nogil:
    cdef int job = below(&board.random, board.shop.jobs)
    while board.batches[board.seats[job].batch].late == 0:
        job = (job + 1) % board.shop.jobs
    return job


cdef int _job_ahead_of(Board board, int job) noexcept nogil:
    """A job of the same batch, or of one of the few before it, which delay it."""
    cdef int index = board.seats[job].batch
    while board.is_batch(board.batches[index].previous) and below(&board.random, 4):
        index = board.batches[index].previous
    job = board.batches[index].first_job
    while board.seats[job].next_job >= 0 and below(&board.random, 3):
        job = board.seats[job].next_job
    return job
