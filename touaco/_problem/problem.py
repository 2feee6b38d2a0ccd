"""An instance as the solvers see it: whole slots and whole size units, in arrays."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from touaco._model.clock import HOUR, describe_moment
from touaco._model.instance import Instance, exact_size
from touaco._problem.view import ProblemView

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Plan:
    """A machine and a start slot for each job. Jobs that share both form a batch."""

    machine: Ints
    start: Ints


@dataclass(frozen=True, eq=False)
class Problem:
    instance: Instance
    slot: int  # in seconds
    horizon: float  # in hours; the slots may end sooner, where later ones are of no use
    price: Floats  # by slot: the mean price per kWh

    # By job. A job without a due date or max_duration has `slots` for it.
    duration: Ints
    size: Longs
    family: Ints
    release: Ints
    due: Ints
    max_duration: Ints
    eligible: NDArray[np.uint8]  # [job, machine]: allowed there, and small enough

    # By machine.
    capacity: Longs
    power: Floats
    changeover: Ints
    calendar: Ints  # the machine's row of `room`

    # [calendar, slot], with one more column for the end: the longest batch that may start there.
    # Down time, staffed hours and the horizon live here alone.
    room: Ints

    @property
    def jobs(self) -> int:
        return len(self.duration)

    @property
    def machines(self) -> int:
        return len(self.capacity)

    @property
    def slots(self) -> int:
        return len(self.price)

    @cached_property
    def size_unit(self) -> Fraction:
        """What a `size` of 1 is in the instance's own terms."""
        largest = int(self.size.argmax())
        return Fraction(exact_size(self.instance.jobs[largest].size)) / int(self.size[largest])

    @cached_property
    def lengths(self) -> Ints:
        """The lengths that a batch can have, rising."""
        return np.unique(self.duration)

    @cached_property
    def meter(self) -> Floats:
        """What one kW has cost by the start of each slot; a window's cost is a difference."""
        # Summed in doubles, the error of a window would grow with its length.
        readings = np.cumsum(self.price, dtype=np.longdouble) * self.slot / HOUR
        return np.concatenate(([0.0], readings.astype(np.float64)))

    @cached_property
    def tolerance(self) -> float:
        """Costs closer than this differ only by rounding noise."""
        typical = np.abs(self.price).mean() * self.hours(int(self.duration.sum(dtype=np.int64)))
        noise = 1e-15 * np.abs(self.meter).max() * self.jobs
        return max(float(max(1e-11 * typical, noise) * self.power.max()), 1e-300)

    @cached_property
    def has_windows(self) -> bool:
        return bool(self.release.any() or (self.due < self.slots).any())

    @cached_property
    def has_calendar(self) -> bool:
        return bool((self.room != np.arange(self.slots, -1, -1)).any())

    @cached_property
    def alike_machines(self) -> list[tuple[int, ...]]:
        """The machines, in groups that are alike in every way."""
        groups: dict[object, list[int]] = {}
        traits = zip(self.capacity, self.power, self.changeover, self.calendar, strict=True)
        for machine, trait in enumerate(traits):
            groups.setdefault((trait, self.eligible[:, machine].tobytes()), []).append(machine)
        return [tuple(machines) for machines in groups.values()]

    @cached_property
    def view(self) -> ProblemView:
        """The arrays, as the kernels take them."""
        return ProblemView(self)

    def drops(self, cost: Floats) -> Longs:
        """The deadlines at which a cost by deadline falls by more than noise: a front's points."""
        return np.flatnonzero(cost[1:] + 2 * self.tolerance < cost[:-1]) + 1

    def hours(self, slots: int) -> float:
        return slots * self.slot / HOUR

    def describe(self, slot: int) -> str:
        """The start of a slot, as a planner would name it."""
        return describe_moment(self.instance.start, self.hours(slot))
