cimport cython
from libc.stdint cimport int64_t

from touaco._bounds.mixes cimport Mixes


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

    cdef double price(self, double* point, int deadline, double* gross) noexcept nogil
    cdef void use(self, int shape, int start, int copies) noexcept nogil
    cdef int64_t slope(self, double* slope) noexcept nogil
    cdef double _price_gauges(self, double* point) noexcept nogil
    cdef double _price_slot(self, int slot, double* point) noexcept nogil
    cdef void _add_tolls(self, int index, int last_end) noexcept nogil
