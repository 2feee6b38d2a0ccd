"""The flag that running kernels poll, so that a run can end early."""

cimport cython


@cython.final
cdef class Stop:
    def set(self):
        self.raised = 1

    def is_set(self):
        return self.raised != 0
