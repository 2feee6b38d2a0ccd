"""The batches of one plan or of many, formed from their rows alone. Times are seconds."""

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.instance import Job
from touaco._model.marks import NO_LOAD, SWITCHED_OFF
from touaco._verify.facts import Facts
from touaco._verify.times import NEVER

_NAMES_SHOWN = 3


class Batches:
    """Rows that share a plan, a machine and a start form a batch.

    `job` and `of`, the number of its batch, are by row. The rest is by batch, in the order of
    plan, machine and start. A mark is a batch of its own. What began before `now` is a fact.
    """

    def __init__(
        self, facts: Facts, plan: Longs, job: Longs, machine: Longs, start: Longs, now: int = -NEVER
    ) -> None:
        place = 2 * start + (facts.duration[job] > 0)
        self.facts, self.now, self.order = facts, now, np.lexsort((place, machine, plan))
        keys = np.array([plan, machine, place]).take(self.order, axis=1)
        opens = np.diff(keys, prepend=-1).any(axis=0)
        self.job, self.of, self.first = job[self.order], np.cumsum(opens) - 1, np.flatnonzero(opens)
        self.plan, self.machine, place = keys = keys.take(self.first, axis=1)
        self.start = place // 2
        self.end = self.start + np.maximum.reduceat(facts.duration[self.job], self.first)
        # Whether another batch runs before it on its machine.
        self.follows: Flags = np.all(np.diff(keys[:2], prepend=-1) == 0, axis=0)
        leader = self.job[self.first]
        self.family, self.is_mark = facts.family[leader], self.end == self.start
        staffed = facts.unloading.first_moments(self.machine, self.end)
        self.unload = np.where(self.is_mark, self.end, staffed)
        self.is_fact: Flags = (self.start < now) | self.is_mark & (now != -NEVER)
        ready, off = (facts.job_index.get(mark, -1) for mark in (NO_LOAD, SWITCHED_OFF))
        can_rest = facts.rests.count[self.machine] > 0
        self.switches_off: Flags = self.is_mark & (leader == off) & can_rest
        self.has_family: Flags = ~(self.is_mark & ((leader == ready) | (leader == off)))
        was_off = np.roll(self.switches_off, 1)
        self.from_off = np.where(self.follows, was_off, facts.rests.starts_off[self.machine])

    def last_with_family(self) -> Longs:
        """The latest earlier batch on each one's machine that has a family, or -1."""
        index = np.arange(len(self.start))
        latest = np.roll(np.maximum.accumulate(np.where(self.has_family, index, -1)), 1)
        is_own = self.follows & (latest >= np.maximum.accumulate(index * ~self.follows))
        return np.where(is_own, latest, -1)

    def jobs_of(self, batch: int) -> list[Job]:
        rows = slice(*np.searchsorted(self.of, [batch, batch + 1]))
        return [self.facts.instance.jobs[job] for job in self.job[rows].tolist()]

    def describe(self, batch: int) -> str:
        jobs, machine = self.jobs_of(batch), self.facts.instance.machines[self.machine[batch]]
        names = ", ".join(repr(job.id) for job in jobs[:_NAMES_SHOWN])
        if len(jobs) > _NAMES_SHOWN:
            names += f" and {len(jobs) - _NAMES_SHOWN} more"
        return f"the batch of {names} on {machine.name!r} from {self.facts.when(self.start[batch])}"
