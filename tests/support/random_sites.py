"""Random limits, demand charges, base loads and solar power for the tiny instances."""

import math
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from touaco import DemandCharge, Hours, Load, Site

from support.plain_oven import PlainOven

# Saturday evenings, before the clocks go forward or back, and before a month ends.
_EVENINGS = [
    datetime(2024, month, day, 20, tzinfo=ZoneInfo("Europe/Berlin"))
    for month, day in ((3, 30), (10, 26), (8, 31), (8, 31))
]


def on_a_site(draw, instance):
    """The ovens' own times stay as they are."""
    start = draw.choice(_EVENINGS)
    if instance.start is None:
        later = timedelta(minutes=draw.choice((0, 0, 10, 30, 135)))
        start = start + later if draw.random() < 0.65 else None
    usual = draw.choice((0, 1, 2, 4))
    levels = (usual, usual, usual, usual, usual / 2, usual - 1, usual + 0.5)
    has_limit, has_sun = draw.random() < 0.7, draw.random() < 0.5
    limit = usual + _room(draw, instance)
    spikes = (limit + 1,) * (draw.random() < 0.4)
    charges = draw.choice((0, 0, 1, 2) if has_limit else (0, 1, 1, 2, 2))
    site = Site(
        max_power=limit if has_limit else None,
        interval=instance.slot * draw.choice((0.25, 0.5, 0.75, 1, 1, 1.5, 2, 2, 3, 4)),
        base_load=_load(draw, instance, levels + spikes) if draw.random() < 0.75 else usual,
        generation=_load(draw, instance, (0, 0, 1, usual + 1, usual + 4)) if has_sun else 0,
        export_price=draw.choice((0, 0, 0.5, 3, 12, -1)),
        demand_charges=[_charge(draw, start, usual) for _ in range(charges)],
    )
    return replace(instance, start=start, site=site)


def _room(draw, instance):
    """Mostly enough kW for either oven, often exactly, but not for both."""
    tops = [_top_power(instance, each) for each in instance.machines]
    most = max(*tops, 0.5)
    return draw.choice((0.7 * most, most, most, most + 0.25, most + min(tops) / 2))


def _top_power(instance, machine):
    oven = PlainOven(instance, machine)
    phases = [step for job in instance.steps for step in oven.steps(job.family)]
    return max(each.power for each in (*phases, machine.warm_up, machine.cool_down) if each)


def _load(draw, instance, levels):
    step = instance.slot * draw.choice((0.25, 0.5, 1, 1, 1.5, 2, 3))
    repeat = draw.random() < 0.25
    count, values = draw.randint(5, 9) if repeat else math.ceil(instance.horizon / step), []
    while len(values) < count:
        values += [draw.choice(levels)] * draw.randint(1, 2)
    return Load(values[:count], step, repeat)


def _charge(draw, start, usual):
    hours = [_hours(draw, start) for _ in range(draw.choice((0, 0, 1, 1, 2)) if start else 0)]
    so_far = draw.choice((None, None, 0, usual + 1, usual + 2.5, usual + 5))
    price = draw.choice((0.5, 2, 5, 20))
    later = {0.5: 0, 5: usual + 1}.get(price)
    # A few hours' share of a month would hardly count at the usual prices.
    price *= 40 if start and so_far is None and later is None else 1
    return DemandCharge(price, hours, peak_so_far=so_far, later_peak=later)


def _hours(draw, start):
    begin = draw.choice((18, 20, 21, 22, 22.5, 23, 0, 0.25, 2))
    days = draw.choice((range(7), range(7), range(7), {5}, {6}))
    months = draw.choice((range(1, 13), range(1, 13), {start.month}, {start.month, 9}, {9, 10}))
    return Hours(begin, (begin + draw.randint(1, 5)) % 24, frozenset(days), frozenset(months))
