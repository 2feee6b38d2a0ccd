# Tolls for the power that the ovens draw from a site: in each slot for each level, and by the kW
# in each gauge. The point has the latter first.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

cdef double LEVEL = 0.6, GAUGE = 0.1  # the multipliers' scales, beside that of one job


cdef struct Shape:
    int item
    int stride
    int length
    int first_step


cdef struct Step:
    int level
    int begin
    int end


@cython.final
cdef class SlotPrices:
    cdef object draws
    cdef Mixes mixes
    cdef const Shape[::1] shapes  # as in `SiteDraws`, as are the next two
    cdef const Step[::1] steps
    cdef const double[::1] power
    cdef const int64_t[::1] overlap_gauge, overlap_slot  # as `SiteGrid.overlaps`, as is the next
    cdef const double[::1] overlap_share
    cdef double level_scale, gauge_scale
    cdef int run_shapes

    # Under the ceilings last set.
    cdef const double[::1] costs, room, slot_room  # by item, by gauge and by slot
    cdef int tolled_slots

    cdef double[::1] tolled  # by item: its cost with the tolls. The next two are its parts.
    cdef const double[:, :, ::1] arcs
    cdef const double* pause_steps
    cdef double[::1] toll, per_kw  # by level, in one slot; and by slot
    cdef double[:, ::1] paid  # [level, time]: the tolls until then
    cdef double[:, ::1] spare  # [slot, level]: the machines at it in the mix, less those on paths
    cdef double[::1] drawn  # by slot: the paths' power
    cdef int64_t work

    def __init__(self, problem, draws, double usual):
        self.draws, self.mixes = draws, Mixes(problem, draws)
        self.shapes, self.steps, self.power = draws.shapes, draws.steps, draws.power
        self.overlap_gauge, self.overlap_slot, self.overlap_share = draws.site.overlaps
        self.level_scale = LEVEL * usual
        self.gauge_scale = GAUGE * usual / problem.ovens.usual_power
        arcs, levels = draws.kinds.arcs, len(draws.power)
        cdef Py_ssize_t runs = arcs.size
        self.run_shapes = arcs.shape[0] * arcs.shape[2]
        self.tolled = tolled = draws.costs.copy()
        self.arcs = tolled[:runs].reshape(arcs.shape)
        self.pause_steps = &self.tolled[runs]
        self.per_kw, self.drawn = np.zeros((2, problem.slots))
        self.toll, self.paid = np.zeros(levels), np.zeros((levels, problem.slots + 1))
        self.spare = np.zeros((problem.slots, levels))

    def under(self, rises, int deadline):
        """Keep these `SiteGrid.rises`, with tolls up to the deadline. Returns the count of rows."""
        self.room = room = self.draws.site.room(rises)
        self.costs, self.slot_room = self.draws.costs_under(rises), self.draws.slot_room(room)
        self.tolled_slots = deadline
        return len(room) + deadline * self.power.shape[0]

    cdef double price(self, double* point, int deadline, double* gross) noexcept nogil:
        """Sets `tolled`, and returns the most that the site could take in."""
        cdef int slot, level, shape, slots = self.per_kw.shape[0], levels = self.power.shape[0]
        cdef double taken = self._price_gauges(point)
        self.drawn[:] = 0
        self.spare[:, :] = 0
        for slot in range(slots):
            if slot < self.tolled_slots:
                taken += self._price_slot(slot, point + self.room.shape[0] + slot * levels)
            elif slot == self.tolled_slots:
                self.toll[:] = 0
            for level in range(levels):
                self.paid[level, slot + 1] = self.paid[level, slot] + (
                    self.toll[level] + self.per_kw[slot] * self.power[level]
                )
        gross[0] += taken
        for level in range(levels):
            gross[0] += self.paid[level, slots] * slots
        self.tolled[:] = self.costs
        for shape in range(self.shapes.shape[0] - 1):
            self._add_tolls(shape, deadline if shape < self.run_shapes else slots)
        return taken

    cdef void use(self, int shape, int start, int copies) noexcept nogil:
        """Note an item of the paths, for the slope."""
        cdef int at, slot
        cdef const Step* step
        for at in range(self.shapes[shape].first_step, self.shapes[shape + 1].first_step):
            step = &self.steps[at]
            for slot in range(start + step.begin, min(start + step.end, self.drawn.shape[0])):
                self.spare[slot, step.level] -= copies
                self.drawn[slot] += copies * self.power[step.level]

    cdef int64_t slope(self, double* slope) noexcept nogil:
        """Returns the work of the whole pass."""
        cdef Py_ssize_t slot, level, gauge, at, row = self.room.shape[0]
        cdef int64_t work = self.work + self.mixes.work
        for gauge in range(row):
            slope[gauge] = -self.room[gauge]
        for at in range(self.overlap_gauge.shape[0]):
            gauge, slot = self.overlap_gauge[at], self.overlap_slot[at]
            slope[gauge] += self.overlap_share[at] * self.drawn[slot]
        for gauge in range(row):
            slope[gauge] = self.gauge_scale * slope[gauge] if self.room[gauge] < INFINITY else 0
        for slot in range(self.tolled_slots):
            for level in range(self.power.shape[0]):
                slope[row], row = -self.level_scale * self.spare[slot, level], row + 1
        self.work = self.mixes.work = 0
        return work

    cdef double _price_gauges(self, double* point) noexcept nogil:
        cdef Py_ssize_t gauge, at
        cdef double taken = 0
        for gauge in range(self.room.shape[0]):
            if point[gauge] > 0 and self.room[gauge] < INFINITY:
                taken += self.gauge_scale * point[gauge] * self.room[gauge]
            else:
                point[gauge] = 0
        self.per_kw[:] = 0
        for at in range(self.overlap_gauge.shape[0]):
            self.per_kw[self.overlap_slot[at]] += (
                self.gauge_scale * point[self.overlap_gauge[at]] * self.overlap_share[at]
            )
        return taken

    cdef double _price_slot(self, int slot, double* point) noexcept nogil:
        cdef Py_ssize_t level
        cdef bint is_tolled = False
        for level in range(self.power.shape[0]):
            point[level] = max(point[level], 0.0)
            self.toll[level] = self.level_scale * point[level]
            is_tolled |= point[level] > 0
        if not is_tolled:
            return 0
        return self.mixes.best(slot, &self.toll[0], self.slot_room[slot], &self.spare[slot, 0])

    cdef void _add_tolls(self, int index, int last_end) noexcept nogil:
        cdef const Shape* shape = &self.shapes[index]
        cdef double* tolled = &self.tolled[0] + shape.item
        cdef const double* paid
        cdef Step step
        cdef Py_ssize_t at, start
        for at in range(shape.first_step, shape[1].first_step):
            step = self.steps[at]
            paid = &self.paid[step.level, 0]
            for start in range(last_end + 1 - shape.length):
                tolled[start * shape.stride] += paid[start + step.end] - paid[start + step.begin]
            self.work += last_end
