"""The pauses with the cheapest energy, where a plan leaves them open. Times are seconds."""

from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Flags, Floats, Longs
from touaco._verify.facts import Facts
from touaco._verify.ovens import READY
from touaco._verify.timeline import NEVER, Prices

_TIE = 1e-13  # of a cost


@dataclass(frozen=True)
class Chooser:
    """For the pauses of one machine."""

    facts: Facts
    prices: Prices
    machine: int

    def choose(self, begin: Longs, end: Longs, from_off: Flags, stated: Longs) -> Longs:
        """Rows of rest, rest_start and warm_up_start that keep what is `stated`.

        Where nothing fits, they stay as stated. Of equal ways, staying ready comes first.
        """
        rests, chosen = self.facts.rests, stated.copy()
        is_free = (stated == NEVER).all(axis=0) & ~from_off
        least = np.where(is_free, self._hot(rests.idle_power[self.machine], begin, end), np.inf)
        chosen[0, least < np.inf] = READY
        for rest in range(rests.count[self.machine]):
            row = rests.first[self.machine] + rest
            at = np.flatnonzero((stated[0] == NEVER) | (stated[0] == rest))
            cost, *times = self._timed(row, begin[at], end[at], from_off[at], stated[1:, at])
            better = cost + _TIE * abs(cost) < least[at]
            least[at[better]] = cost[better]
            chosen[:, at[better]] = np.array([np.full(len(at), rest), *times])[:, better]
        return chosen

    def _timed(
        self, row: int, begin: Longs, end: Longs, from_off: Flags, stated: Longs
    ) -> tuple[Floats, Longs, Longs]:
        """The least cost of each pause with this rest, and when the rest and its warm-up start.

        The cost is linear between the turning points, so the cool-down ends at one of them and
        the warm-up begins at one. That takes O(n log n) for n changes of the price.
        """
        rests, idle = self.facts.rests, self.facts.rests.idle_power[self.machine]
        cooling, warming = rests.cool_down[row], rests.warm_up[row]
        resting_cost = self._cost if row == rests.first[self.machine] else self._hot
        turns = self._turning_points(cooling, warming, int(end.max(initial=0)))
        cooling = np.where(from_off, 0, cooling)
        rest_start, warm_up_start = np.where(from_off, begin, stated[0]), stated[1]
        low = np.where(rest_start == NEVER, begin, rest_start) + cooling
        high = np.where(warm_up_start == NEVER, end - warming, warm_up_start)
        fits = (begin + cooling <= low) & (low <= high) & (high + warming <= end)
        time, of, first = _moments(turns, low, np.where(fits, high, low))

        cooled = self._hot(idle, begin[of], time - cooling[of])
        cooled += resting_cost(rests.cool_down_power[row], time - cooling[of], time)
        cooled[(rest_start[of] != NEVER) & (time != low[of])] = np.inf
        resting = resting_cost(rests.power[row], np.roll(time, 1), time)
        resting[first] = np.inf
        cost, source = _least_up_to(cooled, resting)
        cost += self._cost(rests.warm_up_power[row], time, time + warming)
        cost += self._hot(idle, time + warming, end[of])
        is_down, _ = self.facts.down.met_by(np.full(len(time), self.machine), time, time + warming)
        cost[is_down | ~fits[of] | (warm_up_start[of] != NEVER) & (time != high[of])] = np.inf

        least = np.minimum.reduceat(cost, first)
        is_least = cost <= (least + _TIE * abs(least))[of]
        latest = np.maximum.reduceat(np.arange(len(time)) * is_least, first)
        return least, np.where(from_off, NEVER, time[source[latest]] - cooling), time[latest]

    def _turning_points(self, cooling: int, warming: int, until: int) -> Longs:
        edges, down = self.prices.edges, self.facts.down.of(self.machine, until)
        off = self.facts.off.of(self.machine, until)
        cooled, warming_up = np.append(edges, off) + cooling, np.append(edges, down[0]) - warming
        return np.unique(np.concatenate((edges, cooled, warming_up, down[1])))

    def _hot(self, power: float, begin: Longs, end: Longs) -> Floats:
        """As `_cost`, but infinite where the oven must be off."""
        is_off, _ = self.facts.off.met_by(np.full(len(begin), self.machine), begin, end)
        return np.where(is_off, np.inf, self._cost(power, begin, end))

    def _cost(self, power: float, begin: Longs, end: Longs) -> Floats:
        cost: Floats = power * self.prices.between(begin, np.maximum(begin, end))[0]
        return cost


def _moments(turns: Longs, low: Longs, high: Longs) -> tuple[Longs, Longs, Longs]:
    """Each `low`, the turns after it, and its `high`; whose each is; and where each one's begin."""
    skipped = np.searchsorted(turns, low, side="right")
    count = np.searchsorted(turns, high, side="right") - skipped + 2
    of, first = np.repeat(np.arange(len(low)), count), np.cumsum(count) - count
    time = turns.take(np.arange(len(of)) + (skipped - first - 1)[of], mode="clip")
    time[first], time[first + count - 1] = low, high
    return time, of, first


def _least_up_to(cost: Floats, step_cost: Floats) -> tuple[Floats, Longs]:
    """For each i, the least of `cost[j] + sum(step_cost[j + 1 : i + 1])` over j <= i, and that j.

    The reach doubles in each round. Running sums would lose the digits after a prohibitive price.
    """
    source, reach = np.arange(len(cost)), 1
    while np.isfinite(step_cost).any():
        earlier = cost[:-reach] + step_cost[reach:]
        better = earlier <= cost[reach:]
        source[reach:] = np.where(better, source[:-reach], source[reach:])
        cost[reach:] = np.where(better, earlier, cost[reach:])
        step_cost[reach:] = step_cost[reach:] + step_cost[:-reach]
        reach *= 2
    return cost, source
