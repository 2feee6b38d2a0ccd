"""An oven's power steps, rests, set-ups and down time, and late fees, in an instance file."""

import warnings
from dataclasses import fields, replace
from pathlib import Path

import pytest

from touaco import Hours, Job, Machine, Phase, Setup, Standby
from touaco._model.limits import exact_size
from touaco.formats import dump_instance, read_instance

from support.random_instances import OVEN_RULES, RULES, awkward_instance
from support.reading import CLOCK, SHOP, read_yaml, refusal

EXAMPLE = Path(__file__).parents[2] / "instances" / "hardening.yaml"
JOBS = "jobs: [{duration: 3, family: harden, due: 5}, {duration: 2, family: temper}]"
WARM = "warm_up: {duration: 3h, power: 80}|idle_power: 14"
LOW = "{name: low, power: 5, warm_up: {duration: 1h, power: 80}}"


@pytest.fixture
def read(tmp_path):
    """Reads the keys of one oven, which begin in line 1. A bar stands for a line end."""

    def read(keys, jobs=JOBS, clock=CLOCK, capacity=20, **flags):
        power = "" if keys.startswith("power") else "power: 50|"
        text = f"{keys}|{power}capacity: {capacity}|tariff: {{price: 1}}|{clock}{jobs}"
        return read_yaml(tmp_path, text.replace("|", "\n"), **flags)

    return read


def notices(read, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(*arguments, **keywords)
    return [str(each.message) for each in caught]


def test_every_key_of_an_oven(read):
    keys = f"""power: [{{duration: 2h, power: 90 kW}}, {{power: 40}}]
min_load: 4
family_power: {{temper: 25, harden: [{{duration: 90min, power: 120}}, {{power: 5,5}}]}}
{WARM}
cool_down: {{duration: 1h}}
standby: [{LOW}]
starts_warm: true
setups: [{{duration: 30min, cost: €10}}, {{from: harden, to: temper, duration: 2h}}]
last_family: harden"""
    expected = Machine(
        20,
        [Phase(2, 90), Phase(None, 40)],
        min_load=4,
        family_power={"temper": 25, "harden": [Phase(1.5, 120), Phase(None, 5.5)]},
        idle_power=14,
        warm_up=Phase(3, 80),
        cool_down=Phase(1, 0),
        standby=[Standby("low", 5, Phase(1, 80))],
        starts_warm=True,
        setups=[Setup(0.5, 10), Setup(2, from_family="harden", to_family="temper")],
        last_family="harden",
    )
    assert read(keys).machines == (expected,)
    assert notices(read, keys) == []


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("{days: sat-sun}", Hours(0, 24, {5, 6})),
        ("{days: fri, from: 22:00}", Hours(22, 24, {4})),
        ("{months: aug, from: 12:00, to: 13:00}", Hours(12, 13, months={8})),
        ("{from: 22:00, to: 06:00}", Hours(22, 6)),
        ("{from: 1 pm, to: 2 pm}", Hours(13, 14)),
        ("{from: 12:00, to: 13:00}", (12, 13)),  # as release 1.0 read it
        ("{from: Mon 10:00, to: Tue 10:00}", (4, 28)),
        ("{from: monday 5am, to: Mon noon}", (-1, 6)),
        ("{from: Fri 22:00, to: Mon 06:00}", (112, 167)),  # The clocks go forward on Sunday.
        ("{from: Tue, to: Wed}", (18, 66)),
        ("{from: Mon, to: Mon}", (-6, 18)),
        ("{from: 2024-03-26, to: 26.03.2024}", (18, 42)),
        ("{from: 2024-03-26, to: 2024-03-27 00:00}", (18, 42)),
        ("{from: 2024-04-03 06:00, to: Thu}", (215, 257)),
    ],
)
def test_down_time(read, entry, expected):
    assert read(f"down: [{entry}]").machines[0].down == (expected,)


