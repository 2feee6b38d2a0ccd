# What the search knows of each step, and what steps ask of a batch when they share it.

cimport cython
from libc.stdint cimport int64_t, uint8_t

from touaco._problem.costs cimport NONE
from touaco._problem.view cimport Needs, ProblemView, combine
from touaco._runtime.random cimport Random, below, skewed

from weakref import WeakKeyDictionary

import numpy as np

cdef enum:
    MORE_SIZES = 3  # beside the first, which is in `Needs`
    NEVER = 1 << 29  # the duration of a step on a machine that cannot take it


cdef struct Contents:
    Needs needs
    int64_t more_sizes[MORE_SIZES]
    # The ranks of the temperatures that suit all steps.
    int coldest
    int hottest
    # With an unload after `all_late`, the late fees are `fee` and the `rate` for each slot from 0.
    int64_t all_late
    double fee
    double rate


cdef struct Link:
    int previous  # the step before it in its route, or NONE
    int following
    int min_wait  # these two bind it to the previous step
    int max_wait


cdef void* allocate(list buffers, Py_ssize_t count, Py_ssize_t size) except NULL:
    """Zeroed memory, which lives as long as the list."""
    cdef uint8_t[::1] memory = np.zeros(count * size + 1, np.uint8)
    buffers.append(memory)
    return &memory[0]


cdef inline bint may_share(const Contents* contents) noexcept nogil:
    """Sizes aside, since a batch may be overloaded at a penalty."""
    return (
        contents.needs.family != NONE
        and contents.needs.length <= contents.needs.max_length
        and contents.coldest <= contents.hottest
    )


