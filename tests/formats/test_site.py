"""The key `site`, as far as it is stated inline."""

import warnings
from dataclasses import replace

import pytest

from touaco import Hours, Notice
from touaco._model.site import DemandCharge, Load, Site
from touaco.formats import dump_instance

from support.reading import CLOCK, SHOP, read_yaml, refusal

PLANT = f"{SHOP}jobs: [{{duration: 1}}]\n"
EVERYTHING = """
  max_power: 0.25 MW
  interval: 30min
  base_load: {values: [20, -5 kW, 1500 W], step: 20min, repeat: true}
  generation: 3
  export_price: 5 ct/kWh
  demand_charges:
    - {price: 8.5 EUR/kW, peak_so_far: 0}
    - {name: "no: 1", price: 14, months: jun-sep, days: mon-fri, from: "16:00", to: "21:00"}
    - {price: 2, peak_so_far: 180, hours: [{to: 6}, {days: sun}]}
"""


def read_site(folder, site, head=CLOCK):
    return read_yaml(folder, f"{PLANT}{head}site: {site}")


def test_every_key_is_read_without_a_notice(tmp_path):
    with warnings.catch_warnings(action="error", category=Notice):
        site = read_site(tmp_path, EVERYTHING).site
    summer = Hours(16, 21, frozenset(range(5)), frozenset(range(6, 10)))
    assert site == Site(
        max_power=250,
        interval=0.5,
        base_load=Load([20, -5, 1.5], 1 / 3, repeat=True),
        generation=3,
        export_price=0.05,
        demand_charges=[
            DemandCharge(8.5, peak_so_far=0),
            DemandCharge(14, [summer], name="no: 1"),
            DemandCharge(2, [Hours(0, 6), Hours(days=frozenset({6}))], peak_so_far=180),
        ],
    )


def test_a_dump_reads_back_equal(tmp_path):
    full = read_site(tmp_path, EVERYTHING)
    all_day = Site(generation=Load([1], 15), demand_charges=[DemandCharge(0, [Hours()])])
    for instance in (full, *(replace(full, site=site) for site in (Site(), all_day, None))):
        assert read_yaml(tmp_path, dump_instance(instance)) == instance


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ("{max_powr: 1}", "unknown key 'max_powr'"),
        ("{max_power: 0}", "max_power must be"),
        ("{max_power: 250 kWh}", "is an energy"),
        ("{max_power: 250 kVA}", "'250 kVA' is not a number"),
        ("{interval: 7min}", "a day must hold a whole number"),
        ("{base_load: {step: 1}}", "either 'values' or 'file'"),
        ("{base_load: {values: []}}", "values is empty"),
        ("{base_load: {values: [1], unit: kWh}}", "'unit' belongs with 'file'"),
        ("{base_load: {values: [1, 2]}}\nhorizon: 3", "before the horizon; `repeat: true`"),
        ("{base_load: nowhere.csv}", "nowhere.csv"),
        ("{demand_charges: [{peak_so_far: 1}]}", "'price' is missing"),
        ("{demand_charges: [{price: 90 EUR/kW/year}]}", "price: '90 EUR/kW/year'"),
        ("{demand_charges: [{price: 1, peak_so_far: -1}]}", "peak_so_far must"),
        ("{demand_charges: [{price: 1, hours: []}]}", "hours is empty"),
        ("{demand_charges: [{price: 1, days: mon, hours: [{to: 6}]}]}", "in its entries"),
    ],
)
def test_bad_input_names_its_line(tmp_path, site, message):
    error = refusal(read_site, tmp_path, site)
    assert "shop.yaml, line 6: " in error
    assert message in error


@pytest.mark.parametrize("site", ["{demand_charges: [{price: 1, to: 6}]}", "{base_load: a.csv}"])
def test_hours_and_files_need_a_start(tmp_path, site):
    assert "start" in refusal(read_site, tmp_path, site, head="").partition("line 4: ")[2]


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ("{generation: {values: [0.1, -30]}}", "negative on the whole"),
        ("{base_load: {values: [1], step: 15}}", "for minutes, write 15min"),
    ],
)
def test_what_is_hardly_meant_gets_one_notice(tmp_path, site, message):
    with pytest.warns(Notice, match=f"line 6: .*{message}") as caught:
        read_site(tmp_path, site)
    assert len(caught) == 1
