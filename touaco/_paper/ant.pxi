# How an ant of either colony builds a schedule.
#
# Scores are divided by the common pheromone level, so a start without a mark scores just its
# weight. An ant therefore visits the few marks one by one, and asks its colony about all other
# starts at once.

cimport cython
from libc.math cimport pow
from libc.string cimport memmove

from touaco._problem.costs cimport Costs
from touaco._problem.view cimport NONE
from touaco._runtime.random cimport Random, uniform
from touaco._runtime.stop cimport Stop

import numpy as np

GAP = np.dtype([("begin", np.intc), ("end", np.intc)])


# Free slots, from `begin` up to `end`.
cdef struct Gap:
    int begin
    int end


@cython.final
cdef class Occupancy:
    """An ant's time line: which slots are taken, and the gaps between them."""

    cdef int length, makespan, gap_count
    cdef int[::1] owner  # by slot: the item that opened the batch there, or NONE
    cdef Gap[::1] gaps  # in order of time, and all inside `length`

    def __init__(self, int items, int horizon):
        self.owner = np.full(horizon, NONE, np.intc)
        self.gaps = np.empty(items + 2, GAP)

    cdef void clear(self, int length) noexcept nogil:
        _fill(&self.owner[0], self.makespan, NONE)
        self.length, self.makespan = length, 0
        self.gaps[0], self.gap_count = Gap(0, length), 1

    cdef void occupy(self, int item, int start, int length) noexcept nogil:
        """Open a batch in a free window, which may reach past the time line's end."""
        _fill(&self.owner[start], length, item)
        self.makespan = max(self.makespan, start + length)
        if start >= self.length:
            return
        cdef int index = self.gap_from(start)
        cdef Gap* gap = &self.gaps[index]
        cdef Gap before = Gap(gap.begin, start), after = Gap(start + length, gap.end)
        cdef int parts = (before.begin < before.end) + (after.begin < after.end)
        if parts != 1:
            memmove(gap + parts, gap + 1, (self.gap_count - index - 1) * sizeof(Gap))
            self.gap_count += parts - 1
        if before.begin < before.end:
            gap[0] = before
        if after.begin < after.end:
            gap[parts - 1] = after

    cdef inline bint is_free(self, int start, int length) noexcept nogil:
        # Items come longest first, so no batch is short enough to hide between the two ends.
        return (
            (start + length <= self.length)
            and (self.owner[start] & self.owner[start + length - 1]) == NONE
        )

    cdef inline int gap_from(self, int slot) noexcept nogil:
        """The gap that holds the slot, or else the next one. O(log gaps)."""
        cdef int low = 0, count = self.gap_count, half
        while count > 1:
            half = count >> 1
            low += half * (self.gaps[low + half - 1].end <= slot)
            count -= half
        return low + (count > 0 and self.gaps[low].end <= slot)


cdef inline void _fill(int* slots, int count, int value) noexcept nogil:
    cdef int index
    for index in range(count):
        slots[index] = value


cdef class Ant:
    """The working memory of one thread, which walks for one ant after another."""

    cdef const int[::1] length
    cdef Costs costs
    cdef int least_makespan, horizon
    cdef double alpha, beta, q0
    cdef Pheromone pheromone
    cdef Stop stop

    # The walk under way.
    cdef Occupancy taken
    cdef Random random
    cdef int* start
    cdef double haste  # the weight of the makespan's table; the cost's table has the rest
    cdef double cap  # no start weighs more for the present item

    def __init__(self, problem, colony, length, int least, Pheromone tau, Stop stop):
        self.length, self.costs = length, problem.costs
        self.least_makespan, self.horizon = least, problem.room[0, 0]
        self.alpha, self.beta, self.q0 = colony.alpha, colony.beta, colony.q0
        self.pheromone, self.stop, self.cap = tau, stop, 1
        self.taken = Occupancy(len(length), self.horizon)

    cdef int walk(self, double* total) noexcept nogil:
        """Place every item, and return the makespan: 0 past the horizon, or after a stop."""
        cdef double spread = <double>self.horizon / self.least_makespan, cost = 0
        cdef int item, start, end
        self.haste = uniform(&self.random)
        self.taken.clear(<int>(self.least_makespan * pow(spread, 1 - self.haste) + 0.5))
        for item in range(self.length.shape[0]):
            if self.stop.raised:
                return 0
            self.prepare(item)
            start = _best(self, item) if uniform(&self.random) < self.q0 else _draw(self, item)
            if start == NONE:
                start = self.taken.makespan
            end = start + self.length[item]
            if end > self.horizon:
                return 0
            self.start[item] = start
            if self.taken.owner[start] == NONE:
                self.taken.occupy(item, start, self.length[item])
                cost += self.costs.run(0, NONE, start, self.length[item])
        total[0] = cost
        return self.taken.makespan

    # The two colonies differ in the next five methods, which all leave the pheromone out.
    cdef void prepare(self, int item) noexcept nogil:
        """Take note of where the last item went, and get ready for this one."""

    cdef double weight(self, int item, int start) noexcept nogil:
        """Zero if the start is no candidate."""

    cdef void consider_heaviest(self, int item, Choice* best) noexcept nogil:
        """Let the candidate with the most weight compete with `best`."""

    cdef double total_weight(self, int item) noexcept nogil:
        """The sum over all candidates."""

    cdef int spin(self, int item, double goal) noexcept nogil:
        """The candidate at which the running sum of weights passes `goal`, or else the last."""


cdef inline double _boost(Ant ant, const Mark* mark) noexcept nogil:
    cdef double level = ant.haste * mark.level[MAKESPAN] + (1 - ant.haste) * mark.level[COST]
    return power(level / ant.pheromone.common, ant.alpha)


cdef int _best(Ant ant, int item) noexcept nogil:
    cdef Choice best = Choice(NONE, 0)
    cdef const Mark* mark
    cdef Py_ssize_t index
    cdef double boost, weight
    for index in range(ant.pheromone.first[item], ant.pheromone.first[item + 1]):
        mark = &ant.pheromone.marks[index]
        boost = _boost(ant, mark)
        if boost * ant.cap > best.score:
            weight = ant.weight(item, mark.start)
            if weight > 0:
                consider(&best, mark.start, weight * boost)
    ant.consider_heaviest(item, &best)
    return best.start


cdef int _draw(Ant ant, int item) noexcept nogil:
    """The wheel holds what the marks add to their starts' weights, and then all the weights."""
    cdef Py_ssize_t first = ant.pheromone.first[item], last = ant.pheromone.first[item + 1], index
    cdef double share = uniform(&ant.random), total = ant.total_weight(item), added = 0
    if total == 0:
        return NONE
    for index in range(first, last):
        added += _added(ant, item, &ant.pheromone.marks[index])
    cdef double goal = share * (added + total)
    if goal < added:
        for index in range(first, last):
            goal -= _added(ant, item, &ant.pheromone.marks[index])
            if goal < 0:
                return ant.pheromone.marks[index].start
    return ant.spin(item, max(goal - added, 0))


cdef inline double _added(Ant ant, int item, const Mark* mark) noexcept nogil:
    return ant.weight(item, mark.start) * max(_boost(ant, mark) - 1, 0)
