"""B-PACO's ant: a batch takes a free window, best a cheap one in a stretch that it fills.

A stretch is the part of a gap inside one price period; all its starts fit equally well. A binary
tree over the periods tallies the weights. It is built anew for each length of batch, and mended
around each batch that is placed.
"""

cimport cython
from libc.string cimport memcpy, memset

from touaco._paper.ant cimport Ant
from touaco._paper.start_weights cimport StartWeights, Tally, merged, scaled
from touaco._paper.occupancy cimport Gap
from touaco._paper.score cimport Choice, consider, lowest_tie

import numpy as np

from touaco._paper.start_weights import TALLY


# A stretch of `width` slots. The present batch may start in it from `begin` up to `end`.
cdef struct Stretch:
    int period
    int width
    int begin
    int end


# The search for a start: where the running sum passes `goal`, or the first that weighs as much.
cdef struct Search:
    bint by_sum
    double goal


@cython.final
cdef class BatchAnt(Ant):
    cdef StartWeights weights
    cdef Tally[::1] tree  # node n has the children 2n and 2n + 1; period p is node leaves + p
    cdef int leaves
    cdef int[::1] only_width  # by period: that of its one stretch with starts, or 0 for several
    cdef int span, kind  # the present batch's length and kind

    def __init__(self, inputs, pheromone, stop, StartWeights weights):
        super().__init__(inputs, pheromone, stop)
        self.weights, periods = weights, len(weights.width)
        self.tree = np.empty(2 << periods.bit_length(), TALLY)
        self.only_width = np.empty(periods, np.intc)

    cdef void prepare(self, int batch) noexcept nogil:
        cdef int begin = 0, end = self.taken.length
        if batch == 0:
            self._plant()
        elif self.length[batch] == self.span:
            begin = max(self.start[batch - 1] - self.span + 1, 0)
            end = min(self.start[batch - 1] + self.span, end)
        self.span, self.kind = self.length[batch], self.weights.kind[batch]
        if begin < end:
            self._tally_periods(self.weights.period[begin], self.weights.period[end - 1])
            self._tally_above(self.weights.period[begin], self.weights.period[end - 1])
        self.ceiling = self.tree[1].top

    cdef double weight(self, int batch, int start) noexcept nogil:
        if not self.taken.is_free(start, self.span):
            return 0
        cdef int period = self.weights.period[start], width = self.only_width[period]
        if width == 0:
            width = self._stretch(self.taken.gaps[self.taken.gap_from(start)], period).width
        return self.weights.fit(width, self.span) * self.weights.cheap(start, self.span)

    cdef void consider_heaviest(self, int batch, Choice* best) noexcept nogil:
        cdef double top = self.tree[1].top
        if top > 0 and top >= lowest_tie(best.score):
            consider(best, self._find(Search(False, lowest_tie(top))), top)

    cdef double total_weight(self, int batch) noexcept nogil:
        return self.tree[1].total

    cdef int spin(self, int batch, double goal) noexcept nogil:
        return self._find(Search(True, goal))

    cdef inline Stretch _stretch(self, Gap gap, int period) noexcept nogil:
        cdef int begin = max(gap.begin, self.weights.edge[period])
        cdef int end = min(gap.end, self.weights.edge[period + 1])
        return Stretch(period, end - begin, begin, min(end, gap.end - self.span + 1))

    cdef inline Tally _tally(self, Stretch stretch) noexcept nogil:
        cdef Tally cheap = self.weights.cheap_between(
            stretch.period, stretch.begin, stretch.end, self.span, self.kind
        )
        return scaled(cheap, self.weights.fit(stretch.width, self.span))

    cdef inline void _plant(self) noexcept nogil:
        """An empty tree, just large enough for this ant's time line."""
        self.leaves = 1
        while self.leaves <= self.weights.period[self.taken.length - 1]:
            self.leaves *= 2
        memset(&self.tree[0], 0, 2 * self.leaves * sizeof(Tally))

    cdef inline void _tally_periods(self, int first, int last) noexcept nogil:
        cdef int index, end = self.weights.edge[last + 1]
        cdef Gap gap
        memset(&self.tree[self.leaves + first], 0, (last + 1 - first) * sizeof(Tally))
        for index in range(self.taken.gap_from(self.weights.edge[first]), self.taken.gap_count):
            gap = self.taken.gaps[index]
            if gap.begin >= end:
                break
            if gap.end - gap.begin >= self.span:
                self._tally_gap(
                    gap,
                    max(first, self.weights.period[gap.begin]),
                    min(last, self.weights.period[gap.end - self.span]),
                )

    cdef inline void _tally_gap(self, Gap gap, int period, int last) noexcept nogil:
        cdef Tally* leaf = &self.tree[self.leaves]
        cdef const Tally* untouched
        cdef Stretch stretch
        cdef int count
        while period <= last:
            stretch = self._stretch(gap, period)
            self.only_width[period] = stretch.width * (leaf[period].top == 0)
            leaf[period] = merged(leaf[period], self._tally(stretch))
            period += 1
            # The periods between the gap's two ends are as on an empty time line.
            count = min(last, <int>self.weights.untouched.shape[1]) - period
            if count > 0:
                untouched = &self.weights.untouched[self.kind, period]
                memcpy(&leaf[period], untouched, count * sizeof(Tally))
                memcpy(&self.only_width[period], &self.weights.width[period], count * sizeof(int))
                period += count

    cdef inline void _tally_above(self, int first, int last) noexcept nogil:
        cdef Tally* tree = &self.tree[0]
        cdef Py_ssize_t low = self.leaves + first, high = self.leaves + last, node
        while low > 1:
            low, high = low >> 1, high >> 1
            for node in range(low, high + 1):
                tree[node] = merged(tree[2 * node], tree[2 * node + 1])

    # Each step of a search settles for its last candidate, should rounding carry it past them all.

    cdef int _find(self, Search search) noexcept nogil:
        cdef int node = 1
        while node < self.leaves:
            node *= 2
            if self.tree[node + 1].total > 0 and not _ends_in(&search, self.tree[node]):
                node += 1
        return self._find_in_period(search, node - self.leaves)

    cdef inline int _find_in_period(self, Search search, int period) noexcept nogil:
        cdef Stretch stretch
        cdef int index, last = 0
        for index in range(self.taken.gap_from(self.weights.edge[period]), self.taken.gap_count):
            if self.taken.gaps[index].begin >= self.weights.edge[period + 1]:
                break
            stretch = self._stretch(self.taken.gaps[index], period)
            if stretch.begin < stretch.end:
                last = stretch.end - 1
                if _ends_in(&search, self._tally(stretch)):
                    return self._find_in_stretch(search, stretch)
        return last

    cdef inline int _find_in_stretch(self, Search search, Stretch stretch) noexcept nogil:
        cdef int start = stretch.begin
        cdef int alike = self.weights.count_inside(stretch.period, start, stretch.end, self.span)
        cdef double fit = self.weights.fit(stretch.width, self.span)
        cdef double weight = fit * self.weights.inside[stretch.period]
        if alike > 0 and _ends_in(&search, Tally(alike * weight, weight)):
            return start + <int>min(search.goal / weight, alike - 1) if search.by_sum else start
        for start in range(stretch.begin + alike, stretch.end - 1):
            weight = fit * self.weights.cheap(start, self.span)
            if _ends_in(&search, Tally(weight, weight)):
                return start
        return stretch.end - 1


cdef inline bint _ends_in(Search* search, Tally tally) noexcept nogil:
    """Whether the start is among these; if not, the search moves past them."""
    if not search.by_sum:
        return tally.top >= search.goal
    if search.goal < tally.total:
        return True
    search.goal -= tally.total
    return False
