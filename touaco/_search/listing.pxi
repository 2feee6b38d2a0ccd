# A way to an early end with routes: anneal the order in which steps are served.
#
# Each step of the list in turn joins its machine's last batch if it can, and else starts a new one
# as soon as it can. Along routes, one small change of a plan delays much of the rest. In the list
# the rest finds new batches and machines by itself, so good plans lie much closer together.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memmove

from touaco._problem.costs cimport NONE
from touaco._runtime.powers cimport logarithm, power_of_two
from touaco._runtime.random cimport Random, allowed_rise, below, open_stream, skewed
from touaco._runtime.stop cimport Stop

import numpy as np

from touaco._problem.plans import Plan

# The temperature follows the share of worsening moves that is accepted, which falls over a run.
cdef double FIRST_ACCEPTED = 0.25, LAST_ACCEPTED = 0.01, REACTION = 0.03


# A machine's last batch.
cdef struct Last:
    Contents contents
    int start  # NONE if there is none
    int end


@cython.final
cdef class Listing:
    cdef Steps steps
    cdef ProblemView problem
    cdef list buffers
    cdef Last* lasts
    cdef Random random
    cdef int deadline
    cdef readonly int64_t work
    # The list names each order, by its first step, once for each of its steps.
    cdef int[::1] orders, kept, due_next
    cdef int[::1] fixed  # by step: the machine that it must take, or NONE for the quickest
    cdef int[::1] machine, start, end

    def __init__(self, problem, plan, seed):
        self.steps, self.problem, self.buffers = steps_of(problem), problem.view, []
        self.lasts = <Last*>allocate(self.buffers, problem.machines, sizeof(Last))
        firsts = np.maximum.accumulate(np.arange(problem.steps) * (problem.previous == NONE))
        self.orders = firsts[np.lexsort((-problem.duration, plan.start))].astype(np.intc)
        self.kept, self.due_next = np.zeros((2, problem.steps), np.intc)
        self.machine, self.start, self.end = np.zeros((3, problem.steps), np.intc)
        self.fixed, self.random = np.full(problem.steps, NONE, np.intc), open_stream(seed, 0)

    def anneal(self, int deadline, int64_t work, Stop stop):
        """The best plan, and the slots by which it misses limits of time. It ends early at 0."""
        cdef double temperature = 0, value, fresh, best = INFINITY, wanted
        cdef int step = 0, fixed = NONE
        cdef int64_t first = self.work
        cdef int[:, ::1] places = np.empty((2, self.steps.count), np.intc)
        self.deadline = deadline
        with nogil:
            self.kept[:], value = self.orders, INFINITY
            while True:
                fresh = self._decode()
                if fresh <= value + allowed_rise(&self.random, temperature):
                    temperature *= 1 - REACTION * (fresh > value)
                    self.kept[:], value = self.orders, fresh
                else:
                    wanted = logarithm(LAST_ACCEPTED / FIRST_ACCEPTED) * (self.work - first) / work
                    wanted = FIRST_ACCEPTED * power_of_two(wanted)
                    temperature = temperature * (1 + REACTION * wanted) or (fresh - value) / 4
                    self.orders[:], self.fixed[step] = self.kept, fixed
                if value < best:
                    best, places[0, :], places[1, :] = value, self.machine, self.start
                if self.work >= first + work or best == 0 or stop.raised:
                    break
                step = below(&self.random, self.steps.count)
                fixed = self.fixed[step]
                self._move(step)
        return Plan(places.base[0], places.base[1]), best

    cdef void _move(self, int step) noexcept nogil:
        cdef int count = self.steps.count, choice = below(&self.random, 16), at, other
        cdef int place = below(&self.random, count), order = self.orders[place]
        cdef int distance = 1 + skewed(&self.random, count // 2)
        distance *= 2 * below(&self.random, 2) - 1
        if choice < 2:
            if self.fixed[step] == NONE:
                self.fixed[step] = self.steps.any_machine(step, &self.random)
            else:
                self.fixed[step] = NONE
        elif choice < 9:
            self._carry(place, place + distance)
        elif choice < 14:  # All of an order's steps move alike.
            for at in range(count):
                at = count - 1 - at if distance > 0 else at
                if self.kept[at] == order:
                    self._carry(at, at + distance)
        else:  # Two orders trade places, as far as both have steps.
            other = self.orders[max(0, min(place + distance, count - 1))]
            place = 0
            for at in range(count):
                if self.kept[at] == order:
                    while place < count and self.kept[place] != other:
                        place += 1
                    if place < count:
                        self.orders[at], self.orders[place], place = other, order, place + 1

    cdef inline void _carry(self, int place, int target) noexcept nogil:
        cdef int* orders = &self.orders[0]
        cdef int order = orders[place]
        target = max(0, min(target, self.steps.count - 1))
        if target > place:
            memmove(orders + place, orders + place + 1, (target - place) * sizeof(int))
        else:
            memmove(orders + target + 1, orders + target, (place - target) * sizeof(int))
        orders[target] = order

    cdef double _decode(self) noexcept nogil:
        cdef int at, step
        cdef double value = 0
        for at in range(self.problem.machines):
            self.lasts[at].start, self.lasts[at].end = NONE, 0
            self.lasts[at].contents.needs.family = self.problem.costs.last_family[at]
        for at in range(self.steps.count):
            self.due_next[at] = at
        for at in range(self.steps.count):
            step = self.due_next[self.orders[at]]
            self.due_next[self.orders[at]] += 1
            value += self._serve(step)
        self.work += (3 * self.steps.count + self.steps.machines.shape[0]) // 4
        return value

    cdef inline double _serve(self, int step) noexcept nogil:
        """On the machine that ends it soonest. Returns the slots by which it is late."""
        cdef const Link* link = &self.steps.links[step]
        cdef int ready = self.steps.own[step].needs.release, last_start = link.max_wait
        cdef int at, machine, start, chosen = NONE, begin = 0, score, least = 2 * NEVER + 2
        if link.previous != NONE:
            ready = max(ready, self._unload(link.previous) + link.min_wait)
            last_start += self.end[link.previous]
        for at in range(self.steps.first_machine[step], self.steps.first_machine[step + 1]):
            machine = self.steps.machines[at]
            if self.fixed[step] != NONE and machine != self.fixed[step]:
                continue
            start = self._soonest(step, machine, ready)
            score = 2 * (start + self.steps.duration_on[step, machine]) + 1
            if start == self.lasts[machine].start:
                score = 2 * self.lasts[machine].end
            if score < least:
                chosen, begin, least = machine, start, score
        self._board(step, chosen, begin)
        cdef int due = min(self.problem.due(&self.steps.own[step].needs, chosen), self.deadline)
        return max(self.end[step] - due, 0) + max(begin - last_start, 0)

    cdef inline int _soonest(self, int step, int machine, int ready) noexcept nogil:
        """The start of the machine's last batch if the step can join it, and else of a new one."""
        cdef const Last* last = &self.lasts[machine]
        cdef Needs alone = self.steps.own[step].needs
        cdef Contents joined
        alone.length = self.steps.duration_on[step, machine]
        if last.start >= ready and last.contents.needs.family == alone.family:
            joined = last.contents
            self.steps.add(&joined, step, machine)
            if joined.needs.length == last.end - last.start and may_share(&joined):
                if not self.steps.overload(&joined, machine):
                    return last.start
        cdef int pause = self.problem.costs.least_pause(machine) * (last.start != NONE)
        cdef int before = last.contents.needs.family
        cdef int setup = self.problem.costs.setup(machine, before, alone.family).slots
        ready = max(ready, last.end + max(pause, setup), self.problem.costs.first_ready[machine])
        return self.problem.open_from(&alone, machine, min(ready, NEVER // 2), setup)

    cdef inline void _board(self, int step, int machine, int start) noexcept nogil:
        cdef Last* last = &self.lasts[machine]
        if start == last.start:
            self.steps.add(&last.contents, step, machine)
        else:
            self.steps.begin(&last.contents, step, machine)
            last.start, last.end = start, start + last.contents.needs.length
        self.machine[step], self.start[step], self.end[step] = machine, start, last.end

    cdef inline int _unload(self, int step) noexcept nogil:
        if self.end[step] > self.problem.slots:
            return self.end[step]
        return self.problem.costs.unload(self.machine[step], self.end[step])
