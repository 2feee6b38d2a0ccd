# The move that deals the steps of two batches out anew.
#
# In well-filled batches hardly any blind trade fits. So this move tables every way to part a few of
# the steps, and draws one of those that fit by a quick guess at its cost.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from touaco._runtime.random cimport allowed_rise

cdef enum:
    MAX_LOOSE = 7
    MAX_LOOSE_OF_ONE = 4


# One of the two batches, and its steps that stay.
cdef struct Side:
    const Batch* batch
    int64_t size
    int64_t room
    int length
    double per_slot
    double rise  # at its present length


# The tables are by set of the loose steps, written as bits.
cdef struct Loose:
    int count
    int steps[MAX_LOOSE]
    double late_fees[MAX_LOOSE]  # what a step adds to them, if it changes sides
    int64_t size[1 << MAX_LOOSE]
    int length[1 << MAX_LOOSE]


cdef bint resplit(Solution solution, int step, bint roams) noexcept nogil:
    """If the step's batch `roams`, it is filled for a random machine, and then sent there."""
    cdef int partner = near_partner(solution, step), machine = NONE, at
    cdef int ours = solution.members[step].batch, theirs = solution.members[partner].batch
    if ours == theirs:
        return False
    cdef Loose loose
    cdef Side one, other
    loose.count = loose.size[0] = loose.length[0] = 0
    _loosen(solution, &loose, &one, step, &solution.batches[theirs], False)
    cdef int now = (1 << loose.count) - 1
    _loosen(solution, &loose, &other, partner, &solution.batches[ours], roams)
    if roams:
        machine = solution.steps.any_machine(step, &solution.random)
        _suppose_on(solution, &one, machine)
    cdef int chosen = _draw_parting(solution, &loose, &one, &other, now)
    for at in range(loose.count):
        if (chosen ^ now) >> at & 1:
            solution.move_step(loose.steps[at], ours if chosen >> at & 1 else theirs)
    if chosen == now or not refit(solution, theirs):
        return False
    return send(solution, ours, machine) if roams else refit(solution, ours)


cdef inline void _loosen(
    Solution solution, Loose* loose, Side* side, int step, const Batch* target, bint roams
) noexcept nogil:
    """Take up some steps of a batch that could ride in the `target`, from this one on."""
    cdef const Batch* batch = solution.batch_of(step)
    cdef const Needs* needs = &batch.contents.needs
    cdef const Needs* own
    cdef int most = min(loose.count + MAX_LOOSE_OF_ONE, MAX_LOOSE), half, at, _
    cdef int64_t room = max(solution.problem.capacity[batch.machine], needs.size)
    side[0] = Side(batch, 0, room, 0, batch.run / needs.length, batch.cost - batch.value)
    for _ in range(needs.count):
        own = &solution.steps.own[step].needs
        if loose.count < most and _could_ride(solution, step, target, roams):
            half = 1 << loose.count
            for at in range(half):
                loose.size[half + at] = loose.size[at] + own.size
                loose.length[half + at] = max(loose.length[at], own.length)
            loose.steps[loose.count], loose.late_fees[loose.count] = step, 0
            if solution.steps.has_fees and not roams:
                loose.late_fees[loose.count] = solution.costs.late_fee(
                    step, solution.unload(target)
                ) - solution.costs.late_fee(step, solution.unload(batch))
            loose.count += 1
        else:
            side.size, side.length = side.size + own.size, max(side.length, own.length)
        step = solution.next_around(batch, step)
    solution.work += needs.count // 2


cdef inline bint _could_ride(
    Solution solution, int step, const Batch* target, bint roams
) noexcept nogil:
    """Whether the step suits the batch at some time if that `roams`, and else about where it is."""
    cdef const Contents* own = &solution.steps.own[step]
    cdef int reach = own.needs.length
    cdef Window window = Window(own.needs.release, own.needs.due - target.contents.needs.length)
    if own.coldest > target.contents.hottest or own.hottest < target.contents.coldest:
        return False
    if roams:
        window.last = own.needs.due - reach
        return window.first <= target.latest and target.contents.needs.release <= window.last
    if solution.steps.duration_on[step, target.machine] == NEVER:
        return False
    if not window.first - reach <= target.start <= window.last + reach:
        return False
    if solution.steps.has_routes:
        window = route_window(solution, step, target.contents.needs.length)
    return window.first - reach <= target.start <= window.last + reach


cdef inline void _suppose_on(Solution solution, Side* side, int machine) noexcept nogil:
    cdef const Batch* batch = side.batch
    cdef const Needs* needs = &batch.contents.needs
    cdef double run = solution.costs.run(machine, needs.family, batch.start, needs.length)
    side.room, side.per_slot = solution.problem.capacity[machine], run / needs.length
    side.rise = run - batch.value - spared(solution, batch.next)


cdef inline int _draw_parting(
    Solution solution, const Loose* loose, const Side* one, const Side* other, int now
) noexcept nogil:
    """The set that goes to the first side; `now` if no other one promises enough."""
    cdef int everyone = (1 << loose.count) - 1, chosen = now, parting, at
    cdef int64_t most = one.room - one.size
    cdef int64_t least = loose.size[everyone] + other.size - other.room
    cdef double best = INFINITY, rise
    for parting in range(everyone + 1):
        if not least <= loose.size[parting] <= most or parting == now:
            continue
        rise = _guess_side(solution, one, loose.length[parting])
        rise += _guess_side(solution, other, loose.length[everyone ^ parting])
        for at in range(loose.count if solution.steps.has_fees else 0):
            rise += ((parting ^ now) >> at & 1) * loose.late_fees[at]
        if rise <= solution.allowed:
            rise -= allowed_rise(&solution.random, solution.temperature)
            if rise < best:
                chosen, best = parting, rise
    solution.work += 1 + everyone // 12
    return chosen


cdef inline double _guess_side(Solution solution, const Side* side, int length) noexcept nogil:
    """At what it adds to a batch, if the longest of its loose steps has this length."""
    cdef const Batch* batch = side.batch
    length = max(length, side.length)
    if length == 0:
        return -batch.value - spared(solution, batch.next)
    return side.rise + side.per_slot * (length - batch.contents.needs.length)
