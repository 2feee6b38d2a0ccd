"""Sizes and capacities as whole multiples of one unit."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Flags, Longs
from touaco._model.errors import notice
from touaco._model.instance import Instance
from touaco._model.limits import MAX_UNITS, exact_size


@dataclass(frozen=True, eq=False)
class Sizes:
    """Digits past 64 bits round `up` for making plans, and `down` for proofs."""

    unit: Fraction
    exact: list[Fraction]  # in units, like all that follow
    exact_capacity: list[Fraction]
    exact_min_load: list[Fraction]
    up: Longs
    down: Longs
    capacity: Longs  # no more than all the jobs take
    min_load: Longs  # rounded up
    eligible: NDArray[np.uint8]  # [job, machine]: allowed there, and small enough

    @classmethod
    def of(cls, instance: Instance) -> Self:
        sizes = [job.size for job in instance.jobs]
        places = {size: place for place, size in enumerate(dict.fromkeys(sizes))}
        distinct = [Fraction(exact_size(size)) for size in places]
        capacities = [Fraction(exact_size(machine.capacity)) for machine in instance.machines]
        unit = _unit(distinct, min(max(capacities), max(distinct) * len(sizes)))
        distinct, capacities = ([each / unit for each in part] for part in (distinct, capacities))
        place = [places[size] for size in sizes]
        up, down = (
            np.array([whole(each) for each in distinct])[place] for whole in (math.ceil, int)
        )
        total, exact = sum(up.tolist()), [distinct[at] for at in place]
        capacity = np.array([min(int(each), total) for each in capacities])
        eligible = _allowed(instance) & (down[:, None] <= capacity)
        for job in np.flatnonzero(up != down).tolist():
            eligible[job] &= [exact[job] <= room for room in capacities]
            # A job that outgrows all its ovens by rounding just fills the largest.
            capacity[eligible[job]] = capacity[eligible[job]].clip(1)
            up[job] = min(up[job], capacity[eligible[job]].max())
        least = [Fraction(exact_size(machine.min_load)) / unit for machine in instance.machines]
        min_load = np.array([min(math.ceil(each), total + 1, MAX_UNITS + 1) for each in least])
        allowed = eligible.astype(np.uint8)
        return cls(unit, exact, capacities, least, up, down, capacity, min_load, allowed)

    @property
    def are_rounded(self) -> bool:
        return bool((self.up != self.down).any())


def _allowed(instance: Instance) -> Flags:
    rows = {
        names: [not names or machine.name in names for machine in instance.machines]
        for names in {job.machines for job in instance.jobs}
    }
    place = {names: place for place, names in enumerate(rows)}
    return np.array(list(rows.values()))[[place[job.machines] for job in instance.jobs]]


def _unit(sizes: list[Fraction], fullest: Fraction) -> Fraction:
    """The largest that measures every size, unless the `fullest` batch would then overflow."""
    scale = math.lcm(*(size.denominator for size in sizes))
    unit = Fraction(math.gcd(*(int(size * scale) for size in sizes)), scale)
    if fullest / unit <= MAX_UNITS:
        return unit
    # A spreadsheet's formulas leave such digits. Short decimals stay exact in this unit.
    power = math.ceil(math.log10(fullest.numerator) - math.log10(fullest.denominator)) - 18
    notice(f"sizes have too many digits, and are rounded up to multiples of 1e{power}")
    return Fraction(10) ** power
