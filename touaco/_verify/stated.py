"""The batches of a plan as its rows state them, before the verifier has had its say.

Rows that the instance lacks get stand-ins: those of steps that are done, and the marks.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from touaco._model.clock import HOUR, seconds
from touaco._model.errors import InputError, notice
from touaco._model.instance import Instance
from touaco._model.job_ids import aborted_job, count_name
from touaco._model.machine import longest_setup
from touaco._model.marks import UNKNOWN_FAMILY, is_mark, marked_family
from touaco._model.resumed import with_steps
from touaco._model.steps import ONLY_STEP, JobStep
from touaco._verify.batches import named
from touaco._verify.facts import Facts, facts_of
from touaco._verify.placements import Placement, with_step_names
from touaco._verify.timeline import NEVER

Rows = Sequence[Placement]


@dataclass(eq=False)
class StatedBatch:
    """Times are seconds. `following` is the next on its oven. A mark is a batch of its own."""

    facts: Facts
    oven: str
    start: int
    rows: Rows
    following: "StatedBatch | None" = None

    @property
    def is_mark(self) -> bool:
        return is_mark(self.rows[0].job)

    @cached_property
    def steps(self) -> list[JobStep]:
        """Those of its rows that are still in the table."""
        return [step for row in self.rows if (step := self.facts.find(row.key))]

    @property
    def gone(self) -> list[str]:
        return [row.job for row in self.rows if row.key not in self.facts.step_index]

    @property
    def family(self) -> str:
        stated = (*(step.family for step in self.steps), *(row.family for row in self.rows))
        return next((family for family in stated if family is not None), UNKNOWN_FAMILY)

    @property
    def stated_end(self) -> int | None:
        return max((seconds(row.end) for row in self.rows if row.end is not None), default=None)

    @property
    def has_unknown_end(self) -> bool:
        return self.stated_end is None and bool(self.gone) and not self.is_mark

    @property
    def listed_end(self) -> int:
        """Unless its end is reported, it lasts as long as its steps in the table take."""
        if (reported := self.rows[0].actual_end) is not None:
            return seconds(reported)
        hours = max((step.duration_on(self.oven) for step in self.steps), default=0)
        return self.start + seconds(hours)

    @property
    def end(self) -> int:
        return max(self.listed_end, self.start if self.stated_end is None else self.stated_end)

    def unload(self, end: int) -> int:
        oven = self.facts.machine_index.get(self.oven, 0)
        return int(self.facts.unloads(np.array([oven]), np.array([end]))[0])

    def __str__(self) -> str:
        jobs = named([row.job for row in self.rows])
        return f"the batch of {jobs} on {self.oven!r} from {self.facts.when(self.start)}"


def stated_batches(instance: Instance, rows: Iterable[Placement]) -> list[StatedBatch]:
    """By oven, and then by start. One that began just when another was to begin stays apart."""
    groups, facts = defaultdict(list), facts_of(instance)
    for row in rows:
        groups[*place_of(instance, row), not is_mark(row.job), row.actual_start is None].append(row)
    batches = [StatedBatch(facts, *key[:2], groups[key]) for key in sorted(groups)]
    for batch, following in pairwise(batches):
        batch.following = following if following.oven == batch.oven else None
    return batches


def oven_of(instance: Instance, row: Placement) -> str:
    return row.machine or (instance.machines[0].name if len(instance.machines) == 1 else "")


def place_of(instance: Instance, row: Placement) -> tuple[str, int]:
    return oven_of(instance, row), seconds(row.start)


def as_reported(instance: Instance, rows: Rows) -> Rows:
    """The rows with the names of their steps, and at the actual times that the shift reports.

    One row may report for its whole batch.
    """
    rows = with_step_names(instance, rows)
    if not any(row.is_reported for row in rows):
        return rows
    planned = [(place_of(instance, row), is_mark(row.job)) for row in rows]
    starts, ends = defaultdict[object, set[Any]](set), defaultdict[object, set[Any]](set)
    for place, row in zip(planned, rows, strict=True):
        starts[place] |= {row.actual_start} - {None}
    moved = [_started(row, starts[place]) for place, row in zip(planned, rows, strict=True)]
    for place, row in zip(planned, moved, strict=True):
        ends[place, row.start] |= {row.actual_end} - {None}
    reported = (ends[place, row.start] for place, row in zip(planned, moved, strict=True))
    return [ended(row, max(own)) if own else row for row, own in zip(moved, reported, strict=True)]


def _started(row: Placement, of_its_batch: set[float]) -> Placement:
    starts = of_its_batch if row.actual_start is None else {row.actual_start}
    if len(starts) > 1:
        cause = f"job {row.job!r} has no actual_start, and the others of its batch have several"
        raise InputError(cause, ("actual_start",))
    for start in starts:
        row = begun_at(replace(row, actual_start=start), start)
    return row


def begun_at(row: Placement, start: float) -> Placement:
    """Its end moves along, unless that is reported."""
    later = (start - row.start) * (row.actual_end is None)
    return replace(row, start=start, end=None if row.end is None else row.end + later)


def ended(row: Placement, end: float) -> Placement:
    return replace(row, end=end, actual_end=end)


def with_stand_ins(
    instance: Instance, rows: Sequence[Placement], now: int, done_before: int = NEVER
) -> Instance:
    """They have no size, and follow the instance's own steps. A mark has no duration either.

    A step whose end is reported has taken just so long. A step is released only when its aborted
    run ends, and a first one waits after an earlier step that has left the table.
    """
    facts, own = facts_of(instance), list(instance.steps)
    reported = [(row, row.actual_end) for row in rows if row.actual_end is not None]
    for row, actual_end in reported:
        if (at := facts.step_index.get(row.key)) is not None:
            own[at] = own[at]._replace(duration=actual_end - row.start, durations=())
    strangers = [row for row in rows if row.key not in facts.step_index]
    added = {
        row.key: JobStep(*row.key, 0, family=marked_family(row.job) or "")
        for row in strangers
        if is_mark(row.job)
    }
    gone = (row for row in strangers if seconds(row.start) < done_before or row.is_reported)
    if done := {row.key for row in gone} - added.keys():
        counted = {(count_name(at.job), at.name): at.family for at in own}
        firsts = {step.job: at for at, step in enumerate(own) if step.size and not step.follows}
        waiting = {job.id: job.steps[0] for job in instance.jobs if job.steps}
        for batch in sorted(stated_batches(instance, rows), key=lambda batch: batch.start):
            if not (left := [row for row in batch.rows if row.key in done]):
                continue
            if (end := batch.stated_end) is None:
                end = batch.start if batch.steps else _latest_end(batch, now)
            duration, family = max(end - batch.start, 1) / HOUR, batch.family
            for row in batch.rows if family == UNKNOWN_FAMILY else ():
                family = counted.get((count_name(row.job), row.key[1]), family)
            for row in left:
                in_route = row.key[1] != ONLY_STEP
                added[row.key] = JobStep(*row.key, duration, family=family, in_route=in_route)
                again = facts.step_index.get((aborted_job(row.job) or "", row.key[1]))
                if again is not None and end > now:
                    own[again] = own[again]._replace(release=max(own[again].release, end / HOUR))
                if row.job in waiting and batch.start < now:
                    first, unload = firsts[row.job], batch.unload(end)
                    own[first] = own[first].after(end / HOUR, unload / HOUR, waiting[row.job])
    steps = (*own, *added.values())
    return instance if steps == instance.steps else with_steps(instance, steps)


def _latest_end(batch: StatedBatch, now: int) -> int:
    """Of a batch whose length is not known: in time for down time and the next batch, or now."""
    facts, following, limits = batch.facts, batch.following, [now]
    if (at := facts.machine_index.get(batch.oven)) is None:
        return now
    if following:
        setup = longest_setup(facts.instance.machines[at].setups, following.family)
        limits.append(following.start - max(int(facts.least_pause[at]), seconds(setup.duration)))
        limits += [seconds(row.rest_start or row.start) for row in following.rows]
    limits += [begin for begin in facts.down.of(at, now)[0].tolist() if begin > batch.start][:1]
    return min(limits)


def notice_guessed_ends(instance: Instance, rows: Rows, now: float) -> None:
    begun = (at for at in stated_batches(instance, rows) if at.start < seconds(now))
    if guessed := [at for at in begun if at.has_unknown_end]:
        more = f", nor that of {len(guessed) - 1:,} more" * (len(guessed) > 1)
        notice(
            f"neither the table nor the plan gives the end of {guessed[-1]}{more}; it is paid for "
            "as long as its jobs in the table take, or else until its oven's next batch or now"
        )
