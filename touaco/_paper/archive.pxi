# The schedules that no other one beats in both makespan and cost.

cimport cython
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memmove

import numpy as np


cdef struct Entry:
    int makespan
    double cost
    int* start  # by item


@cython.final
cdef class Archive:
    """Costs within `tolerance` count as equal. Of two equal schedules, the first stays."""

    cdef Entry* entries  # makespan rising, cost falling
    cdef int count, capacity, items
    cdef double tolerance

    def __cinit__(self, int items, double tolerance):
        self.items, self.tolerance = items, tolerance

    def __dealloc__(self):
        self.clear()
        free(self.entries)

    def __len__(self):
        return self.count

    def offer(self, int makespan, double cost, const int[::1] start):
        assert start.shape[0] == self.items
        self.add(Entry(makespan, cost, <int*>&start[0]))

    def schedules(self):
        """The makespan, cost and starts of each schedule, fastest first."""
        return [
            (entry.makespan, entry.cost, np.array(<int[:self.items]>entry.start))
            for entry in self.entries[:self.count]
        ]

    cdef int add(self, Entry offered) except -1 nogil:
        """Keep a copy unless it is beaten, and drop what it beats. O(count + items)."""
        cdef int place = 0, beaten, index
        while place < self.count and self.entries[place].cost > offered.cost + self.tolerance:
            place += 1
        if place < self.count and self.entries[place].makespan <= offered.makespan:
            return 0
        beaten = place
        while beaten < self.count and self.entries[beaten].cost >= offered.cost - self.tolerance:
            beaten += 1
        while place > 0 and self.entries[place - 1].makespan >= offered.makespan:
            place -= 1
        _make_room(self)
        offered.start = _copy(offered.start, self.items)
        for index in range(place, beaten):
            free(self.entries[index].start)
        memmove(
            self.entries + place + 1, self.entries + beaten, (self.count - beaten) * sizeof(Entry)
        )
        self.entries[place] = offered
        self.count += 1 - (beaten - place)
        return 0

    cdef void clear(self) noexcept nogil:
        while self.count > 0:
            self.count -= 1
            free(self.entries[self.count].start)


cdef int _make_room(Archive archive) except -1 nogil:
    if archive.count < archive.capacity:
        return 0
    cdef int capacity = 2 * archive.capacity + 16
    cdef Entry* entries = <Entry*>realloc(archive.entries, capacity * sizeof(Entry))
    if entries == NULL:
        with gil:
            raise MemoryError
    archive.entries, archive.capacity = entries, capacity
    return 0


cdef int* _copy(const int* start, int items) except NULL nogil:
    cdef int* copy = <int*>malloc(items * sizeof(int))
    if copy == NULL:
        with gil:
            raise MemoryError
    return <int*>memcpy(copy, start, items * sizeof(int))
