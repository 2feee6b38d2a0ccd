"""An instance as the verifier sees it: true times in seconds, and exact sizes."""

import math
from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.billing import billed_span
from touaco._model.clock import DAY, HOUR, Hours, Shift, describe_moment, moment_at
from touaco._model.instance import Instance
from touaco._model.periods import RECURRENCE, periods_of
from touaco._model.site import load_ends
from touaco._model.steps import JobStep, StepKey
from touaco._verify.billing import Billing
from touaco._verify.meter import Meter
from touaco._verify.ovens import Rests, Setups, Steps
from touaco._verify.periods import Periods
from touaco._verify.times import to_seconds

_FINEST_DEFAULT_SLOT = 900


class Limit(NamedTuple):
    """One of the capacities, in whole units. `min_load` counts only for the first."""

    size: Longs  # by step; the rest is by machine
    is_limited: Flags
    capacity: Longs
    min_load: Longs


class Facts:
    """What is worked out once for all the plans of one instance, by step and by machine."""

    def __init__(self, instance: Instance) -> None:
        steps, machines = instance.steps, instance.machines
        self.instance, self.billing = instance, Billing(instance)
        self.step_index = {step.key: index for index, step in enumerate(steps)}
        self.machine_index = {machine.name: index for index, machine in enumerate(machines)}
        self.slot = round(instance.slot * HOUR) if instance.slot else _FINEST_DEFAULT_SLOT
        self.horizon = int(to_seconds([instance.horizon])[0])
        self.duration = to_seconds(step.duration for step in steps)
        self.marks = {steps[at].key for at in np.flatnonzero(self.duration == 0).tolist()}
        self._is_uneven = np.array([bool(step.durations) for step in steps])
        self.release = to_seconds(step.release for step in steps)
        self.due = to_seconds(step.due for step in steps)
        self.max_duration = to_seconds(step.max_duration for step in steps)
        self.follows = np.array([step.follows for step in steps])
        self.min_wait = to_seconds(step.min_wait for step in steps)
        self.max_wait = to_seconds(step.max_wait for step in steps)
        families = {step.family: index for index, step in enumerate(steps)}
        self.family = np.array([families[step.family] for step in steps])
        self.temperature = np.array([at.temperature or (-np.inf, np.inf) for at in steps], float)
        self.is_tied = np.array([bool(step.machines) for step in steps])
        self.needs = {
            name: np.array([dict(step.needs).get(name, 0) for step in steps])
            for name in dict(instance.resources)
        }
        self.handling = to_seconds(machine.handling for machine in machines)
        self.cooling = to_seconds(machine.unload_after for machine in machines)
        self.least_pause = np.maximum(to_seconds(at.changeover for at in machines), self.cooling)
        self.may_be_late = np.array([step.may_be_late and step.due is not None for step in steps])
        self.late_fees = np.zeros((2, len(steps)))  # once, and per hour
        for at in np.flatnonzero(self.may_be_late).tolist():
            self.late_fees[:, at] = steps[at].late_fee or 0, steps[at].late_per_hour or 0
        self.down = Periods([each.down for each in machines], instance.start)
        self.off = Periods([each.off_while_down for each in machines], instance.start)
        self.unloading = Periods(list(map(instance.unloading_hours, machines)), instance.start)
        self.rests = Rests(machines)
        self.powers, self.setups = Steps(machines, families), Setups(machines, families)
        self.has_rests = any(machine.warm_up for machine in machines)
        self.has_pauses = self.has_rests or any(machine.setups for machine in machines)
        has_steps = len(self.powers.end) > len(machines)
        # Whether there is more to a bill than batches at one power for each machine.
        self.is_itemised = self.has_pauses or has_steps or bool(self.may_be_late.any())
        # A step that is done has no size any more.
        self.is_weighed = np.array([bool(step.size) for step in steps])
        self.limits = [_limit(instance, at) for at in range(len(instance.capacities[0]))]
        self._shifts_at = cache(self._shifts)  # the plans of a front share their starts
        self.load_ends = load_ends(instance.site) if instance.site else {}
        self._meter: Meter | None = None

    def meter(self, needed: int) -> Meter | None:
        """For plans within the `needed` seconds, if there is a site."""
        if self.instance.site is None:
            return None
        meter, span = self._meter, billed_span(self.instance, needed)
        if meter is None or meter.span != span:
            meter = self._meter = Meter(self.instance, span)
        return meter

    def when(self, second: int) -> str:
        return describe_moment(self.instance.start, int(second) / HOUR)

    def find(self, key: StepKey) -> JobStep | None:
        index = self.step_index.get(key)
        return None if index is None else self.instance.steps[index]

    def ends_its_job(self, key: StepKey) -> bool:
        index = self.step_index.get(key)
        return index is not None and not self.follows[index + 1 : index + 2].any()

    def durations(self, step: Longs, machine: Longs) -> Longs:
        duration, (steps, machines) = (
            self.duration[step],
            (self.instance.steps, self.instance.machines),
        )
        rows = np.flatnonzero(self._is_uneven[step])
        pairs = zip(step[rows].tolist(), machine[rows].tolist(), strict=True)
        duration[rows] = to_seconds(steps[at].duration_on(machines[on].name) for at, on in pairs)
        return duration

    def unloads(self, machine: Longs, end: Longs) -> Longs:
        return self.unloading.first_moments(machine, end + self.cooling[machine])

    def is_staffed(self, machine: int, second: int) -> bool:
        hours = self.instance.staffed_hours(self.instance.machines[machine])
        return not hours or bool(self._shifts_at(hours, second))

    def first_staffed(self, machine: int, second: int) -> int:
        """From then on, the first moment at which it may be loaded."""
        if self.is_staffed(machine, second):
            return second
        hours = self.instance.staffed_hours(self.instance.machines[machine])
        begins = periods_of(hours, self.instance.start, second + RECURRENCE)[0]
        return int(begins[begins > second][0])

    def people(self, second: int) -> int:
        """The most that any shift states for then, or 0 if none does."""
        shifts = self._shifts_at(self.instance.shifts, second) if self.instance.shifts else []
        return max((each.people for each in shifts if isinstance(each, Shift)), default=0)

    def _shifts(self, staffed: Sequence[Hours], second: int) -> list[Hours]:
        """Those of these hours in which the moment lies."""
        assert self.instance.start is not None
        moment = moment_at(self.instance.start, second / HOUR)
        clock = moment.hour * HOUR + moment.minute * 60 + moment.second
        yesterday = moment.date() - timedelta(days=1)
        return [
            hours
            for hours in staffed
            for day, since in ((moment.date(), clock), (yesterday, clock + DAY))
            if day.weekday() in hours.days and day.month in hours.months and _covers(hours, since)
        ]


