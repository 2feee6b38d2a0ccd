"""The site's limit, demand charges and solar power, against figures worked out by hand."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from touaco import (
    BillItem,
    DemandCharge,
    Hours,
    InputError,
    Instance,
    Job,
    Load,
    Machine,
    Notice,
    Periods,
    Phase,
    Placement,
    Series,
    Site,
    check,
)
from touaco._verify.ledger import ledger_of
from touaco._verify.verdict import judge

BERLIN = ZoneInfo("Europe/Berlin")
FURNACE = Machine(
    1, [Phase(1, 60), Phase(None, 30)], idle_power=12, warm_up=Phase(2, 50), cool_down=Phase(1, 2)
)
PLAN = [
    Placement("a", 2, rest="off", warm_up_start=0),
    Placement("b", 14, rest="off", rest_start=5, warm_up_start=12),
]


def furnace(**site):
    prices = Series([0.1, 0.3, 0.1, 0.1], 6)
    return Instance([Job("a", 3), Job("b", 2)], [FURNACE], prices, site=Site(**site))


def oven(duration=1, *, start=None, horizon=None, price=0, **site):
    """One job at 100 kW."""
    jobs, tariff = [Job("a", duration)], Periods([(1, price)])
    return Instance(
        jobs, [Machine(1, 100)], tariff, start=start, horizon=horizon, site=Site(**site)
    )


def run(instance, start):
    return check(instance, [Placement("a", start)])


def demands(verdict):
    items = (item for item in verdict.bill if item.peak is not None)
    return {item.name: (item.cost, item.peak, item.peak_start, item.paid_peak) for item in items}


def test_a_demand_charge_costs_what_the_peak_passes_the_peak_so_far():
    verdict = check(furnace(base_load=20, demand_charges=[DemandCharge(5, peak_so_far=70)]), PLAN)
    assert (verdict.cost, verdict.violations) == (91.4, ())
    assert verdict.bill[-1] == BillItem("demand charge", 0, 50, 80, 2, 70)
    assert sum(item.cost for item in verdict.bill) == pytest.approx(91.4)


def test_a_peak_below_the_peak_so_far_is_free():
    verdict = check(furnace(base_load=20, demand_charges=[DemandCharge(5, peak_so_far=90)]), PLAN)
    assert (verdict.cost, demands(verdict)) == (41.4, {"demand charge": (0, 80, 2, 90)})


def test_every_stretch_over_the_limit_is_named():
    assert check(furnace(base_load=20, max_power=80), PLAN).violations == ()
    assert check(furnace(base_load=20, max_power=79, interval=0.5), PLAN).violations == tuple(
        f"the site draws up to 80 kW from hour {begin} to hour {begin + 1}, "
        "more than the max_power 79; the ovens draw 60 kW of it"
        for begin in (2, 14)
    )


def test_a_stretch_over_the_limit_is_named_by_its_highest_interval():
    (fault,) = run(oven(max_power=100, base_load=Load([5, 9, 7, 0], 0.25)), 0).violations
    assert fault.startswith("the site draws up to 109 kW from hour 0 to hour 0.75, ")


def test_the_notice_of_open_pauses_says_that_they_ignore_the_site():
    with pytest.warns(Notice, match="whatever that does to the site's limit and peaks"):
        check(furnace(max_power=80), [Placement("a", 2), Placement("b", 14)])


@pytest.mark.parametrize(("excess", "count"), [(0.9e-9, 0), (1.1e-9, 1)])
def test_the_limit_has_a_tolerance(excess, count):
    assert len(run(oven(max_power=100, base_load=100 * excess), 0).violations) == count


def test_the_base_load_alone_may_pass_the_limit():
    site = {"max_power": 150, "base_load": Load([0, 200, 0]), "interval": 1}
    assert [len(run(oven(**site), start).violations) for start in (0, 0.25, 2)] == [0, 1, 0]


def test_the_meter_takes_the_mean_of_an_interval():
    instance = oven(interval=2, demand_charges=[DemandCharge(1)])
    assert [run(instance, start).cost for start in (0, 1.25, 1.5)] == [50, 37.5, 25]


def test_a_batch_draws_until_its_true_end():
    instance = oven(0.1, demand_charges=[DemandCharge(1)])
    assert run(instance, 0).cost == 40
    assert check(instance, [Placement("a", 0, end=0.25)]).cost == 40


def test_surplus_is_netted_moment_by_moment():
    sun = Load([150, 60, 0], 0.5, repeat=True)
    site = {"base_load": 20, "generation": sun, "export_price": 0.05, "interval": 2}
    verdict = run(oven(1.5, price=0.3, **site), 0)
    assert verdict.bill[-1] == BillItem("solar power", -70, -17.5)
    assert verdict.cost == 70 * 0.05 + 80 * 0.3


def test_a_peak_is_never_below_zero():
    assert run(oven(base_load=-30, demand_charges=[DemandCharge(1)]), 0).cost == 70
    verdict = run(oven(base_load=-130, demand_charges=[DemandCharge(1)]), 0)
    assert demands(verdict) == {"demand charge": (0, 0, 0, 0)}


@pytest.mark.parametrize(("horizon", "cost"), [(None, 20), (3, 100)])
def test_the_sites_own_peak_counts_up_to_the_horizon(horizon, cost):
    load = Load([10, 10, 10, 90], repeat=True)
    assert (
        run(oven(horizon=horizon, base_load=load, demand_charges=[DemandCharge(1)]), 0).cost == cost
    )


def test_each_month_has_its_own_peak():
    charges = [
        DemandCharge(2, peak_so_far=70, later_peak=0),
        DemandCharge(3, Hours(0, 6), peak_so_far=0, name="nights"),
        DemandCharge(5, Hours(months=frozenset({7}))),
    ]
    start = datetime(2024, 4, 30, 22, tzinfo=BERLIN)
    instance = oven(start=start, base_load=10, demand_charges=charges)
    assert demands(run(instance, 0)) == {"demand charge 1, 2024-04": (80, 110, 0, 70)}
    assert demands(run(instance, 1.5)) == {
        "demand charge 1, 2024-04": (80, 110, 1.5, 70),
        "demand charge 1, 2024-05": (200, 110, 2, 10),
        "nights, 2024-05": (300, 110, 2, 10),
    }


def test_a_later_month_has_the_same_peak_so_far():
    start = datetime(2024, 4, 30, 22, tzinfo=BERLIN)
    instance = oven(start=start, base_load=10, demand_charges=[DemandCharge(2, peak_so_far=70)])
    assert demands(run(instance, 3))["demand charge, 2024-05"] == (80, 110, 3, 70)


@pytest.mark.parametrize(
    ("horizon", "later", "shares"),
    [(50, None, [2 / 720, 48 / 744]), (50, 0, [2 / 720, None]), (None, None, [2 / 720, 166 / 744])],
)
def test_a_month_whose_peak_is_not_known_counts_by_its_share(horizon, later, shares):
    start, charges = datetime(2024, 4, 30, 22, tzinfo=BERLIN), [DemandCharge(2, later_peak=later)]
    verdict = run(oven(start=start, horizon=horizon, demand_charges=charges), 1.5)
    assert [item.share for item in verdict.bill[-2:]] == pytest.approx(shares)
    assert verdict.cost == pytest.approx(200 * sum(each or 1 for each in shares))


def test_a_month_beyond_the_usual_week_is_not_free():
    instance = oven(start=datetime(2024, 4, 2, tzinfo=BERLIN), demand_charges=[DemandCharge(2)])
    assert run(instance, 1000).cost == pytest.approx(200 * 7 / 31)


def test_an_interval_belongs_to_the_hours_in_which_it_begins():
    charges, start = (
        [DemandCharge(1, Hours(0.5, 1.5), peak_so_far=0)],
        datetime(2024, 5, 6, tzinfo=BERLIN),
    )
    instance = oven(0.5, start=start, interval=1, demand_charges=charges)
    assert [run(instance, at).cost for at in (0.5, 1.5)] == [0, 50]


def test_a_cut_interval_keeps_its_length_for_the_ovens_but_not_for_the_base_load():
    site = {"interval": 1, "base_load": 10, "demand_charges": [DemandCharge(1, peak_so_far=0)]}
    instance = oven(0.25, start=datetime(2024, 5, 6, 8, 45, tzinfo=BERLIN), horizon=1.5, **site)
    for at in (0, 1.25):
        assert demands(run(instance, at)) == {"demand charge, 2024-05": (25, 35, at, 10)}


@pytest.mark.parametrize(
    ("start", "at", "length"),
    [
        (datetime(2024, 3, 31, tzinfo=BERLIN), 0, 2),
        (datetime(2024, 3, 31, tzinfo=BERLIN), 2, 1),
        (datetime(2024, 3, 31, tzinfo=BERLIN), 3, 4),
        (datetime(2024, 3, 31, 3, 30, tzinfo=BERLIN), 0, 1),
        (datetime(2024, 10, 27, tzinfo=BERLIN), 0, 3),
        (datetime(2024, 10, 27, tzinfo=BERLIN), 3, 2),
    ],
)
def test_a_clock_change_ends_an_interval(start, at, length):
    verdict = run(
        oven(0.5, start=start, interval=4, demand_charges=[DemandCharge(1, peak_so_far=0)]), at
    )
    assert (verdict.cost, verdict.bill[-1].peak_start) == (pytest.approx(50 / length), at)


def test_a_plan_may_not_outlast_a_load():
    instance = oven(generation=Load([5, 5]))
    assert run(instance, 1).violations == ()
    assert run(instance, 5).violations == (
        "the batch of 'a' on 'm1' from hour 5 ends at hour 6, but the generation ends at hour 2",
    )
    assert check(furnace(base_load=Load([20] * 16)), PLAN).violations == (
        "the last cool-down of 'm1' ends at hour 17, but the base_load ends at hour 16",
    )


def test_a_plan_without_a_batch_costs_nothing():
    verdict = check(oven(base_load=5, max_power=1, demand_charges=[DemandCharge(1)]), [])
    assert (verdict.cost, verdict.violations) == (0, ("job 'a' is missing from the plan",))


def test_too_many_intervals_are_refused():
    with pytest.raises(InputError, match="of the meter's intervals"):
        run(oven(interval=1 / 3600, horizon=10_000), 0)


def test_the_claims_of_each_plan_include_the_site():
    site = {"base_load": Load([0, -40, 30]), "max_power": 120, "interval": 1}
    instance = replace(oven(price=0.5, demand_charges=[DemandCharge(2)], **site), slot=1)
    starts = np.array([[0], [1], [2], [0]]) * 3600
    faults, ends, costs, sizes, _ = zip(
        *judge(ledger_of(instance, 0 * starts, starts, None)), strict=True
    )
    assert [[fault[:21] for fault in own] for own in faults] == [
        [],
        [],
        ["the site draws 130 kW"],
        [],
    ]
    assert (ends, costs, sizes) == ((1, 2, 3, 1), (190, 90, 250, 190), (190, 130, 250, 190))
