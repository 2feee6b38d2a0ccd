cimport cython


@cython.final
cdef class Stop:
    cdef volatile int raised
