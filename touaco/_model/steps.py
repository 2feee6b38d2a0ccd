"""The steps of all jobs in one flat sequence, as everything beyond the model reads them."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

from touaco._model.clock import seconds
from touaco._model.errors import InputError
from touaco._model.job import Job, Step, step_names
from touaco._model.limits import MAX_CAPACITIES, Size, exact_size
from touaco._model.machine import Machine

ONLY_STEP = "1"  # the name of a job's step if it is its own
StepKey = tuple[str, str]  # a job's id, and the name of one of its steps
Durations = tuple[tuple[str, float], ...]
Capacities = tuple[Size | None, ...]  # in the order of the instance's names; None sets no limit

_OUTSIDE_A_ROUTE = False, False, 0, None  # the last fields of a `JobStep`
_treatment = attrgetter("duration", "family", "temperature", "max_duration", "machines")


class JobStep(NamedTuple):
    """One step of one job, with its groups and defaults spelled out. Times are hours.

    Only a job's first step has its release, and only the last its due date and fees.
    """

    job: str
    name: str
    duration: float  # the least of its `durations`, if it has those
    size: tuple[Size, ...] = ()  # in the order of the instance's `size_names`
    family: str = ""
    temperature: tuple[float, float] | None = None
    max_duration: float | None = None
    machines: tuple[str, ...] = ()  # none means any
    durations: Durations = ()  # on each of its `machines`, if they differ
    needs: tuple[tuple[str, int], ...] = ()
    release: float = 0
    due: float | None = None
    late_fee: float | None = None
    late_per_hour: float | None = None
    in_route: bool = False  # whether its job has `steps`
    follows: bool = False  # whether it waits for the step just before it in the sequence
    min_wait: float = 0
    max_wait: float | None = None  # unless it `follows`, this counts from time 0, as in a replan

    @property
    def may_be_late(self) -> bool:
        return self.late_fee is not None or self.late_per_hour is not None

    @property
    def key(self) -> StepKey:
        return self.job, self.name

    @property
    def label(self) -> str:
        """As messages name it."""
        return f"step {self.name!r} of " * self.in_route + f"job {self.job!r}"

    def duration_on(self, machine: str) -> float:
        return dict(self.durations).get(machine, self.duration)

    def after(self, end: float, unload: float, waits: "JobStep | Step") -> "JobStep":
        """Once the step before it has begun, those `waits` become a release and a last start."""
        release = max(self.release, unload + waits.min_wait)
        last_start = None if waits.max_wait is None else end + waits.max_wait
        return self._replace(follows=False, release=release, min_wait=0, max_wait=last_start)


class Shop:
    """The names that jobs may use: of machines, groups, capacities and resources."""

    def __init__(self, machines: Sequence[Machine], resources: Iterable[str]) -> None:
        self.resources = list(resources)
        self.size_names = tuple(dict.fromkeys(name for at in machines for name in _names(at)))
        if len(self.size_names) > MAX_CAPACITIES:
            names = ", ".join(map(repr, self.size_names))
            cause = f"the machines name the capacities {names}; the limit is {MAX_CAPACITIES}"
            raise InputError(cause, ("machines",))
        self.capacities = {each.name: self._vector(each.capacity, None) for each in machines}
        self._members: dict[str, list[str]] = {}
        for index, machine in enumerate(machines):
            self._add(machine, index, machines)
        # Thousands of jobs may state the same, which is then worked out once.
        self.size_of, self.treatment_of = cache(self._size_of), cache(self._treatment_of)
        self.rooms_of, self.has_room = cache(self._rooms_of), cache(self._has_room)

    def _add(self, machine: Machine, index: int, machines: Sequence[Machine]) -> None:
        group = machine.group
        if group in self.capacities and any(at.name == group != at.group for at in machines):
            cause = f"the group {group!r} has the name of a machine that is not in it"
            raise InputError(cause, ("machines", index, "group"))
        if machine.min_load and _names(machine)[:1] not in ((), self.size_names[:1]):
            cause = f"min_load counts for {self.size_names[0]!r}, so name that capacity first"
            raise InputError(cause, ("machines", index, "min_load"))
        for name in dict.fromkeys([machine.name, group or machine.name]):
            self._members.setdefault(name, []).append(machine.name)

    def _vector(self, stated: Any, default: Size | None) -> tuple[Any, ...]:
        """A bare number counts for the first capacity."""
        if isinstance(stated, tuple):
            return tuple(dict(stated).get(name, default) for name in self.size_names)
        return stated, *[default] * (len(self.size_names) - 1)

    def _rooms_of(self, machines: tuple[str, ...]) -> list[Capacities]:
        """The different capacities of these machines, or of all. The largest come first."""
        rooms = dict.fromkeys(self.capacities[name] for name in machines or self.capacities)
        return sorted(rooms, key=lambda each: each[0] or math.inf, reverse=True)

    def _has_room(self, size: tuple[Size, ...], machines: tuple[str, ...]) -> bool:
        return any(_fits(size, rooms) for rooms in self.rooms_of(machines))

    def _size_of(self, size: Any) -> tuple[Size, ...]:
        for name, _ in size if isinstance(size, tuple) else ():
            _require_known(name, self.size_names, "capacity", "size", name)
        return self._vector(size, 0)

    def _places_of(
        self, names: Any, durations: Durations
    ) -> tuple[tuple[str, ...], dict[str, float]]:
        """The machines that a step may use, and its hours on each. A machine outranks its group."""
        allowed = dict.fromkeys(at for name in names for at in self._named(name, "machines"))
        hours: dict[str, float] = {}
        for name, duration in durations:
            for machine in self._named(name, "duration", name):
                if (machine == name or machine not in hours) and (machine in allowed or not names):
                    hours[machine] = duration
        if durations and not hours:
            raise InputError("has no duration on any of its machines", ("duration",))
        return tuple(allowed), hours

    def _named(self, name: str, *field: str) -> list[str]:
        has_groups = len(self._members) > len(self.capacities)
        _require_known(name, self._members, "machine" + " or group" * has_groups, *field)
        return self._members[name]

    def steps_of(self, job: Job) -> list[JobStep]:
        try:
            size = self.size_of(job.size)
            for resource in dict(job.needs) if job.needs else ():
                _require_known(resource, self.resources, "resource", "needs", resource)
            treatment = () if job.steps else self.treatment_of(*_treatment(job), job.needs)
        except InputError as error:
            raise InputError(f"job {job.id!r} {error.cause}", error.field) from None
        due = job.due, job.late_fee, job.late_per_hour
        if treatment:
            own = job.id, ONLY_STEP, treatment[0], size, *treatment[1:], job.release, *due
            return [JobStep._make(own + _OUTSIDE_A_ROUTE)]
        steps = []
        for at, (name, step) in enumerate(zip(step_names(job.steps), job.steps, strict=True)):
            try:
                duration, *rest = self.treatment_of(*_treatment(step), (*job.needs, *step.needs))
            except InputError as error:
                cause = f"step {name!r} of job {job.id!r} {error.cause}"
                raise InputError(cause, ("steps", at, *error.field)) from None
            window = 0 if at else job.release, *(due if at == len(job.steps) - 1 else [None] * 3)
            waits = (True, step.min_wait, step.max_wait) if at else (False, 0, None)
            steps.append(
                JobStep._make((job.id, name, duration, size, *rest, *window, True, *waits))
            )
        return steps

    def _treatment_of(self, *stated: Any) -> tuple[Any, ...]:
        """A step's `duration`, and its fields from `family` to `needs`, from what it states."""
        duration, family, degrees, longest, names, needs = stated
        machines, hours = self._places_of(names, duration if isinstance(duration, tuple) else ())
        if hours:
            most = seconds(longest or max(hours.values()))
            hours = {name: own for name, own in hours.items() if seconds(own) <= most} or hours
            machines, duration = tuple(hours), min(hours.values())
        durations = tuple(hours.items()) if len(set(hours.values())) > 1 else ()
        span = degrees if degrees is None or isinstance(degrees, tuple) else (degrees, degrees)
        for resource, _ in needs:
            _require_known(resource, self.resources, "resource", "needs", resource)
        return duration, family, span, longest, machines, durations, tuple(dict(needs).items())


def _fits(size: Sequence[Size], capacities: Capacities) -> bool:
    pairs = zip(size, capacities, strict=True)
    return all(room is None or exact_size(part) <= exact_size(room) for part, room in pairs)


def fill_of(steps: Sequence[JobStep], capacities: Capacities) -> float:
    """The share that these steps take of the fullest capacity."""
    return max(
        sum(float(step.size[at]) for step in steps if step.size) / float(room)
        for at, room in enumerate(capacities)
        if room is not None
    )


def _names(machine: Machine) -> tuple[str, ...]:
    return tuple(dict(machine.capacity)) if isinstance(machine.capacity, tuple) else ()


def _require_known(name: str, known: Iterable[str], what: str, *field: str) -> None:
    if name not in known:
        others = ", ".join(map(repr, known))
        but = f"there is only {others}" if others else f"the instance names no {what}"
        raise InputError(f"names the {what} {name!r}, but {but}", field)
