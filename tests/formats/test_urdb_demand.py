"""The demand charges of a URDB record."""

import json
import warnings

import pytest

from touaco import Hours, Notice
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


@pytest.mark.parametrize(("peak", "tier", "price"), [(49, 1, []), (50, 2, [9]), (900, 3, [7])])
def test_the_peak_so_far_chooses_the_tier(tmp_path, peak, tier, price):
    with pytest.warns(Notice, match=f"other tiers of demand period 1 .* by tier {tier}"):
        assert prices(read_rate(tmp_path, f"demand: true, peak_so_far: {peak}", TIERS))[2:] == price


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
    with pytest.warns(Notice, match="line 5: without `peak_so_far`.* beside `demand`") as caught:
        read_rate(tmp_path, "demand: true")
    assert len(caught) == 1
    with warnings.catch_warnings(action="error", category=Notice):
        assert read_rate(tmp_path, "demand: false").site is None


@pytest.mark.parametrize(
    ("keys", "changes", "message"),
    [
        ("demand: 4", {}, "line 5: demand must be true, false or a share"),
        ("peak_so_far: 4", {}, "line 5: peak_so_far needs `demand: true`"),
        ("demand: true, peak_so_far: -4", {}, "line 5: peak_so_far must"),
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
