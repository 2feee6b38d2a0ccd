"""What fflpt and the colonies have in common: the rules and horizons that they refuse."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from touaco import (
    Hours,
    InputError,
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Periods,
    Phase,
    Setup,
    Standby,
    solve,
)

from support.random_instances import OVEN_RULES

ALGOS = ["fflpt", "jpaco", "bpaco"]
JOBS = [Job("a", 3, 6), Job("b", 2, 6), Job("c", 1, 4)]
PLAIN = Instance(JOBS, [Machine(10)], Periods([(4, 1), (4, 2)]), horizon=20)
START = datetime(2024, 1, 1, tzinfo=UTC)


def with_job(**rules):
    return replace(PLAIN, jobs=[*JOBS[:2], replace(JOBS[2], **rules)])


def with_machine(**rules):
    return replace(PLAIN, machines=[Machine(10, **rules)])


BINDING = {
    "several machines": replace(PLAIN, machines=[Machine(10), Machine(10, name="m2")]),
    "changeover": with_machine(changeover=1),
    "down": with_machine(down=[(18, 30)]),
    "staffed": replace(PLAIN, start=START, staffed=[Hours(0, 12)]),
    "release": with_job(release=1),
    "due": with_job(due=19),
    "family": with_job(family="hot"),
    "max_duration": with_job(max_duration=2),
}
WARM_UP = Phase(1, 2)
WHOLE_BILL = {
    "power steps": with_machine(power=[Phase(1, 2), Phase(None, 1)]),
    "family_power": with_machine(family_power={"": 2}),
    "warm_up": with_machine(warm_up=WARM_UP),
    "idle_power": with_machine(warm_up=WARM_UP, idle_power=1),
    "cool_down": with_machine(warm_up=WARM_UP, cool_down=Phase(1, 1)),
    "standby": with_machine(warm_up=WARM_UP, standby=[Standby("low", 1, WARM_UP)]),
    "starts_warm": with_machine(warm_up=WARM_UP, starts_warm=True),
    "setups": with_machine(setups=[Setup(1)], last_family="hot"),
    "last_family": with_machine(setups=[Setup(1)], last_family="hot"),
    "min_load": with_machine(min_load=5),
    "late_fee": with_job(due=1, late_fee=1),
    "late_per_hour": with_job(due=1, late_per_hour=1),
}
IDLE = [
    with_machine(down=[(-5, 0), (20, 30)]),
    replace(PLAIN, start=START, staffed=[Hours(0, 24)]),
    with_job(release=-2, due=20, max_duration=3, machines=["m1"]),
    replace(PLAIN, jobs=[replace(job, family="hot") for job in JOBS]),
]


@pytest.mark.parametrize("algo", ALGOS)
@pytest.mark.parametrize("rule", BINDING)
def test_a_rule_that_could_bind_is_refused_by_name(algo, rule):
    with pytest.raises(InputError, match=f"{algo} .* does not model {rule}[^,]*; .* hybrid"):
        solve(BINDING[rule], algo)


@pytest.mark.parametrize("algo", ALGOS)
@pytest.mark.parametrize("rule", OVEN_RULES)
def test_each_key_of_an_ovens_whole_bill_is_refused_by_name(algo, rule):
    with pytest.raises(InputError, match=f"{algo} .* does not model [^;]*{rule}[^;]*; .* hybrid"):
        solve(WHOLE_BILL[rule], algo)


def test_every_such_rule_is_named():
    with pytest.raises(InputError, match="due, family, release"):
        solve(with_job(release=1, due=9, family="hot"), "jpaco")


@pytest.mark.parametrize("algo", ALGOS)
@pytest.mark.parametrize("instance", IDLE)
def test_a_rule_that_cannot_bind_changes_nothing(algo, instance):
    assert solve(instance, algo, effort=0.02).points == solve(PLAIN, algo, effort=0.02).points


@pytest.mark.parametrize("algo", ALGOS)
@pytest.mark.parametrize("horizon", [0.25, 4])
def test_a_horizon_below_the_lower_bound_is_impossible(algo, horizon):
    with pytest.raises(NoScheduleError, match="5 hours would suffice") as refusal:
        solve(replace(PLAIN, horizon=horizon, slot=1), algo)
    assert refusal.value.proven


@pytest.mark.parametrize("algo", ALGOS)
def test_a_horizon_above_the_lower_bound_is_not_called_impossible(algo):
    jobs = [Job("a", 2, 6), Job("b", 2, 6), Job("c", 2, 7)]
    with pytest.raises(NoScheduleError, match="6 hours would suffice") as refusal:
        solve(replace(PLAIN, jobs=jobs, horizon=5), algo)
    assert not refusal.value.proven


def test_jpaco_may_meet_a_horizon_that_fflpt_cannot():
    jobs = [Job(f"j{n}", 1, size) for n, size in enumerate((4, 4, 6, 6))]
    instance = replace(PLAIN, jobs=jobs, horizon=2)
    with pytest.raises(NoScheduleError):
        solve(instance, "fflpt")
    assert solve(instance, "jpaco").points[0].makespan == 2


def test_fflpt_runs_its_batches_back_to_back():
    (point,) = solve(with_machine(power=10), "fflpt").points
    assert (point.makespan, point.cost) == (5, 10 * (4 * 1 + 1 * 2))
    batches = [(batch.start, batch.end, batch.jobs) for batch in point.schedule().batches]
    assert batches == [(0, 3, ("a", "c")), (3, 5, ("b",))]
