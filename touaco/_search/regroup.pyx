"""The move that packs the jobs of a few batches anew. One job at a time, the way from one good
batching to the next leads through bad ones.
"""

from touaco._search.solution cimport Batch
from touaco._search.batch_moves cimport insert_on
from touaco._runtime.random cimport below, uniform
from touaco._search.job_moves cimport refit
from touaco._problem.view cimport NONE, Needs, agree, combine

cdef enum:
    MAX_BINS = 5
    MAX_LOOSE = 24


# A batch being refilled. `index` is NONE for one that is yet to be opened.
cdef struct Bin:
    Needs needs
    int index
    int machine
    int start


cdef struct Regrouping:
    int bin_count
    int job_count
    Bin bins[MAX_BINS]
    int jobs[MAX_LOOSE]
    double priority[MAX_LOOSE]
    int home[MAX_LOOSE]


cdef bint regroup(Board board, int job) noexcept nogil:
    """Returns false if it failed, and must then be undone."""
    cdef Regrouping plan
    cdef int _
    cdef double by_size = uniform(&board.random), noise = uniform(&board.random)
    plan.bin_count = plan.job_count = 0
    _loosen(board, &plan, board.seats[job].batch, by_size, noise)
    for _ in range(1 + below(&board.random, MAX_BINS - 2)):
        _loosen(board, &plan, _neighbour(board, job), by_size, noise)
    if plan.bin_count < 2:
        return False
    if below(&board.random, 3) == 0:
        _add_bin(board, &plan, NONE, below(&board.random, board.shop.machines), plan.bins[0].start)
    board.work += 2 * plan.job_count
    return _first_fit(board, &plan) and _carry_out(board, &plan)


cdef inline int _neighbour(Board board, int job) noexcept nogil:
    cdef int partner = board.shop.similar_job(job, &board.random)
    if board.shop.needs[partner].family != board.shop.needs[job].family:
        partner = board.shop.similar_job(job, &board.random)
    return board.seats[partner].batch


cdef void _loosen(
    Board board, Regrouping* plan, int index, double by_size, double noise
) noexcept nogil:
    """Add a batch's jobs to the list, which stays sorted: long and large jobs first."""
    cdef const Batch* batch = &board.batches[index]
    cdef const Needs* needs
    cdef int place, job = batch.first_job
    cdef double priority
    if plan.job_count + batch.needs.jobs > MAX_LOOSE:
        return
    for place in range(plan.bin_count):
        if plan.bins[place].index == index:
            return
    _add_bin(board, plan, index, batch.machine, batch.start)
    while job != NONE:
        needs, place = &board.shop.needs[job], plan.job_count
        priority = needs.length * (1 + noise * uniform(&board.random))
        priority *= 1 + 2 * by_size * needs.size / board.shop.largest_capacity
        while place > 0 and plan.priority[place - 1] < priority:
            plan.jobs[place], plan.priority[place] = plan.jobs[place - 1], plan.priority[place - 1]
            place -= 1
        plan.jobs[place], plan.priority[place] = job, priority
        plan.job_count += 1
        job = board.seats[job].next_job


cdef inline void _add_bin(
    Board board, Regrouping* plan, int index, int machine, int start
) noexcept nogil:
    """At a random place in the order."""
    cdef int place = below(&board.random, plan.bin_count + 1)
    plan.bins[plan.bin_count] = plan.bins[place]
    plan.bins[place].index, plan.bins[place].machine = index, machine
    plan.bins[place].start, plan.bins[place].needs.jobs = start, 0
    plan.bin_count += 1


cdef bint _first_fit(Board board, Regrouping* plan) noexcept nogil:
    """Half the time, a job joins only a batch that can stay about where it is."""
    cdef bint stays = below(&board.random, 2)
    cdef int entry, place, job
    cdef Bin* bin
    cdef Needs joined
    for entry in range(plan.job_count):
        job = plan.jobs[entry]
        for place in range(plan.bin_count):
            bin, joined = &plan.bins[place], board.shop.needs[job]
            if stays and not joined.release - 1 <= bin.start <= board.last_start(&joined) + 1:
                continue
            if bin.needs.jobs:
                combine(&joined, &bin.needs)
            if (
                agree(&joined, board.shop.capacity[bin.machine])
                and board.shop.eligible[job, bin.machine]
                and board.last_start(&joined) >= joined.release
            ):
                bin.needs, plan.home[entry] = joined, place
                break
        else:
            return False
    return True


cdef bint _carry_out(Board board, Regrouping* plan) noexcept nogil:
    cdef int entry, place, fresh = NONE
    cdef Bin* bin
    for entry in range(plan.job_count):
        bin = &plan.bins[plan.home[entry]]
        if bin.index == NONE:
            bin.index, fresh = board.open_batch(), plan.home[entry]
        if board.seats[plan.jobs[entry]].batch != bin.index:
            board.reseat(plan.jobs[entry], bin.index)
    # The last bins are the emptiest, and the time that they give up is of use to the first.
    for place in range(plan.bin_count - 1, -1, -1):
        bin = &plan.bins[place]
        if place != fresh and bin.index != NONE and not refit(board, bin.index):
            return False
    if fresh == NONE:
        return True
    bin = &plan.bins[fresh]
    board.gather_needs(bin.index)
    return insert_on(board, bin.index, bin.machine, bin.start)
