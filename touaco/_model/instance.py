"""The problem as a planner states it. Times are hours, and moments are hours from the start."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from decimal import Decimal

from touaco._model.clock import DAY, HOUR, Hours, describe_moment, localize, moment_at, seconds
from touaco._model.errors import InputError
from touaco._model.limits import (
    MAX_HOURS,
    MAX_JOBS,
    Size,
    as_tuple,
    exact_size,
    require_duration,
    require_finite,
    require_name,
    require_not_negative,
    require_positive,
    require_type,
    require_unique,
    settle_hours,
    settle_numbers,
    wrong_type,
)
from touaco._model.machine import Machine
from touaco._model.site import REPEAT_HINT, Site, load_ends, loads_of
from touaco._model.tariff import Series, Tariff, needs_clock


@dataclass(frozen=True, slots=True)
class Job:
    """One piece of work. No `machines` means any.

    Only jobs of one `family` and one `temperature`, in °C, share a batch.
    A `late_fee` or a `late_per_hour`, even of zero, lets the job end after it is `due`.
    """

    id: str
    duration: float
    size: Size = 1
    _: KW_ONLY
    family: str = ""
    release: float = 0
    due: float | None = None
    max_duration: float | None = None
    machines: Sequence[str] = ()
    late_fee: float | None = None
    late_per_hour: float | None = None
    temperature: float | None = None

    def __post_init__(self) -> None:
        if type(self.machines) is not tuple or self.machines:
            names = [self.machines] if isinstance(self.machines, str) else self.machines
            object.__setattr__(self, "machines", as_tuple(names, str, "machines"))
        settle_hours(self, "duration", "release", "due", "max_duration")
        if not isinstance(self.size, Decimal):
            settle_numbers(self, "size")
        require_type(self.family, str, "family")
        require_name(self.id, "a job's id", "id")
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
        if self.temperature is not None:
            settle_numbers(self, "temperature")
            require_finite(self.temperature, "temperature")
        if self.may_be_late:
            settle_numbers(self, "late_fee", "late_per_hour")
            require_not_negative(self.late_fee or 0, "late_fee")
            require_not_negative(self.late_per_hour or 0, "late_per_hour")

    @property
    def may_be_late(self) -> bool:
        return self.late_fee is not None or self.late_per_hour is not None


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
    site: Site | None = None

    def __post_init__(self) -> None:
        for field, kind in (("jobs", Job), ("machines", Machine), ("staffed", Hours)):
            object.__setattr__(self, field, as_tuple(getattr(self, field), kind, field))
        if not isinstance(self.tariff, Tariff):
            raise wrong_type(self.tariff, "a Periods, Series or Calendar", "tariff")
        require_type(self.name, str, "name")
        settle_hours(self, "slot", "horizon")
        for field in ("jobs", "machines"):
            if not getattr(self, field):
                raise InputError(f"there are no {field}", (field,))
        if len(self.jobs) > MAX_JOBS:
            raise InputError(f"more jobs than the limit of {MAX_JOBS:,}", ("jobs",))
        require_unique((job.id for job in self.jobs), "jobs", "id")
        require_unique((machine.name for machine in self.machines), "machines", "name")
        self._check_fit()
        self._check_time()
        if isinstance(self.tariff, Series):
            self.tariff._require_from(self.start, "tariff")
        if self.site is not None:
            self._check_site(self.site)

    @property
    def families_matter(self) -> bool:
        """Whether a batch's family has a say in a set-up or in the power."""
        return any(machine.setups or machine.family_power for machine in self.machines)

    @property
    def loads_wait(self) -> bool:
        """Whether a batch that ends outside the staffed hours may have to wait for its unload."""
        return bool(self.staffed) and not all(each.unloads_itself for each in self.machines)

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
        for index, machine in enumerate(self.machines if self.start is None else ()):
            for at, down in enumerate(machine.down):
                if isinstance(down, Hours):
                    cause = "recurring down time follows the clock, so it needs a start"
                    raise InputError(cause, ("machines", index, "down", at))

    def _check_site(self, site: Site) -> None:
        require_type(site, Site, "site")
        if self.start is not None and DAY % seconds(site.interval):
            cause = "the meter's intervals lie on the clock, so a day must hold a whole number"
            raise InputError(cause, ("site", "interval"))
        for index, charge in enumerate(site.demand_charges if self.start is None else ()):
            if charge.hours:
                cause = "the hours of a demand charge follow the clock, so they need a start"
                raise InputError(cause, ("site", "demand_charges", index))
        for name, load in loads_of(site).items():
            load._require_from(self.start, "site", name)
        for name, end in load_ends(site).items():
            if self.horizon is not None and end < seconds(self.horizon):
                moment = describe_moment(self.start, end / HOUR)
                cause = f"the {name} ends at {moment}, before the horizon; {REPEAT_HINT}"
                raise InputError(cause, ("site", name))


def passes_horizon(deadline: float | None, horizon: float | None) -> bool:
    """Then the horizon grows to reach the deadline."""
    return deadline is not None and horizon is not None and horizon < deadline


def _checked_start(start: datetime) -> datetime:
    require_type(start, datetime, "start")
    if start.tzinfo is None or start.utcoffset() is None:
        raise InputError("start needs a time zone", ("start",))
    if name := getattr(start.tzinfo, "zone", None):
        from touaco._model.zones import named_zone

        # A zone of pytz stands for one offset, which is of the 19th century unless it came from
        # `localize`. So the wall clock counts, and the offset only tells a repeated hour apart.
        first, second = (start.replace(tzinfo=named_zone(name), fold=fold) for fold in (0, 1))
        start = second if first.utcoffset() != second.utcoffset() == start.utcoffset() else first
    assert start.tzinfo is not None
    if moment_at(start, 0).utcoffset() != start.utcoffset():
        localize(start.replace(tzinfo=None), start.tzinfo)  # raises: the clocks skip this time
    return start.replace(microsecond=0)
