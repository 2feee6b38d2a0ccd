"""The site's bill against a meter that is read every five minutes, in plain Python."""

import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from itertools import groupby
from statistics import mean
from zoneinfo import ZoneInfo

import pytest

from touaco import DemandCharge, Hours, Instance, Job, Load, Machine, Placement, Series, Site, check

TICKS = 12  # an hour
HORIZON = 30
STARTS = [
    datetime(2024, 3, 30, 23, 10, tzinfo=ZoneInfo("Europe/Berlin")),
    datetime(2024, 10, 26, 20, tzinfo=ZoneInfo("Europe/Berlin")),
    datetime(2024, 4, 6, 19, tzinfo=ZoneInfo("Australia/Lord_Howe")),
    datetime(2024, 1, 31, 15, 20, tzinfo=ZoneInfo("Asia/Kathmandu")),
]


def draw(rng):
    def load(most):
        return Load([rng.uniform(0, most) for _ in range(7)], rng.choice([1 / 6, 1, 5]), True)

    site = Site(
        max_power=rng.uniform(80, 200),
        interval=rng.choice([0.25, 1 / 3, 1, 4, 24]),
        base_load=load(60),
        generation=load(120),
        export_price=rng.uniform(-0.1, 0.2),
        demand_charges=[
            DemandCharge(3, peak_so_far=rng.uniform(0, 90)),
            DemandCharge(7, [Hours(22, 3), Hours(16.5, 19)]),
        ],
    )
    jobs = [Job(str(at), rng.randint(1, 30) / 4) for at in range(4)]
    ovens = [Machine(1, rng.uniform(10, 90), name=job.id) for job in jobs]
    prices = Series([rng.uniform(-0.1, 0.4) for _ in range(9)], 0.75, True)
    instance = Instance(jobs, ovens, prices, start=rng.choice(STARTS), horizon=HORIZON, site=site)
    return instance, [Placement(job.id, rng.randint(0, 270) / TICKS, job.id) for job in jobs]


def value(values, step, tick):
    return values[tick // round(step * TICKS) % len(values)]


def clock(instance, tick):
    moment = instance.start.astimezone(UTC) + timedelta(hours=tick / TICKS)
    return moment.astimezone(instance.start.tzinfo)


def intervals(instance):
    """The ticks of each inside the horizon, and the count of all of its ticks."""
    found = [[]]
    for tick in range(-25 * TICKS, (HORIZON + 25) * TICKS):
        now, before = clock(instance, tick), clock(instance, tick - 1)
        is_mark = (now.hour * 60 + now.minute) % round(instance.site.interval * 60) == 0
        if is_mark or now.utcoffset() != before.utcoffset():
            found.append([])
        found[-1].append(tick)
    for ticks in found:
        if inside := [tick for tick in ticks if 0 <= tick < HORIZON * TICKS]:
            yield inside, len(ticks)


def bill(instance, plan):
    """The site's whole bill, and how many stretches of intervals break the limit."""
    site, tariff, ovens = instance.site, instance.tariff, defaultdict(float)
    for row, job, oven in zip(plan, instance.jobs, instance.machines, strict=False):
        for tick in range(round(row.start * TICKS), round((row.start + job.duration) * TICKS)):
            ovens[tick] += oven.power
    flat, timed = site.demand_charges
    cost, over, peaks, shares = 0, [], {}, defaultdict(float)
    for ticks, length in intervals(instance):
        base = [
            value(site.base_load.values, site.base_load.step, tick)
            - value(site.generation.values, site.generation.step, tick)
            for tick in ticks
        ]
        for tick, rest in zip(ticks, base, strict=True):
            load, price = rest + ovens[tick], value(tariff.prices, tariff.step, tick)
            cost += load / TICKS * (price if load > 0 else site.export_price)
        drawn, begin = sum(ovens[tick] for tick in ticks) / length, clock(instance, ticks[0])
        over.append(drawn > 0 and mean(base) + drawn > site.max_power)
        shares[begin.month] += len(ticks) / TICKS / hours_in_month(begin)
        hour = begin.hour + begin.minute / 60
        for charge in [flat, timed] if not 3 <= hour < 22 or 16.5 <= hour < 19 else [flat]:
            so_far = peaks.get((charge, begin.month), charge.peak_so_far or 0)
            peaks[charge, begin.month] = max(so_far, mean(base) + drawn)
    broken = sum(is_over for is_over, _ in groupby(over))
    for (charge, month), peak in peaks.items():
        cost += charge.price * peak * (shares[month] if charge is timed else 1)
    return cost, broken


def hours_in_month(moment):
    first = datetime(moment.year, moment.month, 1, tzinfo=moment.tzinfo)
    return (first.replace(month=moment.month + 1).timestamp() - first.timestamp()) / 3600


@pytest.mark.parametrize("seed", range(40))
def test_the_cost_is_the_bill_with_the_ovens_less_that_without(seed):
    instance, plan = draw(random.Random(seed))
    (cost, broken), (without, _) = bill(instance, plan), bill(instance, [])
    verdict = check(instance, plan)
    assert verdict.cost == pytest.approx(cost - without, abs=1e-7)
    assert verdict.cost == pytest.approx(sum(item.cost for item in verdict.bill), abs=1e-7)
    assert len(verdict.violations) == broken
