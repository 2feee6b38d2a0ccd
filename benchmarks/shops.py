"""Seeded shops with every rule, for the other benchmarks to import.

Each is built around a hidden plan, so it is certain to have a schedule.
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np
from oven_rules import equipped, with_late_fee
from site_rules import Room, drawn_site, steps_of

from touaco import Hours, Instance, Job, Machine, Phase, Placement, Series

# A Monday, with no clock change in the months that follow.
START = datetime(2024, 4, 8, 6, tzinfo=ZoneInfo("Europe/Berlin"))
STAFFED = Hours(6, 22, days=frozenset(range(6)))
RECIPES = {"anneal": (5, 10), "temper": (2, 5), "harden": (3, 7), "age": (6, 12)}  # in hours


@dataclass(frozen=True)
class Shop:
    instance: Instance
    hidden_plan: list[Placement]


def realistic_shop(jobs: int, ovens: int, seed: int, *, days: int = 7, step: float = 1) -> Shop:
    """Half the jobs have a release, and half a due date, with up to three days of slack.

    Prices and times fall on `step` hours. The prices last `days`, or as long as the hidden plan.
    """
    draw = random.Random(seed)
    shop = _planned(draw, jobs, ovens, days, step, least_fill=0.6)
    return _with_windows(draw, shop, step, share=0.5, slack=72)


def month_shop(jobs: int, seed: int) -> Shop:
    """Ten ovens over a month of quarter-hours."""
    return realistic_shop(jobs, 10, seed, days=30, step=0.25)


def whole_bill_shop(jobs: int, seed: int, *, on_a_site: bool = False) -> Shop:
    """Like a `month_shop`, with power steps, rests, set-ups, least loads and late fees too."""
    draw, step = random.Random(seed), 0.25
    equip = partial(equipped, draw, list(RECIPES), step)
    shop = _planned(draw, jobs, 10, 30, step, least_fill=0.6, equip=equip)
    if on_a_site:
        shop = _on_a_site(random.Random(seed), shop, 30, step)
    shop = _with_windows(draw, shop, step, share=0.5, slack=72)
    lots = [with_late_fee(draw, job) for job in shop.instance.jobs]
    machines = [replace(each, min_load=_min_load(shop, each)) for each in shop.instance.machines]
    return replace(shop, instance=replace(shop.instance, jobs=lots, machines=machines))


def tight_shop(seed: int, *, jobs: int = 200, ovens: int = 4, slack: float = 12) -> Shop:
    """The hidden plan has nearly full batches and no needless pause.

    Every job is released at most `slack` hours before its start there, and due at most as long
    after its end. Less slack is tighter.
    """
    draw = random.Random(seed)
    shop = _planned(draw, jobs, ovens, days=7, step=1, least_fill=0.85)
    return _with_windows(draw, shop, step=1, share=1, slack=slack)


def day_ahead_prices(draw: random.Random, days: int, step: float) -> Series:
    """Morning and evening peaks, cheap weekends, and a solar dip that goes below zero at times."""

    def bump(hour: float, centre: float, width: float) -> float:
        return math.exp(-(((hour - centre) / width) ** 2))

    weather = [(draw.gauss(0.08, 0.015), draw.uniform(0.01, 0.1)) for _ in range(days + 1)]
    prices, drift = [], 0.0
    for index in range(round(days * 24 / step)):
        day, hour = divmod(START.hour + index * step, 24)
        level, sun = weather[int(day)]
        drift = 0.8 * drift + draw.gauss(0, 0.004)
        peaks = 0.035 * bump(hour, 7.5, 1.8) + 0.06 * bump(hour, 19.5, 2)
        weekend = 0.025 * (day % 7 >= 5)
        prices.append(round(level + peaks - sun * bump(hour, 13, 3) - weekend + drift, 5))
    return Series(prices, step)


def _planned(
    draw: random.Random,
    count: int,
    ovens: int,
    days: int,
    step: float,
    least_fill: float,
    equip: Callable[[Machine], Machine] = lambda oven: oven,
) -> Shop:
    """Fill whichever oven is free first, batch by batch, until there are `count` jobs."""
    machines = [equip(_oven(draw, f"oven-{number + 1}", days, step)) for number in range(ovens)]
    free = dict.fromkeys(machines, 0.0)
    jobs: list[Job] = []
    plan = []
    while len(jobs) < count:
        oven = min(machines, key=free.__getitem__)
        family = draw.choice(list(RECIPES))
        length = _between(draw, *RECIPES[family], step)
        start = _first_start(oven, free[oven], length, step)
        free[oven] = start + length + oven.changeover
        for place, size in enumerate(list(_sizes(draw, oven, least_fill))[: count - len(jobs)]):
            shortest = max(RECIPES[family][0], length - 3)
            duration = _between(draw, shortest, length, step) if place else length
            job = Job(f"lot-{len(jobs) + 1}", duration, size, family=family)
            jobs.append(_with_limits(draw, job, length, oven, machines))
            plan.append(Placement(job.id, start, oven.name, start + length))
    draw.shuffle(jobs)
    tariff = day_ahead_prices(draw, max(days, math.ceil(max(free.values()) / 24)), step)
    name = f"shop-{count}x{ovens}"
    return Shop(Instance(jobs, machines, tariff, name=name, start=START, staffed=[STAFFED]), plan)


def _on_a_site(draw: random.Random, shop: Shop, days: int, step: float) -> Shop:
    """The hidden plan's batches wait until the limit has room. Its ovens never rest."""
    ovens = {each.name: each for each in shop.instance.machines}
    families = {job.id: job.family for job in shop.instance.jobs}
    site = drawn_site(draw, shop.instance.machines, START.hour, days, step)
    room, free = Room(site, shop.instance.machines), dict.fromkeys(ovens, 0.0)
    plan: list[Placement] = []
    for _, batch in groupby(shop.hidden_plan, lambda row: (row.machine, row.start)):
        first, *others = batch
        assert first.machine is not None
        assert first.end is not None
        oven, length = ovens[first.machine], first.end - first.start
        is_cold = not free[oven.name] and not oven.starts_warm
        draws, lead = room.draws(steps_of(oven, families[first.job]), length), 0.0
        if is_cold and oven.warm_up:
            lead = _lead(oven, is_first=True)
            ready = Phase(None, oven.idle_power)
            draws = np.append(room.draws([oven.warm_up, ready], lead), draws)
        start = _first_start(oven, free[oven.name], length, step)
        while not room.take(oven, start - lead, draws):
            start = _first_start(oven, free[oven.name], length, step, not_before=start + step)
        free[oven.name] = start + length + oven.changeover
        rest, warm_up = ("off", start - lead) if is_cold else ("", None)
        plan += [
            Placement(row.job, start, oven.name, start + length, rest=rest, warm_up_start=warm_up)
            for row in (first, *others)
        ]
    return Shop(replace(shop.instance, site=site), plan)


