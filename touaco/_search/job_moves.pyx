"""Random moves of jobs between batches. Each returns false if it failed, and must be undone."""

from touaco._problem.view cimport NONE, Needs, agree, combine
from touaco._runtime.random cimport below, uniform
from touaco._search.batch_moves cimport insert_anywhere, insert_on
from touaco._search.placing cimport Vacancy, lift, refill
from touaco._search.solution cimport Batch

cdef enum:
    MAX_BINS = 5
    MAX_LOOSE = 24


cdef bint transfer(Solution solution, int job, int partner) noexcept nogil:
    """Move a job to its partner's batch. If need be the partner makes room: it goes to the job's
    batch, to a third one, or to a new one.
    """
    cdef int source = solution.jobs[job].batch, target = solution.jobs[partner].batch, third
    if source == target:
        return False
    if _can_join(solution, job, target, NONE) and below(&solution.random, 4):
        solution.move_job(job, target)
        return _refit(solution, source) and _refit(solution, target)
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
    if not (_refit(solution, source) and _refit(solution, target)):
        return False
    if solution.batches[third].machine == NONE:
        return _insert_new(solution, third, target)
    return third == source or _refit(solution, third)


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
    return _refit(solution, source) and _insert_new(solution, fresh, source)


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


cdef bint _refit(Solution solution, int index) noexcept nogil:
    """Bring a batch into line with its changed jobs, in place where the rules allow."""
    cdef Batch* batch = &solution.batches[index]
    cdef Needs before = batch.needs
    cdef Vacancy vacancy
    if batch.first_job == NONE:
        vacancy = lift(solution, index)
        solution.close_batch(index)
        return refill(solution, &vacancy, NONE)
    solution.gather_needs(index)
    cdef Needs needs = batch.needs
    cdef int machine = batch.machine
    cdef bint suits = solution.suits(index, machine)
    if (
        suits
        and needs.length == before.length
        and needs.release == before.release
        and solution.problem.due(&needs, machine) == solution.problem.due(&before, machine)
        and (needs.max_length == before.max_length or not solution.problem.limits_stays)
        and (needs.family == before.family or not solution.problem.costs.has_setups)
    ):
        return True
    batch.needs = before  # what its place was made for
    vacancy = lift(solution, index)
    batch.needs = needs
    if suits and (
        needs.release <= batch.start <= solution.last_start(&needs) or below(&solution.random, 2)
    ):
        return refill(solution, &vacancy, index)
    return refill(solution, &vacancy, NONE) and insert_anywhere(solution, index, &vacancy)


cdef bint _insert_new(Solution solution, int index, int origin) noexcept nogil:
    cdef Vacancy near
    near.machine, near.begin = solution.batches[origin].machine, solution.batches[origin].start
    solution.gather_needs(index)
    return insert_anywhere(solution, index, &near)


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


cdef bint regroup(Solution solution, int job) noexcept nogil:
    """Pack the jobs of a few batches anew. One job at a time, the way from one good batching to
    the next leads through bad ones.
    """
    cdef Regrouping plan
    cdef int machine, _
    cdef double by_size = uniform(&solution.random), noise = uniform(&solution.random)
    plan.bin_count = plan.job_count = 0
    _loosen(solution, &plan, solution.jobs[job].batch, by_size, noise)
    for _ in range(1 + below(&solution.random, MAX_BINS - 2)):
        _loosen(solution, &plan, _neighbour(solution, job), by_size, noise)
    if plan.bin_count < 2:
        return False
    if below(&solution.random, 3) == 0:
        machine = below(&solution.random, solution.problem.machines)
        _add_bin(solution, &plan, NONE, machine, plan.bins[0].start)
    solution.work += 2 * plan.job_count
    return _first_fit(solution, &plan) and _carry_out(solution, &plan)


cdef inline int _neighbour(Solution solution, int job) noexcept nogil:
    cdef int partner = solution.problem.similar_job(job, &solution.random)
    if solution.problem.needs[partner].family != solution.problem.needs[job].family:
        partner = solution.problem.similar_job(job, &solution.random)
    return solution.jobs[partner].batch


cdef void _loosen(
    Solution solution, Regrouping* plan, int index, double by_size, double noise
) noexcept nogil:
    """Add a batch's jobs to the list, which stays sorted: long and large jobs first."""
    cdef const Batch* batch = &solution.batches[index]
    cdef const Needs* needs
    cdef int place, job = batch.first_job
    cdef double priority
    if plan.job_count + batch.needs.jobs > MAX_LOOSE:
        return
    for place in range(plan.bin_count):
        if plan.bins[place].index == index:
            return
    _add_bin(solution, plan, index, batch.machine, batch.start)
    while job != NONE:
        needs, place = &solution.problem.needs[job], plan.job_count
        priority = needs.length * (1 + noise * uniform(&solution.random))
        priority *= 1 + 2 * by_size * needs.size / solution.problem.largest_capacity
        while place > 0 and plan.priority[place - 1] < priority:
            plan.jobs[place], plan.priority[place] = plan.jobs[place - 1], plan.priority[place - 1]
            place -= 1
        plan.jobs[place], plan.priority[place] = job, priority
        plan.job_count += 1
        job = solution.jobs[job].next_job


cdef inline void _add_bin(
    Solution solution, Regrouping* plan, int index, int machine, int start
) noexcept nogil:
    """At a random place in the order."""
    cdef int place = below(&solution.random, plan.bin_count + 1)
    plan.bins[plan.bin_count] = plan.bins[place]
    plan.bins[place].index, plan.bins[place].machine = index, machine
    plan.bins[place].start, plan.bins[place].needs.jobs = start, 0
    plan.bin_count += 1


cdef bint _first_fit(Solution solution, Regrouping* plan) noexcept nogil:
    """Half the time, a job joins only a batch that can stay about where it is."""
    cdef bint stays = below(&solution.random, 2)
    cdef int entry, place, job
    cdef Bin* bin
    cdef Needs joined
    for entry in range(plan.job_count):
        job = plan.jobs[entry]
        for place in range(plan.bin_count):
            bin, joined = &plan.bins[place], solution.problem.needs[job]
            if stays and not joined.release - 1 <= bin.start <= solution.last_start(&joined) + 1:
                continue
            if bin.needs.jobs:
                combine(&joined, &bin.needs)
            if (
                agree(&joined, solution.problem.capacity[bin.machine])
                and solution.problem.eligible[job, bin.machine]
                and solution.last_start(&joined) >= joined.release
            ):
                bin.needs, plan.home[entry] = joined, place
                break
        else:
            return False
    return True


cdef bint _carry_out(Solution solution, Regrouping* plan) noexcept nogil:
    cdef int entry, place, fresh = NONE
    cdef Bin* bin
    for entry in range(plan.job_count):
        bin = &plan.bins[plan.home[entry]]
        if bin.index == NONE:
            bin.index, fresh = solution.open_batch(), plan.home[entry]
        if solution.jobs[plan.jobs[entry]].batch != bin.index:
            solution.move_job(plan.jobs[entry], bin.index)
    # The last bins are the emptiest, and the time that they give up is of use to the first.
    for place in range(plan.bin_count - 1, -1, -1):
        bin = &plan.bins[place]
        if place != fresh and bin.index != NONE and not _refit(solution, bin.index):
            return False
    if fresh == NONE:
        return True
    bin = &plan.bins[fresh]
    solution.gather_needs(bin.index)
    return insert_on(solution, bin.index, bin.machine, bin.start)
