"""Hours and clocks become the integer arrays of a `Problem`, here only."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Flags, Ints, Longs
from touaco._model.clock import HOUR, WEEK, Hours, WallClock, seconds, turning_points
from touaco._model.instance import Instance
from touaco._model.limits import MAX_HOURS, MAX_SLOTS
from touaco._model.resumed import resumption
from touaco._problem.ovens import Ovens
from touaco._problem.problem import Problem
from touaco._problem.rules import LATE_RULES, Rules, stated_rules
from touaco._problem.sizes import Sizes

_NEVER = 2 * MAX_HOURS
_LATENESS = np.dtype([("due", np.int64), ("fee", np.double), ("rate", np.double)])
_Down = Sequence[tuple[float, float] | Hours]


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
        families: dict[str, int] = {}
        self._family = np.array([families.setdefault(job.family, len(families)) for job in jobs])
        self.ovens = Ovens.of(machines, list(families))
        self._first_starts = _in_seconds(resumption(each)[2] for each in machines)
        # A calendar is an oven's down time, its first start, and the cool-down that must fit
        # before the horizon.
        ends = self._first_starts.tolist(), self.ovens.last_cool_down.tolist()
        kinds = zip((each.down for each in machines), *ends, strict=True)
        self._calendars: dict[tuple[_Down, int, int], int] = {}
        self._calendar = [self._calendars.setdefault(each, len(self._calendars)) for each in kinds]
        self.recurring_down = [at for each in machines for at in each.down if isinstance(at, Hours)]
        self._sizes = Sizes.of(instance)
        self.rules = stated_rules(instance)
        self.times = self._times()

    def _times(self) -> dict[str, Longs]:
        """Every time that should fall on the grid, by the name of its key."""
        instance, never = self.instance, _NEVER * HOUR
        due = np.append(self.due, self._soft_due.clip(0))
        spans = [at for each in instance.machines for at in each.down if not isinstance(at, Hours)]
        times = {
            "duration": self.duration,
            "release": self.release,
            "due": due[due != never],
            "max_duration": self.max_duration[self.max_duration != never],
            **self.ovens.times,
            "down": np.append(_down_edges(instance, spans, 0), self._first_starts),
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

    def on_grid(self, slot: int, usable: int, deadline: float | None = None) -> Problem:
        """All but the prices. Times round to the safe side, and stop just past the last slot."""
        slots = max(usable, 1)
        last_end = usable if deadline is None else seconds(deadline) // slot

        def up(times: Longs) -> Longs:
            return np.minimum(-(-times // slot), MAX_SLOTS + 1)

        def down(times: Longs) -> Ints:
            return np.clip(times // slot, 0, slots).astype(np.int32)

        staffed, room, clear = staffed_slots(self.instance, slot, slots), [], []
        for spans, first_start, cool_down in self._calendars:
            begins, ends = _down_edges(self.instance, spans, slots * slot)
            is_down = np.zeros(slots + 1, dtype=bool)
            for begin, end in zip(down(begins), up(ends), strict=True):
                is_down[begin:end] = True
            room.append(_room(staffed, is_down, min(usable + -cool_down // slot, last_end)))
            room[-1][: -(-first_start // slot)] = 0
            clear.append(_clear(is_down))
        problem = Problem(
            instance=self.instance,
            rules=self.rules,
            slot=slot,
            horizon=slots * slot / HOUR,
            deadline=deadline,
            price=np.zeros(slots),
            duration=up(self.duration).astype(np.int32),
            sizes=self._sizes,
            family=self._family.astype(np.int32),
            release=up(self.release).astype(np.int32),
            due=down(self.due),
            max_duration=down(self.max_duration),
            lateness=self._lateness(slot, down(self._soft_due), slots),
            eligible=self._sizes.eligible,
            ovens=self.ovens.rounded(up),
            calendar=np.array(self._calendar, dtype=np.int32),
            room=np.array(room),
            clear=np.array(clear),
        )
        return replace(problem, rules=self.rules - _idle_rules(problem))

    def _lateness(self, slot: int, due: Ints, slots: int) -> NDArray[np.void]:
        """The fee makes up for the time between a due date and its slot, so nothing is rounded."""
        lateness = np.zeros(len(due), _LATENESS)
        fee, per_hour = self._fees.T * (due < slots)
        lateness["due"], lateness["rate"] = due, per_hour * slot / HOUR
        lateness["fee"] = fee + per_hour * (due.astype(np.int64) * slot - self._soft_due) / HOUR
        return lateness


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


def _down_edges(instance: Instance, down: _Down, span: int) -> Longs:
    """A row of beginnings and one of ends. Recurring hours are laid out over the `span`."""
    stated = (edge for each in down if not isinstance(each, Hours) for edge in each)
    edges = _in_seconds(stated).clip(0).reshape(-1, 2).T
    hours = list(dict.fromkeys(each for each in down if isinstance(each, Hours)))
    if instance.start is None or not hours:
        return edges
    turns = turning_points(instance.start, span, hours)
    clock = WallClock.at(instance.start, turns)
    stretches = np.array([turns, np.append(turns[1:], span)])
    return np.hstack([edges, stretches[:, np.any([clock.within(each) for each in hours], axis=0)]])


def _room(staffed: Flags, is_down: Flags, last_end: int) -> Ints:
    here = np.arange(len(staffed))
    closed = is_down | (here >= last_end)
    next_closed = np.minimum.accumulate(np.where(closed, here, len(here))[::-1])[::-1]
    return np.where(staffed, next_closed - here, 0).astype(np.int32)


def _clear(is_down: Flags) -> Ints:
    here = np.arange(len(is_down), dtype=np.int32)
    return here - np.maximum.accumulate(here * np.append(True, is_down[:-1]))


def _idle_rules(problem: Problem) -> Rules:
    """The rules that cannot bind on this grid, whether or not they are stated."""
    longest, has_setups = (
        min(problem.duration.max(), problem.slots),
        problem.ovens.have_setups.any(),
    )
    binds = {
        "changeover": problem.jobs > 1,
        "down": (problem.clear[:, -1] < problem.slots).any(),
        "staffed": not problem.room[:, :-1].all(),
        "release": problem.release.any(),
        "due": (problem.due < problem.slots).any(),
        "family": problem.family.any(),
        "max_duration": (problem.max_duration < longest).any(),
        "machines": (problem.eligible < (problem.size[:, None] <= problem.capacity)).any(),
        "setups": has_setups,
        "last_family": has_setups,
        "min_load": (problem.sizes.min_load > problem.sizes.down.min()).any(),
        **dict.fromkeys(LATE_RULES, (problem.lateness["due"] < problem.slots).any()),
    }
    return Rules(rule for rule, bound in binds.items() if not bound)
