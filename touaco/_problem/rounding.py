"""Hours and clocks become the integer arrays of a `Problem`, here only."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from touaco._model.arrays import Flags, Floats, Ints, Longs
from touaco._model.clock import HOUR, WEEK, WallClock, turning_points
from touaco._model.curve import Curve
from touaco._model.instance import Instance
from touaco._model.limits import MAX_HOURS, MAX_SLOTS
from touaco._problem.problem import Problem
from touaco._problem.rules import Rules, stated_rules
from touaco._problem.sizes import Sizes

_NEVER = 2 * MAX_HOURS


class InstanceArrays:
    """What the jobs and machines come to on any grid, worked out once. Times are seconds."""

    def __init__(self, instance: Instance) -> None:
        jobs, machines = instance.jobs, instance.machines
        self.instance = instance
        self.duration = _in_seconds(job.duration for job in jobs)
        self.release = _in_seconds(job.release for job in jobs).clip(0)
        self.due = _in_seconds(job.due for job in jobs)
        self.max_duration = _in_seconds(job.max_duration for job in jobs)
        self.changeover = _in_seconds(machine.changeover for machine in machines)
        families: dict[str, int] = {}
        self._family = np.array([families.setdefault(job.family, len(families)) for job in jobs])
        downs: dict[tuple[tuple[float, float], ...], int] = {}
        self._calendar = [downs.setdefault(tuple(each.down), len(downs)) for each in machines]
        self._down = [_in_seconds(edge for at in down for edge in at).clip(0) for down in downs]
        self._sizes = Sizes.of(instance)
        self.rules = stated_rules(instance)
        self.times = self._times()

    def _times(self) -> dict[str, Longs]:
        """Every time that should fall on the grid, by the name of its key."""
        instance, never = self.instance, _NEVER * HOUR
        times = {
            "duration": self.duration,
            "release": self.release,
            "due": self.due[self.due != never],
            "max_duration": self.max_duration[self.max_duration != never],
            "changeover": self.changeover,
            "down": np.concatenate(self._down),
            "horizon": _in_seconds([instance.horizon or 0]),
        }
        if instance.start is not None and instance.staffed:
            times["staffed"] = turning_points(instance.start, WEEK, list(instance.staffed))
        return times

    @property
    def common_step(self) -> int:
        """The longest slot that would round no time."""
        return int(np.gcd.reduce(np.concatenate(list(self.times.values()))))

    def on_grid(self, slot: int, usable: int) -> Problem:
        """All but the prices. Times round to the safe side, and stop just past the last slot."""
        slots = max(usable, 1)

        def up(times: Longs) -> Ints:
            return np.minimum(-(-times // slot), MAX_SLOTS + 1).astype(np.int32)

        def down(times: Longs) -> Ints:
            return np.clip(times // slot, 0, slots).astype(np.int32)

        staffed = staffed_slots(self.instance, slot, slots)
        room = [_room(staffed, usable, down(edges[::2]), up(edges[1::2])) for edges in self._down]
        problem = Problem(
            instance=self.instance,
            rules=self.rules,
            slot=slot,
            horizon=slots * slot / HOUR,
            price=np.zeros(slots),
            duration=up(self.duration),
            sizes=self._sizes,
            family=self._family.astype(np.int32),
            release=up(self.release),
            due=down(self.due),
            max_duration=down(self.max_duration),
            eligible=self._sizes.eligible,
            power=np.array([machine.power for machine in self.instance.machines], dtype=float),
            pause_power=np.zeros(len(self.changeover)),
            changeover=up(self.changeover),
            calendar=np.array(self._calendar, dtype=np.int32),
            room=np.array(room),
        )
        return replace(problem, rules=self.rules - _idle_rules(problem))


def mean_prices(curve: Curve, slot: int, slots: int) -> Floats:
    grid = np.arange(slots + 1) * slot
    # An edge that comes twice only adds a share of zero.
    edges = np.sort(np.concatenate((grid, curve.edges[curve.edges < grid[-1]])), kind="stable")
    step = np.minimum(np.searchsorted(curve.edges, edges[:-1], side="right"), len(curve.prices))
    shares = curve.prices[step - 1] * (np.diff(edges) / slot)
    return np.add.reduceat(shares, np.searchsorted(edges, grid[:-1]))


def staffed_slots(instance: Instance, slot: int, slots: int) -> Flags:
    if instance.start is None or not instance.staffed:
        return np.ones(slots + 1, dtype=bool)
    clock = WallClock.at(instance.start, np.arange(slots + 1) * slot)
    staffed: Flags = np.any([clock.within(each) for each in instance.staffed], axis=0)
    return staffed


def _in_seconds(hours: Iterable[float | None]) -> Longs:
    values = np.array([_NEVER if value is None else value for value in hours], dtype=float)
    whole: Longs = np.rint(values * HOUR).astype(np.int64)
    return whole


def _room(staffed: Flags, usable: int, down_from: Ints, down_to: Ints) -> Ints:
    here = np.arange(len(staffed))
    closed = here >= usable
    for begin, end in zip(down_from, down_to, strict=True):
        closed[begin:end] = True
    next_closed = np.minimum.accumulate(np.where(closed, here, len(here))[::-1])[::-1]
    return np.where(staffed, next_closed - here, 0).astype(np.int32)


def _idle_rules(problem: Problem) -> Rules:
    """The rules that cannot bind on this grid, whether or not they are stated."""
    end, longest = problem.hours(problem.slots), min(problem.duration.max(), problem.slots)
    down = [times for machine in problem.instance.machines for times in machine.down]
    binds = {
        "changeover": problem.jobs > 1,
        "down": any(begin < end and until > 0 for begin, until in down),
        "staffed": not problem.room[:, :-1].all(),
        "release": problem.release.any(),
        "due": (problem.due < problem.slots).any(),
        "family": problem.family.any(),
        "max_duration": (problem.max_duration < longest).any(),
        "machines": (problem.eligible < (problem.size[:, None] <= problem.capacity)).any(),
    }
    return Rules(rule for rule, bound in binds.items() if not bound)
