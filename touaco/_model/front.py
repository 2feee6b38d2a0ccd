"""What a solver returns. Times are hours from the start."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import repeat

from touaco._model.steps import ONLY_STEP, StepKey

EarlierPeaks = tuple[tuple[float, float], ...]  # the hour of each, and its kW


@dataclass(frozen=True, slots=True)
class Batch:
    """Jobs that run together. `fill` is the share of the capacity that they take.

    `cost` includes the pause and the set-up before the batch, its late fees, and after an oven's
    last batch the cool-down. In that pause the oven takes the `rest` "off" or a standby's name, or
    "" if it stays ready; `rest` is None if no oven has a warm-up. A first warm-up from off has no
    `rest_start`. The `family` is given where set-ups or the power depend on it, for a replan.
    The load comes out at `unload`, which is None unless on some oven that may be after the end.
    Where some job has a route, `steps` names the step of each of the `jobs`. Where the shift has
    reported the `start` or the `end`, `actual_start` or `actual_end` repeats it.
    """

    machine: str
    start: float
    end: float
    jobs: tuple[str, ...]
    fill: float
    cost: float
    rest: str | None = None
    rest_start: float | None = None
    warm_up_start: float | None = None
    family: str | None = None
    unload: float | None = None
    steps: tuple[str, ...] = ()
    actual_start: float | None = None
    actual_end: float | None = None

    @property
    def keys(self) -> list[StepKey]:
        """Each job with its step."""
        return list(zip(self.jobs, self.steps or repeat(ONLY_STEP), strict=False))


@dataclass(frozen=True)
class Schedule:
    """Batches in order of their start. In a replan, those that began before `now` were kept.

    Its `earlier_peaks` are those that the plan before it reached before the start, as (hour, kW).
    """

    makespan: float
    cost: float
    batches: tuple[Batch, ...]
    now: float | None = None
    earlier_peaks: EarlierPeaks = ()


@dataclass(frozen=True)
class Bounds:
    """The ideal point and the reference point. They depend on the instance alone."""

    ideal_makespan: float
    ideal_cost: float
    ref_makespan: float
    ref_cost: float


@dataclass(frozen=True)
class Point:
    """No schedule that ends by `makespan` costs less than `cost_bound`."""

    makespan: float
    cost: float
    cost_bound: float
    _rebuild: Callable[[], Schedule] = field(repr=False, compare=False)
    _unverified: bool = field(default=False, repr=False, compare=False)

    @property
    def proven(self) -> bool:
        """Whether this is certainly the cheapest schedule that ends by its makespan."""
        return self.cost_bound >= self.cost

    @property
    def gap(self) -> float:
        """The most that a better schedule could save, as a share of the cost.

        Where the bound is further from zero than the cost, it is a share of the bound.
        """
        if self.proven:
            return 0.0
        return (self.cost - self.cost_bound) / max(abs(self.cost), abs(self.cost_bound))

    def schedule(self) -> Schedule:
        """Build this point's schedule, which has passed the verifier."""
        return self._rebuild()


@dataclass(frozen=True)
class Front:
    """One run's points: makespan rising, cost strictly falling."""

    points: tuple[Point, ...]
    instance: str
    algo: str
    seed: int
    bounds: Bounds
    start: datetime | None = None
