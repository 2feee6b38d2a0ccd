"""Verifying and pricing any one plan, a planner's own too."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import HOUR
from touaco._model.front import Schedule
from touaco._model.instance import Instance
from touaco._model.limits import MAX_HOURS, as_tuple, require_finite, require_type, settle_numbers
from touaco._verify.batches import Batches
from touaco._verify.facts import NEVER, Facts, facts_of, to_seconds
from touaco._verify.rules import Faults, faults_of

_COST_DIGITS = 12


@dataclass(frozen=True, slots=True)
class Placement:
    """One row of a plan, in hours. Jobs that share a machine and a start form a batch.

    `machine` may be left out where there is only one. The batch's `end` and its label, `batch`,
    are checked if they are given.
    """

    job: str
    start: float
    machine: str | None = None
    end: float | None = None
    batch: str | int | None = None

    def __post_init__(self) -> None:
        settle_numbers(self, "start", "end")
        require_finite(self.start, "start", MAX_HOURS)
        if self.end is not None:
            require_finite(self.end, "end", MAX_HOURS)


@dataclass(frozen=True)
class Verdict:
    """What a plan takes and costs, and a sentence for each rule that it breaks."""

    makespan: float
    cost: float
    violations: tuple[str, ...]


def check(instance: Instance, placements: Schedule | Iterable[Placement]) -> Verdict:
    """Verify and price any plan, in O(n log n).

    Rules are checked on the true durations. Solvers round a batch up to whole slots and pay for
    those, so a stated end may be the true or the rounded one, and is priced as stated unless the
    next batch has begun by then. Without one, a plan that keeps to the grid is priced like a
    solver's, and any other by its true ends. A default horizon is not enforced.
    """
    require_type(instance, Instance, "instance")
    facts = facts_of(instance)
    given = _rows(placements) if isinstance(placements, Schedule) else placements
    every_row = as_tuple(given, Placement, "placements")
    only = instance.machines[0].name if len(instance.machines) == 1 else ""
    rows = [
        row
        for row in every_row
        if row.job in facts.job_index and (row.machine or only) in facts.machine_index
    ]
    job = np.array([facts.job_index[row.job] for row in rows], np.int64)
    machine = np.array([facts.machine_index[row.machine or only] for row in rows], np.int64)
    batches = Batches(facts, 0 * job, job, machine, to_seconds(row.start for row in rows))
    rows = [rows[index] for index in batches.order.tolist()]
    stated = to_seconds(row.end for row in rows)
    paid_end = _paid_ends(batches, stated)
    costs, _, priced_until = facts.billing.runs(batches.machine, batches.start, paid_end)
    faults = [*_label_faults(batches, rows), *faults_of(batches, priced_until)]
    faults += _end_faults(batches, stated)
    faults.sort(key=lambda fault: batches.start[fault[0]])
    gross = float(np.abs(costs).sum())
    digits = _COST_DIGITS - math.ceil(math.log10(gross)) if gross else 0
    return Verdict(
        (int(paid_end.max()) if rows else 0) / HOUR,
        round(math.fsum(costs.tolist()), digits) + 0.0,
        (*_roll_call(facts, every_row), *(fault for _, fault in faults)),
    )


def _rows(schedule: Schedule) -> Iterator[Placement]:
    for label, batch in enumerate(schedule.batches, 1):
        for job in batch.jobs:
            yield Placement(job, batch.start, batch.machine, batch.end, label)


def _paid_ends(batches: Batches, stated: Longs) -> Longs:
    true, rounded = (
        np.logical_or.reduceat(stated == end[batches.of], batches.first)
        for end in (batches.end, batches.rounded_end)
    )
    on_grid = not (batches.start % batches.facts.slot).any()
    cuts_in = batches.follows & (batches.start < np.roll(batches.rounded_end, 1))
    is_rounded = (rounded | ~true & on_grid) & ~np.roll(cuts_in, -1)  # no second is billed twice
    paid: Longs = np.where(is_rounded, batches.rounded_end, batches.end)
    return paid


def _roll_call(facts: Facts, rows: tuple[Placement, ...]) -> Iterator[str]:
    counts, jobs = Counter(row.job for row in rows), facts.job_index
    yield from (f"job {job!r} is missing from the plan" for job in jobs if job not in counts)
    for job, count in counts.items():
        if job not in jobs:
            yield f"job {job!r} is unknown: the instance has no such job"
        elif count > 1:
            yield f"job {job!r} is repeated: it is planned {count} times"
    for row in rows:
        if not row.machine and len(facts.machine_index) > 1:
            yield f"job {row.job!r} has no machine, and there are several"
        elif row.machine and row.machine not in facts.machine_index:
            yield f"job {row.job!r} is on the unknown machine {row.machine!r}"


def _label_faults(batches: Batches, rows: list[Placement]) -> Faults:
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


def _end_faults(batches: Batches, stated: Longs) -> Faults:
    of, when = batches.of, batches.facts.when
    wrong = (stated != NEVER) & (stated != batches.end[of]) & (stated != batches.rounded_end[of])
    for at, end in sorted(set(zip(of[wrong].tolist(), stated[wrong].tolist(), strict=True))):
        ends = f"is stated to end at {when(end)}, but it ends at {when(batches.end[at])}"
        yield at, f"{batches.describe(at)} {ends}"
