"""Gives a shop power steps, rests, set-ups and late fees, and takes them away again."""

import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from touaco import Hours, Instance, Job, Machine, Phase, Setup, Standby

_SUNDAY_SERVICE = Hours(2, 14, days=frozenset({6}))


def equipped(draw: random.Random, families: Sequence[str], step: float, oven: Machine) -> Machine:
    """Each power is in proportion to the one that the oven has, and each time falls on `step`."""
    power = _steady_power(oven)

    def hours(low: float, high: float) -> float:
        return round(draw.uniform(low, high) / step) * step

    def steps(share: float) -> list[Phase]:
        return [Phase(hours(1, 2), round(1.6 * share * power)), Phase(None, round(share * power))]

    changes = [
        Setup(hours(0, 2), draw.randint(0, 25), from_family=before, to_family=after)
        for before, after in draw.sample(list(permutations(families, 2)), 2 * len(families))
    ]
    return replace(
        oven,
        power=steps(0.8),
        family_power={each: steps(draw.uniform(0.4, 1.1)) for each in draw.sample(families, 2)},
        idle_power=round(draw.uniform(0.25, 0.4) * power),
        warm_up=Phase(hours(2, 4), round(1.4 * power)),
        cool_down=Phase(hours(0.5, 1), round(0.1 * power)),
        standby=[Standby("low", round(0.12 * power), Phase(hours(0.5, 1), round(1.4 * power)))],
        starts_warm=draw.random() < 0.3,
        setups=[Setup(hours(0.5, 1), 10), *changes],
        last_family=draw.choice(families),
        down=[*oven.down, _SUNDAY_SERVICE],
    )


def with_late_fee(draw: random.Random, job: Job) -> Job:
    """Most due dates become soft and a day earlier, so that some are worth missing."""
    if job.due is None or draw.random() < 0.3:
        return job
    fee, hourly = draw.choice(((draw.randint(5, 40), None), (None, 1), (10, 0.5)))
    return replace(job, due=job.due - 24, late_fee=fee, late_per_hour=hourly)


def stripped(instance: Instance) -> Instance:
    """A soft due date goes with its fee, since as a hard one it might leave no schedule."""
    jobs = [
        replace(job, due=None, late_fee=None, late_per_hour=None) if job.may_be_late else job
        for job in instance.jobs
    ]
    machines = [
        Machine(
            each.capacity,
            _steady_power(each),
            name=each.name,
            changeover=each.changeover,
            down=[span for span in each.down if not isinstance(span, Hours)],
        )
        for each in instance.machines
    ]
    return replace(instance, jobs=jobs, machines=machines)


def _steady_power(oven: Machine) -> float:
    return oven.power[-1].power if isinstance(oven.power, Sequence) else oven.power
