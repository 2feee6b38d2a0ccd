"""The cost model against the plain oven."""

import math
import random

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Phase, Series, Setup, Standby
from touaco._problem.costs import running_sums
from touaco._solvers.prepare import prepare

from support.brute_force import about
from support.plain_oven import PlainOven

FAMILIES = "AB"
HOURS = 331  # pauses of 256 slots and more are put together from stored blocks


def long_week(seed):
    draw = random.Random(seed)
    huge, low = (1e12, 3, -1e9)[seed % 3], (0.1, -2)[seed // 3 % 2]
    prices = [huge if draw.random() < 0.02 else draw.uniform(low, 9) for _ in range(HOURS)]
    oven = Machine(
        1,
        idle_power=2,
        warm_up=Phase(draw.randint(1, 11), 5),
        cool_down=Phase(draw.randint(0, 9), 3),
        standby=[Standby("low", 0.02, Phase(draw.randint(0, 2), 1), Phase(1, 1))],
        starts_warm=seed % 2 == 0,
        changeover=draw.randint(0, 4),
        setups=[Setup(1, 2), Setup(3, 1, from_family="A", to_family="B")],
        last_family="A",
        down=[(begin, begin + draw.randint(1, 25)) for begin in draw.sample(range(HOURS), 6)],
    )
    jobs = [Job(family, 1, family=family) for family in FAMILIES]
    return Instance(jobs, [oven], Series(prices))


def links(seed):
    """(family before, end, family after, start): long pauses, short ones, and first batches."""
    draw = random.Random(seed)
    spans = [(draw.randint(1, 30), HOURS - draw.randint(0, 40)) for _ in range(3)]
    spans += [(end, end + draw.randint(0, 25)) for end in draw.sample(range(1, HOURS - 25), 25)]
    firsts = [(0, -1, draw.randrange(2), start) for start in (0, 3, 9, 20, 280)]
    return firsts + [(draw.randrange(2), end, draw.randrange(2), start) for end, start in spans]


def price_as_chosen(oven, end, ready, rest, cooling, warming):
    machine = oven.machine
    if rest < 0:
        return machine.idle_power * oven.price(max(end, 0), ready)
    way, power = [(machine, 0), *((each, each.power) for each in machine.standby)][rest]
    warm, cost = oven.phase(way.warm_up, warming)
    assert warm <= ready
    assert not oven.is_down(warming, warm)
    cost += machine.idle_power * oven.price(warm, ready)
    if cooling < 0:
        return cost
    cooled, down = oven.phase(way.cool_down, cooling)
    assert end <= cooling <= cooled <= warming
    down += machine.idle_power * oven.price(max(end, 0), cooling)
    return down + power * oven.price(cooled, warming) + cost


@pytest.mark.parametrize("seed", range(6))
def test_a_link_costs_the_least_of_all_ways_and_so_does_the_rest_chosen(seed):
    instance = long_week(seed)
    costs, oven = prepare(instance).costs, PlainOven(instance, instance.machines[0])
    for before, end, after, start in links(seed):
        least = oven.between(FAMILIES[before], None if end < 0 else end, FAMILIES[after], start)
        assert costs.links(0, before, end, after, start) == about([least])
        if least < math.inf:
            ready = start - costs.setup_slots(0, before, after).item()
            (choice,) = costs.rests(0, before, end, after, start).tolist()
            pause = price_as_chosen(oven, end, ready, *choice)
            assert pause + costs.set_ups(0, before, after, start) == about([least])


def test_running_sums_lose_nothing_behind_a_huge_term():
    terms = np.array([0.1, 1e15, *[0.1] * 1000])
    high, low = (running_sums(terms)[part] for part in ("high", "low"))
    assert (high[-1] - high[2]) + (low[-1] - low[2]) == pytest.approx(100, abs=1e-11)
