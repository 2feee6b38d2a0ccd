from itertools import product

import pytest

from touaco import check
from touaco._solvers.prepare import prepare
from touaco._study.shop import ShopClass
from touaco._study.shop_routes import RouteShopClass

KINDS = [
    dict(zip(("warm_ups", "setups", "site"), flags, strict=True))
    for flags in product((False, True), repeat=3)
]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: "+".join(filter(kind.get, kind)))
@pytest.mark.parametrize(
    "size",
    [{"jobs": 1}, {"jobs": 20}, {"jobs": 90, "ovens": 1, "days": 1}, {"quarter_hours": True}],
    ids=["one job", "small", "overfull", "quarter-hours"],
)
def test_the_hidden_plan_is_valid_and_has_prices(kind, size):
    for seed in range(2):
        instance, plan = ShopClass(**size, **kind).draw(seed)
        assert check(instance, plan).violations == ()
        assert plan.makespan <= prepare(instance).horizon


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: "+".join(filter(kind.get, kind)))
@pytest.mark.parametrize(
    "size",
    [
        {"jobs": 1},
        {"jobs": 60, "ovens": 3, "limits": True},
        {"quarter_hours": True, "limits": True},
    ],
    ids=["one job", "overfull", "quarter-hours"],
)
def test_the_hidden_plan_keeps_every_route(kind, size):
    instance, plan = RouteShopClass(**size, **kind).draw(sum(kind.values()))
    assert instance.has_routes
    assert check(instance, plan).violations == ()
    assert plan.makespan <= prepare(instance).horizon


@pytest.mark.parametrize("jobs", [20, 240, 1000])
def test_by_default_a_shop_fills_a_week_and_its_jobs_arrive_over_days(jobs):
    instance, plan = ShopClass(jobs).draw(0)
    assert len(instance.jobs) == jobs
    assert 72 < plan.makespan <= len(instance.tariff.prices) == 168
    assert max(job.release for job in instance.jobs) > 24


def test_each_flag_brings_its_rules():
    def rules(**flags):
        return prepare(ShopClass(60, **flags).draw(0).instance).rules

    plain = rules()
    assert plain >= {"release", "due", "family", "max_duration", "machines", "staffed", "down"}
    assert rules(warm_ups=True) - plain >= {"warm_up", "idle_power", "standby", "family_power"}
    assert rules(setups=True) - plain >= {"setups", "late_fee", "late_per_hour", "min_load"}
    assert rules(site=True) - plain == {"site"}
    assert "warm_up" not in rules(setups=True, site=True)
    assert "setups" not in rules(warm_ups=True, site=True)
