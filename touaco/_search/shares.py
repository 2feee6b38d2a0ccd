"""Shares of a slot's room, such that the ovens that fit together never take more than all of it.

Plain fractions would let 2.9 ovens run where two fit. Each slot gets the shares under which all
ovens together would take the most.
"""

import numpy as np

from touaco._model.arrays import Flags, Floats, Ints

_THRESHOLDS = 12


def shares_of_room(power: Floats, copies: Ints, room: Floats) -> Floats:
    """By [group, slot], for groups of so many `copies` of a machine with this `power`."""
    power, copies = power[:, None], copies[:, None]
    fits = power <= room
    best: Floats = np.where(_is_alone(power, copies, fits, room), 1, power / room) * fits
    levels = np.unique(power)
    for threshold in levels[:: len(levels) // _THRESHOLDS + 1]:
        shares = _counted(power, copies, fits & (power >= threshold), room)
        best = np.where((copies * shares).sum(axis=0) > (copies * best).sum(axis=0), shares, best)
    return best


def _counted(power: Floats, copies: Ints, chosen: Flags, room: Floats) -> Floats:
    """If at most k of the `chosen` fit together, each takes a k-th."""
    smallest = np.sort(np.where(chosen, power, np.inf).repeat(copies[:, 0], axis=0), axis=0)
    count = (smallest.cumsum(axis=0) <= room.clip(max=1e300)).sum(axis=0).clip(1)
    return np.where(_is_alone(power, copies, chosen, room), 1, 1 / count) * chosen


def _is_alone(power: Floats, copies: Ints, chosen: Flags, room: Floats) -> Flags:
    """Whether none of the `chosen` fits beside it."""
    least = np.where(chosen, power, np.inf)
    first, second = np.sort(np.vstack([least, np.full_like(room, np.inf)]), axis=0)[:2]
    is_alone: Flags = power + np.where((least == first) & (copies == 1), second, first) > room
    return is_alone
