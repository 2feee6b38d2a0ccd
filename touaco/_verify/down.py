"""When each machine is down: its stated spans and its recurring hours, joined, in seconds."""

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.clock import DAY, Hours, WallClock, seconds, turning_points
from touaco._model.instance import Instance
from touaco._verify.times import NEVER

_AHEAD = 366 * DAY  # so that the span in which a plan ends is known to its end


class DownTimes:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._machines = [at for at, machine in enumerate(instance.machines) if machine.down]
        self._known: dict[int, tuple[int, Longs]] = {}

    def of(self, machine: int, until: int) -> Longs:
        """A row of beginnings and one of ends, in order and apart, with a last that never comes.

        Recurring hours are laid out from time 0 to beyond `until`.
        """
        if machine not in self._known or self._known[machine][0] < until:
            down = self._instance.machines[machine].down
            spans = [[*map(seconds, each)] for each in down if not isinstance(each, Hours)]
            if hours := [each for each in down if isinstance(each, Hours)]:
                spans += self._laid_out(hours, max(until, 0) + _AHEAD)
            self._known[machine] = until if hours else NEVER, _joined(spans)
        return self._known[machine][1]

    def met_by(self, machine: Longs, begin: Longs, end: Longs) -> tuple[Flags, Longs]:
        """Which of these times meet down time, and the first span that each meets."""
        spans = np.full((2, len(machine)), NEVER)
        for each in self._machines:
            own = np.flatnonzero(machine == each)
            down = self.of(each, int(end[own].max(initial=0)))
            spans[:, own] = down[:, np.searchsorted(down[1], begin[own], side="right")]
        return (spans[0] < end) & (begin < end), spans

    def _laid_out(self, hours: list[Hours], until: int) -> list[list[int]]:
        start = self._instance.start
        assert start is not None
        turns = turning_points(start, until, hours)
        clock = WallClock.at(start, turns)
        is_down = np.any([clock.within(each) for each in hours], axis=0)
        spans: list[list[int]] = np.array([turns, np.append(turns[1:], until)]).T[is_down].tolist()
        return spans


def _joined(spans: list[list[int]]) -> Longs:
    joined: list[list[int]] = []
    for begin, end in sorted(spans):
        if joined and begin <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], end)
        elif begin < end:
            joined.append([begin, end])
    return np.array([*joined, [NEVER, NEVER]]).T
