"""A job as a planner states it, and the steps of its route. Times are hours."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from touaco._model.clock import seconds
from touaco._model.errors import InputError
from touaco._model.limits import (
    Named,
    Size,
    as_amount,
    as_count,
    as_duration,
    as_finite,
    as_flag,
    as_moment,
    as_name,
    as_named,
    as_sizes,
    as_span,
    as_text,
    as_tuple,
    list_of,
    require_unique,
    settle,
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
        settle(self, as_name, "name")
        _settle_treatment(self)
        settle(self, _as_needs, "needs")
        settle(self, as_span, "min_wait", "max_wait")
        if self.max_wait is not None and seconds(self.min_wait) > seconds(self.max_wait):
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
        as_name(self.id, "id")
        settle(self, list_of(Step), "steps")
        if self.steps:
            self._check_route()
        else:
            _settle_treatment(self)
        settle(self, as_sizes, "size")
        settle(self, _as_needs, "needs")
        settle(self, as_flag, "split")
        settle(self, as_moment, "release", "due")
        settle(self, as_amount, "late_fee", "late_per_hour")

    @property
    def may_be_late(self) -> bool:
        return self.late_fee is not None or self.late_per_hour is not None

    def _check_route(self) -> None:
        for field in ("duration", "family", "temperature", "max_duration", "machines"):
            if getattr(self, field) not in (None, "", (), []):
                cause = f"job {self.id!r} has steps, so each of them states its own {field}"
                raise InputError(cause, (field,))
        if self.steps[0].name is None:
            require_no_first_wait(self)
        require_unique(step_names(self.steps), "steps", "name")


def require_no_first_wait(job: Job) -> None:
    """Only in a replan may a named first step follow one that is done, and has left the table."""
    if job.steps and job.steps[0].waits:
        wait = "min_wait" if job.steps[0].min_wait else "max_wait"
        cause = f"the first step of job {job.id!r} has a {wait}, but no step to wait after"
        raise InputError(f"{cause}; a wait stands in the step that it delays", ("steps", 0, wait))


def step_names(steps: Sequence[Step]) -> list[str]:
    return [step.name or str(position) for position, step in enumerate(steps, 1)]


def _settle_treatment(step: Step | Job) -> None:
    """Check and convert what a step states, or a job that is its own step."""
    settle(step, _as_names, "machines")
    settle(step, as_text, "family")
    object.__setattr__(step, "duration", duration := _as_durations(step.duration, "duration"))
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


def _as_names(value: object, field: str) -> tuple[str, ...]:
    return as_tuple([value] if isinstance(value, str) else value, str, field)


def _as_needs(value: object, field: str) -> tuple[tuple[str, int], ...]:
    return as_named(value, field, as_count)


def _as_temperature(value: object, field: str) -> Temperature:
    stated = value if isinstance(value, tuple | list) else [value]
    ends = [as_finite(end, field) for end in stated]
    if len(ends) not in (1, 2) or ends[0] > ends[-1]:
        raise InputError("a range of temperatures is the lowest and then the highest", (field,))
    return ends[0] if ends[0] == ends[-1] else (ends[0], ends[1])
