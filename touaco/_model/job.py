"""A job as a planner states it, and the steps of its route. Times are hours."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from touaco._model.clock import seconds
from touaco._model.errors import InputError
from touaco._model.limits import (
    MAX_HOURS,
    Named,
    Size,
    as_count,
    as_duration,
    as_flag,
    as_named,
    as_number,
    as_sizes,
    as_tuple,
    require_finite,
    require_name,
    require_not_negative,
    require_type,
    require_unique,
    settle,
    settle_hours,
    settle_numbers,
)

Temperature = float | tuple[float, float]


@dataclass(frozen=True, slots=True)
class Step:
    """One stay in a machine. Its `name` is by default its position in the route, from 1.

    The `duration` may map machines or groups to hours, and then also says where it may run. No
    `machines` means any. It starts at least `min_wait` after the step before it is unloaded, and
    at most `max_wait` after that step ends. The other fields are those of a `Job`.
    """

    duration: float | Named[float]
    _: KW_ONLY
    name: str | None = None
    family: str = ""
    temperature: Temperature | None = None
    max_duration: float | None = None
    machines: Sequence[str] = ()
    needs: Named[int] = ()
    min_wait: float = 0
    max_wait: float | None = None

    def __post_init__(self) -> None:
        if self.name is not None:
            require_name(self.name, "a step's name", "name")
        _settle_treatment(self)
        settle(self, _as_needs, "needs")
        settle_hours(self, "min_wait", "max_wait")
        require_not_negative(self.min_wait, "min_wait", MAX_HOURS)
        if self.max_wait is not None:
            require_not_negative(self.max_wait, "max_wait", MAX_HOURS)
            if seconds(self.min_wait) > seconds(self.max_wait):
                waits = f"{self.min_wait:g} hours, more than the max_wait of {self.max_wait:g}"
                raise InputError(f"min_wait is {waits}", ("min_wait",))

    @property
    def waits(self) -> bool:
        return bool(self.min_wait) or self.max_wait is not None


@dataclass(frozen=True, slots=True)
class Job:
    """One piece of work. It passes its `steps` in order, or else is its own only step.

    Only steps of one `family` share a batch, and only if their `temperature`s, each in °C or a
    range, have a point in common. A `size` may map the names of capacities to numbers, and
    `needs` maps resources to what each step holds of them. Such maps are kept as pairs.

    A `late_fee` or a `late_per_hour`, even of zero, lets the job end after it is `due`.
    `split` outranks that of the instance.
    """

    id: str
    duration: float | Named[float] | None = None
    size: Size | Named[Size] = 1
    _: KW_ONLY
    family: str = ""
    release: float = 0
    due: float | None = None
    max_duration: float | None = None
    machines: Sequence[str] = ()
    late_fee: float | None = None
    late_per_hour: float | None = None
    temperature: Temperature | None = None
    steps: Sequence[Step] = ()
    needs: Named[int] = ()
    split: bool | None = None

    def __post_init__(self) -> None:
        require_name(self.id, "a job's id", "id")
        if type(self.steps) is not tuple or self.steps:
            object.__setattr__(self, "steps", as_tuple(self.steps, Step, "steps"))
        if self.steps:
            self._check_route()
        else:
            _settle_treatment(self)
        if (size := as_sizes(self.size, "size")) is not self.size:
            object.__setattr__(self, "size", size)
        if self.needs != ():
            settle(self, _as_needs, "needs")
        if self.split is not None:
            settle(self, as_flag, "split")
        settle_hours(self, "release", "due")
        require_finite(self.release, "release", MAX_HOURS)
        if self.due is not None:
            require_finite(self.due, "due", MAX_HOURS)
        if self.may_be_late:
            settle_numbers(self, "late_fee", "late_per_hour")
            require_not_negative(self.late_fee or 0, "late_fee")
            require_not_negative(self.late_per_hour or 0, "late_per_hour")

    @property
    def may_be_late(self) -> bool:
        return self.late_fee is not None or self.late_per_hour is not None

    def _check_route(self) -> None:
        for field in ("duration", "family", "temperature", "max_duration", "machines"):
            if getattr(self, field) not in (None, "", (), []):
                cause = f"job {self.id!r} has steps, so each of them states its own {field}"
                raise InputError(cause, (field,))
        first = self.steps[0]
        # A step that has a name may have followed one that is done, and has left the table.
        if first.name is None and first.waits:
            wait = "min_wait" if first.min_wait else "max_wait"
            cause = f"the first step of job {self.id!r} has a {wait}, but no step to wait after"
            raise InputError(cause, ("steps", 0, wait))
        require_unique(step_names(self.steps), "steps", "name")


def step_names(steps: Sequence[Step]) -> list[str]:
    return [step.name or str(position) for position, step in enumerate(steps, 1)]


def _settle_treatment(step: Step | Job) -> None:
    """Check and convert what a step states, or a job that is its own step."""
    if type(step.machines) is not tuple or step.machines:
        names = [step.machines] if isinstance(step.machines, str) else step.machines
        object.__setattr__(step, "machines", as_tuple(names, str, "machines"))
    require_type(step.family, str, "family")
    if (duration := _as_durations(step.duration, "duration")) is not step.duration:
        object.__setattr__(step, "duration", duration)
    if step.temperature is not None:
        settle(step, _as_temperature, "temperature")
    if step.max_duration is not None:
        settle(step, as_duration, "max_duration")
        least = min(dict(duration).values()) if isinstance(duration, tuple) else duration
        if seconds(step.max_duration) < seconds(least):
            who = f"job {step.id!r}" if isinstance(step, Job) else "this step"
            cause = f"{who} has a max_duration shorter than its duration"
            raise InputError(cause, ("max_duration",))


def _as_durations(value: object, field: str) -> float | tuple[tuple[str, float], ...]:
    if type(value) in (int, float) or not isinstance(value, Mapping | tuple | list):
        return as_duration(value, field)
    if not value:
        raise InputError("the duration names no machine", (field,))
    return as_named(value, field, as_duration)


def _as_needs(value: object, field: str) -> tuple[tuple[str, int], ...]:
    return as_named(value, field, as_count)


def _as_temperature(value: object, field: str) -> Temperature:
    ends = [
        as_number(end, field) for end in (value if isinstance(value, tuple | list) else [value])
    ]
    for end in ends:
        require_finite(end, field)
    if len(ends) not in (1, 2) or ends[0] > ends[-1]:
        raise InputError("a range of temperatures is the lowest and then the highest", (field,))
    return ends[0] if ends[0] == ends[-1] else (ends[0], ends[1])
