# The most valuable load for a batch of each length.

from libc.stdint cimport int64_t, uint8_t

import numpy as np


def best_loads(
    const int64_t[::1] size, const double[::1] value, const int64_t[::1] ends, int capacity
):
    """For each of `ends`, the best load from the items before it: values, and rows of its items.

    A row is padded with -1. O(items x capacity).
    """
    cdef Py_ssize_t items = size.shape[0], item = 0, stage, taken, other
    cdef int64_t load
    cdef double[::1] best = np.zeros(capacity + 1), values = np.empty(ends.shape[0])
    cdef uint8_t[:, ::1] takes = np.zeros((items, capacity + 1), np.uint8)
    cdef int[:, ::1] loads = np.full((ends.shape[0], items), -1, np.intc)
    with nogil:
        for stage in range(ends.shape[0]):
            while item < ends[stage]:
                if value[item] > 0:
                    for load in range(capacity, size[item] - 1, -1):
                        if best[load - size[item]] + value[item] > best[load]:
                            best[load] = best[load - size[item]] + value[item]
                            takes[item, load] = True
                item += 1
            values[stage], load, taken = best[capacity], capacity, 0
            for other in range(item - 1, -1, -1):
                if takes[other, load]:
                    loads[stage, taken] = other
                    load, taken = load - size[other], taken + 1
    return values.base, loads.base
