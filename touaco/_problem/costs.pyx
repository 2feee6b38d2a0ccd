"""What runs, pauses, set-ups and lateness cost. Every solver and every bound asks here."""

cimport cython

from touaco._problem.pauses cimport Choice

import numpy as np

SUM = np.dtype([("high", np.double), ("low", np.double)])


def running_sums(const double[::1] terms):
    """The sums of the first 0 to n terms."""
    cdef Sum[::1] sums = np.zeros(terms.shape[0] + 1, SUM)
    cdef Sum total
    cdef Py_ssize_t index
    with nogil:
        for index in range(terms.shape[0]):
            total = _two_sum(sums[index].high, terms[index])
            sums[index + 1] = _two_sum(total.high, total.low + sums[index].low)
    return sums.base


cdef inline Sum _two_sum(double one, double other) noexcept nogil:
    """Knuth's: `low` is exactly what `high` rounded off."""
    cdef double high = one + other, taken = high - one
    return Sum(high, (one - (high - taken)) + (other - taken))


@cython.final
cdef class Costs:
    """The arguments of each method are broadcast to one row."""

    def __init__(self, problem):
        ovens = problem.ovens
        self.meter = meter = running_sums(problem.price * problem.hours(1))
        self.pauses, self.lateness = Pauses(problem, meter), problem.lateness
        self.unloads, self.pause_steps = problem.unload, self.pauses.step_costs
        self.steps, self.profile, self.recipe = ovens.steps, ovens.profile, ovens.recipe
        self.setup_time, self.setup_cost = ovens.setup_time, ovens.setup_cost
        self.mode, self.last_family = ovens.mode, ovens.last_family
        self.changeover = self.least_pauses = ovens.changeover.astype(np.intc)
        self.has_profiles = len(ovens.steps) > problem.machines
        self.has_setups, self.has_links = ovens.have_setups.any(), ovens.have_links.any()
        self.first_ready = self.first_readies = np.zeros(problem.machines, np.intc)
        cdef int machine
        for machine in np.flatnonzero(ovens.rest_count):
            is_ready = np.isfinite(self.pauses.firsts[machine])
            self.first_ready[machine] = np.append(is_ready, True).argmax()

    def energy(self, begin, end):
        """What one kW costs."""
        return _price(self, ENERGY, begin, end)

    def runs(self, machine, start, end, family=NONE):
        return _price(self, RUN, machine, family, start, end)

    def late_fees(self, job, unload):
        return _price(self, LATE_FEE, job, unload)

    def links(self, machine, before, end, after, start):
        """From a batch of one family to one of another. An `end` of -1 stands for none before."""
        return _price(self, LINK, machine, before, end, after, start)

    def set_ups(self, machine, before, after, start):
        return _price(self, SET_UP, machine, before, after, start)

    def shutdowns(self, machine, end):
        return _price(self, SHUTDOWN, machine, end)

    def setup_slots(self, machine, before, after):
        return _price(self, SETUP_SLOTS, machine, before, after).astype(np.intc)

    def setup_fees(self, machine, before, after):
        return _price(self, SETUP_FEE, machine, before, after)

    def rests(self, machine, before, end, after, start):
        """For each of those `links`: its rest, and the starts of cooling and warming; or -1."""
        cdef const int[:, ::1] links = _rows(machine, before, end, after, start)
        cdef int[:, ::1] rests = np.full((links.shape[0], 3), NONE, np.intc)
        cdef const int* row
        cdef Choice choice
        cdef Py_ssize_t at
        with nogil:
            for at in range(links.shape[0]):
                row = &links[at, 0]
                if self.pauses.rest_count[row[0]]:
                    choice = self.pauses.choose(
                        row[0], row[2], row[4] - self.setup(row[0], row[1], row[3]).slots
                    )
                    rests[at, 0] = choice.rest
                    rests[at, 1], rests[at, 2] = choice.cooling, choice.warming
        return rests.base


cdef enum Item:
    ENERGY, RUN, LATE_FEE, LINK, SET_UP, SETUP_SLOTS, SETUP_FEE, SHUTDOWN


def _rows(*columns):
    rows = np.empty((np.broadcast(*columns).size, len(columns)), np.intc)
    for index, column in enumerate(columns):
        rows[:, index] = column
    return rows


def _price(Costs costs, Item item, *columns):
    cdef const int[:, ::1] rows = _rows(*columns)
    cdef double[::1] priced = np.empty(rows.shape[0])
    cdef Py_ssize_t at
    with nogil:
        for at in range(rows.shape[0]):
            priced[at] = _price_one(costs, item, &rows[at, 0])
    return priced.base


cdef inline double _price_one(Costs costs, Item item, const int* row) noexcept nogil:
    if item == ENERGY:
        return per_kw(&costs.meter[0], row[0], row[1])
    if item == RUN:
        return costs.run(row[0], row[1], row[2], row[3] - row[2])
    if item == LATE_FEE:
        return costs.late_fee(row[0], row[1])
    if item == LINK:
        return costs.link(row[0], row[2], costs.setup(row[0], row[1], row[3]), row[4])
    if item == SET_UP:
        return costs.set_up(row[0], costs.setup(row[0], row[1], row[2]), row[3])
    if item == SETUP_SLOTS:
        return costs.setup(row[0], row[1], row[2]).slots
    if item == SETUP_FEE:
        return costs.setup(row[0], row[1], row[2]).cost
    return costs.shutdown(row[0], row[1])
