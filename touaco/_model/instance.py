"""The problem as a planner states it. Times are hours, and moments are hours from the start."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from dataclasses import field as dataclass_field
from datetime import datetime
from functools import cached_property
from itertools import chain

from touaco._model.clock import DAY, HOUR, Hours, describe_moment, localize, moment_at, seconds
from touaco._model.errors import FieldPath, InputError
from touaco._model.job import Job, require_no_first_wait
from touaco._model.limits import (
    MAX_JOBS,
    Named,
    as_amount,
    as_count,
    as_duration,
    as_end,
    as_flag,
    as_named,
    as_text,
    as_tuple,
    require_type,
    require_unique,
    settle,
    within,
    wrong_type,
)
from touaco._model.machine import Machine
from touaco._model.site import REPEAT_HINT, Site, load_ends, loads_of
from touaco._model.splitting import parts_of, too_large
from touaco._model.steps import Capacities, JobStep, Shop
from touaco._model.tariff import Series, Tariff, needs_clock


@dataclass(frozen=True)
class Instance:
    """Jobs, machines and a tariff.

    `start` turns the clock on; its `tzinfo` is the plant's zone. Batches start on a grid of
    `slot` hours, only in `staffed` hours if there are any, and end by the `horizon`.
    `resources` maps names to how many there are. With `split`, a job that is too large gives its
    place in `jobs` to its parts. A replan moves a step only to save more than the `move_fee`.
    `size_units` has a word such as "kg" for each capacity, which only run sheets use.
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
    resources: Named[int] = ()
    split: bool = False
    move_fee: float | None = None
    size_units: Sequence[str] = dataclass_field(default=(), compare=False)

    def __post_init__(self) -> None:
        lists = ("jobs", Job), ("machines", Machine), ("staffed", Hours), ("size_units", str)
        for field, kind in lists:
            object.__setattr__(self, field, as_tuple(getattr(self, field), kind, field))
        if not isinstance(self.tariff, Tariff):
            raise wrong_type(self.tariff, "a Periods, Series or Calendar", "tariff")
        settle(self, as_text, "name")
        settle(self, as_duration, "slot")
        settle(self, as_end, "horizon")
        for field in ("jobs", "machines"):
            if not getattr(self, field):
                raise InputError(f"there are no {field}", (field,))
        if len(self.jobs) > MAX_JOBS:
            raise InputError(f"more jobs than the limit of {MAX_JOBS:,}", ("jobs",))
        require_unique((job.id for job in self.jobs), "jobs", "id")
        require_unique((machine.name for machine in self.machines), "machines", "name")
        object.__setattr__(self, "resources", as_named(self.resources, "resources", as_count))
        settle(self, as_flag, "split")
        settle(self, as_amount, "move_fee")
        self._lay_out_steps()
        settle(self, _as_start, "start")
        if isinstance(self.tariff, Series):
            self.tariff._require_from(self.start, "tariff")
        if self.site is not None:
            self._check_site(require_type(self.site, Site, "site"))
        if self.start is None:
            self._require_no_clock()

    @property
    def steps(self) -> tuple[JobStep, ...]:
        """Of all jobs: those of each job together, and in order."""
        steps: tuple[JobStep, ...] = self.__dict__["_steps"]
        return steps

    @cached_property
    def size_names(self) -> tuple[str, ...]:
        """The names of the capacities, in the order in which the machines first give them."""
        return Shop(self.machines, ()).size_names

    @cached_property
    def capacities(self) -> list[Capacities]:
        """By machine."""
        return list(Shop(self.machines, ()).capacities.values())

    @cached_property
    def has_routes(self) -> bool:
        """Whether a plan has to name the step beside each job."""
        return any(step.in_route for step in self.steps)

    @property
    def families_matter(self) -> bool:
        """Whether a batch's family has a say in a set-up or in the power."""
        return any(machine.setups or machine.family_power for machine in self.machines)

    @property
    def loads_wait(self) -> bool:
        """Whether a load may come out later than its batch ends."""
        return any(each.unload_after or self.unloading_hours(each) for each in self.machines)

    @cached_property
    def shifts(self) -> tuple[Hours, ...]:
        """The rows of every `staffed`: the plant's, and the ovens' own."""
        return tuple(dict.fromkeys(chain(self.staffed, *(each.staffed for each in self.machines))))

    def staffed_hours(self, machine: Machine) -> Sequence[Hours]:
        """When it may be loaded. None at all means at any time."""
        return machine.staffed or self.staffed

    def unloading_hours(self, machine: Machine) -> Sequence[Hours]:
        return () if machine.unloads_itself else self.staffed_hours(machine)

    def _lay_out_steps(self) -> None:
        """Each step must fit one of its machines, if need be by splitting its job."""
        shop, jobs, steps = Shop(self.machines, dict(self.resources)), [], list[JobStep]()
        ids = {job.id for job in self.jobs}
        for index, job in enumerate(self.jobs):
            try:
                parts, own = [job], shop.steps_of(job)
                if misfits := [at for at in own if not shop.has_room(at.size, at.machines)]:
                    if not (self.split if job.split is None else job.split):
                        raise too_large(misfits[0], shop, self.size_units)
                    parts = parts_of(job, own, shop)
                    if taken := [part.id for part in parts if part.id in ids]:
                        cause = f"a part of job {job.id!r} would be {taken[0]!r}, another job's id"
                        raise InputError(cause, ("id",))
                    own = [step for part in parts for step in shop.steps_of(part)]
                jobs += parts
                steps += own
                if len(steps) > MAX_JOBS:
                    raise InputError(f"more steps than the limit of {MAX_JOBS:,}")
            except InputError as error:
                raise InputError(error.cause, ("jobs", index, *error.field)) from None
        self.__dict__.update(jobs=tuple(jobs), _steps=tuple(steps))

    def _require_no_clock(self) -> None:
        timed: dict[FieldPath, object] = {("tariff",): needs_clock(self.tariff)}
        timed["staffed",] = self.staffed
        for at, oven in enumerate(self.machines):
            timed["machines", at, "staffed"] = oven.staffed
            for index, down in enumerate(oven.down):
                timed["machines", at, "down", index] = isinstance(down, Hours)
        for at, charge in enumerate(self.site.demand_charges if self.site else ()):
            timed["site", "demand_charges", at, "hours"] = charge.hours
        for path in filter(timed.get, timed):
            key = next(part for part in reversed(path) if isinstance(part, str))
            cause = f"`{key}` follows the clock, so it needs a start: give `start:` or --start"
            raise InputError(cause, path)

    def _check_site(self, site: Site) -> None:
        if self.start is not None and DAY % seconds(site.interval):
            cause = "the meter's intervals lie on the clock, so a day must hold a whole number"
            raise InputError(cause, ("site", "interval"))
        for name, load in loads_of(site).items():
            load._require_from(self.start, "site", name)
        for name, end in load_ends(site).items():
            if self.horizon is not None and end < seconds(self.horizon):
                moment = describe_moment(self.start, end / HOUR)
                cause = f"the {name} ends at {moment}, before the horizon; {REPEAT_HINT}"
                raise InputError(cause, ("site", name))


def require_whole_routes(jobs: Sequence[Job]) -> None:
    for index, job in enumerate(jobs):
        if job.steps:
            with within("jobs", index):
                require_no_first_wait(job)


def passes_horizon(deadline: float | None, horizon: float | None) -> bool:
    """Then the horizon grows to reach the deadline."""
    return deadline is not None and horizon is not None and horizon < deadline


def _as_start(value: object, field: str) -> datetime:
    start: datetime = require_type(value, datetime, field)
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
