"""Seeded instances that are small enough for brute force."""

import math
import random
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import partial
from itertools import count
from zoneinfo import ZoneInfo

import numpy as np

from touaco import Hours, Instance, Job, Machine, Series

from support import random_ovens, random_routes, random_sites
from support.random_routes import ROUTE_RULES

RULES = (
    "several machines",
    "changeover",
    "down",
    "release",
    "due",
    "family",
    "max_duration",
    "machines",
    "staffed",
)
DERIVED_RULES = ("temperature", "unloading", "grid")  # from family, staffed and times off the grid
OVEN_RULES = (
    "power steps",
    "family_power",
    "warm_up",
    "idle_power",
    "cool_down",
    "standby",
    "starts_warm",
    "setups",
    "last_family",
    "min_load",
    "late_fee",
    "late_per_hour",
)
ALL_RULES = RULES + OVEN_RULES + ROUTE_RULES
_NEEDS = {
    "family_power": {"family"},
    "setups": {"family"},
    "last_family": {"setups", "family"},
    **{rule: {"warm_up"} for rule in ("idle_power", "cool_down", "standby", "starts_warm")},
    **{rule: {"due"} for rule in ("late_fee", "late_per_hour")},
}
# The clocks go forward six hours later.
_START = datetime(2024, 3, 30, 20, tzinfo=ZoneInfo("Europe/Berlin"))


def tiny_instance(seed, *, max_jobs=8, rules=RULES, ovens=None, max_slots=math.inf):
    """A random mix of `rules`, often with negative prices or decimal sizes; some are impossible.

    With `rules=()` it is the paper's problem. A rule brings along those that it needs, and beside
    any of the `OVEN_RULES`, down time may recur.
    """
    draw = random.Random(seed)
    share = draw.choice((0.3, 0.6, 1))
    chosen = {rule for rule in rules if draw.random() < share}
    chosen = chosen.union(*(_NEEDS.get(rule, ()) for rule in chosen))
    slot = draw.choice((1, 1, 0.5))
    unit = draw.choice((1, 1, Decimal("0.1"), Decimal("0.37")))
    number = draw.randint(max(1, max_jobs - 3) if draw.random() < 0.7 else 1, max_jobs)
    ovens = ovens or (draw.randint(2, 3) if "several machines" in chosen else 1)
    slots = draw.randint(6, 12) + number * (2 + 2 * bool(chosen)) // ovens
    slots = min(slots + 2 * len(chosen & {"warm_up", "setups"}), max_slots)
    machines = [_machine(draw, chosen, f"m{n + 1}", slot, slots, unit) for n in range(ovens)]
    jobs = [_job(draw, chosen, f"j{n + 1}", machines, slot, slots, unit) for n in range(number)]
    opens = draw.randint(16, 22)
    instance = Instance(
        jobs,
        machines,
        Series(_prices(draw, slots), step=slot),
        name=f"tiny-{seed}",
        slot=slot,
        horizon=slots * slot,
        start=_START if "staffed" in chosen else None,
        staffed=[Hours(opens, draw.randint(0, 2)), Hours(5, 14)] if "staffed" in chosen else (),
    )
    if chosen.isdisjoint(OVEN_RULES):
        return _with_exceptions(seed, chosen, instance)
    machines = [random_ovens.equipped(draw, chosen, each, slot, unit) for each in machines]
    jobs = [random_ovens.with_late_fees(draw, chosen, each, slot) for each in jobs]
    has_clock = "staffed" in chosen or "down" in chosen
    instance = replace(instance, jobs=jobs, machines=machines, start=_START if has_clock else None)
    return _with_exceptions(seed, chosen, instance)


