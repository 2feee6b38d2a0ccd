cimport cython

from touaco._bounds.campaigns cimport Campaigns
from touaco._bounds.knapsacks cimport Knapsacks
from touaco._problem.costs cimport Costs, Setup
from touaco._problem.pauses cimport Way


# The cheapest way to a batch's start, and the end and the layer of the batch before, if any.
cdef struct Entry:
    double cost
    int end
    int layer
    int opens  # whether it begins a campaign


@cython.final
cdef class Paths:
    cdef Costs costs
    cdef Knapsacks knapsacks
    cdef Campaigns campaigns
    cdef const int[::1] family, length, machines, capacity, has_layers, first_of_family
    # A batch starts on the grid, so a kind can end only at times that leave the same remainder by
    # the `stride` as its length. `ending` lists the kinds by that remainder and then by family, and
    # `first_ending` is by [remainder, family].
    cdef const int[::1] ending
    cdef const int[:, ::1] first_ending
    cdef int machine, layers, stride
    cdef bint has_setups, has_campaigns
    # By layer and time. A layer is the last batch's family, or all of them if no set-up counts.
    cdef double[:, ::1] ended, closed  # the latter with the campaign's earnings
    cdef int[:, ::1] last_kind
    cdef Entry[:, ::1] entries
    # By layer x WAITS + the kind of wait.
    cdef list waits
    cdef size_t[::1] wait_addresses  # since a list cannot be read without the GIL
    cdef unsigned char[::1] is_needed
    cdef Way[:, ::1] ready
    cdef Setup[:, ::1] setups  # from NONE and each layer, to each layer
    cdef double[::1] offers, staying
    cdef double[::1] least  # by deadline

    cdef void walk(
        self, int group, const double* price, const double* arcs, const double* reward, int deadline
    ) noexcept nogil
    cdef Entry last_run(self, int deadline) noexcept nogil
    cdef int setup_slots(self, Entry run, Entry before) noexcept nogil
