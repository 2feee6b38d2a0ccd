"""The oracle for sites, against sums by hand, the oracle without a site, and dropping no plan."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from touaco import (
    DemandCharge,
    Hours,
    Instance,
    Job,
    Load,
    Machine,
    NoScheduleError,
    Phase,
    Series,
    Site,
)

from support import site_brute_force
from support.brute_force import about, assert_true_refusal, least_costs, true_front
from support.plain_meter import PlainMeter
from support.random_instances import OVEN_RULES, RULES, awkward_instance, site_instance
from support.test_brute_force import two_batches

EVERY_RULE = RULES + OVEN_RULES


def berlin(*moment):
    return datetime(2024, *moment, tzinfo=ZoneInfo("Europe/Berlin"))


def shop(prices, *, ovens=1, hours=1, start=None, **site):
    """One job for each oven of 10 kW."""
    jobs = [Job(f"j{n}", hours) for n in range(ovens)]
    machines = [Machine(1, 10, name=f"m{n}") for n in range(ovens)]
    return Instance(jobs, machines, Series(prices), start=start, site=Site(**site))


def test_the_bill_by_hand():
    site = Site(base_load=20, demand_charges=[DemandCharge(5, peak_so_far=70)])
    assert true_front(replace(two_batches(14), site=site)) == [(16, about(91.4))]


@pytest.mark.parametrize(
    ("site", "front"),
    [
        ({"max_power": 20}, [(1, 20)]),
        ({"max_power": 20 - 1e-8}, [(1, 20)]),
        ({"max_power": 20 - 1e-7}, [(2, 30)]),
        ({"max_power": 10, "interval": 2}, [(1, 20)]),
        ({"max_power": 9}, []),
        ({"max_power": 20, "base_load": Load([99, 0, 0])}, [(2, 40)]),
        ({"demand_charges": [DemandCharge(3)]}, [(1, 80), (2, 60)]),
        ({"demand_charges": [DemandCharge(3, peak_so_far=18)]}, [(1, 26)]),
        ({"demand_charges": [DemandCharge(3)], "base_load": Load([0, 0, 18])}, [(1, 26)]),
        ({"demand_charges": [DemandCharge(3)], "generation": 15}, [(1, 20), (2, 0)]),
        ({"generation": 15, "export_price": 4}, [(1, 65)]),
        ({"generation": Load([40, 0], 0.5, repeat=True)}, [(1, 10)]),
    ],
)
def test_two_ovens_share_the_site(site, front):
    assert true_front(shop([1, 2, 9], ovens=2, **site)) == front


def test_a_refusal_is_judged_with_the_limit():
    error = NoScheduleError("the limit leaves no room", proven=True)
    assert_true_refusal(shop([1, 2], ovens=2, max_power=9), error)
    with pytest.raises(AssertionError):
        assert_true_refusal(shop([1, 2], ovens=2, max_power=10), error)


def test_an_oven_warms_up_early_to_leave_the_other_room():
    oven = Machine(1, 1, idle_power=1, warm_up=Phase(1, 10))
    jobs = [Job(name, 1, release=2) for name in "ab"]
    instance = Instance(jobs, [oven, replace(oven, name="m2")], Series([1] * 3))
    assert true_front(instance) == [(3, 22)]
    assert true_front(replace(instance, site=Site(max_power=11))) == [(3, 23)]


@pytest.mark.parametrize(("later_peak", "later_rise"), [(None, 2), (0, 10)])
def test_each_month_has_its_peak(later_peak, later_rise):
    charges = [DemandCharge(3, peak_so_far=8, later_peak=later_peak)]
    instance = shop([0, 0], hours=2, start=berlin(8, 31, 23), demand_charges=charges)
    assert true_front(instance) == [(2, 3 * 2 + 3 * later_rise)]


@pytest.mark.parametrize(("begin", "cost"), [(20, 0), (21, 5)])
def test_a_cut_interval_begins_at_the_start_and_keeps_its_length(begin, cost):
    charges = [DemandCharge(1, Hours(begin, begin + 1), peak_so_far=0)]
    instance = shop([0], start=berlin(8, 1, 21), interval=2, demand_charges=charges)
    assert true_front(instance) == [(1, cost)]


@pytest.mark.parametrize(
    ("start", "intervals"),
    [
        (berlin(3, 31, 1), [(0, 2, 1), (1, 1, 2), (2, 2, 3.5), (4, 2, 5)]),
        (berlin(10, 27, 1), [(0, 2, 1), (1, 1, 2), (2, 2, 3.5), (4, 2, 5)]),
        (None, [(0, 2, 1.5), (2, 2, 3.5), (4, 2, 5)]),
    ],
)
def test_a_clock_change_ends_an_interval(start, intervals):
    meter = PlainMeter(shop([0] * 5, start=start, interval=2, base_load=Load([1, 2, 3, 4, 5])))
    assert [(each.begin / 3600, each.hours, each.base) for each in meter.intervals] == intervals


@pytest.mark.parametrize("seed", range(40))
def test_a_site_that_changes_nothing_leaves_the_front(seed):
    rules = EVERY_RULE if seed % 4 else RULES
    instance = awkward_instance(seed, max_jobs=4, rules=rules, ovens=1 + seed % 3 % 2, max_slots=18)
    site = Site(max_power=99, base_load=3, demand_charges=[DemandCharge(5, peak_so_far=99)])
    assert least_costs(replace(instance, site=site)) == about(least_costs(instance))


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_is_dropped_that_could_win(seed, monkeypatch):
    def distinct(plans, _):
        rows = np.column_stack(list(vars(plans).values()))
        return plans[np.unique(rows, axis=0, return_index=True)[1]]

    instance = site_instance(seed, max_jobs=3, rules=OVEN_RULES)
    instance = replace(instance, horizon=min(instance.horizon, 8 * instance.slot))
    least = least_costs(instance)
    monkeypatch.setattr(site_brute_force, "_undominated", distinct)
    assert least == about(site_brute_force.least_costs_on_site.__wrapped__(instance))


@pytest.mark.parametrize("rules", [(), EVERY_RULE], ids=["alone", "every rule"])
def test_most_random_sites_have_a_plan_and_many_limits_bind(rules):
    drawn = [site_instance(seed, max_jobs=4, rules=rules) for seed in range(40)]
    possible = [each for each in drawn if true_front(each)]
    unlimited = [replace(each, site=replace(each.site, max_power=None)) for each in possible]
    assert len(possible) >= 26
    assert sum(true_front(a) != true_front(b) for a, b in zip(possible, unlimited, strict=True)) > 5
