# The shortest path through an oven's `Network`, for every deadline at once.
#
# A time is moved to the next edge between two periods as if the oven waited there in its state. So
# an arc also pays for that wait at its end, and gets back that at its start.

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np

cdef enum:
    STRETCH = 64


cdef struct Activity:
    int length
    int first  # It has so many starts from the `first`, one `every` so many slots.
    int count
    int every
    int span  # It leads over so many periods or, if it has two `spans`, over one more.
    int spans
    int row  # in `cost`, with one for each span
    int first_step
    int last_step
    int before  # the waits of the states from which and to which it leads
    int after


cdef struct Arc:
    int source
    int target
    int activity
    int span
    int back  # in `label`, from its target's period to its source
    int cost  # its row


cdef struct Layer:
    int ended  # the states after a batch, after a campaign, before a campaign and before a batch
    int closed
    int opened
    int started
    int first_type
    int last_type
    int closing  # the two rows that `Campaigns` prices
    int opening


@cython.final
cdef class Path:
    cdef Knapsacks knapsacks
    cdef Campaigns campaigns
    cdef SitePrices site
    cdef const int[:, ::1] activity_rows, arc_rows, layer_rows, step_rows
    cdef const Activity* activities
    cdef const Arc* arcs  # by target; those of the batches come last, by type
    cdef const Layer* layers
    cdef const int[::1] first_arc, layer_of, period_of, early
    cdef const double[::1] base  # by activity and start: the cost without multipliers
    cdef const Py_ssize_t[::1] first_base
    cdef int period, states, waits, copies, padding, first_batch, idling, deadline
    cdef double[:, ::1] cost  # [period of the end, row]
    cdef double[:, ::1] to_edge  # [wait, time]: what waiting until the next edge costs
    cdef double[:, ::1] label  # [period after the `padding`, state]
    cdef int[:, ::1] last_type  # [period, layer]: of the batch that leads to `ended`
    cdef double[::1] least  # by period
    cdef double[::1] priced, staying
    # By type: what a batch earns for itself and at most for its jobs, and how many the paths have.
    cdef double[::1] reward, worth, batches
    cdef long long work

    def __init__(self, network, SitePrices site, int first_level, WaitPrices waits):
        types, last_end = network.types, network.types.problem.last_end
        self.period, self.copies, self.early = types.period, types.copies, types.early
        self.site, self.states, self.waits = site, network.states, network.waits
        self.activity_rows = np.array(network.activities, np.intc)
        self.layer_rows, self.arc_rows = np.array(network.layers, np.intc), _arcs(network)
        self.activities = <const Activity*>&self.activity_rows[0, 0]
        self.layers, self.arcs = <Layer*>&self.layer_rows[0, 0], <Arc*>&self.arc_rows[0, 0]
        _, targets, _, spans, _, _ = self.arc_rows.base.T
        self.first_batch, self.idling = len(targets) - len(network.batches), network.idling_row
        states = range(self.states + 1)
        self.first_arc = np.searchsorted(targets[:self.first_batch], states).astype(np.intc)
        layer_of = np.full(self.states, -1, np.intc)
        layer_of[self.layer_rows.base[:, :4].T] = range(len(network.layers))
        self.layer_of, self.padding = layer_of, spans.max()
        self.period_of = -(-np.arange(last_end + 1, dtype=np.intc) // self.period)
        self.base = np.concatenate([*network.costs, [0]])
        self.first_base = np.cumsum([0, *map(len, network.costs)], dtype=np.intp)
        self.cost = np.full((types.periods, network.rows), np.inf)
        self.to_edge, self.priced = np.zeros((self.waits, last_end + 1)), np.zeros(last_end + 1)
        self.label = np.full((self.padding + types.periods, self.states), np.inf)
        self.last_type = np.zeros((types.periods, len(network.layers)), np.intc)
        self.reward, self.worth, self.batches = np.zeros((3, len(types.length)))
        self.least, self.staying = np.zeros(types.periods), np.zeros(len(network.layers))
        self.knapsacks = Knapsacks(types, self.worth, waits) if types.with_jobs else None
        self.campaigns = Campaigns(network, self.knapsacks) if network.has_campaigns else None
        if site is None:
            self._price_arcs(types.periods - 1)
        else:
            self.step_rows = site.steps_of(network, first_level)

    cdef double walk(self, int deadline) noexcept nogil:
        """Find the `least` up to the deadline. Returns the size of the terms that cancel in it."""
        cdef int period, at, last = self.period_of[deadline]
        cdef double* label = &self.label[self.padding, 0]
        cdef const double* cost
        cdef const Arc* arc
        cdef const Arc* batches = self.arcs + self.first_batch
        cdef double least, rebates = 0 if self.campaigns is None else self._price_campaigns(last)
        self.deadline = deadline
        self.staying[:] = INFINITY
        if self.site is not None:
            self._price_arcs(last)
        for period in range(last + 1):
            for at in range(self.states):
                label[at] = INFINITY
            label[0], cost, arc = INFINITY if period else 0, &self.cost[period, 0], self.arcs
            for at in range(self.staying.shape[0] if period else 0):
                label[self.layers[at].ended] = self._end_batch(at, period, label)
            while arc < batches:
                label[arc.target] = min(label[arc.target], label[-arc.back] + cost[arc.cost])
                arc += 1
            self.least[period] = label[self.states - 1]
            label += self.states
        self.work += (last + 1) * (2 * self.arc_rows.shape[0] + 10 * self.staying.shape[0])
        least = self.least[last]
        return self.copies * (rebates * last + (fabs(least) if least < INFINITY else 0))

    cdef double _price_campaigns(self, int last) noexcept nogil:
        cdef int at, period, opening, closing
        cdef double rebates = 0
        for at in range(self.staying.shape[0]):
            rebates += self.campaigns.price(at, last)
            opening, closing = self.layers[at].opening, self.layers[at].closing
            for period in range(last + 1):
                self.cost[period, opening] = self.campaigns.opening[period]
                self.cost[period, closing] = self.campaigns.closing[period]
        return rebates

    cdef inline double _end_batch(self, int number, int end, const double* label) noexcept nogil:
        """The best batch of a layer to end now. Its knapsack is solved only if it beats idling."""
        cdef const Layer* layer = &self.layers[number]
        cdef const double* cost = &self.cost[end, 0]
        cdef const Arc* batches = self.arcs + self.first_batch
        cdef const double* reward = &self.reward[0]
        cdef const double* worth = &self.worth[0]
        cdef int type, chosen, overdue = end * self.period - self.deadline
        cdef double best, offer, staying = label[layer.ended - self.states], closing = 0
        if self.campaigns is not None:
            closing, staying = cost[layer.closing], staying + self.cost[end - 1, layer.closing]
        self.staying[number] = staying = min(staying, self.staying[number]) + cost[self.idling]
        if self.knapsacks is not None and number == 0:
            self.knapsacks.advance(end)
        if self.knapsacks is not None and self.knapsacks.waits is not None:
            for type in range(layer.first_type, layer.last_type):
                if label[-batches[type].back] + cost[batches[type].cost] < INFINITY:
                    self.knapsacks.solve(type, end)
        while True:
            best, chosen = INFINITY, layer.first_type
            for type in range(layer.first_type, layer.last_type):
                offer = label[-batches[type].back] + cost[batches[type].cost] - reward[type]
                offer -= worth[type]
                if offer < best and (overdue <= 0 or overdue <= self.early[type]):
                    best, chosen = offer, type
            if (
                self.knapsacks is None
                or best == INFINITY
                or best + closing >= staying
                or self.knapsacks.tables[chosen].exact_until >= end
            ):
                self.last_type[end, number] = chosen
                return best
            self.knapsacks.solve(chosen, end)
            self.work += 2 * (layer.last_type - layer.first_type)

    cdef void trace(self, double* missing) noexcept nogil:
        """Count what the path does, for the subgradient. Each ride comes off `missing`, by job."""
        cdef int period = self.period_of[self.deadline], state = self.states - 1, number, closed = 0
        cdef const Arc* arc
        self.batches[:] = 0
        while state > 0 and self.label[self.padding + period, state] < INFINITY:
            number = self.layer_of[state]
            if self.first_arc[state] == self.first_arc[state + 1]:
                arc = &self.arcs[self.first_batch + self.last_type[period, number]]
                self._count_batch(self.last_type[period, number], period, missing)
            else:
                arc = self._arc_to(state, period)
            if self.campaigns is not None and number >= 0:
                if state == self.layers[number].closed:
                    closed = period
                elif state == self.layers[number].opened:
                    self.campaigns.count(number, period, closed)
            if self.site is not None:
                self._count_power(arc, period)
            state, period = arc.source, period - arc.span

    cdef inline const Arc* _arc_to(self, int state, int end) noexcept nogil:
        cdef const double* label = &self.label[self.padding + end, 0]
        cdef const Arc* arc = &self.arcs[self.first_arc[state]]
        while label[-arc.back] + self.cost[end, arc.cost] > label[state]:
            arc += 1
        return arc

    cdef void _count_batch(self, int type, int end, double* missing) noexcept nogil:
        cdef int at
        self.batches[type] += self.copies
        if self.knapsacks is not None:
            self.knapsacks.count(type, end, self.copies, missing)
        for at in range(self.knapsacks.chosen_count if self.campaigns is not None else 0):
            self.campaigns.count_ride(&self.knapsacks.riders[self.knapsacks.chosen[at]], end)

    cdef void _count_power(self, const Arc* arc, int end) noexcept nogil:
        cdef const Activity* activity = &self.activities[arc.activity]
        cdef int edge = (end - arc.span) * self.period, start = -1, at, time, first, last
        cdef double cost, best = INFINITY
        first, last = _starts_by(activity, edge - self.period), _starts_by(activity, edge)
        self._price(arc.activity, first, last, &self.priced[0])
        for at in range(first, last):
            time = activity.first + at * activity.every
            cost = self.priced[at] + self._to_edges(activity, time)
            if cost < best and self.period_of[time + activity.length] == end:
                best, start = cost, time
        if start >= 0:
            self._draw(arc.activity, start, self.copies)
            for time in range(start, edge):
                self._draw(activity.before, time, -self.copies)
            for time in range(start + activity.length, end * self.period):
                self._draw(activity.after, time, self.copies)

    cdef inline void _draw(self, int number, int start, int copies) noexcept nogil:
        cdef int at
        for at in range(self.activities[number].first_step, self.activities[number].last_step):
            self.site.draw(<const Step*>&self.step_rows[at, 0], start, copies)

    cdef void _price_arcs(self, int last) noexcept nogil:
        """Fill `cost` up to the last period, in stretches that fit the processor's cache."""
        cdef int number, stretch, first
        for number in range(self.waits if self.period > 1 else 0):
            self._price_to_edges(number)
        for stretch in range(last // STRETCH + 1):
            first = stretch * STRETCH
            for number in range(self.activity_rows.shape[0]):
                if self.activities[number].count:
                    self._price_arc(number, first, min(first + STRETCH - 1, last))

    cdef inline void _price_arc(self, int number, int first_end, int last_end) noexcept nogil:
        cdef const Activity* activity = &self.activities[number]
        cdef Py_ssize_t at, start, end, rows = self.cost.shape[1]
        cdef int first = _starts_by(activity, (first_end - 1) * self.period - activity.length)
        cdef int last = _starts_by(activity, last_end * self.period - activity.length)
        cdef double* cost = &self.cost[0, activity.row]
        cdef double* priced = &self.priced[0]
        self._price(number, first, last, priced)
        if self.period == 1:
            for at in range(first, last):
                cost[(activity.first + at * activity.every + activity.length) * rows] = priced[at]
            return
        for end in range(first_end, last_end + 1):
            cost[end * rows] = cost[end * rows + activity.spans - 1] = INFINITY
        for at in range(first, last):
            start = activity.first + at * activity.every
            end = self.period_of[start + activity.length]
            end = end * rows + end - self.period_of[start] - activity.span
            cost[end] = min(cost[end], priced[at] + self._to_edges(activity, start))
        self.work += 4 * (last - first)

    cdef void _price_to_edges(self, int wait) noexcept nogil:
        """A slot in which the oven cannot wait counts as free, for it may have come later."""
        cdef const Activity* activity = &self.activities[wait]
        cdef double most = INFINITY if self.site is None else self.site.barrier / 2
        cdef int time, at
        self._price(wait, 0, activity.count, &self.priced[0])
        for time in range(self.to_edge.shape[1] - 2, -1, -1):
            if time % self.period:
                self.to_edge[wait, time], at = self.to_edge[wait, time + 1], time - activity.first
                if 0 <= at < activity.count and self.priced[at] < most:
                    self.to_edge[wait, time] += self.priced[at]

    cdef inline double _to_edges(self, const Activity* activity, int start) noexcept nogil:
        cdef double after = self.to_edge[activity.after, start + activity.length]
        return after - self.to_edge[activity.before, start]

    cdef void _price(self, int number, int first, int last, double* priced) noexcept nogil:
        """Some starts of an activity, with the site's multipliers."""
        cdef const Activity* activity = &self.activities[number]
        cdef const double* base = &self.base[self.first_base[number]]
        cdef const Step* step
        cdef const double* begins
        cdef const double* ends
        cdef Py_ssize_t at, index, every = activity.every
        for at in range(first, last):
            priced[at] = base[at]
        for index in range(activity.first_step, activity.last_step):
            step = <const Step*>&self.step_rows[index, 0]
            begins = &self.site.paid[step.begins, step.level, activity.first + step.begin]
            ends = &self.site.paid[step.ends, step.level, activity.first + step.end]
            for at in range(first, last):
                priced[at] += ends[at * every] - begins[at * every]
        self.work += (last - first) * (1 + activity.last_step - activity.first_step)


cdef inline int _starts_by(const Activity* activity, int time) noexcept nogil:
    if time < activity.first:
        return 0
    return min((time - activity.first) // activity.every + 1, activity.count)


def _arcs(network):
    """As rows of `Arc`. A wait within one period is no arc."""
    arcs = sorted(network.arcs, key=lambda arc: arc[1])
    for ended, _, _, started, first, last, _, _ in network.layers:
        arcs += [(started, ended, activity) for activity in network.batches[first:last]]
    rows = []
    for source, target, activity in arcs:
        least, spans, row = network.activities[activity][4:7]
        for span in range(max(least, source == target), least + spans):
            back = span * network.states - source
            rows.append((source, target, activity, span, back, row + span - least))
    return np.array(rows, np.intc)
