"""The ovens of a drawn shop, and when they are open."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, permutations
from random import Random

from touaco._model.clock import Hours
from touaco._model.machine import Machine, Phase, Setup, Standby

RECIPES = {"anneal": (5, 10), "temper": (2, 5), "harden": (3, 7), "age": (6, 12)}  # in hours
FIRST_HOUR = 6  # of a Monday
STAFFED = Hours(6, 22, days=frozenset(range(6)))
_SUNDAY_SERVICE = Hours(2, 14, days=frozenset({6}))


def between(draw: Random, low: float, high: float, step: float) -> float:
    return draw.randint(round(low / step), round(high / step)) * step


def day_and_hour(moment: float) -> tuple[int, float]:
    """The days since the first Monday, and the time of day."""
    day, hour = divmod(FIRST_HOUR + moment, 24)
    return int(day), hour


def plain_oven(draw: Random, name: str, days: int, step: float) -> Machine:
    """It is serviced once a week."""
    capacity = draw.choice((12, 16, 20, 24))
    services = [week * 168 + draw.randrange(120) for week in range(math.ceil(days / 7))]
    return Machine(
        capacity,
        power=round(capacity * draw.uniform(1.8, 3)),
        name=name,
        changeover=between(draw, step, 1, step),
        down=[(begin, begin + draw.randint(4, 10)) for begin in services],
    )


def equipped(
    draw: Random, oven: Machine, step: float, rests: bool, setups: bool, families: list[str]
) -> Machine:
    pairs = list(permutations(families, 2))
    changes = [
        Setup(_about(draw, 0, 2, step), draw.randint(0, 25), from_family=before, to_family=after)
        for before, after in draw.sample(pairs, len(pairs) * 2 // 3 * setups)
    ]
    if rests:
        oven = _with_rests(draw, oven, step, families)
    if setups:
        usual = Setup(_about(draw, 0.5, 1, step), 10)
        oven = replace(oven, setups=[usual, *changes], last_family=draw.choice(families))
    return oven


def _with_rests(draw: Random, oven: Machine, step: float, families: list[str]) -> Machine:
    """Power steps, a warm-up and a standby, each in proportion to the oven's own power."""
    power = steps_of(oven, "")[-1].power

    def phase(low: float, high: float, share: float) -> Phase:
        return Phase(_about(draw, low, high, step), round(share * power))

    def steps(share: float) -> list[Phase]:
        return [phase(1, 2, 1.6 * share), Phase(None, round(share * power))]

    return replace(
        oven,
        power=steps(0.8),
        family_power={each: steps(draw.uniform(0.4, 1.1)) for each in draw.sample(families, 2)},
        idle_power=round(draw.uniform(0.25, 0.4) * power),
        warm_up=phase(2, 4, 1.4),
        cool_down=phase(0.5, 1, 0.1),
        standby=[Standby("low", round(0.12 * power), phase(0.5, 1, 1.4))],
        starts_warm=draw.random() < 0.3,
        down=[*oven.down, _SUNDAY_SERVICE],
    )


def steps_of(oven: Machine, family: str) -> Sequence[Phase]:
    power = dict(oven.family_power).get(family, oven.power)
    return power if isinstance(power, Sequence) else [Phase(None, power)]


def most_power(oven: Machine) -> float:
    families = ["", *dict(oven.family_power)]
    phases = [oven.warm_up, *(step for family in families for step in steps_of(oven, family))]
    return max(each.power for each in phases if each)


def unload_at(end: float, step: float) -> float:
    """When somebody is there. That includes the moment at which a shift ends."""
    staffed = (moment for moment in count(end, step) if _is_in(STAFFED, moment))
    return end if _is_in(STAFFED, end - step) else next(staffed)


def lead_time(oven: Machine, is_first: bool) -> float:
    """Time for the longest set-up, and before the first batch for the warm-up too."""
    lead = max((each.duration for each in oven.setups), default=0)
    return lead + (oven.warm_up.duration or 0 if oven.warm_up and is_first else 0)


def first_start(oven: Machine, free: float, length: float, step: float, soonest: float) -> float:
    """Of a batch on an oven that is `free` from then on; 0 means that it has had none."""
    lead = lead_time(oven, is_first=not free)

    def is_open(start: float) -> bool:
        busy = (start - lead + index * step for index in range(round((lead + length) / step)))
        is_down = (_is_in(down, moment) for moment in busy for down in oven.down)
        return _is_in(STAFFED, start) and not any(is_down)

    return next(filter(is_open, count(max(free + lead, soonest), step)))


def _is_in(span: tuple[float, float] | Hours, moment: float) -> bool:
    """Recurring hours must not pass midnight."""
    if not isinstance(span, Hours):
        return span[0] <= moment < span[1]
    day, hour = day_and_hour(moment)
    return day % 7 in span.days and span.begin <= hour < span.end


def _about(draw: Random, low: float, high: float, step: float) -> float:
    return round(draw.uniform(low, high) / step) * step