def _with_exceptions(seed, rules, instance):
    """Some ovens unload themselves or stay hot while down, and some families have temperatures."""
    draw, jobs = random.Random(f"exceptions {seed}"), instance.jobs
    machines = [
        replace(
            each,
            unloads_itself=draw.random() < 0.3 and "staffed" in rules,
            stays_hot=[down for down in each.off_while_down if draw.random() < 0.3],
        )
        for each in instance.machines
    ]
    if "family" in rules and draw.random() < 0.25:
        jobs = [replace(job, temperature=draw.choice((20, 180, 180, 920))) for job in jobs]
    return replace(instance, jobs=jobs, machines=machines)


def site_instance(seed, *, max_jobs=6, rules=(), off_grid=False):
    """A short `tiny_instance` on a site. Whatever the `rules`, most have two ovens to join."""
    draw = random.Random(f"site {seed}")
    ovens = draw.choice((1, 2, 2, 2))
    slots = draw.randint(18, 22) if ovens == 2 else 30
    instance = tiny_instance(seed, max_jobs=max_jobs, rules=rules, ovens=ovens, max_slots=slots)
    if off_grid:
        instance = _off_the_grid(draw, instance, parts=(0, 2))
    return random_sites.on_a_site(draw, replace(instance, name=f"site-{seed}"))


def route_instance(seed, *, max_steps=6, rules=ALL_RULES, site=False, off_grid=False):
    """A short `tiny_instance` on two or three ovens, with a mix of the `ROUTE_RULES` among its own.

    Most have routes. Brute force takes about a second for the largest.
    """
    draw = random.Random(f"routes {seed}")
    share, ovens = draw.choice((0.25, 0.5, 0.8)), 2 if site or off_grid else draw.choice((2, 2, 3))
    new = [rule for rule in ROUTE_RULES if rule in rules]
    chosen = {rule for rule in new if draw.random() < (0.85 if rule == "routes" else share)}
    old = [rule for rule in rules if rule not in new and draw.random() < 0.5]
    if ovens == 3:  # Their rests would multiply to too many states.
        old = [rule for rule in old if "warm_up" not in (rule, *_NEEDS.get(rule, ()))]
    slots = draw.randint(14, 18)
    instance = tiny_instance(seed, max_jobs=max_steps, rules=old, ovens=ovens, max_slots=slots)
    parts = (0, 2) if off_grid else (0,)
    if off_grid:
        instance = _off_the_grid(draw, instance, parts)

    def part():
        return draw.choice(parts) * instance.slot / 4

    instance = replace(instance, name=f"routes-{seed}")
    instance = random_routes.with_routes(draw, chosen, instance, _START, part)
    return random_sites.on_a_site(draw, instance) if site else instance


def shop_off_the_grid(seed, *, max_jobs=6):
    """Two ovens with staffed hours, down time and times off the grid, among any other rules."""
    draw = partial(tiny_instance, max_jobs=max_jobs, rules=RULES + OVEN_RULES, ovens=2)
    drawn = map(draw, count(100 * seed))
    instance = next(at for at in drawn if at.staffed and any(each.down for each in at.machines))
    return _off_the_grid(random.Random(seed), instance)


def awkward_instance(seed, **settings):
    """A `tiny_instance` that may also have times off the grid, huge prices, or endless digits."""
    draw, instance = random.Random(-seed - 1), tiny_instance(seed, **settings)
    for change, share in ((_off_the_grid, 0.5), (_with_huge_prices, 0.5), (_in_thirds, 0.2)):
        if draw.random() < share:
            instance = change(draw, instance)
    return instance


def parallel_machines(jobs, machines, slots):
    draw = np.random.default_rng(0)
    lots = [Job(f"j{at}", int(each)) for at, each in enumerate(draw.integers(1, 6, jobs))]
    ovens = [Machine(1, 1 + at % 3, name=f"m{at}") for at in range(machines)]
    return Instance(lots, ovens, Series(draw.integers(1, 9, slots).tolist()))


