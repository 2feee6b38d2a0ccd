# Annealing for batches that differ only in length: any may run anywhere, at any time.
#
# The machines' busy time is cut into pieces, and a move cuts a short stretch anew, whatever batches
# there are. Each length has a Lagrange multiplier, as in the bound, and a penalty for having too
# many or too few pieces. So a gain need not find its counterpart in the same move: the surplus
# wanders until it is used up. The jobs are repacked under the same multipliers. Whenever the pieces
# match the batches, they are a schedule.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from touaco._problem.view cimport NONE, ProblemView
from touaco._runtime.random cimport Random, accepts, below, open_stream, skewed
from touaco._runtime.stop cimport Stop

import numpy as np

cdef enum:
    MAX_PIECES = 3  # that one move takes away, and that it puts back
    MOVE_WORK = 5
    STAGES = 256
    MOVES_PER_REPACK = 32
    TRIES = 16  # of a shape


cdef struct Pieces:
    int count
    int start[MAX_PIECES]
    int kind[MAX_PIECES]


# Moves keep one shape until many in a row have failed. So those that succeed are tried more, and
# the processor can foresee their branches.
cdef struct Shape:
    int taken
    int put
    int change  # 0 moves the stretch's beginning, 1 its end, 2 both, and more neither
    bint ends_late  # whether the last piece lies at the end of its room
    int tries


