# The paper's four bounds.

from libc.stdint cimport int64_t


def makespan_lower(
    const int64_t[::1] duration, const int64_t[::1] size, const int[::1] family, int64_t capacity
):
    """The total batch time if jobs could be cut into unit pieces. O(n).

    Jobs come family by family, longest first.
    """
    cdef int64_t total = 0, room = 0
    cdef Py_ssize_t job
    with nogil:
        for job in range(duration.shape[0]):
            if job > 0 and family[job] != family[job - 1]:
                room = 0
            if size[job] > room:
                total += duration[job]
                room += capacity
            room -= size[job]
    return total


def makespan_upper(
    const double[::1] duration, const double[::1] begin, const double[::1] end, double cycle
):
    """The last end with each job alone, longest first, in a lowest-price period of its own.

    `begin` and `end` are those periods within one cycle. O(n).
    """
    cdef Py_ssize_t jobs = duration.shape[0], periods = begin.shape[0], job, period
    cdef double last_end = 0, serial = 0
    cdef bint outlasts = False
    with nogil:
        for job in range(jobs):
            period = job % periods
            outlasts |= begin[period] + duration[job] > end[period]
            last_end = (job // periods) * cycle + begin[period] + duration[job]
            serial += duration[job] + cycle
    return serial if outlasts else last_end


cpdef double cost_lower(double least_energy, double most_energy, double lowest) noexcept nogil:
    return lowest * (least_energy if lowest >= 0 else most_energy)


cpdef double cost_upper(double least_energy, double most_energy, double highest) noexcept nogil:
    return highest * (most_energy if highest >= 0 else least_energy)
