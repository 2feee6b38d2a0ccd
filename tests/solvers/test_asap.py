"""The baseline: as early as the rules allow, and blind to prices and peaks."""

import math
from dataclasses import replace

import pytest

from touaco import (
    DemandCharge,
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Placement,
    Series,
    Site,
    Step,
    check,
    solve,
)
from touaco._study.shop import ShopClass
from touaco._study.shop_routes import RouteShopClass

from support.brute_force import about, assert_bounds
from support.random_instances import route_instance
from support.site_brute_force import least_costs_on_site

pytestmark = pytest.mark.filterwarnings("error:.*fault in touaco")
FALLING, OVENS = Series(list(range(12, 0, -1))), [Machine(1, name="H"), Machine(1, name="T")]


def loads(instance, **settings):
    (point,) = solve(instance, "asap", **settings).points
    verdict = check(instance, schedule := point.schedule())
    assert (verdict.violations, verdict.cost) == ((), about(point.cost))
    return [(at.start, *sorted(at.jobs)) for at in schedule.batches]


def test_it_fills_its_loads_by_due_date():
    jobs = [Job("a", 2), Job("b", 2, due=9), Job("c", 2, due=5), Job("d", 2, release=6)]
    assert loads(Instance(jobs, [Machine(2)], FALLING)) == [(0, "b", "c"), (2, "a"), (6, "d")]


def test_it_keeps_the_limit_but_heeds_no_peak():
    shop = Instance([Job("a", 2), Job("b", 2)], OVENS, FALLING)
    charged = Site(demand_charges=[DemandCharge(1000, peak_so_far=0)])
    assert [at[0] for at in loads(replace(shop, site=charged))] == [0, 0]
    assert [at[0] for at in loads(replace(shop, site=replace(charged, max_power=1)))] == [0, 2]


def test_a_route_begins_no_sooner_than_its_longest_wait_allows():
    steps = [Step(1, machines=["H"]), Step(1, machines=["T"], max_wait=1)]
    shop = Instance([Job("a", steps=steps)], [OVENS[0], replace(OVENS[1], down=[(0, 6)])], FALLING)
    assert loads(shop) == [(4, "a"), (6, "a")]


def test_a_replan_heeds_only_the_past():
    shop = Instance([Job("a", 2), Job("b", 2)], [Machine(1)], FALLING)
    old = [Placement("a", 1), Placement("b", 10)]
    assert loads(shop, keep=old, now=2, deadline=12) == [(1, "a"), (3, "b")]


@pytest.mark.parametrize("kind", [ShopClass, RouteShopClass])
def test_it_keeps_every_rule_of_a_drawn_shop_whatever_the_prices(kind):
    shop = kind(20, warm_ups=True, setups=True, site=True).draw(1).instance
    turned = replace(shop, tariff=Series(shop.tariff.prices[::-1], shop.tariff.step))
    assert loads(shop, effort=0.2) == loads(turned, effort=0.2)


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_a_plan_where_brute_force_does_and_its_bound_is_true(seed):
    instance = route_instance(seed, max_steps=4, site=seed % 2 == 1)
    if (least := least_costs_on_site(instance))[-1] == math.inf:
        with pytest.raises(NoScheduleError):
            solve(instance, "asap", effort=0.05)
        return
    (point,) = solve(instance, "asap", effort=0.05).points
    best = least[round(point.makespan / instance.slot)]
    assert_bounds([point.cost_bound, best], [best, point.cost])
