"""The demand charges of a URDB record."""

import json
import warnings

import pytest

from touaco import Hours, Notice, Placement, check
from touaco.formats import dump_instance

from support.reading import CLOCK, read_yaml, refusal, write

EVENING = [0] * 16 + [1] * 5 + [0] * 3
RECORD = {
    "energyratestructure": [[{"rate": 0.25}]],
    "flatdemandstructure": [[{"rate": 4}], [{"rate": 6, "adj": 2}]],
    "flatdemandmonths": [0] * 5 + [1] * 4 + [0] * 3,
    "demandratestructure": [[{"rate": 0}], [{"rate": 12}]],
    "demandweekdayschedule": [EVENING] * 12,
    "demandweekendschedule": [[0] * 24] * 11 + [EVENING],
    "demandratchetpercentage": [0] * 12,
}
TIERS = {
    "demandratestructure": [[{}], [{"max": 50, "rate": 0}, {"max": 200, "rate": 9}, {"rate": 7}]]
}
ASKED = "demand: true, peak_so_far: 100"


def read_rate(folder, keys=ASKED, changes=(), site="", record=RECORD):
    write(folder, "rate.json", json.dumps(record | dict(changes)))
    plant = f"{CLOCK}capacity: 1\njobs: [{{duration: 1}}]\n"
    return read_yaml(folder, f"{plant}tariff: {{file: rate.json, {keys}}}\n{site}")


def prices(instance):
    return [charge.price for charge in instance.site.demand_charges]


def test_each_period_is_one_charge(tmp_path):
    with warnings.catch_warnings(action="error", category=Notice):
        instance = read_rate(tmp_path)
    charges = instance.site.demand_charges
    assert [(each.name, each.price, each.peak_so_far) for each in charges] == [
        ("flat demand (jan-may, oct-dec)", 4, 100),
        ("flat demand (jun-sep)", 8, 100),
        ("demand period 1 (16:00-21:00)", 12, 100),
    ]
    assert charges[1].hours == (Hours(months=frozenset(range(6, 10))),)
    weekend = Hours(16, 21, frozenset({5, 6}), frozenset({12}))
    assert charges[2].hours == (Hours(16, 21, frozenset(range(5))), weekend)
    assert read_yaml(tmp_path, dump_instance(instance)) == instance


def test_the_bulk_download_has_its_own_names(tmp_path):
    record = {
        "energyRateStrux": [{"energyRateTiers": [{"rate": 1}]}],
        "flatDemandStrux": [{"flatDemandTiers": [{"rate": "7.457"}]}],
        "flatDemandUnits": " HP ",
        "demandRateStrux": [{"demandRateTiers": [{"rate": 3}]}],
        "demandWindow": 30,
    }
    instance = read_rate(tmp_path, record=record)
    assert (prices(instance), instance.site.interval) == (pytest.approx([10, 3]), 0.5)


def test_a_share_joins_the_sites_own_charges(tmp_path):
    site = "site: {max_power: 9, interval: 1h, demand_charges: [{price: 5, peak_so_far: 1}]}"
    keys = "demand: 0.25, peak_so_far: {flat: 30, 1: 20}"
    with pytest.warns(Notice, match="line 6: .* overrides the tariff's demand window, 30min"):
        instance = read_rate(tmp_path, keys, {"demandwindow": 30}, site)
    assert prices(instance) == [5, 1, 2, 3]
    assert [each.peak_so_far for each in instance.site.demand_charges] == [1, 30, 30, 20]
    assert (instance.site.max_power, instance.site.interval) == (9, 1)


@pytest.mark.parametrize(
    ("peak", "base", "price"),
    [(49, 0, []), (50, 0, [9]), (900, 0, [7]), (0, 100, [9]), (100, 500, [7]), (None, 500, [7])],
)
def test_the_sites_peak_chooses_the_tier(tmp_path, peak, base, price):
    keys = f"demand: true, peak_so_far: {json.dumps(peak)}"
    with warnings.catch_warnings(action="error", category=Notice):
        assert prices(read_rate(tmp_path, keys, TIERS, f"site: {{base_load: {base}}}"))[2:] == price


def test_only_the_load_in_a_charges_hours_chooses_its_tier(tmp_path):
    site = "site: {base_load: {values: [500, 100, 100], step: 8h, repeat: true}}"
    assert prices(read_rate(tmp_path, "demand: true", TIERS, site))[2:] == [9]


@pytest.mark.parametrize(("base", "bill"), [(0, 0), (49.5, 6), (500, 12)])
def test_a_free_first_tier_ends_at_its_edge(tmp_path, base, bill):
    tiers = [{"rate": 0, "max": 50}, {"rate": 12}]
    record = {"energyratestructure": [[{"rate": 0}]], "flatdemandstructure": [tiers]}
    site = f"site: {{base_load: {base}}}"
    instance = read_rate(tmp_path, "demand: true, peak_so_far: 0", site=site, record=record)
    assert check(instance, [Placement("1", 0)]).cost == pytest.approx(bill)


