"""Shares of a gauge's room, such that the loads that fit together never take more than all of it.

Plain fractions would let 2.9 ovens run where two fit. Each gauge gets the shares under which all
ovens together would take the most.
"""

from dataclasses import dataclass

import numpy as np

from touaco._model.arrays import Flags, Floats, Longs

_THRESHOLDS = 12


@dataclass(frozen=True, eq=False)
class Levels:
    """The loads that each group of machines may add to each gauge."""

    group: Longs
    gauge: Longs
    load: Floats
    copies: Longs  # by group
    is_one_slot: Flags  # by gauge; any other may hold several loads of one machine

    def shares(self, room: Floats) -> tuple[Floats, Floats]:
        """By level; and by gauge, what all ovens together would take."""
        fits = self.load <= room[self.gauge]
        best = np.where(fits, self.load / room[self.gauge], 0)
        best[fits & self._is_alone(fits, room)] = 1
        most, loads = self._taken(best), np.unique(self.load)
        for threshold in loads[:: len(loads) // _THRESHOLDS + 1]:
            shares = self._counted(fits & (self.load >= threshold), room)
            is_better = self.is_one_slot & ((taken := self._taken(shares)) > most)
            best, most = (
                np.where(is_better[self.gauge], shares, best),
                np.where(is_better, taken, most),
            )
        return best, most * (2 - self.is_one_slot)

    def _counted(self, chosen: Flags, room: Floats) -> Floats:
        """If at most k of the `chosen` fit together, each takes a k-th."""
        smallest = np.sort(self._least(chosen).repeat(self.copies, axis=0), axis=0)
        count = (smallest.cumsum(axis=0) <= room.clip(max=1e300)).sum(axis=0).clip(1)
        return np.where(self._is_alone(chosen, room), 1, 1 / count[self.gauge]) * chosen

    def _is_alone(self, chosen: Flags, room: Floats) -> Flags:
        """By level: whether none of the `chosen` fits beside it."""
        least = self._least(chosen)
        first, second = np.sort(np.vstack([least, np.full_like(room, np.inf)]), axis=0)[:2]
        is_first = (least == first) & (self.copies == 1)[:, None] & self.is_one_slot
        beside = np.where(is_first, second, first)[self.group, self.gauge]
        is_alone: Flags = self.load + beside > room[self.gauge]
        return is_alone

    def _least(self, chosen: Flags) -> Floats:
        least = np.full((len(self.copies), len(self.is_one_slot)), np.inf)
        np.minimum.at(least, (self.group[chosen], self.gauge[chosen]), self.load[chosen])
        return least

    def _taken(self, shares: Floats) -> Floats:
        most = np.zeros((len(self.copies), len(self.is_one_slot)))
        np.maximum.at(most, (self.group, self.gauge), shares)
        taken: Floats = (self.copies[:, None] * most).sum(axis=0)
        return taken
