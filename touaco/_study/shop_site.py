"""The made-up prices and site of a drawn shop, and a plan that keeps to that site's limit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from random import Random

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.clock import Hours
from touaco._model.front import Batch
from touaco._model.machine import OFF, Machine, Phase
from touaco._model.site import DemandCharge, Load, Site
from touaco._model.tariff import Series
from touaco._study.shop_ovens import day_and_hour, first_start, lead_time, most_power, steps_of

_WEEKDAY_EVENINGS = Hours(16, 21, days=frozenset(range(5)))


def day_ahead_prices(draw: Random, days: int, step: float, fee: float = 0) -> Series:
    """Morning and evening peaks, cheap weekends, and a solar dip that may go below the `fee`."""

    def bump(hour: float, centre: float, width: float) -> float:
        return math.exp(-(((hour - centre) / width) ** 2))

    weather = [(draw.gauss(0.08, 0.015), draw.uniform(0.01, 0.1)) for _ in range(days + 1)]
    prices, drift = [], 0.0
    for index in range(round(days * 24 / step)):
        day, hour = day_and_hour(index * step)
        level, sun = weather[day]
        drift = 0.8 * drift + draw.gauss(0, 0.004)
        peaks = 0.035 * bump(hour, 7.5, 1.8) + 0.06 * bump(hour, 19.5, 2)
        weekend = 0.025 * (day % 7 >= 5)
        prices.append(round(level + peaks - sun * bump(hour, 13, 3) - weekend + drift + fee, 5))
    return Series(prices, step)


def drawn_site(draw: Random, ovens: Sequence[Machine], days: int, step: float) -> Site:
    """By day the limit leaves the ovens half of what they can draw, but always room for any one
    of them. A sunny noon has surplus.
    """
    full = sum(max(each.power for each in steps_of(oven, "")) for oven in ovens)
    sunshine = [draw.uniform(0.1, 1) for _ in range(days + 1)]
    base, solar = [], []
    for index in range(round(days * 24 / step)):
        day, hour = day_and_hour(index * step)
        share = 0.25 if day % 7 < 5 and 7 <= hour < 17 else 0.1
        base.append(round(share * full * draw.uniform(0.9, 1.1), 1))
        height = max(math.cos((hour - 13) * math.pi / 13), 0)
        solar.append(round(0.4 * full * sunshine[day] * height, 1))
    for_one = max(base) + sum(each.idle_power for each in ovens)
    for_one += max(most_power(each) - each.idle_power for each in ovens)
    return Site(
        max_power=max(round(0.75 * full), math.floor(for_one) + 1),
        base_load=Load(base, step),
        generation=Load(solar, step),
        export_price=0.03,
        demand_charges=[
            DemandCharge(8.5, peak_so_far=round(0.45 * full)),
            DemandCharge(14, [_WEEKDAY_EVENINGS], peak_so_far=round(0.35 * full)),
        ],
    )


def under_the_limit(
    site: Site, ovens: Sequence[Machine], plan: Sequence[Batch], families: Mapping[str, str]
) -> list[Batch] | None:
    """Each batch waits until there is room, and no oven rests. None if the loads end first."""
    base, solar = site.base_load, site.generation
    assert site.max_power
    assert isinstance(base, Load)
    assert isinstance(solar, Load)
    step, named = base.step, {each.name: each for each in ovens}
    room = site.max_power - np.subtract(base.values, solar.values)
    room -= sum(each.idle_power for each in ovens)
    free, delayed = dict.fromkeys(named, 0.0), []
    for batch in plan:
        oven, length, lead = named[batch.machine], batch.end - batch.start, 0.0
        draws = _draws(steps_of(oven, families[batch.jobs[0]]), length, step)
        if oven.warm_up and not oven.starts_warm and not free[oven.name]:
            lead = lead_time(oven, is_first=True)
            warming = _draws([oven.warm_up, Phase(None, oven.idle_power)], lead, step)
            draws = np.append(warming, draws)
        more, start = np.maximum(draws - oven.idle_power, 0), batch.start - step
        while True:
            start = first_start(oven, free[oven.name], length, step, start + step)
            left = room[round((start - lead) / step) :][: len(more)]
            if len(left) < len(more):
                return None
            if (more <= left).all():
                break
        left -= more
        free[oven.name] = start + length + oven.changeover
        batch = replace(batch, start=start, end=start + length, rest="")
        delayed.append(replace(batch, rest=OFF, warm_up_start=start - lead) if lead else batch)
    return delayed


def _draws(phases: Sequence[Phase], hours: float, step: float) -> Floats:
    """The kW in each step of so many hours. The last phase lasts to their end."""
    edges = np.cumsum([each.duration or 0 for each in phases[:-1]])
    places = np.searchsorted(edges, np.arange(0, hours, step), side="right")
    return np.array([each.power for each in phases], dtype=float)[places]
