"""Hours and clocks become the integer arrays of a `Problem`, here only."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Ints, Longs
from touaco._model.clock import HOUR, WEEK, Hours, seconds, turning_points
from touaco._model.instance import Instance
from touaco._model.limits import MAX_HOURS, MAX_SLOTS
from touaco._problem.calendars import Calendar, staffed_slots
from touaco._problem.ovens import Ovens
from touaco._problem.problem import NO_LIMIT, Problem
from touaco._problem.rules import LATE_RULES, Rules, stated_rules
from touaco._problem.sizes import Sizes

_NEVER = 2 * MAX_HOURS
_LATENESS = np.dtype([("due", np.int64), ("fee", np.double), ("rate", np.double)])


class InstanceArrays:
    """What the jobs and machines come to on any grid, worked out once. Times are seconds."""

    def __init__(self, instance: Instance) -> None:
        jobs, machines = instance.jobs, instance.machines
        self.instance = instance
        self.duration = _in_seconds(job.duration for job in jobs)
        self.release = _in_seconds(job.release for job in jobs).clip(0)
        self.due = _in_seconds(None if job.may_be_late else job.due for job in jobs)
        self._fees = np.array([(job.late_fee or 0, job.late_per_hour or 0) for job in jobs], float)
        self._soft_due = _in_seconds(
            job.due if job.late_fee or job.late_per_hour else None for job in jobs
        )
        self.max_duration = _in_seconds(job.max_duration for job in jobs)
        # To the solvers, each temperature of a family is a family of its own.
        families: dict[tuple[str, float | None], int] = {}
        keys = ((job.family, job.temperature) for job in jobs)
        self._family = np.array([families.setdefault(key, len(families)) for key in keys])
        self.ovens = Ovens.of(machines, [name for name, _ in families])
        self._calendars: dict[Calendar, int] = {}
        calendars = (Calendar.of(each, instance) for each in machines)
        self._calendar = [self._calendars.setdefault(at, len(self._calendars)) for at in calendars]
        self.recurring_down = [at for each in machines for at in each.down if isinstance(at, Hours)]
        self._sizes = Sizes.of(instance)
        self.rules = stated_rules(instance)
        self.times = self._times()

    def _times(self) -> dict[str, Longs]:
        """Every time that may lie off the grid, by the name of its key."""
        instance, never = self.instance, _NEVER * HOUR
        due = np.append(self.due, self._soft_due.clip(0))
        spans = [at for each in instance.machines for at in each.down if not isinstance(at, Hours)]
        down = _in_seconds(edge for span in spans for edge in span).clip(0)
        times = {
            "duration": self.duration,
            "release": self.release,
            "due": due[due != never],
            "max_duration": self.max_duration[self.max_duration != never],
            **self.ovens.times,
            "down": np.append(down, [each.first_start for each in self._calendars]),
            "horizon": _in_seconds([instance.horizon or 0]),
        }
        if instance.start is not None and self.recurring_down:  # also those of other months
            turns = turning_points(instance.start, WEEK, self.recurring_down)
            times["down"] = np.append(times["down"], turns)
        if instance.start is not None and instance.staffed:
            times["staffed"] = turning_points(instance.start, WEEK, list(instance.staffed))
        return times

    @property
    def common_step(self) -> int:
        """The longest slot that would round no time."""
        return int(np.gcd.reduce(np.concatenate(list(self.times.values()))))

    @property
    def costing_times(self) -> dict[str, Longs]:
        """Those that would change a cost or an end if they were rounded.

        The others, such as a release, only say at which points of the grid a batch may start.
        """
        names = ["duration", "power", "warm_up", "cool_down", "setups"]
        names += ["staffed"] * ("unloading" in self.rules) + ["down"] * ("warm_up" in self.rules)
        return {name: self.times[name] for name in names}

    def on_grid(
        self, slot: int, usable: int, deadline: float | None = None, stride: int = 1
    ) -> Problem:
        """All but the prices. Batches may start in every slot that is a multiple of `stride`.

        Times round to the safe side, and stop just past the last slot.
        """
        slots = max(usable, 1)
        last_end = usable if deadline is None else seconds(deadline) // slot

        def up(times: Longs) -> Longs:
            return np.minimum(-(-times // slot), MAX_SLOTS + 1)

        def down(times: Longs) -> Ints:
            return np.clip(times // slot, 0, NO_LIMIT).astype(np.int32)

        may_start = np.zeros(slots + 1, dtype=bool)
        may_start[::stride] = staffed_slots(self.instance, slot * stride, slots // stride)
        rows = (at.rows(self.instance, slot, may_start, usable, last_end) for at in self._calendars)
        room, clear, hot, unload = map(np.array, zip(*rows, strict=True))
        latest_unload = unload.max(axis=0)

        def last_ends(due: Ints) -> Ints:
            """The last end after which every oven is unloaded by that slot."""
            return (np.searchsorted(latest_unload, due, side="right") - 1).clip(0).astype(np.int32)

        due, soft_due = down(self.due), down(self._soft_due)
        waits = np.array([each.waits_for_staff for each in self._calendars])[self._calendar]
        must_wait = ~self._sizes.eligible[:, ~waits].any(axis=1)
        problem = Problem(
            instance=self.instance,
            rules=self.rules | ({"grid"} if stride > 1 else Rules()),
            slot=slot,
            stride=stride,
            is_rounded=any((each % slot).any() for each in self.costing_times.values()),
            horizon=slots * slot / HOUR,
            deadline=deadline,
            price=np.zeros(slots),
            duration=up(self.duration).astype(np.int32),
            true_duration=self.duration,
            sizes=self._sizes,
            family=self._family.astype(np.int32),
            release=up(self.release + -self.release % (slot * stride)).astype(np.int32),
            due=np.where(must_wait, last_ends(due), due.clip(max=slots)),
            staffed_due=last_ends(due),
            soft_due=last_ends(soft_due),
            max_duration=down(self.max_duration),
            lateness=self._lateness(slot, soft_due, int(latest_unload[-1])),
            eligible=self._sizes.eligible,
            ovens=self.ovens.rounded(up),
            calendar=np.array(self._calendar, dtype=np.int32),
            waits_for_staff=waits.astype(np.uint8),
            room=room,
            clear=clear,
            hot=hot,
            unload=unload,
        )
        return replace(problem, rules=problem.rules - _idle_rules(problem))

    def _lateness(self, slot: int, due: Ints, last_unload: int) -> NDArray[np.void]:
        """The fee makes up for the time between a due date and its slot, so nothing is rounded."""
        lateness = np.zeros(len(due), _LATENESS)
        fee, per_hour = self._fees.T * (due < last_unload)
        lateness["due"], lateness["rate"] = due.clip(max=last_unload), per_hour * slot / HOUR
        lateness["fee"] = fee + per_hour * (due.astype(np.int64) * slot - self._soft_due) / HOUR
        return lateness


def _in_seconds(hours: Iterable[float | None]) -> Longs:
    values = np.array([_NEVER if value is None else value for value in hours], dtype=float)
    whole: Longs = np.rint(values * HOUR).astype(np.int64)
    return whole


def _idle_rules(problem: Problem) -> Rules:
    """The rules that cannot bind on this grid, whether or not they are stated."""
    longest = min(problem.duration.max(), problem.slots)
    has_setups = problem.ovens.have_setups.any()
    binds = {
        "changeover": problem.jobs > 1,
        "down": (problem.clear[:, -1] < problem.slots).any(),
        "staffed": not problem.room[:, : -1 : problem.stride].all(),
        "unloading": (problem.unload > np.arange(problem.slots + 1))[:, 1:].any(),
        "release": problem.release.any(),
        "due": (problem.staffed_due < problem.slots).any(),
        "family": problem.family.any(),
        "temperature": problem.family.any(),
        "max_duration": (problem.max_duration < longest).any(),
        "machines": (problem.eligible < (problem.size[:, None] <= problem.capacity)).any(),
        "setups": has_setups,
        "last_family": has_setups,
        "min_load": (problem.sizes.min_load > problem.sizes.down.min()).any(),
        **dict.fromkeys(LATE_RULES, (problem.soft_due < problem.slots).any()),
    }
    return Rules(rule for rule, bound in binds.items() if not bound)
