"""The batches of one plan or of many, formed from their rows alone. Times are seconds."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Flags, Longs
from touaco._model.marks import NO_LOAD, SWITCHED_OFF
from touaco._model.steps import ONLY_STEP, JobStep
from touaco._verify.facts import Facts
from touaco._verify.timeline import NEVER, Periods

Faults = Iterator[tuple[int, str]]  # the number of a batch, and a sentence
_NAMES_SHOWN = 3


class Batches:
    """Rows that share a plan, a machine and a start form a batch.

    `step` and `of`, the number of its batch, are by row. The rest is by batch, in the order of
    plan, machine and start. A mark is a batch of its own. What began before `now` is a fact.
    """

    def __init__(
        self,
        facts: Facts,
        plan: Longs,
        step: Longs,
        machine: Longs,
        start: Longs,
        now: int = -NEVER,
    ) -> None:
        place = 2 * start + (facts.duration[step] > 0)
        self.facts, self.now, self.order = facts, now, np.lexsort((place, machine, plan))
        keys = np.array([plan, machine, place]).take(self.order, axis=1)
        opens = np.diff(keys, prepend=-1).any(axis=0)
        self.step = step[self.order]
        self.of, self.first = np.cumsum(opens) - 1, np.flatnonzero(opens)
        self.plan, self.machine, place = keys = keys.take(self.first, axis=1)
        self.start = place // 2
        duration = facts.durations(self.step, self.machine[self.of])
        self.end = self.start + np.maximum.reduceat(duration, self.first)
        # Whether another batch runs before it on its machine.
        self.follows: Flags = np.all(np.diff(keys[:2], prepend=-1) == 0, axis=0)
        leader = self.step[self.first]
        self.family, self.is_mark = facts.family[leader], self.end == self.start
        self.unload = np.where(self.is_mark, self.end, facts.unloads(self.machine, self.end))
        self.is_fact: Flags = (self.start < now) | self.is_mark & (now != -NEVER)
        ready, off = (
            facts.step_index.get((mark, ONLY_STEP), -1) for mark in (NO_LOAD, SWITCHED_OFF)
        )
        can_rest = facts.rests.count[self.machine] > 0
        self.switches_off: Flags = self.is_mark & (leader == off) & can_rest
        self.has_family: Flags = ~(self.is_mark & ((leader == ready) | (leader == off)))
        was_off = np.roll(self.switches_off, 1)
        self.from_off = np.where(self.follows, was_off, facts.rests.starts_off[self.machine])
        self.reported = np.zeros((2, len(self.start)), bool)  # the start, and the end

    def take_reports(self, by_row: Flags) -> Faults:
        """A batch that is reported is a fact, unless another was to begin just then."""
        self.reported = np.logical_and.reduceat(by_row, self.first, axis=1)
        self.is_fact |= self.reported.any(axis=0)
        is_mixed = np.logical_or.reduceat(by_row[0], self.first) & ~self.reported[0]
        overlap = "is two batches that overlap: one began when the other was to begin"
        return ((at, f"{batch} {overlap}") for at, batch in those(self, is_mixed))

    @cached_property
    def links(self) -> tuple[Longs, Longs]:
        """The rows whose steps follow another of the plan, and the batch of that other step."""
        count, rows = len(self.facts.follows), np.flatnonzero(self.facts.follows[self.step])
        place = self.plan[self.of] * count + self.step
        batch_at = np.full(place.max(initial=0) + 1, -1)
        batch_at[place] = self.of
        earlier = batch_at[place[rows] - 1]
        return rows[earlier >= 0], earlier[earlier >= 0]

    def last_with_family(self) -> Longs:
        """The latest earlier batch on each one's machine that has a family, or -1."""
        index = np.arange(len(self.start))
        latest = np.roll(np.maximum.accumulate(np.where(self.has_family, index, -1)), 1)
        is_own = self.follows & (latest >= np.maximum.accumulate(index * ~self.follows))
        return np.where(is_own, latest, -1)

    def summed(self, by_step: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(by_step[self.step], self.first)

    def steps_of(self, batch: int) -> list[JobStep]:
        rows = slice(*np.searchsorted(self.of, [batch, batch + 1]))
        return [self.facts.instance.steps[step] for step in self.step[rows].tolist()]

    def describe(self, batch: int) -> str:
        jobs, oven = self.steps_of(batch), self.facts.instance.machines[self.machine[batch]]
        names, start = named([step.job for step in jobs]), self.facts.when(self.start[batch])
        return f"the batch of {names} on {oven.name!r} from {start}"


def those(batches: Batches, broken: Flags) -> Faults:
    return ((at, batches.describe(at)) for at in np.flatnonzero(broken).tolist())


def meeting(
    batches: Batches, periods: Periods, begin: Longs, end: Longs, among: Flags | bool = True
) -> Iterator[tuple[int, str, str]]:
    """As `those`, for the batches whose times meet a period. Each comes with its words."""
    is_met, spans = periods.met_by(batches.machine, begin, end)
    for at, batch in those(batches, is_met & among):
        yield at, batch, "from " + " to ".join(map(batches.facts.when, spans[:, at]))


def named(jobs: Sequence[str]) -> str:
    more = f" and {len(jobs) - _NAMES_SHOWN:,} more" * (len(jobs) > _NAMES_SHOWN)
    return ", ".join(map(repr, jobs[:_NAMES_SHOWN])) + more
