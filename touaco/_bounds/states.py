"""What an oven can do between its batches, as states and the arcs from one to another."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Floats
from touaco._problem.ovens import COOLING, NO_FAMILY, RESTING, WARMING
from touaco._problem.problem import Problem

FREE = 0  # the wait that costs nothing
Steps = Iterable[tuple[int, int, float]]  # as `Ovens.run_steps`


class Activity(NamedTuple):
    length: int
    costs: Floats  # by start; infinite where it cannot begin
    steps: Steps = ()
    phase: tuple[int, int] | None = None  # its rest and state, as in `Ovens.pause_steps`


class Layer(NamedTuple):
    """The states after a batch of one family, after a campaign, before one, and before a batch."""

    ended: int
    closed: int
    opened: int
    started: int


class OvenStates:
    """A schedule is a path from the first state to the last. An arc that takes no time leads to a
    state with a higher number. Without set-ups, the only one of the `families` is `NO_FAMILY`.

    A campaign ends with a change of family or, without set-ups, when the oven is switched off. If
    there are campaigns, the caller adds the arcs into `closed` and out of `opened`. A pause with a
    rest or a set-up may be shorter than the changeover.
    """

    def __init__(
        self, problem: Problem, machine: int, families: Sequence[int], has_campaigns: bool
    ) -> None:
        self._problem, self._machine, self._families = problem, machine, families
        self._has_setups, self._has_campaigns = NO_FAMILY not in families, has_campaigns
        self._rests = range(problem.ovens.rest_count[machine])
        self.waits = [Activity(1, np.zeros(problem.slots + 1))]
        self.idling = len(self.waits) if self._rests else FREE
        if self._rests:
            self.waits += [self._idling(1), *(self._phase(at, RESTING) for at in self._rests)]
        self.wait_of: list[int] = []  # by state
        self.arcs: list[tuple[int, int, Activity]] = []
        self._add_states()

    def _add_states(self) -> None:
        problem, machine, origin = self._problem, self._machine, self._state()
        since, first_family = int(problem.ovens.since[machine]), problem.ovens.last_family[machine]
        first, self.layers = self._first_pause(origin, min(since, problem.slots)), list[Layer]()
        pauses = {family: self._pauses(family) for family in self._families}
        for family, (ended, closed, ready, _) in pauses.items():
            opened = self._state()
            started = self._state() if self._has_campaigns else opened
            self.arcs.append((first, opened, self._set_up(first_family, family)))
            for before, (*_, changing) in pauses.items():
                if before != family or (changing != ready and not self._has_setups):
                    self.arcs.append((changing, opened, self._set_up(before, family)))
            self.arcs.append((ready, started, self._set_up(family, family)))
            self.layers.append(Layer(ended, closed, opened, started))
        done, times = self._state(FREE, waits=True), np.arange(problem.slots + 1)
        cooling = self._phase(0, COOLING).steps if self._rests else ()
        at_once = [(since, since + end, power) for _, end, power in cooling]
        unused = problem.costs.shutdowns(machine, -1), at_once * problem.ovens.starts_warm[machine]
        self.arcs.append((origin, done, Activity(0, *unused)))
        last = Activity(0, problem.costs.shutdowns(machine, times), cooling)
        self.arcs += [(layer.closed, done, last) for layer in self.layers]

    def _first_pause(self, origin: int, since: int) -> int:
        """Returns the state in which the oven is ready for its first set-up."""
        ovens, machine, past = self._problem.ovens, self._machine, Activity(since, np.zeros(1))
        if not self._rests or ovens.starts_warm[machine]:
            self.arcs.append((origin, warm := self._state(), past))
            return self._pause(warm, self._rests, 0)
        rest = int(ovens.first_rest[machine])
        resting, ready = self._state(self.idling + 1 + rest, True), self._state(waits=True)
        self.arcs += [(origin, resting, past), (resting, ready, self._phase(rest, WARMING))]
        return ready

    def _pauses(self, family: int) -> tuple[int, int, int, int]:
        """The states after a batch and after a campaign, and ready to go on with it or another."""
        changeover, ended = int(self._problem.costs.least_pauses[self._machine]), self._state()
        least = changeover - max(self._set_up(family, at).length for at in self._families)
        if not self._has_campaigns:
            return ended, ended, (ready := self._pause(ended, self._rests, least)), ready
        own_rests = self._rests if self._has_setups else self._rests[1:]
        ready = self._pause(ended, own_rests, changeover - self._set_up(family, family).length)
        ways = (self._rests, least) if self._has_setups else (self._rests[:1], None)
        return ended, (closed := self._state()), ready, self._pause(closed, *ways)

    def _pause(self, ended: int, rests: range, least: int | None) -> int:
        """Returns the state after one of the rests, or after idling for the `least` slots."""
        if rests:
            self.arcs.append((ended, idling := self._state(waits=True), self._idling(0)))
        resting = [self._state(self.idling + 1 + rest, True) for rest in rests]
        ready = self._state(waits=True)
        for rest, state in zip(rests, resting, strict=True):
            self.arcs.append((idling, state, self._phase(rest, COOLING)))
            self.arcs.append((state, ready, self._phase(rest, WARMING)))
        if least is not None:
            self.arcs.append((ended, ready, self._idling(max(least, 0))))
        return ready

    def _state(self, wait: int | None = None, waits: bool = False) -> int:
        """Unless the oven `waits` in it, the state is left at once."""
        state = len(self.wait_of)
        self.wait_of.append(self.idling if wait is None else wait)
        if waits:
            self.arcs.append((state, state, self.waits[self.wait_of[state]]))
        return state

    def _idling(self, length: int) -> Activity:
        problem, machine = self._problem, self._machine
        starts = np.arange(problem.slots + 1 - length)
        if not (self._rests and length):
            return Activity(length, np.zeros(len(starts)))
        power, hot = problem.ovens.idle_power[machine], problem.hot[problem.calendar[machine]]
        costs = power * problem.costs.energy(starts, starts + length)
        costs[hot[length:] < length] = np.inf
        return Activity(length, costs, [(0, length, power)])

    def _phase(self, rest: int, state: int) -> Activity:
        length, power = self._problem.ovens.pause_steps(self._machine, rest)[state]
        costs = self._problem.costs.pause_steps[self._machine, rest, state]
        return Activity(length, costs, [(0, length, power)], (rest, state))

    def _set_up(self, before: int, after: int) -> Activity:
        if after == NO_FAMILY:
            return self._idling(0)
        costs, change = self._problem.costs, (self._machine, before, after)
        length = int(costs.setup_slots(*change)[0])
        ends = np.arange(length, self._problem.slots + 1)
        return self._idling(length)._replace(costs=costs.set_ups(*change, ends))
