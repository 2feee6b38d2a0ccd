from libc.stdint cimport int64_t, uint16_t

cpdef enum:
    MAX_RIDERS = 32  # in a batch, so that a word holds any choice of them


# A batch, or room for one.
cdef struct Tray:
    int64_t size
    double price
    int count
    uint16_t jobs[MAX_RIDERS]
