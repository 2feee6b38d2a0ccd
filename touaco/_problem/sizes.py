"""Sizes and capacities as whole multiples of one unit."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from touaco._model.arrays import Flags, Longs
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.limits import MAX_UNITS, Size, exact_size


class Sizes:
    """Digits past 64 bits round `up` for making plans, and `down` for proofs.

    `vectors` and `capacities` have a column for each named capacity, in a unit of its own. All else
    is of the first column, in which a step's size may be 0 if there are several. All are in units.
    """

    def __init__(self, instance: Instance) -> None:
        allowed = _allowed(instance)
        sizes = zip(*(step.size for step in instance.steps), strict=True)
        stated = zip(sizes, zip(*instance.capacities, strict=True), strict=True)
        first, *_ = self.columns = columns = [Column(*each, allowed) for each in stated]
        self.unit, self.exact, self.exact_capacity = first.unit, first.exact, first.exact_capacity
        self.up: Longs = first.up
        self.down: Longs = first.down
        # No more than all the steps take, which is also where there is no limit.
        self.capacity: Longs = first.capacity
        least = [Fraction(exact_size(each.min_load)) / first.unit for each in instance.machines]
        self.exact_min_load, unreachable = least, min(sum(first.up.tolist()), MAX_UNITS) + 1
        self.min_load = np.array([min(math.ceil(each), unreachable) for each in least])
        # [step, machine]: allowed there, and small enough.
        self.eligible = np.all([each.eligible for each in columns], axis=0).astype(np.uint8)
        self.vectors = np.column_stack([each.up for each in columns])
        self.vectors_down = np.column_stack([each.down for each in columns])
        self.capacities = np.column_stack([each.capacity for each in columns])

    @property
    def are_rounded(self) -> bool:
        return bool((self.vectors != self.vectors_down).any())


class Column:
    """The sizes and capacities of one name. A capacity of None sets no limit."""

    def __init__(self, sizes: Sequence[Size], rooms: Sequence[Size | None], allowed: Flags) -> None:
        places = {size: place for place, size in enumerate(dict.fromkeys(sizes))}
        distinct = [Fraction(exact_size(size)) for size in places]
        most = max(distinct) * len(sizes)
        limits = [most if room is None else Fraction(exact_size(room)) for room in rooms]
        self.unit = _unit(distinct, min(max(limits), most))
        distinct, limits = ([each / self.unit for each in part] for part in (distinct, limits))
        place = [places[size] for size in sizes]
        self.exact, self.exact_capacity = [distinct[at] for at in place], limits
        self.up, self.down = up, down = [
            np.array([whole(each) for each in distinct])[place] for whole in (math.ceil, int)
        ]
        total = max(sum(up.tolist()), 1)
        pairs = zip(rooms, limits, strict=True)
        own = [total if room is None else min(int(limit), total) for room, limit in pairs]
        self.capacity = capacity = np.array(own)
        self.eligible = eligible = allowed & (down[:, None] <= capacity)
        for step in np.flatnonzero(up != down).tolist():
            eligible[step] &= [self.exact[step] <= limit for limit in limits]
            # A step that outgrows all its ovens by rounding just fills the largest.
            capacity[eligible[step]] = capacity[eligible[step]].clip(1)
            up[step] = min(up[step], capacity[eligible[step]].max())


def _allowed(instance: Instance) -> Flags:
    rows = {
        names: [not names or machine.name in names for machine in instance.machines]
        for names in {step.machines for step in instance.steps}
    }
    place = {names: place for place, names in enumerate(rows)}
    return np.array(list(rows.values()))[[place[step.machines] for step in instance.steps]]


def _unit(sizes: list[Fraction], fullest: Fraction) -> Fraction:
    """The largest that measures every size, unless the `fullest` batch would then overflow."""
    scale = math.lcm(*(size.denominator for size in sizes))
    unit = Fraction(math.gcd(*(int(size * scale) for size in sizes)) or 1, scale)
    if fullest / unit <= MAX_UNITS:
        return unit
    # A spreadsheet's formulas leave such digits. Short decimals stay exact in this unit.
    power = math.ceil(math.log10(fullest.numerator) - math.log10(fullest.denominator)) - 18
    notice(f"sizes have too many digits, and are rounded up to multiples of 1e{power}")
    return Fraction(10) ** power