def test_an_oven_may_stay_hot_and_unload_itself(read, tmp_path):
    down = "[{from: 1, to: 2, stays_hot: true}, {days: sat}, {days: sun, stays_hot: yes}]"
    instance = read(f"down: {down}|unloads_itself: true|{WARM}")
    (oven,) = instance.machines
    assert oven.stays_hot == ((1, 2), Hours(0, 24, {6}))
    assert len(oven.down) == 3
    assert oven.unloads_itself
    assert read_yaml(tmp_path, dump_instance(instance)) == instance


def test_down_time_recurs_only_on_a_clock(read):
    error = refusal(read, "down:|  - {from: 1, to: 2}|  - {days: sun}", clock="")
    assert "line 3: `down` follows the clock" in error


@pytest.mark.parametrize(("load", "tonnes"), [("400 kg", 0.4), ("25%", 0.5), ("300", 0.3)])
def test_min_load_has_a_unit_or_that_of_the_sizes(read, load, tonnes):
    instance = read(f"min_load: {load}", "jobs: [{duration: 1, size: 500 kg}]", capacity="2 t")
    assert instance.machines[0].min_load == tonnes


def test_default_fees_go_to_jobs_with_a_due_date_key_by_key(read):
    jobs = "jobs: [{duration: 1, due: 4}, {duration: 1, due: 4, late_fee: 0}, {duration: 1}]"
    for flags, fee in (({}, 200), ({"late_fee": "7 EUR"}, 7)):
        instance = read("late_fee: 200|late_per_hour: 360/day", jobs, **flags)
        fees = [(job.late_fee, job.late_per_hour) for job in instance.jobs]
        assert fees == [(fee, 15), (0, 15), (None, None)]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("power:|- {duration: 1, power: 9}|- {power: -4}", "line 3: power must not be negative"),
        ("power:|- {power: 9}|- {power: 4}", "line 2: only the last step of power may go without"),
        ("power: [90, 40]", "line 1: expected keys such as duration, power; found"),
        ("family_power:|  harden: 1|  temper: -1", "line 3: for 'temper', family_power must"),
        ("family_power: {harden:3}", "line 1: family_power has no value for 'harden:3'; put a"),
        ("family_power: [3]", "line 1: family_power gives a value for each name"),
        ("name: a|idle_power: 4", "line 2: idle_power needs the oven's warm_up"),
        ("name: a|starts_warm: yes", "line 2: starts_warm needs the oven's warm_up"),
        ("warm_up: {duration: 3h}", "line 1: 'power' is missing under 'warm_up'"),
        (f"standby: [{LOW}]", "line 1: standby needs the oven's warm_up"),
        (
            f"{WARM}|standby:|- {{name: a, power: 1}}",
            "line 4: 'warm_up' is missing under 'standby'",
        ),
        (f"{WARM}|standby:|- {LOW}|- {LOW}", "line 5: duplicate name 'low'"),
        (f"{WARM}|standby: [{LOW.replace('low', 'Off')}]", "line 3: 'off' is the rest that"),
        ("setups:|- {cost: 1}|- {cost: -1}", "line 3: cost: '-1' must not be negative"),
        ("setups: [{from: [a, b]}]", "line 1: from must be a single value"),
        ("name: a|min_load: 21", "line 2: min_load is 21, more than the capacity 20"),
        ("min_load: 4 kg", "line 1: 4 kg does not convert"),
        (
            "down: [{days: mon, from: 2024-03-27}]",
            "line 1: from: '2024-03-27' is not a time of day",
        ),
        ("down: [{from: Sun 22:00, to: Mon 08:00}]", "line 1: the plan starts on Mon 2024-03-25"),
        ("down: [{from: Tue 10:00, to: 14:00}]", "line 1: `from` names its day, so `to` needs"),
        ("late_fee: 15/h", "line 1: late_fee: '15/h' is a rate"),
        ("late_per_hour: -1", "line 1: late_per_hour: '-1' must not be negative"),
    ],
)
def test_errors_name_the_line(read, keys, message):
    assert f"shop.yaml, {message}" in refusal(read, keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("warm_up: {duration: 1, power: 9}", "line 1: without `idle_power:`"),
        ("changeover: 30", "line 1: a duration of 30 counts hours"),
        ("setups:|- {duration: 30}", "line 2: a duration of 30 counts hours"),
        (WARM.replace("3h", "90"), "line 1: a duration of 90 counts hours"),
        ("family_power: {Temper: 5}", "no job has the family 'Temper'; did you mean 'temper'"),
        ("setups:|- {to: anneal}", "line 1: setups: no job has the family 'anneal'"),
        ("setups: [{cost: 1}]|last_family: hardn", "line 2: last_family: no job has the family"),
        ("down: [{from: 12:00, to: 13:00}]", "line 1: the oven is down only once"),
    ],
)
def test_warnings_name_the_line(read, keys, message):
    (notice,) = notices(read, keys)
    assert message in notice


