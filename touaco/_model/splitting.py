"""A job that is too large for one of its steps becomes the fewest parts that fit all."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from touaco._model.errors import InputError
from touaco._model.job import Job
from touaco._model.job_ids import counted_ids
from touaco._model.limits import MAX_JOBS, Size, exact_size
from touaco._model.steps import Capacities, JobStep, Shop

SPLIT_HINT = "`split: true` or --split makes parts of it that fit"
_SPARE_DIGITS = 3  # of a part, beyond those of the size and the capacities


def parts_of(job: Job, steps: Sequence[JobStep], shop: Shop) -> list[Job]:
    """They are equal, but for one unit of their last digit. Whole numbers stay whole."""
    sizes, ovens = steps[0].size, shop.rooms_of(())
    digits = [_digits(size, [each[at] for each in ovens]) for at, size in enumerate(sizes)]
    units = [int(_in_units(size, places)) for size, places in zip(sizes, digits, strict=True)]

    def parts_for(capacities: Capacities) -> int:
        return max(
            math.ceil(Fraction(size, int(_in_units(room, places))))
            for size, room, places in zip(units, capacities, digits, strict=True)
            if room is not None
        )

    count = max(min(map(parts_for, shop.rooms_of(step.machines))) for step in steps)
    if count > MAX_JOBS:
        cause = f"job {job.id!r} would be split into more than the limit of {MAX_JOBS:,} jobs"
        raise InputError(cause, ("size",))
    parts = []
    for part, name in enumerate(counted_ids(job.id, count)):
        shares = [size // count + (part < size % count) for size in units]
        own = list(map(_from_units, shares, digits))
        named = dict(zip(shop.size_names, own, strict=False))
        size = {key: named[key] for key, _ in job.size} if isinstance(job.size, tuple) else own[0]
        parts.append(replace(job, id=type(job.id)(name), size=size))
    return parts


def too_large(step: JobStep, shop: Shop, units: Sequence[str]) -> InputError:
    """It names the capacity by which the step misses the machine that it comes closest to."""
    worst = (
        max((float(step.size[at]) / float(room), at, room) for at, room in enumerate(rooms) if room)
        for rooms in shop.rooms_of(step.machines)
    )
    _, at, room = min(worst)
    name = shop.size_names[at : at + 1]
    size = f"{name[0] if name else 'size'} {step.size[at]}"
    where = f" of its step {step.name!r}" * step.in_route
    unit = "".join(f", both in {unit}" for unit in units[at : at + 1] if unit)
    cause = f"job {step.job!r} has {size}, larger than the capacity {room}{where}{unit}"
    return InputError(f"{cause}; {SPLIT_HINT}", ("size", *name))


def _digits(size: Size, capacities: Sequence[Size | None]) -> int:
    """The decimal places of a part."""
    numbers = [Fraction(exact_size(each)) for each in (size, *filter(None, capacities))]
    if numbers[0].denominator == 1 and all(room >= 1 for room in numbers[1:]):
        return 0
    places = 0
    while any((each * 10**places).denominator > 1 for each in numbers):
        places += 1
    return places + _SPARE_DIGITS


def _in_units(size: Size, places: int) -> Fraction:
    return Fraction(exact_size(size)) * Fraction(10) ** places


def _from_units(units: int, places: int) -> Size:
    exact = Decimal(f"{units}e-{places}")
    if exact == int(exact):
        return int(exact)
    return float(exact) if exact_size(float(exact)) == exact else exact
