"""Sizes and capacities with units, and ovens that may be stated wrong."""

import warnings
from decimal import Decimal

import pytest

from touaco import Notice

from support.job_tables import read_table
from support.reading import read_yaml, refusal

TARIFF = "tariff: {prices: [1]}\n"


@pytest.mark.parametrize(
    ("table", "capacity", "sizes", "room"),
    [
        ("Hours,Weight,Unit|2,900,kg|3,0.8,t", "1000 kg", [900, 800], 1000),
        ("Hours,Weight|2,350 kg|3,0.9 t", "1t", [0.35, 0.9], 1),
        ("Hours;Menge;ME|2;900;KG|3;0,8;TO", "1.000,5 kg", [900, 800], 1000.5),
        ("Hours,Weight|h,g|2,1100|3,2200", "3.3 kg", [1.1, 2.2], 3.3),
        ("Hours,중량(톤)|2,0.4", "1000 kg", [400], 1000),
        ("Hours,Weight (lbs)|2,1000", "0.5 t", [0.45359237], 0.5),
        ("Hours,Weight|2,100 kg|2,8 oz", "1000 lb", [100, 0.226796185], 453.59237),
        ("Hours,Weight (oz)|2,8", "10 lb", [0.5], 10),
        ("Hours,Weight (t)|2,0.9|3,1.5", 2, [0.9, 1.5], 2),
        ("Hours,Size|2,40%|3,12.5 %", "100%", [40, 12.5], 100),
        ("Hours,Size|2,%40", 100, [40], 100),
        ("Hours,Size|2,40%", 1, [0.4], 1),
        ("Hours,Size|2,40%|2,500 kg", "2 t", [0.8, 0.5], 2),
        ("Hours,Size,Weight (kg)|2,4,900", "1 t", [0.9], 1),
        ("Hours,Size|2,0.1234567890123456789 t", "200 kg", [Decimal("123.4567890123456789")], 200),
    ],
)
def test_units_convert_exactly(tmp_path, table, capacity, sizes, room):
    found = read_table(tmp_path, table, capacity=capacity)
    assert (found.size, found.instance.machines[0].capacity) == (sizes, room)
    assert not found.says("no unit")


@pytest.mark.parametrize(
    ("table", "capacity", "message"),
    [
        (
            "Hours,Weight|2,350 kg|3,0.9 t",
            1000,
            'names no unit; give it one, as in --capacity "1000 kg"',
        ),
        ("Hours,Weight (kg)|2,900", 2, "both in kg"),
        ("Hours,Weight (kg)|2,900", "0.5 t", "size 0.9, larger than the capacity 0.5, both in t"),
        ("Hours,Size|2,9 kg", "100%", "says nothing about a weight"),
        ("Hours,Size|2,900 lb", "2 tons", "a ton may be 2000 lb"),
        ("Hours,Size|2,9 kg|2,3 pcs", 10, "line 3: the sizes are in 'kg', 'pcs'"),
        ("Hours|2", "5 stone", "'5 stone' is not a number, either bare or with g, kg"),
        ("Hours|2", "20,12,8", "for several ovens, write an instance file"),
    ],
)
def test_units_that_do_not_meet(tmp_path, table, capacity, message):
    assert read_table(tmp_path, table, capacity=capacity).refuses(message)


@pytest.mark.parametrize(
    ("table", "capacity", "size", "message"),
    [
        ("Hours,Weight|2,0.8", "1000 kg", 0.8, "sizes without a unit count as kg"),
        ("Hours|2", "1000 kg", 1, "every job has size 1, which is 1 kg"),
        ("Hours,Weight (t)|2,0.9", 1000, 0.9, "the capacity names no unit, so it is 1000 t"),
        ("Hours,Size|2,40%", 1000, 40, "so it is 1000 %"),
        ("Hours,Load (%)|2,0.4", 100, 0.4, "if 1 is full, give --capacity 1"),
        ("Hours,Size|2,4 pallets|2,1 pallet", 10, 4, "'pallets' is no unit of mass"),
        ("Hours|2", "20,12", 1, "is one oven of 20.12; for several ovens"),
        ("Hours|2", "100 120", 1, "is one oven of 100120"),
    ],
)
def test_what_is_assumed_is_announced(tmp_path, table, capacity, size, message):
    found = read_table(tmp_path, table, capacity=capacity)
    assert found.size[0] == size
    assert found.says(message)


@pytest.mark.parametrize("capacity", ["20.12", "1 000", "1,250.5", "1.250,5 kg"])
def test_a_capacity_that_is_plainly_one_number(tmp_path, capacity):
    assert not read_table(tmp_path, "Hours|2", capacity=capacity).says("several ovens")


def test_units_in_an_instance_file(tmp_path):
    jobs = f"{TARIFF}jobs: [{{duration: 1, size: 350 kg}}, {{duration: 1, size: 0.9t}}]\n"
    instance = read_yaml(tmp_path, jobs + "machines: [{capacity: 800 kg}, {capacity: 2 t}]")
    assert [job.size for job in instance.jobs] == [350, 900]
    assert [machine.capacity for machine in instance.machines] == [800, 2000]
    mixed = jobs + "machines: [{capacity: 800}, {capacity: 2 t}]"
    assert "some have none" in refusal(read_yaml, tmp_path, mixed)
    shares = mixed.replace("800", "1 t").replace("350 kg", "35 %")
    assert "needs ovens of one capacity" in refusal(read_yaml, tmp_path, shares)


def test_missing_power(tmp_path):
    assert read_table(tmp_path, "Hours|2", power=None).says("those of 1 kW there")
    ovens = TARIFF + "jobs: [{duration: 1}]\nmachines: [{capacity: 1}, {capacity: 2}]"
    with pytest.warns(Notice, match="no power is given for 'm1', so costs are those of 1 kW"):
        read_yaml(tmp_path, ovens.replace("2}", "2, power: 45}"))
    with warnings.catch_warnings(action="error"):
        assert [each.power for each in read_yaml(tmp_path, ovens).machines] == [1, 1]
