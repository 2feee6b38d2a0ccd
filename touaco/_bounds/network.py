"""All that one oven can do over time, as a network in which a schedule is a path.

A node is one of its `OvenStates` in a period, and an arc is a batch or one of their activities. A
period has `period` slots, and a time belongs to the next edge between two periods. Of the starts
that lead from one node to another, the cheapest stands for all.
"""

from functools import cache

import numpy as np

from touaco._bounds.batch_types import BatchTypes
from touaco._bounds.states import FREE, Activity, OvenStates
from touaco._model.arrays import Floats
from touaco._problem.costs import running_sums
from touaco._problem.ovens import NO_FAMILY
from touaco._problem.problem import Problem

_MAX_LAYERS = 12  # families that a path tells apart for its set-ups
_MAX_LEVELS = 16  # powers that the site's multipliers tell apart; the others are rounded down


class Network:
    """The tables are rows of the structs in `paths.pxi`. The waits are the first activities."""

    def __init__(self, problem: Problem, types: BatchTypes) -> None:
        self.types, self._problem, machine = types, problem, types.machine
        families = np.unique(types.family).tolist()
        self.has_setups = bool(problem.ovens.have_setups[machine] and len(families) <= _MAX_LAYERS)
        self.has_campaigns = self.has_setups or bool(problem.ovens.rest_count[machine])
        families = families if self.has_setups else [NO_FAMILY]
        oven = OvenStates(problem, machine, families, self.has_campaigns)
        self.activities: list[list[int]] = []
        self.costs: list[Floats] = []
        self.steps: list[tuple[int, int, float]] = []
        self.rows, self.states, self.waits = 0, len(oven.wait_of), len(oven.waits)
        self._known, self._surplus = dict[object, int](), cache(self._surplus_until)
        for number, wait in enumerate(oven.waits):
            self._activity(wait, number, number)
        spans, row = self.activities[oven.idling][5:7]
        self.idling_row = row + spans - 1
        self.batches = [self._batch(at, oven.idling) for at in range(len(types.length))]
        self.arcs = [self._arc(*arc, oven.wait_of) for arc in oven.arcs]
        self.layers = []
        for family, layer in zip(families, oven.layers, strict=True):
            own = np.flatnonzero((types.family == family) | (not self.has_setups))
            credits = self._credit(*layer[:2]), self._credit(*layer[2:])
            self.layers.append([*layer, own[0], own[-1] + 1, *credits])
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

    def _batch(self, number: int, wait: int) -> int:
        problem, types = self._problem, self.types
        length, family = int(types.length[number]), int(types.family[number])
        starts, run_costs = types.runs(number)
        costs = np.full(starts.max(initial=-1) + 1, np.inf)
        costs[starts] = run_costs
        steps = problem.ovens.run_steps(types.machine, family, length)
        return self._activity(Activity(length, costs, steps), wait, wait, problem.stride)

    def _credit(self, source: int, target: int) -> int:
        """Returns the row of an activity that `Campaigns` prices."""
        if self.has_campaigns:
            self.arcs.append((source, target, self._activity(Activity(0, np.zeros(0)), FREE, FREE)))
        return self.rows - 1

    def _arc(self, source: int, target: int, own: Activity, waits: list[int]) -> tuple[int, ...]:
        """Arcs that are alike share their activity."""
        if source == target:
            return source, target, waits[source]
        key = own.length, own.costs.tobytes(), tuple(own.steps), waits[source], waits[target]
        if key not in self._known:
            self._known[key] = self._activity(own, waits[source], waits[target])
        return source, target, self._known[key]

    def _activity(self, activity: Activity, before: int, after: int, every: int = 1) -> int:
        """`before` and `after` are the waits of its two states."""
        length, costs, steps, _ = activity
        problem, period = self._problem, self.types.period
        spans = 1 + (every < period and length % period > 0)
        span = min(-(-length // period) + 1 - spans, self.types.periods)
        possible = np.flatnonzero(costs[: max(problem.last_end + 1 - length, 0)] < np.inf)
        starts = np.arange(possible[0], possible[-1] + 1, every) if len(possible) else possible
        costs, first_step = costs[starts], len(self.steps)
        for begin, end, power in steps if problem.site else ():
            if power and begin < end and len(starts):
                self.steps.append((begin, end, power))
                (high, low), first, last = self._surplus(power), starts + begin, starts + end
                costs += (high[last] - high[first]) + (low[last] - low[first])
        times = [length, starts[0] if len(starts) else 0, len(starts), every, span, spans]
        self.activities.append([*times, self.rows, first_step, len(self.steps), before, after])
        self.costs.append(costs)
        self.rows += spans
        return len(self.activities) - 1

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
