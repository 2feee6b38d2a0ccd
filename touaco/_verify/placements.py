"""The rows of a plan, and the faults that lie in how they are written."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import seconds
from touaco._model.errors import InputError
from touaco._model.front import Schedule
from touaco._model.instance import Instance
from touaco._model.limits import as_moment, as_text, as_tuple, settle
from touaco._model.steps import ONLY_STEP, StepKey
from touaco._verify.batches import Batches, Faults
from touaco._verify.facts import Facts
from touaco._verify.ovens import READY, REST_FIELDS
from touaco._verify.timeline import NEVER, to_seconds

_TIMES = "start", "end", "rest_start", "warm_up_start", "actual_start", "actual_end"
MISSING = "is missing from the plan"


@dataclass(frozen=True, slots=True)
class Placement:
    """One row of a plan, in hours. Jobs that share a machine and a start form a batch.

    `machine` may be left out where there is only one. The batch's `end` and its label, `batch`,
    are checked if they are given. The pause before the batch is stated as in a `Batch`, by any of
    its rows; what is None in all of them is chosen for the cheapest energy. The `family` counts
    only for a job that is done and has left the instance. A job's rows that name no `step`
    take its steps in the order of their starts. `actual_start` and `actual_end` are what the shift
    reports of the batch, and outrank the planned times.
    """

    job: str
    start: float
    machine: str | None = None
    end: float | None = None
    batch: str | int | None = None
    rest: str | None = None
    rest_start: float | None = None
    warm_up_start: float | None = None
    family: str | None = None
    step: str | None = None
    actual_start: float | None = None
    actual_end: float | None = None

    def __post_init__(self) -> None:
        settle(self, as_moment, *_TIMES)
        settle(self, as_text, "rest", "family", "step")
        start = self.start if self.actual_start is None else self.actual_start
        if self.actual_end is not None and seconds(self.actual_end) <= seconds(start):
            cause = f"the actual_end of job {self.job!r} is not after its start"
            advice = "; give its actual_start too" * (self.actual_start is None)
            raise InputError(cause + advice, ("actual_end",))

    @property
    def key(self) -> StepKey:
        return self.job, self.step or ONLY_STEP

    @property
    def is_reported(self) -> bool:
        return self.actual_start is not None or self.actual_end is not None


def placements_of(schedule: Schedule) -> Iterator[Placement]:
    for label, batch in enumerate(schedule.batches, 1):
        pause = batch.rest, batch.rest_start, batch.warm_up_start
        place = batch.start, batch.machine, batch.end, label, *pause, batch.family
        for job, step in zip_longest(batch.jobs, batch.steps):
            yield Placement(job, *place, step, batch.actual_start, batch.actual_end)


def with_step_names(instance: Instance, rows: Sequence[Placement]) -> Sequence[Placement]:
    if not instance.has_routes:
        return rows
    names, nameless, named = defaultdict(list), defaultdict(list), list(rows)
    stated = {row.key for row in rows if row.step}
    for step in instance.steps:
        if step.key not in stated:
            names[step.job].append(step.name)
    for at in sorted(range(len(rows)), key=lambda at: rows[at].start):
        if not rows[at].step:
            nameless[rows[at].job].append(at)
    for job, places in nameless.items():
        for at, name in zip(places, names[job], strict=False):
            named[at] = replace(rows[at], step=name)
    return named


def shifted(row: Placement, hours: float) -> Placement:
    times = {key: getattr(row, key) for key in _TIMES}
    return replace(row, **{key: at + hours for key, at in times.items() if at is not None})


def without_pause(row: Placement) -> Placement:
    return replace(row, rest=None, rest_start=None, warm_up_start=None)


def rows_of(
    plan: Schedule | Iterable[Placement], field: str = "placements"
) -> tuple[Placement, ...]:
    return as_tuple(placements_of(plan) if isinstance(plan, Schedule) else plan, Placement, field)


def roll_call(facts: Facts, rows: tuple[Placement, ...]) -> Iterator[str]:
    counts = Counter(row.key for row in rows)
    for step in facts.instance.steps:
        if (count := counts[step.key]) != 1 and step.duration:
            repeated = f"is repeated: it is planned {count} times"
            yield f"{step.label} {repeated if count else MISSING}"
    if unknown := [key for key in counts if key not in facts.step_index]:
        jobs = {job.id for job in facts.instance.jobs}
        strangers = dict.fromkeys(job for job, _ in unknown if job not in jobs)
        yield from (f"job {job!r} is unknown: the instance has no such job" for job in strangers)
        yield from (f"job {job!r} has no step {step!r}" for job, step in unknown if job in jobs)
    for row in rows:
        if not row.machine and len(facts.machine_index) > 1:
            yield f"job {row.job!r} has no machine, and there are several"
        elif row.machine and row.machine not in facts.machine_index:
            yield f"job {row.job!r} is on the unknown machine {row.machine!r}"


def label_faults(batches: Batches, rows: list[Placement]) -> Faults:
    """Labels count for each machine apart, since a planner may number each oven's batches."""
    pairs = zip(batches.of.tolist(), rows, strict=True)
    stated = {(at, str(row.batch)) for at, row in pairs if row.batch not in (None, "")}
    labels, parts = defaultdict(list), defaultdict(list)
    for at, label in sorted(stated):
        labels[at].append(repr(label))
        parts[int(batches.machine[at]), label].append(at)
    for at, own in labels.items():
        if len(own) > 1:
            yield at, f"batches {' and '.join(own)} overlap: they make up {batches.describe(at)}"
    for (machine, label), split in parts.items():
        if len(split) > 1:
            name = batches.facts.instance.machines[machine].name
            starts = " and ".join(map(batches.facts.when, batches.start[split]))
            yield split[0], f"batch {label!r} on {name!r} has more than one start: {starts}"


def end_faults(batches: Batches, rows: list[Placement]) -> Faults:
    """A plan may also give the unload, or the end rounded up to the grid, as older files do."""
    of, when, stated = batches.of, batches.facts.when, to_seconds(row.end for row in rows)
    rounded = batches.end + (batches.start - batches.end) % batches.facts.slot
    wrong = np.all([stated != end[of] for end in (batches.end, batches.unload, rounded)], axis=0)
    wrong &= stated != NEVER
    for at, end in sorted(set(zip(of[wrong].tolist(), stated[wrong].tolist(), strict=True))):
        ends = f"is stated to end at {when(end)}, but it ends at {when(batches.end[at])}"
        yield at, f"{batches.describe(at)} {ends}"


def rests_in(batches: Batches, rows: list[Placement]) -> Longs | None:
    """As a `Ledger` takes them. Where no machine has a warm-up, they mean nothing."""
    if not batches.facts.has_rests:
        return None
    names = (batches.facts.rests.names[machine] for machine in batches.machine[batches.of].tolist())
    numbers = [_number(row.rest, own) for row, own in zip(rows, names, strict=True)]
    times = (to_seconds(getattr(row, field) for row in rows) for field in REST_FIELDS[1:])
    return np.array([numbers, *times], np.int64)


def _number(rest: str | None, names: list[str]) -> int:
    """Case and spaces count only where they tell two names apart. An unknown name comes last."""
    if rest is None or rest in names:
        return NEVER if rest is None else names.index(rest)
    typed = rest.strip().casefold()
    alike = [at for at, name in enumerate(names) if name.strip().casefold() == typed]
    return alike[0] if len(alike) == 1 else READY if typed in ("", "ready") else len(names)
