"""What the machines draw and how they rest and are set up, as tables. Times are seconds."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np

from touaco._model.arrays import Floats, Longs
from touaco._model.clock import seconds
from touaco._model.machine import OFF, Machine, Phase, Power, Setup, Standby, longest_setup
from touaco._model.marks import UNKNOWN_FAMILY
from touaco._verify.timeline import NEVER, to_seconds

READY = -1  # in place of a rest's number
REST_FIELDS = "rest", "rest_start", "warm_up_start"  # what a plan may state of a pause
_NO_PHASE, _NO_SETUP = Phase(0, 0), Setup()


class Rests:
    """A machine's rests count from 0, which is off. Its rest k is the row `first[machine] + k`."""

    def __init__(self, machines: Sequence[Machine]) -> None:
        self.names = [
            [OFF, *(rest.name for rest in each.standby)] if each.warm_up else []
            for each in machines
        ]
        self.count = np.array([len(names) for names in self.names])
        self.first = np.cumsum([0, *(1 + len(each.standby) for each in machines[:-1])])
        self.starts_off = (self.count > 0) & ~np.array([each.starts_warm for each in machines])
        self.idle_power = np.array([each.idle_power for each in machines], float)
        rows: list[Machine | Standby] = []
        for machine in machines:
            rows += [machine, *machine.standby]
        self.power = np.array([row.power if isinstance(row, Standby) else 0 for row in rows], float)
        self.warm_up, self.warm_up_power = _columns([row.warm_up for row in rows])
        self.cool_down, self.cool_down_power = _columns([row.cool_down for row in rows])


class Steps:
    """The steps of every power, in a row. Each has an `end`, counted from the batch's start."""

    def __init__(self, machines: Sequence[Machine], families: Mapping[str, int]) -> None:
        ends: list[int] = []
        powers: list[float] = []

        def add(power: Power) -> int:
            steps = power if isinstance(power, Sequence) else [Phase(None, power)]
            ends.extend([*accumulate(seconds(step.duration or 0) for step in steps[:-1]), NEVER])
            powers.extend(step.power for step in steps)
            return len(ends) - len(steps)

        self._usual = np.array([add(machine.power) for machine in machines])
        special = {
            families[family] * len(machines) + at: add(power)
            for at, machine in enumerate(machines)
            for family, power in dict(machine.family_power).items()
            if family in families
        }
        self._keys, self._special = np.array([*sorted(special.items()), (NEVER, 0)]).T
        self.end, self.power = np.array(ends), np.array(powers, float)

    def first(self, machine: Longs, family: Longs) -> Longs:
        key = family * len(self._usual) + machine
        at = np.searchsorted(self._keys, key)
        return np.where(self._keys[at] == key, self._special[at], self._usual[machine])


class Setups:
    def __init__(self, machines: Sequence[Machine], families: Mapping[str, int]) -> None:
        self._machines, self.unknown_family = machines, families.get(UNKNOWN_FAMILY, NEVER)
        self._names = {number: name for name, number in families.items()}
        self._last_rows = [
            {(row.from_family, row.to_family): at for at, row in enumerate(machine.setups)}
            for machine in machines
        ]

    def between(self, machine: Longs, before: Longs, after: Longs) -> tuple[Longs, Floats]:
        """The durations and the costs. A family `before` of -1 is the machine's `last_family`."""
        if not any(self._last_rows):
            return np.zeros_like(machine), np.zeros(len(machine))
        base = max(self._names) + 2
        key = (machine * base + before + 1) * base + after
        _, sample, kind = np.unique(key, return_index=True, return_inverse=True)
        changes = np.array([machine, before, after])[:, sample].T.tolist()
        rows = [self._row(*change) for change in changes]
        costs = np.array([row.cost for row in rows], float)
        return to_seconds(row.duration for row in rows)[kind], costs[kind]

    def _row(self, machine: int, before: int, after: int) -> Setup:
        old = self._names.get(before, self._machines[machine].last_family)
        return self.of(machine, old, self._names[after])

    def of(self, machine: int, old: str | None, new: str) -> Setup:
        oven, rows = self._machines[machine], self._last_rows[machine]
        if old is None or new == UNKNOWN_FAMILY:
            return _NO_SETUP
        if old == UNKNOWN_FAMILY:
            return longest_setup(oven.setups, new)
        keys = [(old, new)] if old == new else [(old, new), (old, None), (None, new), (None, None)]
        matches = [rows[key] for key in keys if key in rows]
        return oven.setups[max(matches)] if matches else _NO_SETUP


def _columns(phases: list[Phase | None]) -> tuple[Longs, Floats]:
    stated = [phase or _NO_PHASE for phase in phases]
    powers = np.array([phase.power for phase in stated], float)
    return to_seconds(phase.duration for phase in stated), powers