@pytest.mark.parametrize(
    "keys",
    [
        "setups: [{from: harden, cost: 1}, {to: temper, cost: 2}]",
        "setups: [{from: anneal, cost: 1}]|last_family: anneal",
        "setups: [{duration: 30h}]",
    ],
)
def test_set_ups_that_count_get_no_warning(read, keys):
    assert notices(read, keys) == []


@pytest.mark.parametrize(
    ("keys", "job", "message"),
    [
        ("setups: [{cost: 1}]", "", "line 1: the jobs have no `family`, so there is never a"),
        ("late_fee: 5", "", "line 1: no job has a due date"),
    ],
)
def test_warnings_of_what_the_jobs_lack(read, keys, job, message):
    (notice,) = notices(read, keys, f"jobs: [{{duration: 1, {job}}}]")
    assert message in notice


def test_the_example_uses_every_key_and_reads_back_equal(tmp_path):
    instance, plain = read_instance(EXAMPLE), Machine(1)
    of_staff = {"stays_hot", "unloads_itself", "staffed", "handling", "unload_after"}
    for name in {field.name for field in fields(Machine)} - of_staff - {"group"}:
        assert getattr(instance.machines[0], name) != getattr(plain, name)
    assert notices(read_instance, EXAMPLE) == []
    assert read_yaml(tmp_path, dump_instance(instance)) == instance


def test_any_mix_of_rules_reads_back_equal(tmp_path):
    def exact(instance):  # A Decimal of few digits reads back as the float that prints alike.
        jobs = [replace(job, size=exact_size(job.size)) for job in instance.jobs]
        machines = [
            replace(each, capacity=exact_size(each.capacity), min_load=exact_size(each.min_load))
            for each in instance.machines
        ]
        return replace(instance, jobs=jobs, machines=machines)

    for seed in range(150):
        instance = awkward_instance(seed, rules=(*RULES, *OVEN_RULES))
        assert exact(read_yaml(tmp_path, dump_instance(instance))) == exact(instance), seed


@pytest.mark.parametrize(
    "name", ["no", "null", "~", "007", "1,5", "a: b", "x-ray", "#1", '"', "退火", "a" * 2000]
)
def test_any_name_of_a_family_or_standby_reads_back_equal(read, tmp_path, name):
    oven = Machine(
        5,
        family_power={name: 3},
        warm_up=Phase(1, 2),
        standby=[Standby(name, 0, Phase(0, 0))],
        setups=[Setup(1, from_family=name, to_family=name), Setup(from_family="", cost=1.125)],
        last_family=name,
    )
    instance = replace(read("name: a"), machines=[oven], jobs=[Job("a", 1, family=name)])
    assert read_yaml(tmp_path, dump_instance(instance)) == instance


def test_an_ovens_powers_have_the_units_of_the_sites(tmp_path):
    keys = "power: 0.045 MW\nidle_power: 500W\nwarm_up: {duration: 1, power: 80 KW}\n"
    (oven,) = read_yaml(tmp_path, f"{SHOP}{keys}jobs: [{{duration: 1}}]").machines
    assert (oven.power, oven.idle_power, oven.warm_up.power) == (45, 0.5, 80)
    error = refusal(read_yaml, tmp_path, f"{SHOP}jobs: [{{duration: 1}}]", power="45 kWh")
    assert error == "--power: '45 kWh' is an energy, but this is a power in kW"
