"""The verifier: a second reading of every rule, on true times, that shares nothing with a solver.

Inside, times are whole seconds from the start.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from touaco._model.front import Schedule
from touaco._model.instance import Instance, exact_size
from touaco._model.limits import MAX_HOURS, as_tuple, require_finite, require_type, settle_numbers
from touaco._verify.facts import HOUR, Facts, facts_of, to_seconds

_NAMES_SHOWN = 3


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
    those, so a stated end may be the true or the rounded one, and is priced as stated. Without
    one, the rounded end is priced. A default horizon is not enforced.
    """
    require_type(instance, Instance, "instance")
    facts = facts_of(instance)
    given = _rows(placements) if isinstance(placements, Schedule) else placements
    rows = list(as_tuple(given, Placement, "placements"))
    loads = _loads(facts, rows)
    violations = [*_roll_call(facts, rows), *_label_faults(loads)]
    for load in loads:
        violations += (*_content_faults(load), *_job_faults(load), *_time_faults(load))
    violations += _sequence_faults(loads)
    makespan = max((load.paid_end for load in loads), default=0)
    cost, priced_until = facts.cost([(load.machine, load.start, load.paid_end) for load in loads])
    violations += [
        f"{load} ends at {facts.when(load.end)}, but the prices end at "
        f"{facts.when(priced_until)}; the cost leaves out the rest"
        for load in loads
        if load.end > priced_until
    ]
    return Verdict(makespan / HOUR, cost, tuple(violations))


@dataclass
class _Load:
    """The known jobs that start together on a known machine, and what their rows state."""

    facts: Facts
    machine: str
    start: int
    jobs: list[str] = field(default_factory=list)
    stated_ends: set[int] = field(default_factory=set)
    labels: set[str] = field(default_factory=set)

    @cached_property
    def end(self) -> int:
        return self.start + max(self.facts.duration[job] for job in self.jobs)

    @property
    def rounded_end(self) -> int:
        return self.end + (self.start - self.end) % self.facts.slot

    @property
    def paid_end(self) -> int:
        return max(self.stated_ends & {self.end, self.rounded_end}, default=self.rounded_end)

    def __str__(self) -> str:
        names = ", ".join(map(repr, self.jobs[:_NAMES_SHOWN]))
        if len(self.jobs) > _NAMES_SHOWN:
            names += f" and {len(self.jobs) - _NAMES_SHOWN} more"
        return f"the batch of {names} on {self.machine!r} from {self.facts.when(self.start)}"


def _rows(schedule: Schedule) -> Iterator[Placement]:
    for label, batch in enumerate(schedule.batches, 1):
        for job in batch.jobs:
            yield Placement(job, batch.start, batch.machine, batch.end, label)


def _loads(facts: Facts, rows: list[Placement]) -> list[_Load]:
    """The batches in order of their start. Rows that the roll call refuses are left out."""
    loads: dict[tuple[int, str], _Load] = {}
    for row in rows:
        machine, start = row.machine or facts.only_machine, to_seconds(row.start)
        if row.job not in facts.jobs or machine not in facts.machines:
            continue
        if (load := loads.get((start, machine))) is None:
            load = loads[start, machine] = _Load(facts, machine, start)
        load.jobs.append(row.job)
        if row.end is not None:
            load.stated_ends.add(to_seconds(row.end))
        if row.batch not in (None, ""):
            load.labels.add(str(row.batch))
    return [loads[key] for key in sorted(loads)]


def _roll_call(facts: Facts, rows: list[Placement]) -> Iterator[str]:
    counts = Counter(row.job for row in rows)
    yield from (f"job {job!r} is missing from the plan" for job in facts.jobs if job not in counts)
    for job, count in counts.items():
        if job not in facts.jobs:
            yield f"job {job!r} is unknown: the instance has no such job"
        elif count > 1:
            yield f"job {job!r} is repeated: it is planned {count} times"
    for row in rows:
        if not row.machine and not facts.only_machine:
            yield f"job {row.job!r} has no machine, and there are several"
        elif row.machine and row.machine not in facts.machines:
            yield f"job {row.job!r} is on the unknown machine {row.machine!r}"


