cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t


# What a set of jobs of one family asks of its place.
cdef struct Cargo:
    int64_t size
    uint64_t groups  # a bit for each group of alike machines that all its jobs may use
    int kind  # rises with the length
    int length
    int release
    int due
    int max_length
    int jobs


cdef union Bits:
    double real
    int64_t whole


@cython.final
cdef class Tolls:
    cdef int groups, cells, stride
    cdef const int64_t[::1] capacity, min_load
    cdef const int[::1] copies, pause, length, level
    # By [kind, cell, group]: the cheapest run that starts in the cell.
    cdef const double[:, :, ::1] run
    cdef const int[:, :, ::1] start
    # By [kind, level, cell, group]: the sum of the weights from the cell to the middle of its block
    # of 2 ** (level + 1) cells. Any window is two of these, and no difference loses digits.
    cdef double[:, :, :, ::1] sums
    cdef double[::1] floor  # by kind: the price that weighs 1
    cdef double softness
    # By [group, slot]. Tolls are summed up in `paid`; `used` and `running` hold only the changes
    # from the slot before, with and without the changeovers.
    cdef double[:, ::1] toll, paid, used, site_paid, running
    cdef const double[:, ::1] share  # of the site's room
    cdef double[::1] site_toll, site_use  # by slot

    cdef void weigh(self, double softness) noexcept nogil
    cdef int occupy(self, const Cargo* cargo, double luck) noexcept nogil
    cdef void adjust(self, double step) noexcept nogil

    cdef inline bint admits(self, const Cargo* cargo, int group) noexcept nogil:
        return (
            (cargo.groups >> group & 1) & (cargo.size <= self.capacity[group])
            & (cargo.size >= self.min_load[group])
        )

    cdef inline double weight(self, const Cargo* cargo) noexcept nogil:
        """Of all its places together."""
        if cargo.length > cargo.max_length or cargo.release + cargo.length > cargo.due:
            return 0
        cdef int first = cargo.release >> self.stride, group
        cdef int last = (cargo.due - cargo.length) >> self.stride, level = self.level[first ^ last]
        cdef const double* early = &self.sums[cargo.kind, level, first, 0]
        cdef const double* late = &self.sums[cargo.kind, level, last, 0]
        cdef double total = 0
        for group in range(self.groups):
            total += self.admits(cargo, group) * (early[group] + late[group])
        return total / 2 if first == last else total

    cdef inline double price(self, const Cargo* cargo) noexcept nogil:
        """A soft minimum over its places, which favours a batch that has many good ones."""
        if cargo.jobs == 0:
            return 0
        cdef Bits weight
        weight.real = self.weight(cargo)
        if weight.real == 0:
            return INFINITY
        return self.floor[cargo.kind] - self.softness * (weight.whole * 2.0 ** -52 - 1023)