def _limit(instance: Instance, column: int) -> Limit:
    stated = [step.size[column] if step.size else 0 for step in instance.steps]
    exact = {size: Fraction(str(size)) for size in set(stated)}
    scale = math.lcm(*(size.denominator for size in exact.values()))
    whole = {size: int(value * scale) for size, value in exact.items()}
    sizes, rooms = [whole[size] for size in stated], [each[column] for each in instance.capacities]
    most = [0 if room is None else int(Fraction(str(room)) * scale) for room in rooms]
    least = [math.ceil(Fraction(str(each.min_load)) * scale) for each in instance.machines]
    # Python's own integers where a sum might pass 64 bits.
    kind = np.int64 if max(*sizes, *most, *least) < 2**32 else object
    is_limited = np.array([room is not None for room in rooms])
    return Limit(np.array(sizes, kind), is_limited, np.array(most, kind), np.array(least, kind))


_latest: Facts | None = None


def facts_of(instance: Instance) -> Facts:
    """The latest are kept, by identity: comparing instances would cost as much as a check."""
    global _latest
    facts = _latest
    if facts is None or facts.instance is not instance:
        facts = _latest = Facts(instance)
    return facts


def _covers(hours: Hours, since_midnight: int) -> bool:
    begin, end = round(hours.begin * HOUR), round(hours.end * HOUR)
    return begin <= since_midnight < (end if end > begin else end + DAY)
