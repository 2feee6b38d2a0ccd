"""What the ovens draw, and how they rest and are set up, as arrays."""

from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from copy import copy
from itertools import accumulate
from typing import Self

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Flags, Floats, Ints, Longs
from touaco._model.clock import seconds
from touaco._model.machine import Machine, Phase, Power
from touaco._model.resumed import resumption

NO_FAMILY = -1
# The last step of a profile ends never.
STEP = np.dtype([("until", np.int64), ("power", np.double)])
REST = np.dtype(
    [(name, np.int64) for name in ("cool", "warm")]
    + [(name, np.double) for name in ("cool_power", "power", "warm_power")]
)
_NEVER = 2**62
_NOTHING = Phase(0, 0)
UNNAMED = 1
IDLING, COOLING, RESTING, WARMING = range(4)  # the states in `Ovens.pause_steps`


class Ovens:
    """Times are seconds, or slots after `rounded`.

    A recipe is a family that some oven names for its power, and a mode one that it names for a
    set-up. Number 0 is for no family, and 1 for all unnamed ones, so that the tables stay small.
    """

    def __init__(self, machines: Sequence[Machine], families: Sequence[str]) -> None:
        """`families` are the names of the jobs' families, by number.

        Families that differ only in their temperature share a name. They get a mode of their own,
        since a change among them needs no set-up.
        """
        lasts = [each.last_family for each in machines]
        known = [*families, *sorted({last for last in lasts if last is not None} - {*families})]
        recipes = _numbered(known, {name for each in machines for name in dict(each.family_power)})
        rows = [row for each in machines for row in each.setups]
        shared = {name for name, count in Counter(families).items() if rows and count > 1}
        named = {name for row in rows for name in (row.from_family, row.to_family)}
        modes = _numbered(known, named | shared)
        # By family + 1.
        self.recipe = np.array([0, *(recipes.get(name, UNNAMED) for name in known)], np.int32)
        self.mode = np.array([0, *(modes.get(name, UNNAMED) for name in known)], np.int32)
        # The `profile` is [machine, recipe]: the first of its `steps`.
        self.profile, self.steps = _profiles(machines, recipes)
        setups = np.array([_setups(each, modes) for each in machines])
        self.setup_time: Longs = setups[:, 0].astype(np.int64)  # [machine, mode before, mode after]
        self.setup_cost: Floats = setups[:, 1].copy()
        own_rests = list(map(_rests, machines))  # [machine, rest]: off, and then the standbys
        self.rests = np.zeros((len(machines), max(1, *map(len, own_rests))), REST)
        for row, own in zip(self.rests, own_rests, strict=True):
            row[: len(own)] = own

        # By machine.
        self.rest_count = np.array(list(map(len, own_rests)), np.int32)
        self.idle_power = np.array([each.idle_power for each in machines], float)
        self.starts_warm = np.array([each.starts_warm for each in machines], np.uint8)
        numbers = [NO_FAMILY if last is None else known.index(last) for last in lasts]
        self.last_family = np.array(numbers, np.int32)
        # The least pause; and as in `ResumedMachine`.
        self.changeover = np.array(
            [seconds(max(at.changeover, at.unload_after)) for at in machines]
        )
        resumed = [(seconds(since), rest) for since, rest, _ in map(resumption, machines)]
        self.since, self.first_rest = np.array(resumed, np.int64).T
        self.have_setups: Flags = np.asarray(setups.any(axis=(1, 2, 3)))
        # Whether a batch's cost or start depends on more than the changeover.
        self.have_links: Flags = self.have_setups | (self.rest_count > 0)

        # The least and the most that each draws in a run, and all that it may draw between runs.
        power, first = self.steps["power"], self.profile[:, 0]
        self.run_powers = np.minimum.reduceat(power, first), np.maximum.reduceat(power, first)
        phases = [self.rests[name] for name in ("cool_power", "power", "warm_power")]
        self.pause_powers: Floats = np.column_stack([self.idle_power, *phases])
        # What a run usually draws, and the most that all ovens draw together.
        self.usual_power = float(np.median(power[power > 0])) if power.any() else 1.0
        self.most_power = float(np.maximum(self.run_powers[1], self.pause_powers.max(axis=1)).sum())

    @property
    def times(self) -> dict[str, Longs]:
        """By the name of their key."""
        return {
            "changeover": self.changeover,
            "power": self.steps["until"][self.steps["until"] != _NEVER],
            "warm_up": self.rests["warm"].ravel(),
            "cool_down": self.rests["cool"].ravel(),
            "setups": self.setup_time.ravel(),
        }

    def rounded(self, up: Callable[[Longs], Longs]) -> Self:
        steps, rests = self.steps.copy(), self.rests.copy()
        # An edge rounds towards the lower of its two powers, so that no peak is missed.
        until, rises = steps["until"], np.roll(steps["power"], -1) > steps["power"]
        edges = np.where(rises, up(until + 1) - 1, up(until))
        steps["until"] = np.where(until == _NEVER, _NEVER, edges)
        for step in np.flatnonzero((np.diff(steps["until"]) < 0) & (until[:-1] != _NEVER)):
            steps["until"][step + 1] = steps["until"][step]
        rests["cool"], rests["warm"] = up(rests["cool"]), up(rests["warm"])
        ovens = copy(self)
        ovens.steps, ovens.rests, ovens.setup_time = steps, rests, up(self.setup_time)
        ovens.changeover, ovens.since = up(self.changeover), up(self.since)
        return ovens

    @property
    def last_cool_down(self) -> Longs:
        """By machine: the time from its last batch to off."""
        return self.rests["cool"][:, 0]

    def power_profiles(self, machine: int) -> bytes:
        """Equal for machines that draw the same in every run."""
        first, profile = self.profile[machine, 0], self.profile[machine]
        end = self.profile[machine + 1, 0] if machine + 1 < len(self.profile) else None
        return bytes((profile - first).tobytes() + self.steps[first:end].tobytes())

    def run_steps(self, machine: int, family: int, length: int) -> Iterator[tuple[int, int, float]]:
        """Where each step of a run begins and ends, in slots from its start, and its power."""
        done = 0
        for until, power in self.steps[self.profile[machine, self.recipe[family + 1]] :].tolist():
            yield done, min(until, length), power
            if (done := until) >= length:
                break

    def pause_steps(self, machine: int, rest: int) -> list[tuple[int, float]]:
        """The slots and the power of a step in each state: idling, cooling, resting and warming."""
        cool, warm, cool_power, power, warm_power = self.rests[machine, rest].tolist()
        idling = int(rest == 0), self.idle_power[machine]
        return [idling, (cool, cool_power), (1, power), (warm, warm_power)]


