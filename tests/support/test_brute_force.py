"""The oracle itself, against sums by hand and against trying every conceivable plan."""

import math
from dataclasses import replace
from datetime import datetime
from itertools import product
from zoneinfo import ZoneInfo

import pytest

from touaco import Hours, Instance, Job, Machine, Phase, Placement, Series, Setup, Standby, check

from support.brute_force import about, cheapest_by_deadline, true_front
from support.random_instances import OVEN_RULES, RULES, awkward_instance, tiny_instance
from support.slot_by_slot import SlotBySlot

FURNACE = Machine(
    1, [Phase(1, 60), Phase(None, 30)], idle_power=12, warm_up=Phase(2, 50), cool_down=Phase(1, 2)
)


@pytest.mark.parametrize("seed", range(20))
def test_the_oracle_agrees_with_trying_every_plan(seed):
    instance = awkward_instance(seed, max_jobs=2)
    cheapest = cheapest_by_deadline(instance)
    starts = [at for at in cheapest if at % instance.slot == 0]
    choices = [
        [Placement(job.id, start, each.name) for start in starts for each in instance.machines]
        for job in instance.jobs
    ]
    verdicts = [check(instance, plan) for plan in product(*choices)]
    for deadline, cost in cheapest.items():
        costs = [
            each.cost for each in verdicts if not each.violations and each.makespan <= deadline
        ]
        assert cost == about(min(costs, default=math.inf))


@pytest.mark.parametrize("rules", [RULES, RULES + OVEN_RULES], ids=["shop", "ovens"])
def test_some_random_instances_are_impossible_and_most_are_not(rules):
    drawn = [tiny_instance(seed, max_jobs=4, rules=rules) for seed in range(40)]
    assert 2 <= sum(not true_front(each) for each in drawn) <= 10


def two_batches(second, machine=FURNACE, hours=20):
    jobs = [Job("a", 3, release=2, due=5), Job("b", 2, release=second, due=second + 2)]
    return Instance(jobs, [machine], Series(([0.1] * 6 + [0.3] * 6 + [0.1] * 8)[:hours]))


@pytest.mark.parametrize(("second", "cost"), [(14, 41.4), (7, 54.4)])
def test_the_bills_by_hand(second, cost):
    assert true_front(two_batches(second)) == [(second + 2, about(cost))]


def test_steps_and_phases_take_their_true_times():
    power = [Phase(0.5, 60), Phase(None, 30)]
    short = replace(FURNACE, power=power, warm_up=Phase(1.25, 50), cool_down=Phase(0.5, 2))
    assert true_front(two_batches(14, short)) == [(16, about(0.1 * (180 + 125 + 2)))]


def test_a_warm_up_may_begin_off_the_grid():
    assert true_front(two_batches(14, replace(FURNACE, warm_up=Phase(1.5, 50), down=[(0, 0.5)])))


def test_an_oven_warms_up_after_down_time_unless_it_stays_hot():
    oven = replace(FURNACE, down=[(5, 6)])
    assert not true_front(two_batches(7, oven))
    assert true_front(two_batches(7, replace(oven, stays_hot=oven.down))) == [(9, about(54.4))]


@pytest.mark.parametrize(("unloads_itself", "fee"), [(False, 7), (True, 1)])
def test_a_job_is_late_until_it_is_unloaded(unloads_itself, fee):
    oven, job = Machine(1, unloads_itself=unloads_itself), Job("a", 3, due=2, late_per_hour=1)
    start, staffed = datetime(2024, 3, 4, tzinfo=ZoneInfo("UTC")), [Hours(0, 1), Hours(9, 10)]
    instance = Instance([job], [oven], Series([0] * 6), start=start, staffed=staffed)
    assert true_front(instance) == [(3, fee)]


def test_the_last_cool_down_ends_by_the_horizon():
    assert true_front(two_batches(14, hours=17))
    assert not true_front(two_batches(14, hours=16))


def test_a_rest_need_not_begin_at_once():
    standby = Standby("low", 1, Phase(0, 0))
    oven = Machine(1, warm_up=Phase(9, 1), idle_power=2, standby=[standby], starts_warm=True)
    instance = Instance([Job("a", 1, release=3)], [oven], Series([-1, 10, -1, 5]))
    assert true_front(instance) == [(4, about(-2 + 10 - 2 + 5))]


def test_the_last_matching_set_up_counts_and_a_wildcard_needs_a_change():
    setups = [
        Setup(0, 7, from_family="A", to_family="B"),
        Setup(1, 100),
        Setup(0, 3, to_family="B"),
    ]
    jobs = [Job(name, 1, family=name[0]) for name in ("B1", "B2")]
    instance = Instance(jobs, [Machine(1, setups=setups, last_family="A")], Series([1] * 4))
    assert true_front(instance) == [(2, about(2 + 3))]


def test_recurring_down_time_follows_the_clock_across_midnight_and_its_change():
    evening = datetime(2024, 3, 30, 20, tzinfo=ZoneInfo("Europe/Berlin"))
    oven = Machine(1, down=[Hours(19, 4, days={5})])
    instance = Instance([Job("a", 1)], [oven], Series([1] * 12), start=evening)
    assert true_front(instance) == [(8, about(1))]


@pytest.mark.parametrize("seed", range(16))
def test_the_oracle_agrees_with_spelling_out_every_slot(seed):
    rules = ("several machines", "changeover", "release", "due", *OVEN_RULES)
    instance = tiny_instance(seed, max_jobs=3, rules=rules)
    machines = [
        replace(each, down=[(4 * instance.slot, 5 * instance.slot)] * (seed % 2))
        for each in instance.machines[:2]
    ]
    machines = [replace(each, stays_hot=each.down * (seed % 4 == 1)) for each in machines]
    jobs = [replace(job, size=min(job.size, machines[0].capacity)) for job in instance.jobs]
    slots = min(len(instance.tariff.prices), 16 // len(machines) + 2)
    instance = replace(instance, jobs=jobs, machines=machines, horizon=slots * instance.slot)
    ovens = [SlotBySlot(instance, each, slots) for each in machines]
    least = [math.inf] * (slots + 1)
    for places in product(product(ovens, range(slots)), repeat=len(jobs)):
        plan = list(zip(jobs, places, strict=True))
        cost = sum(o.cost([(at, job) for job, (on, at) in plan if on is o]) for o in ovens)
        if cost < math.inf:
            end = max(at + on.slots(job.duration) for job, (on, at) in plan)
            least[end] = min(least[end], cost)
    cheapest = list(cheapest_by_deadline(instance).values())
    assert cheapest == about([min(least[: end + 1]) for end in range(slots + 1)])