def test_a_dearer_tier_is_paid_only_above_its_edge(tmp_path):
    tiers = [{"rate": 0, "max": 50}, {"rate": 12}]
    record = {"energyratestructure": [[{"rate": 0}]], "flatdemandstructure": [tiers]}
    write(tmp_path, "rate.json", json.dumps(record))
    plant = "machines: [{name: a, capacity: 1, power: 40}, {name: b, capacity: 1, power: 40}]"
    tariff = "tariff: {file: rate.json, demand: true, peak_so_far: 0}"
    jobs = "jobs: [{duration: 1}, {duration: 1}]"
    instance = read_yaml(tmp_path, f"{CLOCK}{plant}\n{tariff}\n{jobs}")
    plans = ([Placement("1", 0, machine="a"), Placement("2", at, machine="b")] for at in (0, 1))
    assert [check(instance, plan).cost for plan in plans] == pytest.approx([360, 0])


def test_the_tier_of_a_later_month_is_that_of_its_own_peak(tmp_path):
    instance = read_rate(tmp_path, f"{ASKED}, later_peak: 0", TIERS)
    above = instance.site.demand_charges[-1]
    assert (above.price, above.peak_so_far, above.later_peak) == (9, 100, 50)


def test_across_the_edge_of_a_cheaper_tier_the_price_is_the_mean(tmp_path):
    with pytest.warns(Notice, match="from 199.5 to 200.5 kW, across its tiers"):
        assert prices(read_rate(tmp_path, "demand: true, peak_so_far: 199.5", TIERS))[2:] == [8]


def test_later_months_may_have_a_peak_of_their_own(tmp_path):
    site = "site: {demand_charges: [{price: 5, peak_so_far: 9, later_peak: 0.2 MW}]}"
    instance = read_rate(tmp_path, f"{ASKED}, later_peak: {{flat: 0}}", site=site)
    assert [each.later_peak for each in instance.site.demand_charges] == [200, 0, 0, None]
    assert read_yaml(tmp_path, dump_instance(instance)) == instance


def test_a_stated_share_is_not_shared_again(tmp_path):
    charges = read_rate(tmp_path, "demand: 0.25").site.demand_charges
    assert {each.peak_so_far for each in charges} == {0}


@pytest.mark.parametrize(
    "changes",
    [
        {"coincidentratestructure": [[{"rate": 0, "max": 10}]]},
        {"fueladjustmentsmonthly": [0] * 12},
        {"flatdemandmonths": None, "flatdemandstructure": [[{"rate": 4}]]},
    ],
)
def test_zeros_and_nulls_are_as_if_absent(tmp_path, changes):
    with warnings.catch_warnings(action="error", category=Notice):
        assert prices(read_rate(tmp_path, changes=changes))[0] == 4


@pytest.mark.parametrize(
    ("changes", "message", "count"),
    [
        ({"demandratchetpercentage": [0.8] * 12}, "ratchet", 3),
        ({"lookbackPercent": 0.5}, "ratchet", 3),
        ({"coincidentratestructure": [[{"rate": 1}]]}, "coincident demand", 3),
        ({"demandReactPwrCharge": 0.5}, "reactive power", 3),
        ({"demandrateunit": "kVA"}, "power factor", 3),
        ({"flatdemandunit": "kW daily"}, "per 'kW daily'", 1),
        ({"demandratestructure": [[{}], [{"rate": -1}]]}, "a credit", 2),
    ],
)
def test_what_is_left_out_is_named(tmp_path, changes, message, count):
    with pytest.warns(Notice, match=f"leave out .*{message}"):
        assert len(prices(read_rate(tmp_path, changes=changes))) == count


def test_the_notices_name_the_settings(tmp_path):
    with pytest.warns(Notice, match="`demand: true`"):
        assert read_rate(tmp_path, "").site is None
    with warnings.catch_warnings(action="error", category=Notice):
        assert read_rate(tmp_path, "demand: false").site is None


@pytest.mark.parametrize(
    ("keys", "changes", "message"),
    [
        ("demand: 4", {}, "line 5: demand must be true, false or a share"),
        ("peak_so_far: 4", {}, "line 5: peak_so_far needs `demand: true`"),
        ("demand: true, peak_so_far: -4", {}, "line 5: peak_so_far: a peak must"),
        ("demand: true, peak_so_far: {7: 1}", {}, "line 5: unknown key '7'"),
        (ASKED, {"flatdemandmonths": [2] * 12}, "rate.json: `flatdemandmonths` must name 12"),
        (ASKED, {"demandweekdayschedule": []}, "rate.json: `demandweekdayschedule` must have"),
        (ASKED, {"flatdemandstructure": [4, 6]}, "`flatdemandstructure` has no rate"),
        (ASKED, {"demandwindow": 7}, "rate.json: `demandwindow` is 7 minutes"),
    ],
)
def test_bad_input(tmp_path, keys, changes, message):
    assert message in refusal(read_rate, tmp_path, keys, changes)


def test_a_period_that_no_schedule_names_may_be_broken(tmp_path):
    changes = {"demandratestructure": [*RECORD["demandratestructure"], "n/a"]}
    assert prices(read_rate(tmp_path, changes=changes)) == [4, 8, 12]


def test_a_price_file_has_no_demand_charges(tmp_path):
    write(tmp_path, "a.csv", "time,EUR/kWh\n2024-03-25 06:00,1\n")
    text = f"{CLOCK}capacity: 1\njobs: [{{duration: 1}}]\ntariff: {{file: a.csv, demand: true}}"
    assert "line 5: 'demand' is for a URDB record" in refusal(read_yaml, tmp_path, text)