def _numbered(families: list[str], named: Container[str | None]) -> dict[str, int]:
    names = dict.fromkeys(name for name in families if name in named)
    return {name: at for at, name in enumerate(names, UNNAMED + 1)}


def _profiles(machines: Sequence[Machine], named: dict[str, int]) -> tuple[Ints, NDArray[np.void]]:
    profile = np.zeros((len(machines), len(named) + 2), np.int32)
    steps: list[tuple[int, float]] = []
    for row, machine in zip(profile, machines, strict=True):
        row[:] = len(steps)
        steps += _steps(machine.power)
        for family, power in dict(machine.family_power).items():
            if family in named:
                row[named[family]] = len(steps)
                steps += _steps(power)
    return profile, np.array(steps, STEP)


def _steps(power: Power) -> list[tuple[int, float]]:
    if not isinstance(power, Sequence):
        return [(_NEVER, power)]
    edges = accumulate(seconds(step.duration or 0) for step in power[:-1])
    return list(zip([*edges, _NEVER], (step.power for step in power), strict=True))


def _setups(machine: Machine, named: dict[str, int]) -> Floats:
    """[time or cost, mode before, mode after]. From unnamed to unnamed is for two families."""
    table, modes = np.zeros((2, len(named) + 2, len(named) + 2)), np.arange(len(named) + 2)
    for row in machine.setups:
        names = row.from_family, row.to_family
        before, after = (modes > 0 if at is None else modes == named.get(at) for at in names)
        matches = np.outer(before, after)
        if None in names:
            matches[modes[2:], modes[2:]] = False
        table[:, matches] = np.array([[seconds(row.duration)], [row.cost]])
    return table


def _rests(machine: Machine) -> list[tuple[int, int, float, float, float]]:
    if machine.warm_up is None:
        return []
    ways = [(machine.cool_down or _NOTHING, 0.0, machine.warm_up)]
    ways += [(each.cool_down or _NOTHING, each.power, each.warm_up) for each in machine.standby]
    return [
        (seconds(cool.duration or 0), seconds(warm.duration or 0), cool.power, power, warm.power)
        for cool, power, warm in ways
    ]
