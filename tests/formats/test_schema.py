"""The JSON Schema stays in step with the reader and with the examples."""

import json
from importlib.resources import files
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from touaco.formats import dump_instance, read_instance
from touaco.formats._instances.schema import schema_text

SCHEMA = json.loads(files("touaco.formats").joinpath("instance.schema.json").read_text())
EXAMPLES = Path(__file__).parents[2] / "instances"


def test_it_is_what_make_schema_writes():
    Draft202012Validator.check_schema(SCHEMA)
    assert json.loads(schema_text()) == SCHEMA, "run `make schema`"


@pytest.mark.parametrize(
    "name",
    [
        "burn-in.yaml",
        "shop.yaml",
        "hardening.yaml",
        "gear-works/week.yaml",
        "heat-treatment/week.yaml",
        "solar-roof/week.yaml",
    ],
)
def test_it_accepts_the_examples_as_written_and_as_dumped(name):
    for text in (
        (EXAMPLES / name).read_text("utf-8"),
        dump_instance(read_instance(EXAMPLES / name)),
    ):
        as_json = json.dumps(yaml.safe_load(text), default=str)
        Draft202012Validator(SCHEMA).validate(json.loads(as_json))


def test_it_accepts_a_table_that_is_read_as_told():
    table = {"file": "a.csv", "columns": {"duration": ["A", 2], "count": None}, "where": {"B": 1}}
    Draft202012Validator(SCHEMA).validate({"jobs": table, "capacity": "1.5 t"})


def test_it_refuses_a_misspelt_key():
    assert not Draft202012Validator(SCHEMA).is_valid({"jobs": [{"duration": 1, "sise": 2}]})


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("power: [{power: 0}]", "power: [{duration: 1}]"),
        ("family_power: {a: 1}", "family_power: {a: -1}"),
        ("warm_up: {duration: 1, power: 2}", "warm_up: {duration: 1}"),
        ("idle_power: 1, warm_up: {duration: 1, power: 2}", "idle_power: 1"),
        ("setups: [{to: a, cost: 1}]", "setups: [{into: a, cost: 1}]"),
        ("down: [{days: sat}]", "down: [{from: 3}]"),
        ("down: [{days: sat, stays_hot: true}]", "down: [{from: 3, to: 4, stays_hot: 2}]"),
    ],
)
def test_it_judges_an_oven_in_a_list_and_at_the_top(good, bad):
    for keys in (good, bad):
        oven = yaml.safe_load(f"{{capacity: 1, {keys}}}")
        for instance in (oven, {"machines": [oven]}):
            is_valid = Draft202012Validator(SCHEMA).is_valid({"jobs": "a.csv", **instance})
            assert is_valid == (keys == good)


def test_the_example_workbook_holds_the_lots_of_the_table():
    folder = EXAMPLES / "heat-treatment"
    flags = {"capacity": 20, "start": "2024-03-25 06:00+01:00", "tariff": folder / "prices.csv"}
    lots = read_instance(folder / "lots.xlsx", **flags).jobs
    assert lots == read_instance(folder / "week.yaml").jobs
