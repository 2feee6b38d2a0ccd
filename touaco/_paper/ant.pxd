from touaco._paper.archive cimport Entry
from touaco._paper.occupancy cimport Occupancy
from touaco._paper.pheromone cimport Pheromone
from touaco._problem.costs cimport Costs
from touaco._runtime.random cimport Random
from touaco._paper.score cimport Choice
from touaco._runtime.stop cimport Stop


cdef class Ant:
    cdef const int[::1] length
    cdef Costs costs
    cdef int least_makespan, horizon
    cdef double alpha, beta, q0
    cdef Pheromone pheromone
    cdef Stop stop

    # The walk under way.
    cdef Occupancy taken
    cdef Random random
    cdef int* start
    cdef double haste  # the weight of the makespan's table; the cost's table has the rest
    cdef double ceiling  # no start weighs more for the present item

    cdef bint walk(self, Random random, Entry* schedule) noexcept nogil

    # What the two colonies do differently. All of it leaves the pheromone out.
    cdef void prepare(self, int item) noexcept nogil
    cdef double weight(self, int item, int start) noexcept nogil
    cdef void consider_heaviest(self, int item, Choice* best) noexcept nogil
    cdef double total_weight(self, int item) noexcept nogil
    cdef int spin(self, int item, double goal) noexcept nogil
