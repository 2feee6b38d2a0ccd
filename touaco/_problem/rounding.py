"""Hours and clocks become the integer arrays of a `Problem`, here only."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Flags, Ints, Longs
from touaco._model.clock import HOUR, WEEK, Hours, seconds, turning_points
from touaco._model.instance import Instance
from touaco._model.limits import MAX_HOURS, MAX_SLOTS
from touaco._model.resumed import ResumedInstance
from touaco._model.steps import JobStep
from touaco._problem.calendars import Calendar, held_at, people_at
from touaco._problem.ovens import Ovens
from touaco._problem.problem import NO_LIMIT, Problem, last_ends
from touaco._problem.rules import LATE_RULES, Rules, stated_rules
from touaco._problem.sizes import Sizes

_NEVER = 2 * MAX_HOURS
_QUARTER = HOUR // 4  # the finest default grid
_LATENESS = np.dtype([("due", np.int64), ("fee", np.double), ("rate", np.double)])


class InstanceArrays:
    """What the steps and machines come to on any grid, worked out once. Times are seconds."""

    def __init__(self, instance: Instance) -> None:
        steps, machines = instance.steps, instance.machines
        self.instance, self._sizes = instance, Sizes(instance)
        self._eligible = self._sizes.eligible > 0
        self._duration_on, self.duration = _durations(instance, self._eligible)
        self.release = _in_seconds(step.release for step in steps).clip(0)
        self.due = _in_seconds(None if step.may_be_late else step.due for step in steps)
        self._fees = np.array([(at.late_fee or 0, at.late_per_hour or 0) for at in steps], float)
        self._soft_due = _in_seconds(
            step.due if step.late_fee or step.late_per_hour else None for step in steps
        )
        self.max_duration = _in_seconds(step.max_duration for step in steps)
        self._follows = np.array([step.follows for step in steps])
        self.min_wait = _in_seconds(step.min_wait for step in steps)
        self._max_wait = _in_seconds(step.max_wait for step in steps)
        self._temperature = _temperature_ranks(steps)
        self._family, families = _families(steps, self._temperature)
        self.ovens, self._needs = Ovens(machines, families), _needs(instance)
        self._handling = _in_seconds(machine.handling for machine in machines)
        self._cooling = _in_seconds(machine.unload_after for machine in machines)
        calendars, rows = [Calendar(each, instance) for each in machines], dict[object, int]()
        self._calendar = [rows.setdefault(each.key, len(rows)) for each in calendars]
        self._calendars = list({each.key: each for each in calendars}.values())
        self.recurring_down = [at for each in machines for at in each.down if isinstance(at, Hours)]
        self.staffed = list({at: 0 for each in machines for at in instance.staffed_hours(each)})
        self._old_machine, self._old_start = _old_places(instance, self._eligible)
        self.rules = stated_rules(instance)
        self.times = self._times()

    def _times(self) -> dict[str, Longs]:
        """Every time that may lie off the grid, by the name of its key."""
        instance, never = self.instance, _NEVER * HOUR
        due = np.append(self.due, self._soft_due.clip(0))
        spans = [at for each in instance.machines for at in each.down if not isinstance(at, Hours)]
        down = _in_seconds(edge for span in spans for edge in span).clip(0)
        by_machine = "durations by machine" in self.rules
        times = {
            "duration": self._duration_on[self._eligible] if by_machine else self.duration,
            "release": self.release,
            "due": due[due != never],
            "max_duration": self.max_duration[self.max_duration != never],
            "min_wait": self.min_wait,
            "max_wait": self._max_wait[(self._max_wait != never) & self._follows],
            "handling": self._handling,
            "unload_after": self._cooling,
            "old_start": self._old_start[self._old_start % _QUARTER == 0],
            **self.ovens.times,
            "down": np.append(down, [each.first_start for each in self._calendars]),
            "staffed": np.zeros(1, np.int64),
            "horizon": _in_seconds([instance.horizon or 0]),
        }
        for name, hours in (("down", self.recurring_down), ("staffed", self.staffed)):
            if instance.start is not None and hours:  # A week has those of other months too.
                times[name] = np.append(times[name], turning_points(instance.start, WEEK, hours))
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
        names += ["staffed", "unload_after"] * ("unloading" in self.rules)
        names += ["down"] * ("warm_up" in self.rules)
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

        rows = (at.rows(self.instance, slot, stride, usable, last_end) for at in self._calendars)
        room, clear, hot, unload, stay_until = map(np.array, zip(*rows, strict=True))
        latest_unload, moments = unload.max(axis=0), np.arange(slots + 1) * slot
        duration, min_wait = up(self.duration), up(self.min_wait)
        release = up(self.release + -self.release % (slot * stride))
        unload_due, soft_due = down(self.due), down(self._soft_due)
        later = np.flatnonzero(self._follows).tolist()
        for step in later:
            ready = int(release[step - 1] + duration[step - 1] + min_wait[step])
            release[step] = min(max(release[step], ready + -ready % stride), MAX_SLOTS + 1)
        for step in reversed(later):
            last_start = min(unload_due[step], last_end, slots) - duration[step]
            unload_due[step - 1] = max(last_start - min_wait[step], 0)
        calendar, due = np.array(self._calendar, dtype=np.int32), np.zeros_like(unload_due)
        for row, unloads in enumerate(unload):
            is_open = self._sizes.eligible[:, calendar == row].any(axis=1)
            due = np.maximum(due, last_ends(unloads, unload_due) * is_open)
        # A batch whose length is rounded up ends sooner than its slots say.
        spare = (-self.times["duration"] % slot).max() * self._follows
        may_stay = (self._old_start % (slot * stride) == 0) & (self._old_start < slots * slot)
        problem = Problem(
            instance=self.instance,
            rules=self.rules | ({"grid"} if stride > 1 else Rules()),
            slot=slot,
            stride=stride,
            is_rounded=any((each % slot).any() for each in self.costing_times.values()),
            horizon=slots * slot / HOUR,
            deadline=deadline,
            price=np.zeros(slots),
            duration=duration.astype(np.int32),
            true_duration=self.duration,
            true_duration_on=self._duration_on,
            sizes=self._sizes,
            family=self._family,
            release=release.astype(np.int32),
            unload_due=unload_due,
            due=due,
            soft_due=last_ends(latest_unload, soft_due),
            max_duration=down(self.max_duration),
            lateness=self._lateness(slot, soft_due, int(latest_unload[-1])),
            eligible=self._sizes.eligible,
            temperature=self._temperature,
            previous=np.where(self._follows, np.arange(len(due)) - 1, -1).astype(np.int32),
            min_wait=min_wait.astype(np.int32),
            max_wait=down(self._max_wait - spare),
            needs=self._needs,
            stock=np.array(list(dict(self.instance.resources).values()), np.int32),
            held=held_at(self.instance, moments),
            handling=up(self._handling).astype(np.int32),
            people=people_at(self.instance, moments),
            old_machine=np.where(may_stay, self._old_machine, -1).astype(np.int32),
            old_start=np.where(may_stay, self._old_start // slot, -1).astype(np.int32),
            move_fee=(self.instance.move_fee or 0.0) * ("move_fee" in self.rules),
            ovens=self.ovens.rounded(up),
            calendar=calendar,
            cooling=up(self._cooling).astype(np.int32),
            room=room,
            clear=clear,
            hot=hot,
            unload=unload,
            stay_until=stay_until,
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


def _durations(instance: Instance, eligible: Flags) -> tuple[Longs, Longs]:
    """[step, machine], and the least of each step on a machine that can take it."""
    least = _in_seconds(step.duration for step in instance.steps)
    table = np.broadcast_to(least[:, None], eligible.shape)
    if uneven := [(row, step) for row, step in enumerate(instance.steps) if step.durations]:
        table, column = table.copy(), {at.name: index for index, at in enumerate(instance.machines)}
        for row, step in uneven:
            for name, hours in step.durations:
                table[row, column[name]] = seconds(hours)
        least = table.min(axis=1, where=eligible, initial=_NEVER * HOUR)
    return table, least


def _needs(instance: Instance) -> Ints:
    """[step, resource]"""
    columns = {name: at for at, name in enumerate(dict(instance.resources))}
    needs = np.zeros((len(instance.steps), len(columns)), np.int32)
    for row, step in enumerate(instance.steps if columns else ()):
        for name, count in step.needs:
            needs[row, columns[name]] = count
    return needs


def _old_places(instance: Instance, eligible: Flags) -> Longs:
    """The machine and the start of each step in the old plan, or -1."""
    found = np.full((2, len(eligible)), -1, np.int64)
    if isinstance(instance, ResumedInstance):
        column = {machine.name: at for at, machine in enumerate(instance.machines)}
        for row, step in enumerate(instance.steps):
            oven, start = instance.old_places.get(step.key, ("", -1))
            if start >= 0 and oven in column and eligible[row, column[oven]]:
                found[:, row] = column[oven], seconds(start)
    return found


def _temperature_ranks(steps: Sequence[JobStep]) -> Ints:
    ranges = [step.temperature for step in steps]
    rank = {each: at for at, each in enumerate(sorted({at for own in ranges for at in own or ()}))}
    ranks = {own: (rank[own[0]], rank[own[1]]) if own else (0, NO_LIMIT) for own in set(ranges)}
    return np.array([ranks[own] for own in ranges], np.int32)


def _families(steps: Sequence[JobStep], temperature: Ints) -> tuple[Ints, list[str]]:
    """Each step's number, and each number's name. A gap in the temperatures divides a family."""
    keys = list(zip((step.family for step in steps), *temperature.T.tolist(), strict=True))
    part_of, part, reach = {}, ("", 0), -1
    for name, lowest, highest in sorted(set(keys)):
        if name != part[0] or lowest > reach:
            part, reach = (name, lowest), highest
        part_of[name, lowest, highest], reach = part, max(reach, highest)
    numbers: dict[tuple[str, int], int] = {}
    family = np.array([numbers.setdefault(part_of[key], len(numbers)) for key in keys], np.int32)
    return family, [name for name, _ in numbers]


def _idle_rules(problem: Problem) -> Rules:
    """The rules that cannot bind on this grid, whether or not they are stated."""
    longest = min(problem.lengths[-1], problem.slots)
    coolest_highest = np.full(problem.steps, NO_LIMIT)
    np.minimum.at(coolest_highest, problem.family, problem.temperature[:, 1])
    is_scarce = (problem.needs.sum(axis=0, dtype=np.int64) + problem.held[0] > problem.stock).any()
    binds = {
        "changeover": problem.steps > 1,
        "down": (problem.clear[:, -1] < problem.slots).any(),
        "staffed": not problem.room[:, : -1 : problem.stride].all(),
        "unloading": (problem.unload > np.arange(problem.slots + 1))[:, 1:].any(),
        "release": problem.release.any(),
        "due": (problem.unload_due < problem.unload[:, -1].max()).any(),
        **dict.fromkeys(("family", "temperature"), problem.family.any()),
        "temperature ranges": (problem.temperature[:, 0] > coolest_highest[problem.family]).any(),
        **dict.fromkeys(("resources", "resources held in the past"), is_scarce),
        "handling": problem.people.min() < problem.steps,
        "max_duration": (problem.max_duration < longest).any(),
        "machines": (problem.eligible < (problem.size[:, None] <= problem.capacity)).any(),
        **dict.fromkeys(("setups", "last_family"), problem.ovens.have_setups.any()),
        "min_load": (problem.sizes.min_load > problem.sizes.down.min()).any(),
        **dict.fromkeys(LATE_RULES, (problem.soft_due < problem.slots).any()),
    }
    return Rules(rule for rule, bound in binds.items() if not bound)