@cython.final
cdef class Recutter:
    cdef ProblemView problem
    cdef Packer packer
    cdef Random* random
    cdef int deadline
    cdef Shape shape
    cdef const int[::1] lengths  # by kind
    cdef int[::1] kind_within  # by slots: the longest kind that fits, or NONE
    # [machine, slot]: where the piece there starts (its least pause counts); the kind that starts.
    cdef int[:, ::1] owner, kind_at, best_kind_at
    cdef int[::1] surplus
    cdef double[::1] multiplier
    cdef int64_t mismatch, overtime  # the sums of surplus x surplus, and of surplus x length
    cdef double cost, best_cost, temperature, penalty, overtime_weight

    def __init__(self, ProblemView problem, int deadline, const int[::1] lengths, batches):
        """From the batches of a valid schedule. Those that end too late get no piece."""
        self.problem, self.deadline, self.lengths = problem, deadline, lengths
        self.packer = Packer(problem, batches.leader)
        self.random = &self.packer.random
        slots = np.arange(lengths[lengths.shape[0] - 1] + 1)
        self.kind_within = (np.searchsorted(lengths, slots, side="right") - 1).astype(np.intc)
        shape = (3, problem.machines, deadline)
        self.owner, self.kind_at, self.best_kind_at = np.full(shape, NONE, np.intc)
        self.surplus = np.zeros(lengths.shape[0], np.intc)
        self.overtime_weight = 1.7 / np.mean(lengths) ** 2
        cdef Pieces piece
        cdef const int64_t[::1] machine = batches.machine, start = batches.start
        cdef const int[::1] length = batches.length
        cdef int row
        piece.count = 1
        for row in range(length.shape[0]):
            piece.start[0], piece.kind[0] = start[row], self.kind_within[length[row]]
            if start[row] + length[row] > deadline:
                self._count(&piece, -1)
            else:
                self._paint(machine[row], &piece, True)
                self.cost += self._cost(machine[row], &piece)

    def anneal(
        self, double[::1] multiplier, int64_t work, double heat, double firmness, double goal,
        uint64_t seed, Stop stop
    ):
        """The best leaders found, and by [machine, slot] the kind of batch that starts, or -1.
        None if the pieces never matched the batches.

        `multiplier` is by kind, which is a place in `lengths`. Ends once the cost meets `goal`.
        The penalty begins at `firmness` times the temperature.
        """
        self.multiplier, self.random[0] = multiplier, open_stream(seed, 0)
        with nogil:
            self._keep()
            if self.mismatch:
                self.best_cost = INFINITY
            self._anneal(work, heat, firmness, goal + self.problem.tolerance, stop)
        if self.best_cost == INFINITY:
            return None
        return self.packer.best.base, np.asarray(self.best_kind_at)

    cdef void _keep(self) noexcept nogil:
        cdef int machine, slot
        self.best_cost = self.cost
        self.packer.keep()
        for machine in range(self.problem.machines):
            for slot in range(self.deadline):
                self.best_kind_at[machine, slot] = self.kind_at[machine, slot]

    cdef void _anneal(
        self, int64_t work, double heat, double firmness, double goal, Stop stop
    ) noexcept nogil:
        """The penalty stays soft for most of the run, then hardens until the pieces match."""
        cdef int stage
        cdef int64_t moves = 0
        cdef double done, softest = firmness / 3
        cdef bint matched, changed
        for stage in range(STAGES):
            done, matched = <double>stage / STAGES, False
            self.temperature = heat * (1 - 0.7 * done)
            self.penalty = self.temperature * firmness
            while (moves * MOVE_WORK + self.packer.work) * STAGES < work * (stage + 1):
                if self.best_cost <= goal or stop.raised:
                    return
                moves += 1
                if self.problem.can_share and moves % MOVES_PER_REPACK == 0:
                    changed = self._try_repack()
                else:
                    changed = self._try_move()
                if changed and not self.mismatch:
                    matched = True
                    if self.cost < self.best_cost - self.problem.tolerance:
                        self._keep()
            self._adjust_multipliers()
            if matched:
                firmness = max(firmness / (1 + 0.05 * (1 - done)), softest)
            elif done > 0.6:
                firmness *= 1.07

    cdef void _adjust_multipliers(self) noexcept nogil:
        cdef double drift = 0.15 * self.overtime_weight * self.overtime
        cdef int kind
        for kind in range(self.surplus.shape[0]):
            self.multiplier[kind] -= 0.15 * self.penalty * (
                self.surplus[kind] + drift * self.lengths[kind]
            )

    cdef inline double _imbalance(self) noexcept nogil:
        return self.mismatch + self.overtime_weight * self.overtime * self.overtime

    cdef inline bint _try_move(self) noexcept nogil:
        cdef int machine = 0, begin = 0, end, _
        cdef Pieces old, new
        if not self.shape.tries:
            self.shape = _draw_shape(self.random)
        self.shape.tries -= 1
        for _ in range(6):  # an idle slot seldom leads anywhere
            machine = below(self.random, self.problem.machines)
            begin = below(self.random, self.deadline)
            if self.owner[machine, begin] != NONE:
                break
        end = begin
        self._take(machine, &old, &begin, &end)
        if not self._cut(machine, &new, begin, end):
            return False
        cdef double dearer = self._cost(machine, &new) - self._cost(machine, &old)
        cdef double imbalance = self._imbalance()
        cdef double rise = dearer - self._worth(&new) + self._worth(&old)
        if rise > 8 * self.temperature + self.penalty * imbalance:
            return False
        self._count(&new, 1)
        self._count(&old, -1)
        rise += self.penalty * (self._imbalance() - imbalance)
        if accepts(self.random, rise, self.temperature) and self._fits(machine, &new, begin, end):
            if not old.count == new.count > 0 or old.kind[0] != new.kind[0]:
                self.shape.tries = TRIES
            self._paint(machine, &old, False)
            self._paint(machine, &new, True)
            self.cost += dearer
            return True
        self._count(&new, -1)
        self._count(&old, 1)
        return False

    cdef bint _try_repack(self) noexcept nogil:
        cdef double imbalance = self._imbalance()
        self.packer.propose()
        cdef double rise = self._demand(&self.packer.made, 1)
        rise += self._demand(&self.packer.ruined, -1)
        rise += self.penalty * (self._imbalance() - imbalance)
        if accepts(self.random, rise - self.problem.tolerance, self.temperature):
            self.packer.adopt()
            return True
        self._demand(&self.packer.made, -1)
        self._demand(&self.packer.ruined, 1)
        return False

    cdef double _demand(self, const Lengths* batches, int sign) noexcept nogil:
        """Ask for pieces for these batches, or no longer. Returns what that adds to their worth."""
        cdef double owed = 0
        cdef int batch, kind
        for batch in range(batches.count):
            kind = self.kind_within[batches.of[batch]]
            self._count_one(kind, -sign)
            owed += sign * self.multiplier[kind]
        return owed

    cdef inline void _take(self, int machine, Pieces* old, int* begin, int* end) noexcept nogil:
        """Choose the piece at `begin`, if any, and some that follow; widen the stretch to them."""
        cdef int start = self.owner[machine, begin[0]], reach
        old.count = 0
        if start != NONE:
            begin[0] = start
        while start != NONE and old.count < self.shape.taken:
            old.start[old.count], old.kind[old.count] = start, self.kind_at[machine, start]
            end[0] = start + self.lengths[old.kind[old.count]]
            end[0] += self.problem.costs.least_pause(machine)
            old.count += 1
            start, reach = end[0], min(end[0] + 4, self.deadline)
            while start < reach and self.owner[machine, start] == NONE:
                start += 1
            if start >= reach:
                start = NONE

    cdef inline bint _cut(self, int machine, Pieces* new, int begin, int end) noexcept nogil:
        """Random pieces that about fill the stretch, perhaps made a little longer or shorter."""
        cdef int pause = self.problem.costs.least_pause(machine), kinds = self.lengths.shape[0]
        cdef int longest = self.lengths[kinds - 1], choice = self.shape.change, room, kind
        if begin == end:
            end += self.lengths[below(self.random, kinds)] + pause
        elif choice < 3:
            room = (1 + skewed(self.random, longest)) * (2 * below(self.random, 2) - 1)
            begin += room if choice != 1 else 0
            end += room if choice else 0
        new.count = 0
        for choice in range(self.shape.put, 0, -1):
            room = end - begin - pause
            kind = self.kind_within[max(0, min(room, longest))]
            if kind == NONE:
                break
            if choice > 1:
                kind = below(self.random, kind + 1)
            elif self.shape.ends_late:
                if new.count and kind:
                    kind -= below(self.random, 2)
                begin += room - self.lengths[kind]
            if begin < 0 or begin + self.lengths[kind] > self.deadline:
                return False
            new.start[new.count], new.kind[new.count] = begin, kind
            new.count += 1
            begin += self.lengths[kind] + pause
        return True

    cdef inline bint _fits(self, int machine, const Pieces* new, int begin, int end) noexcept nogil:
        """Whether the pieces keep to the calendar, and to free slots outside the old stretch."""
        cdef int piece, start, length, slot
        for piece in range(new.count):
            start, length = new.start[piece], self.lengths[new.kind[piece]]
            if not self.problem.is_open(machine, start, length, 0):
                return False
            for slot in range(start, self._free_at(machine, new, piece)):
                if not begin <= slot < end and self.owner[machine, slot] != NONE:
                    return False
        return True

    cdef inline int _free_at(self, int machine, const Pieces* pieces, int piece) noexcept nogil:
        cdef int end = pieces.start[piece] + self.lengths[pieces.kind[piece]]
        return min(end + self.problem.costs.least_pause(machine), self.deadline)

    cdef inline double _cost(self, int machine, const Pieces* pieces) noexcept nogil:
        cdef double cost = 0
        cdef int piece, length
        for piece in range(pieces.count):
            length = self.lengths[pieces.kind[piece]]
            cost += self.problem.costs.run(machine, NONE, pieces.start[piece], length)
        return cost

    cdef inline double _worth(self, const Pieces* pieces) noexcept nogil:
        cdef double multiplier = 0
        cdef int piece
        for piece in range(pieces.count):
            multiplier += self.multiplier[pieces.kind[piece]]
        return multiplier

    cdef inline void _count(self, const Pieces* pieces, int sign) noexcept nogil:
        cdef int piece
        for piece in range(pieces.count):
            self._count_one(pieces.kind[piece], sign)

    cdef inline void _count_one(self, int kind, int sign) noexcept nogil:
        self.mismatch += 2 * sign * self.surplus[kind] + 1
        self.surplus[kind] += sign
        self.overtime += sign * self.lengths[kind]

    cdef inline void _paint(self, int machine, const Pieces* pieces, bint busy) noexcept nogil:
        cdef int piece, start, slot
        for piece in range(pieces.count):
            start = pieces.start[piece]
            self.kind_at[machine, start] = pieces.kind[piece] if busy else NONE
            for slot in range(start, self._free_at(machine, pieces, piece)):
                self.owner[machine, slot] = start if busy else NONE


cdef inline Shape _draw_shape(Random* random) noexcept nogil:
    cdef int taken = 1 + below(random, 5) // 2, put = 1 + below(random, 5) // 2
    cdef int change = below(random, 3 if taken == put == 1 else 6)
    return Shape(taken, put, change, below(random, 4) == 0, TRIES)
