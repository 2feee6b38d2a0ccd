"""The site in the bound: under given ceilings, the runs and warm-ups of a gauge share its room.

What an oven draws at other times must only fit by itself, which keeps the rows true.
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

_MAX_ROWS = 400
_STRETCH = 24  # gauges, at most
_PART_SCALES = np.array([1, 1, 0.7])


@dataclass(frozen=True, eq=False)
class GaugeRows:
    """In each row, the loads of a plan's items add up to at most 1."""

    costs: Floats  # by item, as in `JobPrices`; infinite if it passes a ceiling by itself
    most_power: Floats  # by slot: what an oven may draw, at most
    gauges: Longs  # by row
    # An item's loads, and their rows, lie between two of `first_load`.
    first_load: Ints
    row: Ints
    load: Floats
    # A row's toll is the magnitude of a sum of scaled multipliers: its own, one for a stretch of
    # gauges with the same room, and one for all. The last two only speed up the ascent.
    toll_parts: Ints
    part_scale: Floats

    def multipliers(self, tolls: Floats) -> Floats:
        """That give these tolls, which are by gauge."""
        point = np.zeros(self.toll_parts.max(initial=-1) + 1)
        point[: len(self.gauges)] = tolls[self.gauges] / self.part_scale[0]
        return point

    def tolls(self, point: Floats, gauges: int) -> Floats:
        tolls = np.zeros(gauges)
        tolls[self.gauges] = np.abs((point[self.toll_parts] * self.part_scale).sum(axis=1))
        return tolls


class ItemLoads:
    """What each run and each warm-up adds to each gauge."""

    def __init__(self, problem: Problem, site: SiteGrid, kinds: Kinds) -> None:
        self._site, self._slots = site, problem.slots
        warm_ups = problem.ovens.rests.size * (problem.slots + 1)
        self._costs, parts = np.append(kinds.arcs, np.zeros(warm_ups)), []
        # Unless surplus is worth more than the tariff, ovens only raise each other's costs.
        is_convex = not site.pieces["below"].any()
        for group, items, (gauges, loads, surplus) in _drawn_alone(problem, kinds):
            self._costs[items] += surplus * is_convex
            at, place = np.nonzero(loads > 0)
            parts.append((items[at], gauges[at, place], loads[at, place], np.full(len(at), group)))
        columns = list(map(np.concatenate, zip(*parts, strict=True)))
        order = np.argsort(columns[0], kind="stable")
        self._item, self._gauge, self._load, groups = (each[order] for each in columns)
        rank = np.unique(self._load, return_inverse=True)[1]
        keys = (rank * len(site.gauges) + self._gauge) * len(kinds.copies) + groups
        _, first, self._level = np.unique(keys, return_index=True, return_inverse=True)
        levels = groups[first], self._gauge[first], self._load[first]
        self._levels = Levels(*levels, kinds.copies.astype(np.int64), site.is_one_slot)

    def under(self, rises: Floats, deadline: int, scale: float) -> GaugeRows:
        """For the plans whose `SiteGrid.rises` are at most these."""
        site, costs = self._site, self._costs.copy()
        room = site.room(rises)
        costs[self._item[self._load > room[self._gauge]]] = np.inf
        shares, taken = self._levels.shares(room)
        taken[site.gauges["begin"] >= deadline] = 0
        gauges = np.sort(np.argsort(-taken, kind="stable")[: min(_MAX_ROWS, (taken > 1).sum())])
        row = np.full(len(room), -1, dtype=np.int32)
        row[gauges] = np.arange(len(gauges))
        share, row = shares[self._level], row[self._gauge]
        kept = (row >= 0) & (share > 0) & np.isfinite(costs[self._item])
        first = np.bincount(self._item[kept] + 1, minlength=len(costs) + 1).cumsum(dtype=np.int32)
        loads, parts = (first, row[kept], share[kept]), _toll_parts(room, gauges)
        return GaugeRows(costs, self._most_power(room), gauges, *loads, parts, scale * _PART_SCALES)

    def _most_power(self, room: Floats) -> Floats:
        """By slot, from the gauges that begin or end in it."""
        gauges, most = self._site.gauges, np.full(self._slots + 1, np.inf)
        for slot in (np.floor(gauges["begin"]), np.ceil(gauges["end"]) - 1):
            overlap = np.minimum(gauges["end"], slot + 1) - np.maximum(gauges["begin"], slot)
            power = room / (overlap * gauges["scale"])
            np.minimum.at(most, slot.astype(int).clip(max=self._slots), power)
        return most


def _toll_parts(room: Floats, gauges: Longs) -> Ints:
    steps = np.cumsum(room != np.roll(room, 1))[gauges] + gauges // _STRETCH
    own, stretch = np.arange(len(gauges)), np.unique(steps, return_inverse=True)[1]
    parts = [own, len(own) + 1 + stretch, np.full_like(own, len(own))]
    return np.column_stack(parts).astype(np.int32)


def _drawn_alone(
    problem: Problem, kinds: Kinds
) -> Iterator[tuple[int, Longs, tuple[Longs, Floats, Floats]]]:
    """A group, some of its items, and their `Loads.alone`."""
    loads, ovens, times = Loads(problem), problem.ovens, problem.slots + 1
    for group, machine in enumerate(kinds.machine.tolist()):
        for kind, (family, length) in enumerate(zip(kinds.family, kinds.length, strict=True)):
            ends = np.flatnonzero(np.isfinite(kinds.arcs[group, :, kind]))
            items = (group * kinds.arcs.shape[1] + ends) * len(kinds.length) + kind
            yield group, items, loads.alone(ends - length, machine, length, family=family)
        for rest, length in enumerate(ovens.rests["warm"][machine, : ovens.rest_count[machine]]):
            begins = np.arange(times - length)
            items = kinds.arcs.size + (machine * ovens.rests.shape[1] + rest) * times + begins
            yield group, items, loads.alone(begins, machine, length, rest=rest)
