"""All of B-PACO's weights that no ant changes. A start's weight is `cheap` times `fit`."""

cimport cython

from touaco._paper.score cimport weight_of

import numpy as np

TALLY = np.dtype([("total", np.double), ("top", np.double)])


@cython.final
cdef class StartWeights:
    """`price` is by slot, from 0 for the lowest to 1 for the highest.

    The two tables cover as many of the early periods as fit in `cells` tallies each.
    """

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
