"""The whole batches that each family needs, even if its jobs could be cut into pieces.

The pieces lie in a row, the shortest first. The longest batch of any schedule is as long as the
last piece, and holds no more than its capacity of them. The same goes for the next longest batch
and the pieces that are left. So each schedule is a path along that row.
"""

import numpy as np

from touaco._model.arrays import Ints, Longs
from touaco._problem.problem import Problem

_MAX_FAMILIES = 32
_MAX_UNITS, _MAX_PIECES = 128, 300_000  # of the largest capacity, and in all


class Batchings:
    """A type is a family and a length. Each group of alike ovens has one of the `machines`."""

    def __init__(self, problem: Problem, machines: Ints, is_wanted: bool) -> None:
        counts = np.bincount(problem.family)
        largest = np.argsort(-counts, kind="stable")[: _MAX_FAMILIES * is_wanted]
        jobs = np.flatnonzero(np.isin(problem.family, largest[counts[largest] > 1]))
        keys = np.array([problem.family[jobs], problem.duration[jobs]])
        types, type_of = np.unique(keys, return_inverse=True, axis=1)
        self.family, self.length = types.copy()  # by type
        self.capacity = np.zeros((len(self.family), len(machines)), np.int64)  # [type, group]
        pieces, units = np.zeros(problem.steps), min(_MAX_UNITS, _MAX_PIECES // problem.steps + 1)
        for family in np.unique(self.family):
            own, rows = np.flatnonzero(problem.family == family), self.family == family
            pieces[own], self.capacity[rows] = in_units(problem, own, machines, units)
        counts = np.bincount(type_of.ravel(), pieces[jobs], len(self.family)).astype(np.int64)
        self.type = np.repeat(np.arange(len(counts)), counts)  # by piece
        self.first_piece = (counts.cumsum() - counts)[self.family.searchsorted(self.family)]

    def types_of(self, family: Ints, length: Ints) -> Ints:
        """The longest type that each of these batches reaches, or else the count of types."""
        keys = (self.family.astype(np.int64) << 32) + self.length
        types = np.searchsorted(keys, (family.astype(np.int64) << 32) + length, side="right") - 1
        return np.where(np.isin(family, self.family), types, len(keys)).astype(np.int32)


def in_units(problem: Problem, jobs: Longs, machines: Ints, most: int) -> tuple[Longs, Longs]:
    """The jobs' sizes and the machines' capacities, rounded down to at `most` so many units.

    Of several capacities, the one that the jobs fill most counts. A machine that none of them may
    use has no room.
    """
    is_open = problem.eligible[jobs].max(axis=0)
    sizes, rooms = problem.sizes.vectors_down[jobs], problem.sizes.capacities * is_open[:, None]
    column = int(np.argmax(sizes.mean(axis=0) / rooms.mean(axis=0)))
    unit = -(-int(rooms[machines, column].max()) // most)
    return sizes[:, column] // unit, rooms[machines, column] // unit
