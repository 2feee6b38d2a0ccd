"""Sizes and capacities as whole multiples of one unit."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import NDArray

from touaco._model.arrays import Longs
from touaco._model.errors import InputError, notice
from touaco._model.instance import Instance, exact_size
from touaco._model.limits import MAX_UNITS


@dataclass(frozen=True, eq=False)
class Sizes:
    """Digits past 64 bits round `up` for making plans, and `down` for proofs."""

    unit: Fraction
    exact: list[Fraction]  # in units, like all that follow
    exact_capacity: list[Fraction]
    up: Longs
    down: Longs
    capacity: Longs  # no more than all the jobs take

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
        total = sum(up.tolist())
        capacity = np.array([min(int(each), total) for each in capacities])
        return cls(unit, [distinct[at] for at in place], capacities, up, down, capacity)

    @property
    def are_rounded(self) -> bool:
        return bool((self.up != self.down).any())

    def eligible(self, instance: Instance) -> NDArray[np.uint8]:
        """[job, machine]: allowed there, and small enough."""
        allowed = {
            names: np.array([machine.name in names for machine in instance.machines])
            for names in {job.machines for job in instance.jobs}
        }
        eligible = self.down[:, None] <= self.capacity
        for index in np.flatnonzero(self.up != self.down).tolist():
            eligible[index] = [self.exact[index] <= room for room in self.exact_capacity]
        for index, job in enumerate(instance.jobs):
            if job.machines:
                eligible[index] &= allowed[job.machines]
        if not (eligible & (self.up[:, None] <= self.capacity)).any(axis=1).all():
            cause = "the sizes have too many digits to compare exactly; round them"
            raise InputError(cause, ("jobs",))
        return eligible.astype(np.uint8)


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
