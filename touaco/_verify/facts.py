"""An instance as the verifier sees it: true times in seconds, and exact sizes."""

import math
from collections import deque
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.clock import HOUR, RECURRENCE, Shift, describe_moment, moment_at, periods_of
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.site import load_ends
from touaco._model.steps import JobStep, StepKey
from touaco._verify.ovens import READY, Rests, Setups, Steps
from touaco._verify.timeline import Periods, Prices, to_seconds

_FINEST_DEFAULT_SLOT = 900


class Limit(NamedTuple):
    """One of the capacities, in whole units. `min_load` counts only for the first."""

    size: Longs  # by step
    capacity: Longs  # by machine
    min_load: Longs
    amount: Floats  # the size as it is stated, for a fill
    room: Floats  # likewise the capacity, which is infinite where there is none


class Facts:
    """What is worked out once for all the plans of one instance, by step and by machine."""

    def __init__(self, instance: Instance) -> None:
        steps, machines = instance.steps, instance.machines
        self.instance = instance
        self.step_index = {step.key: index for index, step in enumerate(steps)}
        self.machine_index = {machine.name: index for index, machine in enumerate(machines)}
        self.slot = round(instance.slot * HOUR) if instance.slot else _FINEST_DEFAULT_SLOT
        self.horizon = int(to_seconds([instance.horizon])[0])
        self.duration = to_seconds(step.duration for step in steps)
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
        self.staffed = Periods(list(map(instance.staffed_hours, machines)), instance.start)
        shifts = (each for each in instance.shifts if isinstance(each, Shift))
        self._crews = [(each.people, Periods([(each,)], instance.start)) for each in shifts]
        self._unloads_itself = np.array([machine.unloads_itself for machine in machines])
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
        self._load_ends = load_ends(instance.site) if instance.site else {}
        self._prices: Prices | None = None

    def prices(self, span: int) -> Prices:
        """Those of at least the first `span` seconds, unless they end before."""
        prices = self._prices
        if prices is None or prices.asked < span:
            try:  # The plans of a front grow longer one by one, so read ahead.
                prices = Prices(self.instance, span if prices is None else 2 * span)
            except InputError:  # A fault in the prices matters only where the plan needs them.
                prices = Prices(self.instance, span)
            self._prices = prices
        return prices

    def last_moments(self, priced_until: int) -> dict[str, int]:
        """Those after which no oven may draw, by the words for passing each."""
        limits = {"after the horizon": self.horizon, "but the prices end": priced_until}
        return limits | {f"but the {name} ends": end for name, end in self._load_ends.items()}

    def when(self, second: int) -> str:
        return describe_moment(self.instance.start, int(second) / HOUR)

    def rest_name(self, machine: int, rest: int) -> str | None:
        """As in a `Batch`."""
        if not self.has_rests:
            return None
        return "" if rest == READY else self.rests.names[machine][rest]

    def find(self, key: StepKey) -> JobStep | None:
        index = self.step_index.get(key)
        return None if index is None else self.instance.steps[index]

    def durations(self, step: Longs, machine: Longs) -> Longs:
        duration, steps, machines = self.duration[step], self.instance.steps, self.instance.machines
        rows = np.flatnonzero(self._is_uneven[step])
        pairs = zip(step[rows].tolist(), machine[rows].tolist(), strict=True)
        duration[rows] = to_seconds(steps[at].duration_on(machines[on].name) for at, on in pairs)
        return duration

    def unloads(self, machine: Longs, end: Longs) -> Longs:
        cooled = end + self.cooling[machine]
        staffed = self.staffed.first_moments(machine, cooled)
        return np.where(self._unloads_itself[machine], cooled, staffed)

    def people(self, moments: Longs) -> Longs:
        """The most that any shift states for each, or 0 if none does."""
        most = np.zeros_like(moments)
        for count, hours in self._crews:
            most = np.maximum(most, count * hours.met_by(0 * moments, moments, moments + 1)[0])
        return most

    def first_staffed(self, machine: int, second: int) -> int:
        """From then on, the first moment at which it may be loaded."""
        hours = self.instance.staffed_hours(self.instance.machines[machine])
        if not (hours and (start := self.instance.start)):
            return second
        return second + int(periods_of(hours, moment_at(start, second / HOUR), RECURRENCE)[0, 0])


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
    exactly = np.array(sizes, kind), np.array(most, kind), np.array(least, kind)
    return Limit(*exactly, np.array(stated, float), np.array([at or np.inf for at in rooms], float))


_latest: deque[Facts] = deque(maxlen=4)  # A replan turns from its table to its past and its rest.


def facts_of(instance: Instance) -> Facts:
    """The latest are kept, by identity: comparing instances would cost as much as a check."""
    if not (facts := next((at for at in list(_latest) if at.instance is instance), None)):
        _latest.append(facts := Facts(instance))
    return facts