def _off_the_grid(draw, instance, parts=(0, 1, 2, 3)):
    """By quarters of a slot, which floats hold exactly. The prices change inside the slots."""

    def part():
        return draw.choice(parts) * instance.slot / 4

    def move(job):
        return replace(
            job,
            duration=job.duration - (shorter := part()),
            release=job.release and job.release - part(),
            due=job.due and job.due + part() - shorter * (draw.random() < 0.3),
            max_duration=job.max_duration and job.max_duration - shorter * (draw.random() < 0.3),
        )

    def later(down):
        if isinstance(down, Hours):
            return replace(down, begin=down.begin + part(), end=down.end + part())
        return down[0] + part(), down[1] + part()

    def delayed(machine):
        down = {each: later(each) for each in machine.down}
        return replace(
            random_ovens.shortened(machine, part),
            changeover=machine.changeover and machine.changeover - part(),
            down=list(down.values()),
            stays_hot=[down[each] for each in machine.stays_hot],
        )

    machines = list(map(delayed, instance.machines))
    staffed = list(map(later, instance.staffed))
    prices = [price + draw.choice((0, 0, 0.5)) for price in instance.tariff.prices for _ in "ab"]
    tariff = Series(prices, step=instance.slot / 2)
    jobs = list(map(move, instance.jobs))
    return replace(instance, jobs=jobs, machines=machines, tariff=tariff, staffed=staffed)


def _with_huge_prices(draw, instance):
    huge, share = draw.choice((1e6, 1e9, 1e12, 1e15, -1e9)), draw.choice((0.1, 0.2, 0.6))
    prices = [huge if draw.random() < share else price for price in instance.tariff.prices]
    return replace(instance, tariff=replace(instance.tariff, prices=prices))


def _in_thirds(draw, instance):
    """Sizes that fill a batch or reach its `min_load` exactly, or miss that in the 28th digit."""
    third = Decimal(1) / 3
    sizes = (third, third, 1 - 2 * third, 2 * third, 1 - third)
    jobs = [replace(job, size=draw.choice(sizes)) for job in instance.jobs]
    machines = [
        replace(each, capacity=1, min_load=each.min_load and draw.choice(sizes))
        for each in instance.machines
    ]
    return replace(instance, jobs=jobs, machines=machines)


def _prices(draw, slots):
    low, high = draw.choice(((1, 9), (-4, 9), (-4, 9), (-9, 2), (0, 2)))
    digits = draw.choice((0, 0, 3))
    prices = []
    while len(prices) < slots:
        prices += [round(draw.uniform(low, high), digits)] * draw.randint(1, 3)
    return prices[:slots]


def _machine(draw, rules, name, slot, slots, unit):
    pauses = draw.sample(range(slots), draw.randint(0, 2) if "down" in rules else 0)
    return Machine(
        capacity=draw.choice((6, 10, 10)) * unit,
        power=draw.choice((1, 1, 2, 3.5)),
        name=name,
        changeover=draw.randint(0, 2) * slot if "changeover" in rules else 0,
        down=[(begin * slot, (begin + draw.randint(1, 3)) * slot) for begin in pauses],
    )


def _job(draw, rules, name, machines, slot, slots, unit):
    def has(rule):
        return rule in rules and draw.random() < 0.4

    allowed = draw.sample(machines, draw.randint(1, len(machines))) if has("machines") else []
    room = max(machine.capacity for machine in allowed or machines)
    duration = draw.randint(1, 4)
    release = draw.randint(0, slots // 2) if has("release") else 0
    return Job(
        name,
        duration * slot,
        min(draw.choice((1, 2, 2, 3, 3, 4, 5, 6, 7, 10)) * unit, room),
        family=draw.choice("AB") if "family" in rules else "",
        release=release * slot,
        due=(release + duration + draw.randint(0, slots // 2)) * slot if has("due") else None,
        max_duration=(duration + draw.randint(0, 1)) * slot if has("max_duration") else None,
        machines=[machine.name for machine in allowed],
    )
