"""One oven, followed through the old plan: when it was free, hot and down. Times are seconds."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import seconds
from touaco._model.machine import OFF, Machine, Standby
from touaco._verify.facts import Facts
from touaco._verify.times import NEVER

Span = tuple[int, int]


@dataclass(frozen=True)
class Pause:
    """What the oven does before a batch, as in a `Batch`. By default it stays ready."""

    rest: str = ""
    rest_start: int | None = None
    warm_up_start: int | None = None


@dataclass
class Oven:
    """From `free` on it is ready, unless it `is_off`. Its changeover ends at `changed_over`."""

    facts: Facts
    index: int
    until: int  # the last moment that the plan speaks of
    free: int
    is_off: bool
    changed_over: int = -NEVER

    @property
    def machine(self) -> Machine:
        return self.facts.instance.machines[self.index]

    @cached_property
    def _down(self) -> Longs:
        return self.facts.down.of(self.index, self.until)

    @cached_property
    def _cold(self) -> Longs:
        """The down times that leave it off."""
        return self.facts.off.of(self.index, self.until)

    def stays_hot_at(self, moment: int) -> bool:
        return not _meeting(self._cold, moment, moment + 1)

    def down_within(self, begin: int, end: int) -> Span | None:
        """The first down time that meets these times."""
        return next(iter(_meeting(self._down, begin, end)), None)

    def cooling(self, rest: str = OFF) -> int:
        phase = self._way_of(rest).cool_down
        return 0 if self.is_off or phase is None else seconds(phase.duration or 0)

    def warming(self, rest: str = OFF) -> int:
        phase = self._way_of(rest).warm_up
        return 0 if phase is None else seconds(phase.duration or 0)

    def _way_of(self, rest: str) -> Machine | Standby:
        return next((each for each in self.machine.standby if each.name == rest), self.machine)

    def first_free(self, moment: int) -> int:
        """From that moment on, the first at which it is neither busy nor down."""
        moment = max(moment, self.free)
        down = self.down_within(moment, moment + 1)
        return down[1] if down else moment

    def first_ready(self, moment: int, setup: int) -> int:
        """The same, with time for the changeover, a warm-up that it needs, and this set-up."""
        moment = max(moment, self.changed_over)
        while True:
            hot = self.free + self.warming() * self.is_off
            if cold := _meeting(self._cold, self.free, moment + 1):
                hot = max(cold[-1][1], self.free + self.cooling()) + self.warming()
            usable = max([hot, *(end for _, end in _meeting(self._down, self.free, moment + 1))])
            if usable + setup <= moment or moment > self.until:
                return moment
            moment = usable + setup

    def fitted(self, pause: Pause, ready: int) -> Pause:
        """The pause as it can have been between `free` and `ready`, down time aside."""
        if not (pause.rest or self.is_off):
            return pause
        rest = OFF if self.is_off else pause.rest
        planned = self.free if pause.rest_start is None else pause.rest_start
        rest_start = self.free if self.is_off else max(planned, self.free)
        warm_up_start = pause.warm_up_start
        if warm_up_start is not None:
            warm_up_start = min(warm_up_start, ready - self.warming(rest))
            if warm_up_start < rest_start + self.cooling(rest):
                return Pause(OFF) if self.is_off else Pause()
        return Pause(rest, None if self.is_off else rest_start, warm_up_start)

    def breakdown_in(self, pause: Pause, end: int) -> Span | None:
        """The first down time that begins before `end`, and that this pause does not allow for."""
        warm_up = NEVER if pause.warm_up_start is None else pause.warm_up_start
        off = self.free if pause.rest_start is None else pause.rest_start
        spans = [
            (begin, until)
            for begin, until in _meeting(self._cold, self.free, end)
            if pause.rest != OFF or off > max(begin, self.free) or warm_up < until
        ]
        if pause.warm_up_start is not None:
            spans += _meeting(self._down, warm_up, min(warm_up + self.warming(pause.rest), end))
        return min(spans, default=None)

    def cut(self, pause: Pause, moment: int) -> Pause:
        """The part of the pause that has begun before that moment."""
        if pause.rest_start is not None and pause.rest_start >= moment:
            return Pause()
        has_begun = pause.warm_up_start is not None and pause.warm_up_start < moment
        return pause if has_begun else replace(pause, warm_up_start=None)


def _meeting(periods: Longs, begin: int, end: int) -> list[Span]:
    first, last = np.searchsorted(periods[1], begin, "right"), np.searchsorted(periods[0], end)
    return list(zip(*periods[:, first:last].tolist(), strict=True)) if begin < end else []
