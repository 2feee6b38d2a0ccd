"""The types of batch that a group of alike ovens can run, and the jobs that may ride in them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from touaco._bounds.batchings import in_units
from touaco._model.arrays import Floats, Ints, Longs
from touaco._problem.ovens import NO_FAMILY
from touaco._problem.problem import Problem

_FINE_SLOTS = 300  # With more, only the grid of starts gets nodes.
_MAX_UNITS = 128  # of a knapsack; finer sizes are rounded down


@dataclass(frozen=True, eq=False)
class BatchTypes:
    """By family, and then by length. Without jobs, all families count as one."""

    problem: Problem
    machine: int
    copies: int
    with_jobs: bool
    family: Ints
    length: Ints
    jobs: Longs  # that may use these ovens, by type
    first_job: Longs  # by type, and one more: the jobs that are as long as its batches

    @classmethod
    def of(cls, problem: Problem, machine: int, copies: int, with_jobs: bool) -> Self:
        jobs = np.flatnonzero(problem.eligible[:, machine])
        family = problem.family[jobs] if with_jobs else np.full(len(jobs), NO_FAMILY, np.int32)
        order = np.lexsort((length := problem.duration_on[jobs, machine], family))
        (family, length), firsts = np.unique([family[order], length[order]], True, axis=1)
        firsts = np.append(firsts, len(jobs))
        return cls(problem, machine, copies, with_jobs, family, length.copy(), jobs[order], firsts)

    @property
    def period(self) -> int:
        """The slots between two nodes. Counts of batches are cheap enough for a node in each."""
        is_coarse = self.with_jobs and self.problem.last_end > _FINE_SLOTS
        return self.problem.stride if is_coarse else 1

    @property
    def periods(self) -> int:
        return -(-self.problem.last_end // self.period) + 1

    def runs(self, number: int) -> tuple[Longs, Floats]:
        """The starts and costs of a type's batches. Each holds a job of its own length."""
        problem, jobs = self.problem, self.jobs[self.first_job[number] : self.first_job[number + 1]]
        window = problem.release[jobs].min(), min(self._due[jobs].max(), problem.last_end)
        return problem.runs(self.machine, self.length[number], *window, self.family[number])

    @property
    def _due(self) -> Ints:
        return self.problem.due_on[:, self.machine]

    @cached_property
    def _sizes(self) -> tuple[Longs, Longs]:
        return in_units(self.problem, self.jobs, np.array([self.machine]), _MAX_UNITS)

    @property
    def capacity(self) -> int:
        return int(self._sizes[1][0])

    @property
    def needs_leader(self) -> bool:
        """Whether a batch that is empty, or longer than its jobs, could cost less than idling."""
        ovens = self.problem.ovens
        idles_dearly = ovens.idle_power[self.machine] > ovens.run_powers[0][self.machine]
        return bool(idles_dearly or self.problem.price.min() < 0)

    @property
    def early(self) -> Ints:
        """By type: how long before a node its batches end."""
        return -self.length % self.period

    @property
    def rider_counts(self) -> Longs:
        """By type: the jobs of its family that are no longer than it."""
        counts: Longs = self.first_job[1:] - self.first_job[self.family.searchsorted(self.family)]
        return counts

    @cached_property
    def riders(self) -> Ints:
        """Rows of `Rider` in `knapsacks.pxi`: by type, and then by their first period."""
        problem, counts = self.problem, self.rider_counts
        number = np.repeat(np.arange(len(counts)), counts)
        member = np.arange(counts.sum()) + np.repeat(self.first_job[1:] - counts.cumsum(), counts)
        job, length, early = self.jobs[member], self.length[number], self.early[number]
        first = -(-(problem.release[job] + length) // self.period)
        last, free = ((due[job] + early) // self.period for due in (self._due, problem.soft_due))
        size = self._sizes[0][member]
        rows = np.column_stack([number, member, job, size, first, last, free]).astype(np.int32)
        is_own = member >= self.first_job[number]
        rows = rows[is_own | (first <= last) & (length <= problem.max_duration[job])]
        riders: Ints = rows[np.lexsort((rows[:, 4], rows[:, 0]))]
        return riders
