"""The site in the bound: under given ceilings, the runs and pauses of a gauge share its room.

Those of a slot also share the surplus there. Each is priced as if it had all of it, so together
they may save more than it is worth. Any part of that excess may be charged to them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from touaco._bounds.kinds import Kinds
from touaco._bounds.shares import Levels
from touaco._model.arrays import Floats, Ints, Longs
from touaco._problem.loads import Loads
from touaco._problem.problem import Problem
from touaco._problem.site import SiteGrid

_STATES = 4  # of `Ovens.pause_steps`


@dataclass(frozen=True, eq=False)
class GaugeRows:
    """In each row, the loads of a plan's items add up to at most 1, or pay for the excess."""

    costs: Floats  # by item, as in `JobPrices`; infinite if it passes a ceiling by itself
    gauges: Longs  # by row; past the site's own gauges, each slot's surplus counts as one
    worth: Floats  # of the surplus in the last rows: the most that their tolls may be
    # An item's loads, and their rows, lie between two of `first_load`.
    first_load: Ints
    row: Ints
    load: Floats


class ItemLoads:
    """What each run and each step of a pause adds to each gauge."""

    def __init__(self, problem: Problem, site: SiteGrid, kinds: Kinds) -> None:
        self._site, self._slots = site, problem.slots
        steps = problem.ovens.rests.size * _STATES * (problem.slots + 1)
        self._costs, parts, savings = np.append(kinds.arcs, np.zeros(steps)), [], []
        self._worth = _worth_of_surplus(site)
        for group, items, starts, (gauges, loads, costs, saved) in _drawn_alone(problem, kinds):
            self._costs[items] += costs
            at, place = np.nonzero(loads > 0)
            parts.append((items[at], gauges[at, place], loads[at, place], np.full(len(at), group)))
            at, place = np.nonzero(saved > 0)
            savings.append((items[at], starts[at] + place, saved[at, place]))
        self._item, self._gauge, self._load, groups = map(np.concatenate, zip(*parts, strict=True))
        item, slot, saved = map(np.concatenate, zip(*savings, strict=True))
        self._surplus_shares = saved / self._worth[slot]
        # The loads of both kinds, by item.
        item = np.append(self._item, item)
        self._order = np.argsort(item, kind="stable")
        gauge = np.append(self._gauge, len(site.gauges) + slot)
        self._entries = item[self._order], gauge[self._order]
        rank = np.unique(self._load, return_inverse=True)[1]
        keys = (rank * len(site.gauges) + self._gauge) * len(kinds.copies) + groups
        _, first, self._level = np.unique(keys, return_index=True, return_inverse=True)
        levels = groups[first], self._gauge[first], self._load[first]
        self._levels = Levels(*levels, kinds.copies.astype(np.int64), site.is_one_slot)

    @property
    def gauges(self) -> int:
        return len(self._site.gauges) + self._slots

    def under(self, rises: Floats, deadline: int) -> GaugeRows:
        """For the plans whose `SiteGrid.rises` are at most these."""
        site, costs = self._site, self._costs.copy()
        room = site.room(rises)
        costs[self._item[self._load > room[self._gauge]]] = np.inf
        shares, taken = self._levels.shares(room)
        taken[site.gauges["begin"] >= deadline] = 0
        sunny = np.flatnonzero(self._worth[:deadline])
        gauges = np.append(np.flatnonzero(taken > 1), len(room) + sunny)
        row = np.full(self.gauges, -1, dtype=np.int32)
        row[gauges] = np.arange(len(gauges))
        item, row = self._entries[0], row[self._entries[1]]
        share = np.append(shares[self._level], self._surplus_shares)[self._order]
        kept = (row >= 0) & (share > 0) & np.isfinite(costs[item])
        first = np.bincount(item[kept] + 1, minlength=len(costs) + 1).cumsum(dtype=np.int32)
        loads = first, row[kept], share[kept]
        return GaugeRows(costs, gauges, self._worth[sunny], *loads)


def _worth_of_surplus(site: SiteGrid) -> Floats:
    """By slot."""
    slot = np.repeat(np.arange(len(site.price)), np.diff(site.first_piece))
    worth = site.pieces["above"] * site.pieces["surplus"]
    return np.bincount(slot, worth, len(site.price)).astype(np.float64)


def _drawn_alone(
    problem: Problem, kinds: Kinds
) -> Iterator[tuple[int, Longs, Longs, tuple[Longs, Floats, Floats, Floats]]]:
    """A group, some of its items, their starts, and their `Loads.alone`."""
    loads, ovens, times = Loads(problem), problem.ovens, problem.slots + 1
    for group, machine in enumerate(kinds.machine.tolist()):
        for kind, (family, length) in enumerate(zip(kinds.family, kinds.length, strict=True)):
            ends = np.flatnonzero(np.isfinite(kinds.arcs[group, :, kind]))
            items = (group * kinds.arcs.shape[1] + ends) * len(kinds.length) + kind
            begins = ends - length
            yield group, items, begins, loads.alone(begins, machine, length, family=family)
        for rest in range(ovens.rest_count[machine]):
            first = (machine * ovens.rests.shape[1] + rest) * _STATES
            for state, (length, power) in enumerate(ovens.pause_steps(machine, rest), first):
                begins = np.arange(times - length)
                items = kinds.arcs.size + state * times + begins
                yield group, items, begins, loads.alone(begins, machine, length, power=power)
