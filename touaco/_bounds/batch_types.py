"""The types of batch, each a family and a length: those that ovens can run, and that jobs need."""

from functools import cached_property

import numpy as np

from touaco._model.arrays import Floats, Ints, Longs
from touaco._problem.ovens import NO_FAMILY
from touaco._problem.problem import Problem

_FINE_SLOTS = 300  # With more, only the grid of starts gets nodes.
_MAX_UNITS = 128  # of a capacity; finer sizes are rounded down
_MAX_FAMILIES, _MAX_PIECES = 32, 300_000  # of the `Batchings`


class BatchTypes:
    """Of a group of alike ovens, by family and length. Without jobs, all families count as one."""

    def __init__(self, problem: Problem, machine: int, copies: int, with_jobs: bool) -> None:
        self.problem, self.machine, self.copies = problem, machine, copies
        self.with_jobs, self._due = with_jobs, problem.due_on[:, machine]
        jobs = np.flatnonzero(problem.eligible[:, machine])
        family = problem.family[jobs] if with_jobs else np.full(len(jobs), NO_FAMILY, np.int32)
        order = np.lexsort((length := problem.duration_on[jobs, machine], family))
        (self.family, length), firsts = np.unique([family[order], length[order]], True, axis=1)
        self.length: Ints = length.copy()
        self.jobs = jobs[order]  # that may use these ovens, by type
        # By type, and one more: the first of the jobs that are as long as its batches.
        self.first_job: Longs = np.append(firsts, len(jobs))
        # By type: the jobs of its family that are no longer than it.
        self.rider_counts = self.first_job[1:] - firsts[self.family.searchsorted(self.family)]
        self._sizes, (self.capacity,) = _in_units(problem, self.jobs, [machine], _MAX_UNITS)

        # The slots between two nodes. Counts of batches are cheap enough for a node in each.
        self.period = problem.stride if with_jobs and problem.last_end > _FINE_SLOTS else 1
        self.periods = -(-problem.last_end // self.period) + 1
        self.early = -self.length % self.period  # by type: how long before a node its batches end
        # Whether a batch that is empty, or longer than its jobs, could cost less than idling.
        idles_dearly = problem.ovens.idle_power[machine] > problem.ovens.run_powers[0][machine]
        self.needs_leader = bool(idles_dearly or problem.price.min() < 0)

    def runs(self, number: int) -> tuple[Longs, Floats]:
        """The starts and costs of a type's batches. Each holds a job of its own length."""
        problem, jobs = self.problem, self.jobs[self.first_job[number] : self.first_job[number + 1]]
        window = problem.release[jobs].min(), min(self._due[jobs].max(), problem.last_end)
        return problem.runs(self.machine, self.length[number], *window, self.family[number])

    @cached_property
    def riders(self) -> Ints:
        """Rows of `Rider` in `knapsacks.pxi`: by type, and then by their first period."""
        problem, counts = self.problem, self.rider_counts
        number = np.repeat(np.arange(len(counts)), counts)
        member = np.arange(counts.sum()) + np.repeat(self.first_job[1:] - counts.cumsum(), counts)
        job, length, early = self.jobs[member], self.length[number], self.early[number]
        first = -(-(problem.release[job] + length) // self.period)
        last, free = ((due[job] + early) // self.period for due in (self._due, problem.soft_due))
        size = self._sizes[member]
        rows = np.column_stack([number, member, job, size, first, last, free]).astype(np.int32)
        is_own = member >= self.first_job[number]
        rows = rows[is_own | (first <= last) & (length <= problem.max_duration[job])]
        riders: Ints = rows[np.lexsort((rows[:, 4], rows[:, 0]))]
        return riders


class Batchings:
    """The whole batches that each family needs, even if its jobs could be cut into pieces.

    The pieces lie in a row, the shortest first. The longest batch of any schedule is as long as the
    last piece, and holds no more than its capacity of them. The same goes for the next longest
    batch and the pieces that are left. So each schedule is a path along that row.
    """

    def __init__(self, problem: Problem, machines: list[int], is_wanted: bool) -> None:
        """Each group of alike ovens has one of the `machines`."""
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
            pieces[own], self.capacity[rows] = _in_units(problem, own, machines, units)
        counts = np.bincount(type_of.ravel(), pieces[jobs], len(self.family)).astype(np.int64)
        self.type = np.repeat(np.arange(len(counts)), counts)  # by piece
        self.first_piece = (counts.cumsum() - counts)[self.family.searchsorted(self.family)]

    def types_of(self, family: Ints, length: Ints) -> Ints:
        """The longest type that each of these batches reaches, or else the count of types."""
        keys = (self.family.astype(np.int64) << 32) + self.length
        types = np.searchsorted(keys, (family.astype(np.int64) << 32) + length, side="right") - 1
        return np.where(np.isin(family, self.family), types, len(keys)).astype(np.int32)


def _in_units(problem: Problem, jobs: Longs, ovens: list[int], most: int) -> tuple[Longs, Longs]:
    """The jobs' sizes and the ovens' capacities, rounded down to at `most` so many units.

    Of several capacities, the one that the jobs fill most counts. An oven that none of them may
    use has no room.
    """
    is_open = problem.eligible[jobs].max(axis=0)
    sizes, rooms = problem.sizes.vectors_down[jobs], problem.sizes.capacities * is_open[:, None]
    column = int(np.argmax(sizes.mean(axis=0) / rooms.mean(axis=0)))
    unit = -(-int(rooms[ovens, column].max()) // most)
    return sizes[:, column] // unit, rooms[ovens, column] // unit
