"""The batches of one plan or of many, formed from their rows alone. Times are seconds."""

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.instance import Job
from touaco._verify.facts import Facts

_NAMES_SHOWN = 3


class Batches:
    """Rows that share a plan, a machine and a start form a batch.

    `job` and `of`, the number of its batch, are by row. The rest is by batch, in the order of
    plan, machine and start.
    """

    def __init__(self, facts: Facts, plan: Longs, job: Longs, machine: Longs, start: Longs) -> None:
        self.facts, self.order = facts, np.lexsort((start, machine, plan))
        keys = np.array([plan, machine, start]).take(self.order, axis=1)
        opens = np.diff(keys, prepend=-1).any(axis=0)
        self.job, self.of, self.first = job[self.order], np.cumsum(opens) - 1, np.flatnonzero(opens)
        self.plan, self.machine, self.start = keys = keys.take(self.first, axis=1)
        self.end = self.start + np.maximum.reduceat(facts.duration[self.job], self.first)
        self.rounded_end = self.end + (self.start - self.end) % facts.slot
        # Whether another batch runs before it on its machine.
        self.follows: Flags = np.all(np.diff(keys[:2], prepend=-1) == 0, axis=0)
        self.from_off: Flags = ~self.follows & facts.rests.starts_off[self.machine]
        self.family = facts.family[self.job[self.first]]

    def jobs_of(self, batch: int) -> list[Job]:
        rows = slice(*np.searchsorted(self.of, [batch, batch + 1]))
        return [self.facts.instance.jobs[job] for job in self.job[rows].tolist()]

    def describe(self, batch: int) -> str:
        jobs, machine = self.jobs_of(batch), self.facts.instance.machines[self.machine[batch]]
        names = ", ".join(repr(job.id) for job in jobs[:_NAMES_SHOWN])
        if len(jobs) > _NAMES_SHOWN:
            names += f" and {len(jobs) - _NAMES_SHOWN} more"
        return f"the batch of {names} on {machine.name!r} from {self.facts.when(self.start[batch])}"