def _oven(draw: random.Random, name: str, days: int, step: float) -> Machine:
    capacity = draw.choice((12, 16, 20, 24))
    services = [week * 168 + draw.randrange(120) for week in range(math.ceil(days / 7))]
    return Machine(
        capacity,
        power=round(capacity * draw.uniform(1.8, 3)),
        name=name,
        changeover=_between(draw, step, 1, step),
        down=[(begin, begin + draw.randint(4, 10)) for begin in services],
    )


def _lead(oven: Machine, is_first: bool) -> float:
    """Time for the longest set-up, and before the first batch for the warm-up too."""
    lead = max((each.duration for each in oven.setups), default=0)
    return lead + (oven.warm_up.duration or 0 if oven.warm_up and is_first else 0)


def _first_start(
    oven: Machine, free: float, length: float, step: float, not_before: float = 0
) -> float:
    lead = _lead(oven, is_first=not free)
    start = max(free + lead, not_before)
    while True:
        busy = (start - lead + index * step for index in range(round((lead + length) / step)))
        if _is_in(STAFFED, start) and not any(
            _is_in(down, at) for at in busy for down in oven.down
        ):
            return start
        start += step


def _is_in(span: tuple[float, float] | Hours, moment: float) -> bool:
    """Recurring hours must not pass midnight."""
    if not isinstance(span, Hours):
        return span[0] <= moment < span[1]
    day, hour = divmod(START.hour + moment, 24)
    return day % 7 in span.days and span.begin <= hour < span.end


def _min_load(shop: Shop, oven: Machine) -> int:
    """A quarter of the capacity, unless the hidden plan has a lighter batch."""
    sizes, loads = {job.id: int(job.size) for job in shop.instance.jobs}, Counter[float]()
    for row in (each for each in shop.hidden_plan if each.machine == oven.name):
        loads[row.start] += sizes[row.job]
    return min([int(oven.capacity) // 4, *loads.values()])


def _sizes(draw: random.Random, oven: Machine, least_fill: float) -> Iterator[int]:
    left = round(int(oven.capacity) * draw.uniform(least_fill, 1))
    while left:
        size = min(draw.randint(2, 10), left)
        left -= size
        yield size


def _with_limits(
    draw: random.Random, job: Job, length: float, oven: Machine, machines: list[Machine]
) -> Job:
    if draw.random() < 0.3:
        job = replace(job, max_duration=length + draw.randint(0, 1))
    if draw.random() < 0.25:
        allowed = [each.name for each in machines if each is oven or draw.random() < 0.4]
        job = replace(job, machines=allowed)
    return job


def _with_windows(draw: random.Random, shop: Shop, step: float, share: float, slack: float) -> Shop:
    planned = {row.job: row for row in shop.hidden_plan}
    jobs = []
    for job in shop.instance.jobs:
        row = planned[job.id]
        assert row.end is not None
        if draw.random() < share:
            job = replace(job, release=max(0, row.start - _between(draw, 0, slack, step)))
        if draw.random() < share:
            job = replace(job, due=row.end + _between(draw, 0, slack, step))
        jobs.append(job)
    return replace(shop, instance=replace(shop.instance, jobs=jobs))


def _between(draw: random.Random, low: float, high: float, step: float) -> float:
    return draw.randint(round(low / step), round(high / step)) * step
