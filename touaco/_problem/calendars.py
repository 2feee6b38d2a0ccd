"""Slot by slot: when an oven may run, be hot and be unloaded, and what all ovens have to share."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from touaco._model.arrays import Flags, Ints, Longs
from touaco._model.clock import RECURRENCE, Hours, Shift, Spans, in_hours, periods_of, seconds
from touaco._model.instance import Instance
from touaco._model.limits import NO_LIMIT
from touaco._model.machine import Machine
from touaco._model.resumed import ResumedInstance, resumption


class Calendar:
    """All that decides an oven's `rows`, so that ovens with one `key` share them. In seconds."""

    def __init__(self, machine: Machine, instance: Instance) -> None:
        self.down, self.off = machine.down, machine.off_while_down
        self.first_start = seconds(resumption(machine)[2])
        self.warm_up = seconds(machine.warm_up.duration or 0) if self.off and machine.warm_up else 0
        self.last_cool_down = seconds(machine.cool_down.duration or 0) if machine.cool_down else 0
        self.staffed = instance.staffed_hours(machine)
        self.unloading = instance.unloading_hours(machine)  # none if it needs nobody for that
        self.unload_after = seconds(machine.unload_after)
        self.key = tuple(vars(self).values())

    def rows(self, instance: Instance, slot: int, stride: int, usable: int, end: int) -> list[Ints]:
        """Of the tables from `Problem.room` to `stay_until`.

        The oven is off again after `usable` slots, and no batch ends after the slot `end`.
        """
        here = np.arange(max(usable, 1) + 1, dtype=np.int32)
        may_start = np.zeros(len(here), dtype=bool)
        may_start[::stride] = in_hours(
            self.staffed, instance.start, here[::stride] * np.int64(slot)
        )
        is_down = _touched(self.down, instance, slot, len(here))
        hot = _free_before(_touched(self.off, instance, slot, len(here)))
        is_warm = (hot == here) | (hot.astype(np.int64) * slot >= self.warm_up)
        may_start = may_start & is_warm & (here >= -(-self.first_start // slot))
        last = min(usable + -self.last_cool_down // slot, end)
        cooled = here * np.int64(slot) + self.unload_after
        unloaded = _next_staffed(self.unloading, instance.start, cooled)
        unload = np.minimum(-(-unloaded // slot), NO_LIMIT // 2).astype(np.int32)
        room, clear = _room(may_start, is_down | (here >= last)), _free_before(is_down)
        return [room, clear, hot, unload, here if self.unload_after else unload]


def held_at(instance: Instance, moments: Longs) -> Ints:
    """[moment, resource]: what the batches of a replan's past still hold."""
    names = list(dict(instance.resources))
    held = np.zeros((len(moments), len(names)), np.int32)
    for name, count, until in instance.held if isinstance(instance, ResumedInstance) else ():
        held[moments < seconds(until), names.index(name)] += count
    return held


def people_at(instance: Instance, moments: Longs) -> Ints:
    """The most that any shift states for each moment, less those who load a batch of the past."""
    stated = np.zeros(len(moments), np.int32)
    for shift in instance.shifts:
        if isinstance(shift, Shift):
            stated = np.maximum(stated, shift.people * in_hours([shift], instance.start, moments))
    ends = instance.loading if isinstance(instance, ResumedInstance) else ()
    free = stated - sum(moments < seconds(end) for end in ends)
    return np.where(stated > 0, free.clip(0), NO_LIMIT).astype(np.int32)


def _touched(spans: Spans, instance: Instance, slot: int, count: int) -> Flags:
    """Which of so many slots meet any of these spans."""
    touched = np.zeros(count, dtype=bool)
    for begin, end in periods_of(spans, instance.start, count * slot).clip(0).T.tolist():
        touched[begin // slot : -(-end // slot)] = True
    return touched


def _room(may_start: Flags, is_closed: Flags) -> Ints:
    here = np.arange(len(may_start))
    next_closed = np.minimum.accumulate(np.where(is_closed, here, len(here))[::-1])[::-1]
    return np.where(may_start, next_closed - here, 0).astype(np.int32)


def _free_before(is_taken: Flags) -> Ints:
    """How many slots in a row are free just before each one."""
    here = np.arange(len(is_taken), dtype=np.int32)
    return here - np.maximum.accumulate(here * np.append(True, is_taken[:-1]))


def _next_staffed(staffed: Sequence[Hours], start: datetime | None, moments: Longs) -> Longs:
    """The first moment from each of these on at which somebody is there. A period's last counts."""
    if not staffed:
        return moments
    opens, closes = periods_of(staffed, start, int(moments[-1]) + RECURRENCE)
    return np.asarray(np.maximum(moments, opens[np.searchsorted(closes, moments)]))
