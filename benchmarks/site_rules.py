"""Gives a shop a site, and keeps count of the room that its limit leaves to a plan."""

import math
import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from touaco import DemandCharge, Hours, Load, Machine, Phase, Site

_WEEKDAY_EVENINGS = Hours(16, 21, days=frozenset(range(5)))


def drawn_site(
    draw: random.Random, ovens: Sequence[Machine], first_hour: float, days: int, step: float
) -> Site:
    """By day the limit leaves the ovens half of what they can draw. A sunny noon has surplus."""
    full = sum(max(each.power for each in steps_of(oven, "")) for oven in ovens)
    sunshine = [draw.uniform(0.1, 1) for _ in range(days + 1)]
    base, solar = [], []
    for index in range(round(days * 24 / step)):
        day, hour = divmod(first_hour + index * step, 24)
        share = 0.25 if day % 7 < 5 and 7 <= hour < 17 else 0.1
        base.append(round(share * full * draw.uniform(0.9, 1.1), 1))
        height = max(math.cos((hour - 13) * math.pi / 13), 0)
        solar.append(round(0.4 * full * sunshine[int(day)] * height, 1))
    return Site(
        max_power=round(0.75 * full),
        base_load=Load(base, step),
        generation=Load(solar, step),
        export_price=0.03,
        demand_charges=[
            DemandCharge(8.5, peak_so_far=round(0.45 * full)),
            DemandCharge(14, [_WEEKDAY_EVENINGS], peak_so_far=round(0.35 * full)),
        ],
    )


class Room:
    """The kW that are left in each step of a `drawn_site`, with every oven held ready."""

    def __init__(self, site: Site, ovens: Sequence[Machine]) -> None:
        base, solar = site.base_load, site.generation
        assert site.max_power
        assert isinstance(base, Load)
        assert isinstance(solar, Load)
        self.step = base.step
        self.left = site.max_power - np.subtract(base.values, solar.values)
        self.left -= sum(each.idle_power for each in ovens)

    def take(self, oven: Machine, begin: float, draws: NDArray[np.float64]) -> bool:
        """Books these kW, if there is room for them."""
        more = np.maximum(draws - oven.idle_power, 0)
        left = self.left[round(begin / self.step) :][: len(more)]
        if fits := bool((more <= left).all()):
            left -= more
        return fits

    def draws(self, phases: Sequence[Phase], hours: float) -> NDArray[np.float64]:
        """The kW in each step of so many hours. The last phase lasts to their end."""
        edges = np.cumsum([each.duration or 0 for each in phases[:-1]])
        places = np.searchsorted(edges, np.arange(0, hours, self.step), side="right")
        return np.array([each.power for each in phases], dtype=float)[places]


def steps_of(oven: Machine, family: str) -> Sequence[Phase]:
    power = dict(oven.family_power).get(family, oven.power)
    return power if isinstance(power, Sequence) else [Phase(None, power)]
