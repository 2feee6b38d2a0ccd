"""Simulated annealing of a solution for one deadline: first to be on time, then to be cheap."""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t, uint64_t

from touaco._problem.view cimport NONE
from touaco._runtime.random cimport accepts, allowed_rise, below, open_stream
from touaco._runtime.stop cimport Stop
from touaco._search.batch_moves cimport relocate, shift, swap, trade_windows
from touaco._search.drawing cimport Drawing
from touaco._search.job_moves cimport regroup, split, transfer
from touaco._search.placing cimport settle_all
from touaco._search.pricing cimport price_all, reprice
from touaco._search.solution cimport Solution

import numpy as np

cdef enum:
    STAGES = 64  # of the temperature
    MOVE_WORK = 6  # what drawing a move costs, in the units of `Solution.work`
    FOCUS_WORK = 256  # before turning to another batch that is late, crowded or wasteful
    RIVALS = 8  # batches, of which the most wasteful gets the focus

cpdef enum Move:
    RELOCATE, TRADE_WINDOWS, SPLIT, REGROUP, TRANSFER, SHIFT, SWAP

# How often each move is drawn. Jobs move only where two of them can share a batch.
BATCH_MOVES = {RELOCATE: 4, TRADE_WINDOWS: 3}
PLACING_MOVES = {SHIFT: 1, SWAP: 3}
JOB_MOVES = {SPLIT: 1, REGROUP: 10, TRANSFER: 7}
SITE_MOVES = {SHIFT: 3, SWAP: 3}


def reseed(Solution solution, uint64_t seed, uint64_t stream):
    solution.random = open_stream(seed, stream)


def reduce_cost(
    Solution solution, int deadline, int64_t work, double heat, double cold, double goal, Stop stop,
    bint keep_batches=False
):
    """Lower the cost of a solution that is on time. Ends early once the cost meets `goal`."""
    solution.deadline, solution.for_lateness = deadline, False
    solution.is_packed = not solution.problem.waiting_pays
    goal += solution.problem.tolerance
    _run(solution, None, keep_batches, work, cooling(heat, cold), goal, stop)


def reduce_lateness(
    Solution solution, int deadline, int64_t work, double heat, Stop stop, bint keep_batches=False
):
    """Search until every batch is on time, if it starts as early as it can. Returns the lateness
    that is left, and the work done.
    """
    solution.deadline, solution.for_lateness, solution.is_packed = deadline, True, True
    _run(solution, None, keep_batches, work, cooling(heat, heat / 8), 0, stop)
    return solution.totals.fault, solution.work


def search_site(
    Drawing drawing, int deadline, int64_t work, temperatures, double stress, Stop stop,
    bint keep_batches=False
):
    """Lower the cost and the site's penalty together. Returns the work done.

    With `stress` it only seeks room, until there is no penalty. After each temperature, the gauges
    that are still over weigh so much more, which drives the search out of a local minimum.
    """
    cdef Solution solution = drawing.solution
    solution.deadline, solution.for_lateness, solution.is_packed = deadline, False, False
    drawing.for_room, drawing.stress = stress > 0, stress
    _run(solution, drawing, keep_batches, work, temperatures, -INFINITY, stop)
    return solution.work


cdef _run(
    Solution solution, Drawing drawing, bint keep_batches, int64_t work,
    const double[::1] temperatures, double goal, Stop stop
):
    shares = BATCH_MOVES | JOB_MOVES if solution.problem.can_share else BATCH_MOVES
    shares = BATCH_MOVES | PLACING_MOVES if keep_batches else shares
    shares = shares if drawing is None else shares | SITE_MOVES
    cdef const int[::1] moves = np.repeat(list(shares), list(shares.values())).astype(np.intc)
    with nogil:
        _anneal(solution, drawing, moves, work, temperatures, goal, stop)


def cooling(double heat, double cold):
    """By stage. A narrow range is spent mostly near its cold end, and a wide one evenly by its
    logarithm. Roots, unlike powers, are the same on every machine.
    """
    if not heat > 0:
        return np.zeros(STAGES)
    temperatures = heat * cold / (cold + (heat - cold) * np.arange(STAGES) / STAGES)
    if heat > 16 * cold:
        factor = sqrt(sqrt(sqrt(sqrt(sqrt(sqrt(cold / heat))))))
        temperatures = heat * np.cumprod(np.full(STAGES, factor))
    temperatures[STAGES - 3:] *= 0.01
    return temperatures


