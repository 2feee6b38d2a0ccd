cimport cython
from libc.stdint cimport uint64_t


@cython.final
cdef class BatchPrices:
    # As in `Batchings`.
    cdef const int[::1] roots, first_arc, target, label, kind
    cdef const uint64_t[::1] groups

    cdef const int[::1] family, rowed_kinds  # the latter: of the families that have a root
    cdef double own_scale, common_scale
    cdef double[:, ::1] prices, taken  # [group, kind]; the latter in the cheapest batchings
    cdef double[::1] least, label_price  # by node, and by label
    cdef int[::1] label_group
    cdef int rows

    cdef double price(self, double* point, double[:, ::1] reward) noexcept nogil
    cdef void slope(self, const double[:, ::1] runs, double* slope) noexcept nogil
    cdef void _price_labels(self) noexcept nogil
    cdef void _trace_back(self, int node) noexcept nogil
