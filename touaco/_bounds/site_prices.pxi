# Multipliers on the power that the ovens draw from a site. Their rows come in this order:
#
# - By interval: the load keeps within its room.
# - By interval and demand charge: the peak is no less than a weighted mean of the loads.
# - By piece of the surplus: what the ovens draw beyond it together is bought.
# - By interval and level: the ovens draw one of the `Mixes` of powers that fit the room.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

cdef enum:
    BY_KW, BEGINS, ENDS


# A steady power within an activity. It pays its `ends` less its `begins`, two tables in `paid`.
cdef struct Step:
    int level
    int begin
    int end
    int begins
    int ends


@cython.final
cdef class SitePrices:
    cdef object site
    cdef Mixes mixes  # None if there are no such rows
    cdef const double[::1] power  # by level
    cdef const int64_t[::1] overlap_interval, overlap_slot, month, intervals_before, intervals_by
    cdef const double[::1] overlap_share, surplus, above, covering
    cdef const int[::1] first_piece
    cdef const double[:, ::1] free, charges
    cdef const double[::1] room  # by interval, under the peak caps
    cdef double barrier  # what a power pays that alone is too much
    cdef int intervals, levels
    cdef double[:, :, ::1] paid  # [table, level, time]: the multipliers until then
    cdef double[:, ::1] in_intervals  # [level, interval]: those on levels, until then
    cdef double[:, ::1] weights, means  # [month, charge]
    cdef double[::1] per_kw, drawn, load  # the first two by slot, and the last by interval
    cdef double* piece_slope
    cdef double* level_slope
    cdef long long work

    def __init__(self, problem, networks, bint has_mixes):
        self.site = site = problem.site
        self.power = np.concatenate([each.levels for each in networks])
        self.mixes = Mixes(problem, networks, self.power) if has_mixes else None
        self.overlap_interval, self.overlap_slot, self.overlap_share = site.overlaps
        self.surplus, self.above = site.pieces["surplus"].copy(), site.pieces["above"].copy()
        self.first_piece, self.month = site.first_piece, site.month
        self.charges = site.charges[:, 1:].copy()
        self.intervals, self.levels = len(site.intervals), self.power.shape[0]
        # A power counts for a level's rows in the intervals that it covers whole.
        begin, end, times = site.intervals["begin"], site.intervals["end"], range(problem.slots + 1)
        self.covering = (end - begin) * site.intervals["scale"]
        self.intervals_before = np.searchsorted(begin, times)
        self.intervals_by = np.searchsorted(np.maximum.accumulate(end), times, side="right")
        self.paid = np.zeros((3, self.levels, problem.slots + 1))
        self.in_intervals = np.zeros((self.levels, self.intervals + 1))
        self.load = np.zeros(self.intervals)
        self.weights, self.means = np.zeros((2, *self.charges.base.shape))
        self.per_kw, self.drawn = np.zeros((2, problem.slots))

    def under(self, branch, double barrier):
        self.room, self.barrier = self.site.room(branch.high), barrier
        self.free = (self.site.free + branch.low[self.site.month])[:, 1:] + self.site.slack

    def steps_of(self, network, first_level):
        """As rows of `Step`."""
        begin, end, power = np.reshape(network.steps, (-1, 3)).T
        level = first_level + np.searchsorted(network.levels, power, side="right") - 1
        is_long = end - begin >= (self.site.intervals["end"] - self.site.intervals["begin"]).max()
        tables = BEGINS * is_long, ENDS * is_long
        return np.column_stack([level, begin, end, *tables]).astype(np.intc)

    cdef double price(self, const double* multiplier, double* slope, double* gross) noexcept nogil:
        """Fill `paid`. Returns what the rows add to the bound beside the paths."""
        cdef const double* peak = multiplier + self.intervals
        cdef const double* piece = peak + self.intervals * self.free.shape[1]
        cdef const double* mix = piece + self.surplus.shape[0]
        cdef double total = self._price_intervals(multiplier, peak), paid, power
        cdef Py_ssize_t at, slot, level, slots = self.per_kw.shape[0]
        cdef const double* covered
        self.piece_slope = slope + (piece - multiplier)
        self.level_slope = slope + (mix - multiplier)
        self.drawn[:] = 0
        for at in range(self.surplus.shape[0]):
            total -= piece[at] * self.above[at] * self.surplus[at]
            self.piece_slope[at] = -self.above[at] * self.surplus[at]
        total -= self._price_levels(mix)
        gross[0] -= total
        for level in range(self.levels):
            power, paid, covered = self.power[level], 0, &self.in_intervals[level, 0]
            for slot in range(slots + 1):
                self.paid[BY_KW, level, slot] = paid
                self.paid[BEGINS, level, slot] = paid + covered[self.intervals_before[slot]]
                self.paid[ENDS, level, slot] = paid + covered[self.intervals_by[slot]]
                if slot < slots:
                    paid += power * self.per_kw[slot]
                    for at in range(self.first_piece[slot], self.first_piece[slot + 1]):
                        paid += piece[at] * self.above[at] * min(power, self.surplus[at])
            gross[0] += 2 * self.paid[ENDS, level, slots]
        self.work += 5 * self.levels * (slots + self.intervals)
        return total

    cdef double _price_intervals(self, const double* cap, const double* peak) noexcept nogil:
        """Fill `per_kw`. A peak's weights count for 1 at most; the rest is on no rise."""
        cdef Py_ssize_t interval, charge, at, month, count = self.free.shape[1]
        cdef double total = 0, rate
        self.weights[:, :] = 0
        self.per_kw[:] = 0
        for interval in range(self.intervals):
            for charge in range(count):
                self.weights[self.month[interval], charge] += peak[interval * count + charge]
        for interval in range(self.intervals):
            self.load[interval], month = 0, self.month[interval]
            if cap[interval] and self.room[interval] < INFINITY:
                self.load[interval] = cap[interval]
                total = total - cap[interval] * self.room[interval]
            for charge in range(count):
                if (rate := peak[interval * count + charge]):
                    rate *= self.charges[month, charge] / max(self.weights[month, charge], 1.0)
                    self.load[interval] += rate
                    total -= rate * self.free[interval, charge]
        for at in range(self.overlap_interval.shape[0]):
            rate = self.load[self.overlap_interval[at]]
            self.per_kw[self.overlap_slot[at]] += rate * self.overlap_share[at]
        return total

    cdef double _price_levels(self, const double* multiplier) noexcept nogil:
        """Fill `in_intervals`. Returns the most that the mixes could pay."""
        cdef Py_ssize_t interval, level
        cdef double total = 0, room, own
        cdef bint is_priced
        for interval in range(self.intervals):
            room, is_priced = self.room[interval] / self.covering[interval], False
            for level in range(self.levels):
                own = 0 if self.mixes is None else multiplier[interval * self.levels + level]
                is_priced |= own > 0
                own = self.barrier if self.power[level] > room else own
                self.in_intervals[level, interval + 1] = self.in_intervals[level, interval] + own
            if is_priced:
                level = interval * self.levels
                total += self.mixes.best(multiplier + level, room, self.level_slope + level)
        return total

    cdef void draw(self, const Step* step, int start, int copies) noexcept nogil:
        """Count a step of a path, for the subgradient."""
        cdef Py_ssize_t at, slots = self.drawn.shape[0]
        cdef int begin = min(start + step.begin, slots), end = min(start + step.end, slots)
        cdef double power = self.power[step.level]
        for at in range(begin, end):
            self.drawn[at] += copies * power
        for at in range(self.first_piece[begin], self.first_piece[end]):
            self.piece_slope[at] += copies * self.above[at] * min(power, self.surplus[at])
        if self.mixes is not None and step.ends == ENDS:
            for at in range(self.intervals_before[begin], self.intervals_by[end]):
                self.level_slope[at * self.levels + step.level] += copies

    cdef void finish_slope(self, const double* multiplier, double* slope) noexcept nogil:
        """For a peak's rows, the slope is only in proportion to the subgradient."""
        cdef Py_ssize_t interval, charge, at, month, count = self.free.shape[1]
        cdef const double* peak = multiplier + self.intervals
        cdef const double* mix = multiplier + (self.level_slope - slope)
        cdef double most
        self.load[:] = 0
        self.means[:, :] = 0
        for at in range(self.overlap_interval.shape[0]):
            interval = self.overlap_interval[at]
            self.load[interval] += self.overlap_share[at] * self.drawn[self.overlap_slot[at]]
        for interval in range(self.intervals):
            slope[interval] = max(self.load[interval] - self.room[interval], -1e9)
            month = self.month[interval]
            for charge in range(count):
                at = interval * count + charge
                slope[self.intervals + at] = max(
                    self.load[interval] - self.free[interval, charge], -1e9
                )
                self.means[month, charge] += peak[at] * slope[self.intervals + at]
            # Where no level has a multiplier and the load fits, the paths' own mix is a best one.
            if self.mixes is not None and slope[interval] <= 0:
                most = 0
                for at in range(interval * self.levels, (interval + 1) * self.levels):
                    most = max(most, mix[at])
                for at in range(interval * self.levels, (interval + (most == 0)) * self.levels):
                    self.level_slope[at] = 0
        for interval in range(self.intervals):
            for charge in range(count):
                month, at = self.month[interval], self.intervals + interval * count + charge
                if self.weights[month, charge] > 1:
                    slope[at] -= self.means[month, charge] / self.weights[month, charge]
                slope[at] *= self.charges[month, charge]
