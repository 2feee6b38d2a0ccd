"""The problem as a planner states it. Times are hours, and moments are hours from the start."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from decimal import Decimal

from touaco._model.clock import Hours, localize, moment_at, seconds
from touaco._model.errors import InputError
from touaco._model.limits import (
    MAX_HOURS,
    MAX_JOBS,
    as_number,
    as_pairs,
    as_tuple,
    require_duration,
    require_finite,
    require_positive,
    require_type,
    settle_numbers,
    wrong_type,
)
from touaco._model.tariff import Tariff, needs_clock

Size = int | float | Decimal


def exact_size(size: Size) -> Decimal:
    """A size as it was written: the float 0.1 is one tenth."""
    return Decimal(str(size))


@dataclass(frozen=True, slots=True)
class Job:
    """One piece of work. Only jobs of one `family` share a batch; no `machines` means any."""

    id: str
    duration: float
    size: Size = 1
    _: KW_ONLY
    family: str = ""
    release: float = 0
    due: float | None = None
    max_duration: float | None = None
    machines: Sequence[str] = ()

    def __post_init__(self) -> None:
        if type(self.machines) is not tuple or self.machines:
            names = [self.machines] if isinstance(self.machines, str) else self.machines
            object.__setattr__(self, "machines", as_tuple(names, str, "machines"))
        settle_numbers(self, "duration", "release", "due", "max_duration")
        if not isinstance(self.size, Decimal):
            settle_numbers(self, "size")
        require_type(self.family, str, "family")
        if not isinstance(self.id, str) or not self.id.strip():
            raise InputError(f"a job's id must be some text, not {self.id!r}", ("id",))
        require_duration(self.duration, "duration")
        require_positive(self.size, "size")
        require_finite(self.release, "release", MAX_HOURS)
        if self.due is not None:
            require_finite(self.due, "due", MAX_HOURS)
        if self.max_duration is not None:
            require_duration(self.max_duration, "max_duration")
            if seconds(self.max_duration) < seconds(self.duration):
                cause = f"job {self.id!r} has a max_duration shorter than its duration"
                raise InputError(cause, ("max_duration",))


@dataclass(frozen=True, slots=True)
class Machine:
    """An oven. It draws `power` kW while it runs, and is out of use in each (from, to) `down`."""

    capacity: Size
    power: float = 1
    _: KW_ONLY
    name: str = "m1"
    changeover: float = 0
    down: Sequence[tuple[float, float]] = ()

    def __post_init__(self) -> None:
        pairs = as_pairs(self.down, "(from, to)", "down")
        down = tuple((as_number(begin, *at), as_number(end, *at)) for at, begin, end in pairs)
        object.__setattr__(self, "down", down)
        settle_numbers(self, "power", "changeover")
        if not isinstance(self.capacity, Decimal):
            settle_numbers(self, "capacity")
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a machine's name must be some text, not {self.name!r}", ("name",))
        require_positive(self.capacity, "capacity")
        require_positive(self.power, "power")
        require_finite(self.changeover, "changeover", MAX_HOURS)
        if self.changeover < 0:
            raise InputError("changeover must not be negative", ("changeover",))
        for index, (begin, end) in enumerate(self.down):
            if not begin < end:
                raise InputError("down time must end after it begins", ("down", index))
            if max(-begin, end) > MAX_HOURS:
                cause = f"down time is beyond the limit of {MAX_HOURS:,} hours"
                raise InputError(cause, ("down", index))


@dataclass(frozen=True)
class Instance:
    """Jobs, machines and a tariff.

    `start` turns the clock on; its `tzinfo` is the plant's zone. Batches start on a grid of
    `slot` hours, only in `staffed` hours if there are any, and end by the `horizon`.
    """

    jobs: Sequence[Job]
    machines: Sequence[Machine]
    tariff: Tariff
    _: KW_ONLY
    name: str = "instance"
    start: datetime | None = None
    slot: float | None = None
    horizon: float | None = None
    staffed: Sequence[Hours] = ()

    def __post_init__(self) -> None:
        for field, kind in (("jobs", Job), ("machines", Machine), ("staffed", Hours)):
            object.__setattr__(self, field, as_tuple(getattr(self, field), kind, field))
        if not isinstance(self.tariff, Tariff):
            raise wrong_type(self.tariff, "a Periods, Series or Calendar", "tariff")
        require_type(self.name, str, "name")
        settle_numbers(self, "slot", "horizon")
        for field in ("jobs", "machines"):
            if not getattr(self, field):
                raise InputError(f"there are no {field}", (field,))
        if len(self.jobs) > MAX_JOBS:
            raise InputError(f"more jobs than the limit of {MAX_JOBS:,}", ("jobs",))
        _require_unique((job.id for job in self.jobs), "jobs", "id")
        _require_unique((machine.name for machine in self.machines), "machines", "name")
        self._check_fit()
        self._check_time()

    def _check_fit(self) -> None:
        capacities = {machine.name: exact_size(machine.capacity) for machine in self.machines}
        largest = max(capacities.values())
        for index, job in enumerate(self.jobs):
            for name in job.machines:
                if name not in capacities:
                    known = ", ".join(map(repr, capacities))
                    cause = f"job {job.id!r} names the machine {name!r}, but there is only {known}"
                    raise InputError(cause, ("jobs", index, "machines"))
            room = max((capacities[name] for name in job.machines), default=largest)
            if exact_size(job.size) > room:
                cause = f"job {job.id!r} has size {job.size}, larger than the capacity {room}"
                raise InputError(cause, ("jobs", index, "size"))

    def _check_time(self) -> None:
        if self.slot is not None:
            require_duration(self.slot, "slot")
        if self.horizon is not None:
            if self.horizon <= 0:
                raise InputError("the horizon must lie after the start", ("horizon",))
            require_duration(self.horizon, "horizon")
        if self.start is not None:
            object.__setattr__(self, "start", _checked_start(self.start))
        elif needs_clock(self.tariff):
            raise InputError("this tariff follows the clock, so it needs a start", ("tariff",))
        elif self.staffed:
            raise InputError("staffed hours follow the clock, so they need a start", ("staffed",))


def _checked_start(start: datetime) -> datetime:
    require_type(start, datetime, "start")
    if start.tzinfo is None or start.utcoffset() is None:
        raise InputError("start needs a time zone", ("start",))
    if moment_at(start, 0).utcoffset() != start.utcoffset():
        localize(start.replace(tzinfo=None), start.tzinfo)  # raises: the clocks skip this time
    return start.replace(microsecond=0)


def _require_unique(names: Iterable[str], field: str, key: str) -> None:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            raise InputError(f"duplicate {key} {name!r} in {field}", (field, index, key))
        seen.add(name)
