"""All that one oven can do over time, as a network of states in which a schedule is a path.

A node is a state in a period, and an arc is an activity: a batch, a set-up, a wait, a cool-down or
a warm-up. A period has `period` slots, and a time belongs to the next edge between two periods.
Of the starts that lead from one node to another, the cheapest stands for all.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from touaco._bounds.batch_types import BatchTypes
from touaco._model.arrays import Floats, Longs
from touaco._problem.costs import running_sums
from touaco._problem.ovens import COOLING, NO_FAMILY, RESTING, WARMING
from touaco._problem.problem import Problem

_MAX_LAYERS = 12  # families that a path tells apart for its set-ups
_MAX_LEVELS = 16  # powers that the site's multipliers tell apart; the others are rounded down
_FREE = 0  # the activity of waiting at no cost
Steps = Iterable[tuple[int, int, float]]  # as `Ovens.run_steps`


class Network:
    """The tables are rows of the structs in `paths.pxi`. An arc that takes no time leads to a
    state with a higher number. A layer holds the states that remember one family as the last.
    Without set-ups there is one layer, for `NO_FAMILY`.
    """

    def __init__(self, problem: Problem, types: BatchTypes) -> None:
        self.types, self._problem, self._machine = types, problem, types.machine
        self._rests = range(problem.ovens.rest_count[self._machine])
        families = np.unique(types.family).tolist()
        has_setups = problem.ovens.have_setups[self._machine] and types.with_jobs
        self.has_setups = bool(has_setups and len(families) <= _MAX_LAYERS)
        self.has_campaigns = self.has_setups or bool(self._rests and types.with_jobs)
        self.activities: list[list[int]] = []
        self.costs: list[Floats] = []
        self.steps: list[tuple[int, int, float]] = []
        self.arcs: list[tuple[int, int, int]] = []
        self.layers: list[list[int]] = []
        self.rows = 0
        self._waits: list[int] = []  # by state: the activity by which the oven waits in it
        self._known: dict[object, int] = {}
        self._surplus = cache(self._surplus_until)
        self._add_waits()
        self.batches = [self._batch(at) for at in range(len(types.length))]
        self._add_states(families if self.has_setups else [NO_FAMILY])
        powers = np.unique([power for *_, power in self.steps])
        self.levels = powers[:: -(-len(powers) // _MAX_LEVELS) or 1]

    @staticmethod
    def cells(types: BatchTypes) -> int:
        """About how many numbers the tables of such a network would hold."""
        ovens, layers = types.problem.ovens, len(set(types.family.tolist()))
        if layers > _MAX_LAYERS or not ovens.have_setups[types.machine]:
            layers = 1
        pauses = layers * (layers + 5 + 5 * int(ovens.rest_count[types.machine]))
        return len(types.length) * types.periods + pauses * types.problem.last_end

    @property
    def states(self) -> int:
        return len(self._waits)

    def _add_waits(self) -> None:
        """They come first among the activities."""
        self._activity(1, np.zeros(self._problem.slots + 1), (), _FREE, _FREE)
        self._idle = len(self.activities) if self._rests else _FREE
        waits = [self._idling(1), *(self._phase(rest, RESTING) for rest in self._rests)]
        for phase in waits if self._rests else ():
            self._activity(*phase, len(self.activities), len(self.activities))
        self.waits = len(self.activities)
        spans, row = self.activities[self._idle][5:7]
        self.idling_row = row + spans - 1

    def _add_states(self, families: Sequence[int]) -> None:
        problem, machine = self._problem, self._machine
        origin, last_family = self._state(), int(problem.ovens.last_family[machine])
        changing = [(last_family, self._first_pause(origin), True)]
        ends = [self._layer(family, families, changing) for family in families]
        for family, (ended, closed, ready) in zip(families, ends, strict=True):
            opened = started = self._state()
            for before, state, is_first in changing:
                if is_first or before != family or not self.has_setups:
                    self._arc(state, opened, *self._set_up(before, family))
            if self.has_campaigns:
                started = self._state()
            self._arc(ready, started, *self._set_up(family, family))
            own = np.flatnonzero((self.types.family == family) | (not self.has_setups))
            credits = self._credit(ended, closed), self._credit(opened, started)
            self.layers.append([ended, closed, opened, started, own[0], own[-1] + 1, *credits])
        done, times = self._state(_FREE, waits=True), np.arange(problem.slots + 1)
        self._arc(origin, done, 0, problem.costs.shutdowns(machine, -1), ())
        cooling = self._phase(0, COOLING)[2] if self._rests else ()
        for _, closed, _ in ends:
            self._arc(closed, done, 0, problem.costs.shutdowns(machine, times), cooling)

    def _first_pause(self, origin: int) -> int:
        """Returns the state in which the oven is ready for its first set-up."""
        ovens, machine = self._problem.ovens, self._machine
        since = min(int(ovens.since[machine]), self._problem.slots) if self._rests else 0
        if self._rests and not ovens.starts_warm[machine]:
            rest = int(ovens.first_rest[machine])
            resting, ready = self._state(self._idle + 1 + rest, True), self._state(waits=True)
            self._arc(origin, resting, since, np.zeros(1), ())
            self._arc(resting, ready, *self._phase(rest, WARMING))
            return ready
        self._arc(origin, warm := self._state(), since, np.zeros(1), ())
        return self._pause(warm, self._rests, 0)

    def _layer(
        self,
        family: int,
        families: Sequence[int],
        changing: list[tuple[int, int, bool]],
    ) -> tuple[int, int, int]:
        """The states at a batch's end, at a campaign's end, and ready to go on with the campaign.

        A campaign ends with a change of family or, without set-ups, when the oven is switched off.
        """
        changeover = int(self._problem.costs.least_pauses[self._machine])
        ended, own_rests = self._state(), self._rests[not self.has_setups :]
        ready = self._pause(ended, own_rests, changeover - self._set_up(family, family)[0])
        if not self.has_campaigns:
            return ended, ended, ready
        closed, longest = self._state(), max(self._set_up(family, at)[0] for at in families)
        if self.has_setups:
            changing.append((family, self._pause(closed, self._rests, changeover - longest), False))
        else:
            changing.append((family, self._pause(closed, self._rests[:1], None), False))
        return ended, closed, ready

    def _pause(self, ended: int, rests: range, least: int | None) -> int:
        """Returns the state after one of the rests, or after idling for the `least` slots."""
        resting = []
        if rests:
            self._arc(ended, idling := self._state(waits=True), *self._idling(0))
            for rest in rests:
                resting.append(self._state(self._idle + 1 + rest, True))
                self._arc(idling, resting[-1], *self._phase(rest, COOLING))
        ready = self._state(waits=True)
        for rest, state in zip(rests, resting, strict=True):
            self._arc(state, ready, *self._phase(rest, WARMING))
        if least is not None:
            self._arc(ended, ready, *self._idling(max(least, 0)))
        return ready

    def _idling(self, length: int) -> tuple[int, Floats, Steps]:
        problem, machine = self._problem, self._machine
        starts = np.arange(problem.slots + 1 - length)
        if not (self._rests and length):
            return length, np.zeros(len(starts)), ()
        power, hot = problem.ovens.idle_power[machine], problem.hot[problem.calendar[machine]]
        costs = power * problem.costs.energy(starts, starts + length)
        return length, np.where(hot[length:] >= length, costs, np.inf), [(0, length, power)]

    def _phase(self, rest: int, state: int) -> tuple[int, Floats, Steps]:
        length, power = self._problem.ovens.pause_steps(self._machine, rest)[state]
        costs = self._problem.costs.pause_steps[self._machine, rest, state]
        return length, costs, [(0, length, power)]

    def _set_up(self, before: int, after: int) -> tuple[int, Floats, Steps]:
        if after == NO_FAMILY:
            return self._idling(0)
        costs, change = self._problem.costs, (self._machine, before, after)
        length = int(costs.setup_slots(*change)[0])
        ends = np.arange(length, self._problem.slots + 1)
        return length, costs.set_ups(*change, ends), self._idling(length)[2]

    def _batch(self, number: int) -> int:
        problem, types = self._problem, self.types
        length, family = int(types.length[number]), int(types.family[number])
        starts, run_costs = types.runs(problem, number)
        costs = np.full(starts.max(initial=-1) + 1, np.inf)
        costs[starts] = run_costs
        steps = problem.ovens.run_steps(self._machine, family, length)
        return self._activity(length, costs, steps, self._idle, self._idle, problem.stride)

    def _state(self, wait: int | None = None, waits: bool = False) -> int:
        """Unless the oven `waits` in it, the state is left at once."""
        state = self.states
        self._waits.append(self._idle if wait is None else wait)
        if waits:
            self.arcs.append((state, state, self._waits[state]))
        return state

    def _credit(self, source: int, target: int) -> int:
        """Returns the row of an activity that `Campaigns` prices."""
        if self.has_campaigns:
            self.arcs.append((source, target, self._activity(0, np.zeros(0), (), _FREE, _FREE)))
        return self.rows - 1

    def _arc(self, source: int, target: int, length: int, costs: Floats, steps: Steps) -> None:
        waits = self._waits[source], self._waits[target]
        if (key := (length, costs.tobytes(), tuple(steps), waits)) not in self._known:
            self._known[key] = self._activity(length, costs, steps, *waits)
        self.arcs.append((source, target, self._known[key]))

    def _activity(
        self, length: int, costs: Floats, steps: Steps, before: int, after: int, every: int = 1
    ) -> int:
        """Its `costs` are by start; `before` and `after` are the waits of its two states."""
        problem, period = self._problem, self.types.period
        spans = 1 + (every < period and length % period > 0)
        span = min(-(-length // period) + 1 - spans, self.types.periods)
        possible = np.flatnonzero(costs[: max(problem.last_end + 1 - length, 0)] < np.inf)
        starts = np.arange(possible[0], possible[-1] + 1, every) if len(possible) else possible
        costs, first_step = costs[starts], len(self.steps)
        for begin, end, power in steps if problem.site else ():
            if power and begin < end and len(starts):
                self.steps.append((begin, end, power))
                costs += self._surplus_cost(power, starts + begin, starts + end)
        times = [length, starts[0] if len(starts) else 0, len(starts), every, span, spans]
        self.activities.append([*times, self.rows, first_step, len(self.steps), before, after])
        self.costs.append(costs)
        self.rows += spans
        return len(self.activities) - 1

    def _surplus_cost(self, power: float, begin: Longs, end: Longs) -> Floats:
        high, low = self._surplus(power)
        costs: Floats = (high[end] - high[begin]) + (low[end] - low[begin])
        return costs

    def _surplus_until(self, power: float) -> tuple[Floats, Floats]:
        """By time, what the site adds to the cost of an oven that has all surplus to itself. Any
        cost of the surplus itself may be shared by all ovens.
        """
        site, machines = self._problem.site, self._problem.machines
        assert site is not None
        within = np.minimum(power, site.pieces["surplus"])
        costs = site.pieces["below"] * within / machines + site.pieces["above"] * (power - within)
        sums = running_sums(costs)[site.first_piece]
        return sums["high"], sums["low"]
