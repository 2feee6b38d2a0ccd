# B-PACO's ant: a batch takes a free window, best a cheap one in a stretch that it fills.
#
# A stretch is the part of a gap inside one price period; all its starts fit equally well. A binary
# tree over the periods tallies the weights. It is built anew for each length of batch, and mended
# around each batch that is placed.

cimport cython
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

import numpy as np

TALLY = np.dtype([("total", np.double), ("top", np.double)])


# The sum and the largest of some starts' weights.
cdef struct Tally:
    double total
    double top


cdef inline Tally merged(Tally one, Tally other) noexcept nogil:
    return Tally(one.total + other.total, max(one.top, other.top))


cdef inline Tally scaled(Tally tally, double factor) noexcept nogil:
    return Tally(factor * tally.total, factor * tally.top)


@cython.final
cdef class StartWeights:
    """All the weights that no ant changes. A start's weight is `cheap` times `fit`.

    `price` is by slot, from 0 for the lowest to 1 for the highest. The two tables cover as many
    of the early periods as fit in `cells` tallies each.
    """

    cdef double beta
    cdef int cycle  # the prices repeat after this many slots
    cdef const int[::1] edge  # by period, with one more for the end
    cdef const int[::1] width  # by period
    cdef const int[::1] period  # by slot
    cdef const double[::1] dearness  # the running sum of the prices
    cdef const double[::1] inside  # by period: `cheap` of any window that lies wholly in it
    cdef double[::1] fits  # by the difference in slots
    cdef const int[::1] kind  # by batch: which of the distinct lengths it has
    cdef Tally[:, ::1] onward  # [slot of the cycle, kind]: `cheap` from there to the period's end
    cdef Tally[:, ::1] untouched  # [kind, period]: the weights, where no batch is near

    def __init__(self, price, int cycle, length, double slot_hours, double beta, cells=2**21):
        changes = np.diff(price, prepend=np.nan) != 0
        edge = np.append(np.flatnonzero(changes), len(price)).astype(np.intc)
        distinct, kind = np.unique(length, return_inverse=True)
        self.beta, self.edge, self.width = beta, edge, np.diff(edge)
        self.cycle, self.kind = cycle, kind.astype(np.intc)
        self.period = np.cumsum(changes, dtype=np.intc) - 1
        self.dearness = np.append(0, np.cumsum(price))
        self.inside = (1 + price[changes]) ** -beta
        self.fits = np.empty(max(np.diff(edge).max(), distinct[len(distinct) - 1]))
        tabled = np.searchsorted(edge, cells // len(distinct), side="right") - 1
        self.onward = np.empty((min(edge[tabled], cycle), len(distinct)), TALLY)
        self.untouched = np.empty((len(distinct), tabled), TALLY)
        cdef const int[::1] lengths = distinct
        cdef int slots, period
        with nogil:
            for slots in range(self.fits.shape[0]):
                self.fits[slots] = weight_of(1 + slots * slot_hours, beta)
            for period in range(self.untouched.shape[1]):
                _tabulate(self, period, lengths)

    cdef inline double fit(self, int width, int length) noexcept nogil:
        return self.fits[abs(width - length)]

    cdef inline double cheap(self, int start, int length) noexcept nogil:
        cdef double dearness = self.dearness[start + length] - self.dearness[start]
        return power(length / (length + dearness), self.beta)

    cdef inline int count_inside(self, int period, int begin, int end, int length) noexcept nogil:
        """How many starts from `begin` up to `end` have their whole window in the period."""
        return max(min(end, self.edge[period + 1] - length + 1) - begin, 0)

    cdef inline Tally cheap_between(
        self, int period, int begin, int end, int length, int kind
    ) noexcept nogil:
        """The starts from `begin` up to `end`, all in one period."""
        cdef int row = begin % self.cycle
        if end == self.edge[period + 1] < self.period.shape[0] and row < self.onward.shape[0]:
            return self.onward[row, kind]
        cdef int alike = self.count_inside(period, begin, end, length), start
        cdef Tally tally = scaled(Tally(alike, alike > 0), self.inside[period])
        cdef double cheap
        for start in range(begin + alike, end):
            cheap = self.cheap(start, length)
            tally = merged(tally, Tally(cheap, cheap))
        return tally


cdef void _tabulate(StartWeights weights, int period, const int[::1] lengths) noexcept nogil:
    cdef int kind, length, start
    cdef double cheap
    cdef Tally tally
    for kind in range(lengths.shape[0]):
        length, tally = lengths[kind], Tally(0, 0)
        for start in range(weights.edge[period + 1] - 1, weights.edge[period] - 1, -1):
            cheap = weights.cheap(start, length) if start + length <= weights.period.shape[0] else 0
            tally = merged(tally, Tally(cheap, cheap))
            if start < weights.cycle:
                weights.onward[start, kind] = tally
        weights.untouched[kind, period] = scaled(tally, weights.fit(weights.width[period], length))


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

    def __init__(self, StartWeights weights, *terms):
        super().__init__(*terms)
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
        self.cap = self.tree[1].top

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
