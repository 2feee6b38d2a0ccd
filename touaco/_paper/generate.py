"""Random instances of the paper's twelve classes."""

from itertools import product

from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.job import Job
from touaco._model.limits import MAX_HOURS, MAX_JOBS, as_duration
from touaco._model.machine import Machine
from touaco._model.tariff import Periods

_CAPACITY = 10
# A class's number of jobs, its longest duration, and the length of its price periods.
CLASSES = {
    f"J{j}P{p}L{k}": (jobs, longest, period)
    for (j, jobs), (p, longest), (k, period) in product(
        enumerate((20, 50, 100), 1), enumerate((10, 20), 1), enumerate((20, 40), 1)
    )
}


def generate(
    paper_class: str = "J1P1L1",
    seed: int = 0,
    *,
    jobs: int | None = None,
    duration: tuple[int, int] | None = None,
    size: tuple[int, int] | None = None,
    capacity: int | None = None,
    period: float | None = None,
) -> Instance:
    """An instance of a class from J1P1L1 to J3P2L2, named CLASS-SEED.

    The keywords override the class, and show in the name. `duration` and `size` are ranges of
    whole numbers, both ends included. A seed gives the same instance everywhere.
    """
    from random import Random

    name = paper_class.upper()
    if name not in CLASSES:
        raise InputError(f"unknown class {paper_class!r}; choose from {', '.join(CLASSES)}")
    if seed < 0:
        raise InputError("seed must not be negative", ("seed",))
    usual_jobs, longest, usual_period = CLASSES[name]
    count = usual_jobs if jobs is None else jobs
    if not 1 <= count <= MAX_JOBS:
        raise InputError(f"jobs must be from 1 to the limit of {MAX_JOBS:,}", ("jobs",))
    machine = Machine(room := _CAPACITY if capacity is None else capacity)
    room = int(room)
    durations = _span(duration or (1, longest), "duration", MAX_HOURS, "the limit")
    sizes = _span(size or (1, min(_CAPACITY, room)), "size", room, "the capacity")
    hours = usual_period if period is None else period
    as_duration(hours, "period")

    # Python promises the stream of `random()` alone: not that of `randint`, nor NumPy's.
    uniform = Random(f"{name}-{seed}").random

    def draw(choices: range) -> int:
        return choices[int(uniform() * len(choices))]

    changes = _labels(jobs=jobs, duration=duration, size=size, capacity=capacity, period=period)
    return Instance(
        jobs=[Job(f"j{number + 1}", draw(durations), draw(sizes)) for number in range(count)],
        machines=[machine],
        tariff=Periods([(hours, 1), (hours, 2)]),
        name="-".join([name, *changes, str(seed)]),
    )


def _span(ends: tuple[int, int], field: str, most: int, cap: str) -> range:
    low, high = ends
    if not 1 <= low <= high <= most:
        cause = f"{field} {low}:{high} must rise from at least 1 to at most {most:,}, {cap}"
        raise InputError(cause, (field,))
    return range(low, high + 1)


def _labels(**overrides: float | tuple[int, int] | None) -> list[str]:
    return [
        f"{key}{value[0]}to{value[1]}" if isinstance(value, tuple) else f"{key}{value:g}"
        for key, value in overrides.items()
        if value is not None
    ]