@cython.final
cdef class Steps:
    """It never changes, so all threads share one."""

    cdef ProblemView problem
    cdef list buffers
    cdef int count, more_sizes
    cdef Contents* own  # by step, as are the links
    cdef Link* links
    cdef const int[:, ::1] duration_on
    cdef const int64_t[:, ::1] capacities
    cdef const double[:, ::1] per_capacity
    cdef double per_slot  # the share of a usual batch's length
    cdef const int[::1] old_machine, old_start
    cdef double move_fee
    # A hot loop may skip what no step has.
    cdef bint has_routes, has_fees, has_extras, depends_on_machine
    # The machines that can take a step are `machines[first_machine[step]:first_machine[step + 1]]`.
    cdef const int[::1] machines, first_machine
    # The steps in a few orders, each by family first; each step's place there, and its family's.
    cdef const int[:, ::1] orders, rank
    cdef const int[::1] family_begin, family_end

    def __init__(self, problem):
        self.problem, self.buffers, self.count = problem.view, [], problem.steps
        eligible = problem.eligible.astype(bool)
        self.duration_on = durations = np.where(eligible, problem.duration_on, NEVER)
        self.machines = np.nonzero(eligible)[1].astype(np.intc)
        self.first_machine = np.append(0, eligible.sum(axis=1).cumsum()).astype(np.intc)
        self.capacities = problem.sizes.capacities
        self.per_capacity = 1 / problem.sizes.capacities.clip(1)
        self.per_slot, self.more_sizes = 1 / problem.duration.mean(), self.capacities.shape[1] - 1
        self.depends_on_machine = (durations != problem.duration[:, None]).any()
        self.has_routes = ((problem.previous != NONE) | (problem.max_wait < problem.slots)).any()
        self.has_fees = (problem.soft_due < problem.slots).any()
        self.has_extras = self.more_sizes or problem.temperature[:, 0].any()
        self.old_machine, self.old_start = problem.old_machine, problem.old_start
        self.move_fee = problem.move_fee
        self._describe(problem)
        self._sort(problem)

    cdef _describe(self, problem):
        cdef const int64_t[:, ::1] sizes = problem.sizes.vectors
        cdef const int[:, ::1] temperature = problem.temperature
        cdef const int[::1] previous = problem.previous
        cdef const int[::1] min_wait = problem.min_wait, max_wait = problem.max_wait
        cdef int step, size
        cdef Contents* own
        self.own = <Contents*>allocate(self.buffers, self.count, sizeof(Contents))
        self.links = <Link*>allocate(self.buffers, self.count, sizeof(Link))
        for step in range(self.count):
            own, late = &self.own[step], self.problem.costs.lateness[step]
            own.needs = self.problem.needs[step]
            own.coldest, own.hottest = temperature[step, 0], temperature[step, 1]
            for size in range(self.more_sizes):
                own.more_sizes[size] = sizes[step, size + 1]
            if late.fee or late.rate:
                own.all_late, own.rate = late.due, late.rate
                own.fee = late.fee - late.rate * late.due
            self.links[step] = Link(previous[step], NONE, min_wait[step], max_wait[step])
            if previous[step] != NONE:
                self.links[previous[step]].following = step

    cdef _sort(self, problem):
        family, due = problem.family, np.minimum(problem.due, problem.soft_due)
        middle, warmth = problem.release + due, problem.temperature[:, 0]
        orders = [np.lexsort((middle, problem.duration, warmth, family))]
        if np.ptp(middle):
            orders.append(np.lexsort((middle, warmth, family)))
        self.orders, self.rank = np.array(orders, np.intc), np.argsort(orders).astype(np.intc)
        self.family_begin = np.searchsorted(np.sort(family), family).astype(np.intc)
        self.family_end = np.searchsorted(np.sort(family), family, "right").astype(np.intc)

    cdef inline void begin(self, Contents* contents, int step, int machine) noexcept nogil:
        contents[0] = self.own[step]
        if self.depends_on_machine:
            contents.needs.length = self.duration_on[step, machine]

    cdef inline void add(self, Contents* contents, int step, int machine) noexcept nogil:
        cdef const Contents* own = &self.own[step]
        cdef int size
        combine(&contents.needs, &own.needs)
        if self.depends_on_machine:
            contents.needs.length = max(contents.needs.length, self.duration_on[step, machine])
        if self.has_fees:
            contents.all_late = max(contents.all_late, own.all_late)
            contents.fee, contents.rate = contents.fee + own.fee, contents.rate + own.rate
        if self.has_extras:
            contents.coldest = max(contents.coldest, own.coldest)
            contents.hottest = min(contents.hottest, own.hottest)
            for size in range(self.more_sizes):
                contents.more_sizes[size] += own.more_sizes[size]

    cdef inline double overload(self, const Contents* contents, int machine) noexcept nogil:
        """As a share of the machine's capacities."""
        cdef double share = self.excess(contents.needs.size, machine, 0)
        cdef int size
        for size in range(self.more_sizes):
            share += self.excess(contents.more_sizes[size], machine, size + 1)
        return share

    cdef inline double excess(self, int64_t size, int machine, int which) noexcept nogil:
        return max(size - self.capacities[machine, which], 0) * self.per_capacity[machine, which]

    cdef inline bint has_moved(self, int step, int machine, int start) noexcept nogil:
        """Whether a replan that has the step there pays the move fee."""
        if self.old_start[step] == NONE:
            return False
        return start != self.old_start[step] or machine != self.old_machine[step]

    cdef inline int any_machine(self, int step, Random* random) noexcept nogil:
        cdef int first = self.first_machine[step]
        return self.machines[first + below(random, self.first_machine[step + 1] - first)]

    cdef inline int partner(self, int step, Random* random) noexcept nogil:
        """Another step of its family, more likely one of like duration or times; or itself."""
        cdef int begin = self.family_begin[step], count = self.family_end[step] - begin
        cdef int order = below(random, self.rank.shape[0])
        cdef int distance = 1 + 4 * skewed(random, count // 4 + 1) + below(random, 4)
        cdef int rank = self.rank[order, step] + (distance if below(random, 2) else -distance)
        if not begin <= rank < begin + count:
            rank = begin + below(random, count)
        return self.orders[order, rank]


_KNOWN = WeakKeyDictionary()


def steps_of(problem):
    """Made once for each problem."""
    if (steps := _KNOWN.get(problem)) is None:
        _KNOWN[problem] = steps = Steps(problem)
    return steps