cdef inline bint _is_done(Solution solution, Drawing drawing, double goal) noexcept nogil:
    if drawing is not None:
        return drawing.for_room and drawing.loads.over == 0
    return solution.totals.fault == 0 if solution.for_lateness else solution.totals.cost <= goal


cdef void _anneal(
    Solution solution, Drawing drawing, const int[::1] moves, int64_t work,
    const double[::1] temperatures, double goal, Stop stop
) noexcept nogil:
    cdef int stage, stages = temperatures.shape[0], focus = NONE
    cdef int64_t refocus = 0
    cdef double temperature
    cdef bint for_room = drawing is not None and drawing.for_room
    cdef bint for_cost = not (for_room or solution.for_lateness)
    if solution.is_packed:
        settle_all(solution)
    price_all(solution)
    solution.mark_all()
    solution.commit()
    solution.work = 0
    for stage in range(stages):
        temperature = temperatures[stage]
        while solution.work * stages < work * (stage + 1):
            if _is_done(solution, drawing, goal) or stop.raised:
                return
            if solution.work >= refocus and for_cost:
                focus, refocus = _wasteful_job(solution), solution.work + FOCUS_WORK
            elif solution.work >= refocus:
                focus = drawing.crowded_job() if for_room else _late_job(solution)
                refocus = solution.work + max(FOCUS_WORK, solution.problem.jobs)
            solution.work += MOVE_WORK
            if _try_move(solution, moves, focus) and _accepts(solution, drawing, temperature):
                solution.commit()
            else:
                solution.undo()
        if for_room:
            drawing.loads.stress_excesses(drawing.stress)


cdef inline bint _accepts(Solution solution, Drawing drawing, double temperature) noexcept nogil:
    if not reprice(solution):
        return False
    cdef double rise = solution.totals.cost - solution.saved_totals.cost
    if drawing is not None:
        rise = 0 if drawing.for_room else rise
        return drawing.follow(allowed_rise(&solution.random, temperature) - rise)
    if solution.for_lateness and solution.totals.fault == 0:
        return True
    return accepts(&solution.random, rise, temperature)


cdef inline bint _try_move(Solution solution, const int[::1] moves, int focus) noexcept nogil:
    cdef int job = below(&solution.random, solution.problem.jobs)
    if focus != NONE and below(&solution.random, 2):
        job = _job_ahead_of(solution, focus) if solution.for_lateness else focus
    cdef int index = solution.jobs[job].batch
    cdef int move = moves[below(&solution.random, moves.shape[0])]
    if move == RELOCATE:
        return relocate(solution, index)
    if move == TRADE_WINDOWS:
        return not solution.is_packed and trade_windows(solution, index)
    if move == SHIFT:
        return shift(solution, index)
    if move == SWAP:
        return swap(solution, index)
    if move == SPLIT:
        return split(solution, job)
    if move == REGROUP:
        return regroup(solution, job)
    return transfer(solution, job, solution.problem.similar_job(job, &solution.random))


cdef int _wasteful_job(Solution solution) noexcept nogil:
    """Of a few, the one whose run costs most above the prices of its jobs. NONE without prices."""
    cdef int chosen = NONE, rival, index, job, _
    cdef double most = -INFINITY, waste
    for _ in range(0 if solution.prices is None else RIVALS):
        rival = below(&solution.random, solution.problem.jobs)
        index = solution.jobs[rival].batch
        waste = solution.run_cost(index, solution.batches[index].start)
        job = solution.batches[index].first_job
        while job != NONE:
            waste, job = waste - solution.prices[job], solution.jobs[job].next_job
        solution.work += 1 + solution.batches[index].needs.jobs // 4
        if waste > most:
            chosen, most = rival, waste
    return chosen


cdef int _late_job(Solution solution) noexcept nogil:
    cdef int job = below(&solution.random, solution.problem.jobs)
    while solution.batches[solution.jobs[job].batch].fault == 0:
        job = (job + 1) % solution.problem.jobs
    return job


cdef int _job_ahead_of(Solution solution, int job) noexcept nogil:
    """A job of the same batch, or of one of the few before it, which delay it."""
    cdef int index = solution.jobs[job].batch
    while solution.is_batch(solution.batches[index].previous) and below(&solution.random, 4):
        index = solution.batches[index].previous
    job = solution.batches[index].first_job
    while solution.jobs[job].next_job >= 0 and below(&solution.random, 3):
        job = solution.jobs[job].next_job
    return job
