"""An oven as a planner states it: what it holds, what it draws, and how it rests and is set up."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from touaco._model.clock import Hours
from touaco._model.errors import InputError
from touaco._model.limits import (
    Named,
    Size,
    as_amount,
    as_duration,
    as_flag,
    as_moment,
    as_name,
    as_named,
    as_pair,
    as_positive,
    as_size,
    as_sizes,
    as_span,
    as_text,
    as_tuple,
    exact_size,
    list_of,
    require_type,
    require_unique,
    settle,
    within,
)

OFF = "off"  # the rest that every oven with a warm-up has


@dataclass(frozen=True, slots=True)
class Phase:
    """So many hours at so many kW: a warm-up, a cool-down, or a step of a batch's power.

    A batch's last step lasts to its end, so its `duration` may be None.
    """

    duration: float | None
    power: float

    def __post_init__(self) -> None:
        if self.duration is not None:
            settle(self, as_span, "duration")
        settle(self, as_amount, "power")


Power = float | Sequence[Phase]


@dataclass(frozen=True, slots=True)
class Standby:
    """A way to rest at `power` kW, with its own way up to ready and down from it."""

    name: str
    power: float
    warm_up: Phase
    cool_down: Phase | None = None

    def __post_init__(self) -> None:
        if as_name(self.name, "name").strip().lower() == OFF:
            raise InputError(f"{OFF!r} is the rest that draws nothing; use another name", ("name",))
        settle(self, as_amount, "power")
        settle(self, _timed, "warm_up", "cool_down")


@dataclass(frozen=True, slots=True)
class Setup:
    """The hours and the money that a change of family takes. None stands for any other family."""

    duration: float = 0
    cost: float = 0
    _: KW_ONLY
    from_family: str | None = None
    to_family: str | None = None

    def __post_init__(self) -> None:
        settle(self, as_span, "duration")
        settle(self, as_amount, "cost")
        settle(self, as_text, "from_family", "to_family")


def longest_setup(setups: Sequence[Setup], family: str | None) -> Setup:
    """Of all that may lead to this family. It stands in where the family before is not known."""
    rows = (row for row in setups if row.to_family in (None, family))
    return max(rows, key=lambda row: (row.duration, row.cost), default=Setup())


@dataclass(frozen=True, slots=True)
class Machine:
    """An oven. It draws `power` kW while it runs: a number, or steps from the batch's start.

    It is out of use in each (from, to) or recurring `Hours` of `down`. With a `warm_up` it draws
    `idle_power` while it is ready, unless it rests: off, or in a `standby`. Of the `setups`, the
    last that matches counts. `family_power` may be a dict, and is kept as (family, power) pairs.

    It is off while it is down, except in those entries of `down` that `stays_hot` lists too.
    A load stays in it until somebody is there, unless it `unloads_itself`. It first cools
    there for `unload_after`. Its own `staffed` hours take the place of the plant's, and loading it
    takes one person for `handling`.

    The `capacity` may map up to four names to numbers, and is then kept as pairs too. The name of
    its `group` stands for all the group's machines.
    """

    capacity: Size | Named[Size]
    power: Power = 1
    _: KW_ONLY
    name: str = "m1"
    changeover: float = 0
    down: Sequence[tuple[float, float] | Hours] = ()
    min_load: Size = 0
    family_power: Named[Power] = ()
    idle_power: float = 0
    warm_up: Phase | None = None
    cool_down: Phase | None = None
    standby: Sequence[Standby] = ()
    starts_warm: bool = False
    setups: Sequence[Setup] = ()
    last_family: str | None = None
    stays_hot: Sequence[tuple[float, float] | Hours] = ()
    unloads_itself: bool = False
    group: str | None = None
    staffed: Sequence[Hours] = ()
    handling: float = 0
    unload_after: float = 0

    def __post_init__(self) -> None:
        settle(self, _down_times, "down", "stays_hot")
        settle(self, _power, "power")
        settle(self, partial(as_named, convert=_power), "family_power")
        settle(self, list_of(Standby), "standby")
        settle(self, list_of(Setup), "setups")
        settle(self, list_of(Hours), "staffed")
        settle(self, as_span, "changeover", "handling", "unload_after")
        settle(self, as_amount, "idle_power")
        settle(self, as_flag, "starts_warm", "unloads_itself")
        settle(self, as_name, "name", "group")
        settle(self, as_text, "last_family")
        settle(self, _timed, "warm_up", "cool_down")
        self._check_capacity()
        if not set(self.stays_hot) <= set(self.down):
            raise InputError("each entry of stays_hot must be one of down", ("stays_hot",))
        require_unique((each.name for each in self.standby), "standby", "name")
        for field in ("idle_power", "cool_down", "standby", "starts_warm"):
            if getattr(self, field) and self.warm_up is None:
                cause = f"{field} needs the oven's warm_up: the time and power from off to ready"
                raise InputError(cause, (field,))

    @property
    def off_while_down(self) -> tuple[tuple[float, float] | Hours, ...]:
        """The entries of `down` after which it must warm up again."""
        stays_hot = set(self.stays_hot)
        return tuple(each for each in self.down if self.warm_up and each not in stays_hot)

    def _check_capacity(self) -> None:
        object.__setattr__(self, "capacity", capacity := as_sizes(self.capacity, "capacity"))
        settle(self, as_size, "min_load")
        rooms = [room for _, room in capacity] if isinstance(capacity, tuple) else [capacity]
        as_positive(min(rooms), "capacity")
        if exact_size(self.min_load) > exact_size(rooms[0]):
            cause = f"min_load is {self.min_load}, more than the capacity {rooms[0]}"
            raise InputError(cause, ("min_load",))


def _timed(phase: Any, field: str) -> Any:
    require_type(phase, Phase, field)
    if phase.duration is None:
        raise InputError(f"{field} needs a duration", (field,))
    return phase


def _power(power: object, field: str) -> Power:
    if isinstance(power, str) or not isinstance(power, Sequence):
        return as_amount(power, field)
    steps: tuple[Phase, ...] = as_tuple(power, Phase, field)
    if not steps:
        raise InputError(f"{field} has no steps", (field,))
    for index, step in enumerate(steps[:-1]):
        with within(field, index):
            if step.duration is None:
                raise InputError("only the last step of power may go without a duration")
            as_duration(step.duration, "duration")
    return steps


def _down_times(down: object, field: str) -> tuple[tuple[float, float] | Hours, ...]:
    entries = list(as_tuple(down, object, field))
    for at, entry in enumerate(entries):
        if not isinstance(entry, Hours):
            ends = as_pair(entry, "(from, to)", field, at)
            with within(field, at):
                entries[at] = begin, end = as_moment(ends[0], "from"), as_moment(ends[1], "to")
                if begin >= end:
                    raise InputError("down time must end after it begins")
    return tuple(entries)
