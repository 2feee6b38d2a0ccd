"""First fit, longest processing time first (Uzsoy, 1994)."""

from libc.stdint cimport int64_t

import numpy as np


def fflpt(const int[::1] duration, const int64_t[::1] size, int64_t capacity):
    """Each job's batch; batches are numbered longest first. Ties keep input order. O(n log n)."""
    cdef const Py_ssize_t[::1] order = np.argsort(np.negative(duration), kind="stable")
    cdef Py_ssize_t leaves = 1, rank, job, node
    while leaves < order.shape[0]:
        leaves *= 2
    # A tournament tree: a leaf is a batch's room, any other node the most room below it.
    cdef int64_t[::1] room = np.full(2 * leaves, capacity, np.int64)
    cdef int[::1] batch = np.empty(order.shape[0], np.intc)
    with nogil:
        for rank in range(order.shape[0]):
            job = order[rank]
            node = 1
            while node < leaves:
                node = 2 * node + (room[2 * node] < size[job])
            batch[job] = node - leaves
            room[node] -= size[job]
            while node > 1:
                node //= 2
                room[node] = max(room[2 * node], room[2 * node + 1])
    return np.asarray(batch)
