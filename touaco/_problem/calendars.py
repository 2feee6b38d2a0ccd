"""When an oven may run, be hot and be unloaded, slot by slot."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from touaco._model.arrays import Flags, Ints, Longs
from touaco._model.clock import WallClock, seconds
from touaco._model.instance import Instance
from touaco._model.machine import Machine
from touaco._model.periods import RECURRENCE, Spans, periods_of
from touaco._model.resumed import resumption


class Rows(NamedTuple):
    """The rows of one calendar, which are explained in `Problem`."""

    room: Ints
    clear: Ints
    hot: Ints
    unload: Ints


@dataclass(frozen=True)
class Calendar:
    """All that decides an oven's `Rows`. Times are seconds."""

    down: Spans
    off: Spans  # the part of `down` in which an oven with a warm-up is off
    first_start: int
    warm_up: int
    last_cool_down: int
    waits_for_staff: bool

    @classmethod
    def of(cls, machine: Machine, instance: Instance) -> Self:
        off = machine.off_while_down
        return cls(
            down=machine.down,
            off=off,
            first_start=seconds(resumption(machine)[2]),
            warm_up=seconds(machine.warm_up.duration or 0) if off and machine.warm_up else 0,
            last_cool_down=seconds(machine.cool_down.duration or 0) if machine.cool_down else 0,
            waits_for_staff=bool(instance.staffed) and not machine.unloads_itself,
        )

    def rows(self, instance: Instance, slot: int, may_start: Flags, usable: int, last: int) -> Rows:
        """The oven is off again after `usable` slots, and no batch ends after the slot `last`."""
        here = np.arange(len(may_start), dtype=np.int32)
        is_down = _touched(self.down, instance, slot, len(here))
        hot = _free_before(_touched(self.off, instance, slot, len(here)))
        is_warm = (hot == here) | (hot.astype(np.int64) * slot >= self.warm_up)
        may_start = may_start & is_warm & (here >= -(-self.first_start // slot))
        last = min(usable + -self.last_cool_down // slot, last)
        unload = _next_staffed(instance, slot, here) if self.waits_for_staff else here
        return Rows(_room(may_start, is_down | (here >= last)), _free_before(is_down), hot, unload)


def staffed_slots(instance: Instance, slot: int, slots: int) -> Flags:
    if instance.start is None or not instance.staffed:
        return np.ones(slots + 1, dtype=bool)
    clock = WallClock.at(instance.start, np.arange(slots + 1) * slot)
    staffed: Flags = np.any([clock.within(each) for each in instance.staffed], axis=0)
    return staffed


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


def _next_staffed(instance: Instance, slot: int, ends: Ints) -> Ints:
    """The first slot from each end on at which somebody is there. A period's last moment counts."""
    moments: Longs = ends.astype(np.int64) * slot
    opens, closes = periods_of(instance.staffed, instance.start, int(moments[-1]) + RECURRENCE)
    staffed = np.maximum(moments, opens[np.searchsorted(closes, moments)])
    return np.asarray(-(-staffed // slot), dtype=np.int32)