def _label_faults(loads: list[_Load]) -> Iterator[str]:
    """Labels count for each machine apart, since a planner may number each oven's batches."""
    labelled = defaultdict(list)
    for load in loads:
        labels = sorted(load.labels)
        for label in labels:
            labelled[load.machine, label].append(load)
        if len(labels) > 1:
            yield f"batches {' and '.join(map(repr, labels))} overlap: they make up {load}"
    for (machine, label), parts in labelled.items():
        if len(parts) > 1:
            starts = " and ".join(part.facts.when(part.start) for part in parts)
            yield f"batch {label!r} on {machine!r} has more than one start: {starts}"


def _content_faults(load: _Load) -> Iterator[str]:
    facts = load.facts
    if sum(facts.size[job] for job in load.jobs) > facts.capacity[load.machine]:
        sizes = " + ".join(f"{exact_size(facts.jobs[job].size):f}" for job in load.jobs)
        capacity = exact_size(facts.machines[load.machine].capacity)
        yield f"{load} holds {sizes}, more than the capacity {capacity:f}"
    if len(families := {facts.jobs[job].family for job in load.jobs}) > 1:
        names = " and ".join(map(repr, sorted(families)))
        yield f"{load} holds more than one family: {names}"


def _job_faults(load: _Load) -> Iterator[str]:
    when = load.facts.when
    for name in load.jobs:
        job = load.facts.jobs[name]
        if job.machines and load.machine not in job.machines:
            allowed = ", ".join(map(repr, job.machines))
            yield f"job {name!r} is not allowed on the machine {load.machine!r}, only on {allowed}"
        if job.release > 0 and load.start < (release := to_seconds(job.release)):
            yield f"job {name!r} starts at {when(load.start)}, before its release, {when(release)}"
        if job.due is not None and load.end > (due := to_seconds(job.due)):
            yield f"job {name!r} ends at {when(load.end)}, but is due at {when(due)}"
        if job.max_duration is not None and load.end - load.start > to_seconds(job.max_duration):
            yield (
                f"job {name!r} stays {_span(load.end - load.start)} in {load}, "
                f"longer than its max_duration of {_span(to_seconds(job.max_duration))}"
            )


def _time_faults(load: _Load) -> Iterator[str]:
    facts, instance, when = load.facts, load.facts.instance, load.facts.when
    if load.start < 0:
        yield f"{load} starts before the plan does, at {when(0)}"
    if instance.slot is not None and load.start % facts.slot:
        yield f"{load} starts off the grid of {_span(facts.slot)} slots"
    if not facts.is_staffed(load.start):
        yield f"{load} starts outside the staffed hours"
    for stated in sorted(load.stated_ends - {load.end, load.rounded_end}):
        yield f"{load} is stated to end at {when(stated)}, but it ends at {when(load.end)}"
    if instance.horizon is not None and load.end > (horizon := to_seconds(instance.horizon)):
        yield f"{load} ends at {when(load.end)}, after the horizon at {when(horizon)}"
    down = facts.down[load.machine]
    begin, end = down[bisect_right(down, float(load.start), key=lambda pause: pause[1])]
    if begin < load.end:
        yield f"{load} runs while the machine is down, from {when(int(begin))} to {when(int(end))}"


def _sequence_faults(loads: list[_Load]) -> Iterator[str]:
    last: dict[str, _Load] = {}  # by machine, the batch that ends last so far
    for load in loads:
        before = last.setdefault(load.machine, load)
        if before is load:
            continue
        pause = load.start - before.end
        changeover = to_seconds(load.facts.machines[load.machine].changeover)
        if pause < 0:
            yield f"{load} overlaps {before}, which ends at {load.facts.when(before.end)}"
        elif pause < changeover:
            yield f"{load} follows a pause of {_span(pause)}; the changeover is {_span(changeover)}"
        if load.end > before.end:
            last[load.machine] = load


def _span(seconds: int) -> str:
    return f"{seconds / 60:.10g}min" if seconds % HOUR else f"{seconds // HOUR}h"
