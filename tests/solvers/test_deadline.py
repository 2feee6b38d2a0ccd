"""One plan: the cheapest by a deadline."""

import math
import random
import re
from dataclasses import replace

import pytest

from touaco import (
    InputError,
    Instance,
    Job,
    Machine,
    NoScheduleError,
    Notice,
    Periods,
    Phase,
    Series,
    check,
    solve,
)
from touaco._solvers import hybrid
from touaco._solvers.prepare import prepare
from touaco._solvers.settings import ALGORITHMS

from support.brute_force import about, cheapest_by_deadline
from support.random_instances import OVEN_RULES, RULES, awkward_instance, tiny_instance

FALLING = Series(range(12, 0, -1))
PLAIN = Instance([Job("a", 2), Job("b", 1)], [Machine(1)], FALLING)
COOLING = replace(PLAIN, machines=[Machine(1, warm_up=Phase(1, 0), cool_down=Phase(2, 1))])
LARGE = tiny_instance(
    3, max_jobs=25, rules=[rule for rule in RULES + OVEN_RULES if rule != "min_load"]
)


def only_point(instance, deadline, algo="hybrid", **settings):
    (point,) = solve(instance, algo, deadline=deadline, **settings).points
    return point


@pytest.mark.parametrize(
    ("algo", "draw", "count"), [("hybrid", awkward_instance, 30), ("exact", tiny_instance, 5)]
)
def test_it_is_the_cheapest_plan_and_proven(algo, draw, count, monkeypatch):
    if algo == "exact":
        monkeypatch.setattr(hybrid, "is_tiny", lambda _: False)
    solved = 0
    for seed in range(400, 400 + count):
        instance = draw(seed, max_jobs=4, rules=RULES + OVEN_RULES)
        deadline = instance.horizon - seed % 5 * instance.slot
        least = cheapest_by_deadline(instance)[deadline]
        if least == math.inf:
            with pytest.raises(NoScheduleError):
                only_point(instance, deadline, algo, effort=1e-3)
        elif not prepare(instance).sizes.are_rounded:
            point = only_point(instance, deadline, algo, effort=1e-3, threads=1)
            assert (point.cost, point.proven) == (about(least), True)
            assert point.makespan <= deadline
            solved += 1
    assert solved > count / 3


@pytest.mark.parametrize("algo", ALGORITHMS)
def test_every_algorithm_keeps_it_and_bounds_all_plans_by_then(algo):
    point = only_point(PLAIN, 6, algo, effort=0.05)
    assert point.makespan <= 6
    assert point.cost_bound <= 9 + 8 + 7 <= point.cost
    assert check(PLAIN, point.schedule()).violations == ()


def test_between_two_slots_the_earlier_counts():
    assert only_point(replace(PLAIN, slot=1), 6.9).makespan == 6


def test_the_default_slot_meets_it_as_it_meets_a_horizon():
    assert only_point(PLAIN, 6.5).cost == solve(replace(PLAIN, horizon=6.5)).points[-1].cost == 22.5


def test_the_last_cool_down_may_pass_it_but_not_the_horizon():
    point = only_point(COOLING, 6)
    assert (point.makespan, point.cost) == (6, 9 + 8 + 7 + 6 + 5)
    assert only_point(replace(COOLING, horizon=7), 6).makespan == 5
    assert only_point(COOLING, 12).makespan == 10


def test_the_horizon_grows_to_reach_it():
    with pytest.warns(Notice, match="past the horizon at hour 4"):
        assert only_point(replace(PLAIN, horizon=4), 9).makespan == 9


def test_a_default_horizon_grows_too():
    cycle = replace(PLAIN, tariff=Periods([(3, 1), (3, 2)]))
    assert solve(cycle).bounds.ref_makespan < solve(cycle, deadline=500).bounds.ref_makespan == 500


def test_no_price_is_invented_to_reach_it():
    with pytest.warns(Notice, match="up to hour 12 only, where the prices end"):
        assert only_point(PLAIN, 99).makespan == 12


def test_where_only_prices_are_missing_the_deadline_is_not_blamed():
    with pytest.raises(
        NoScheduleError, match=r"prices end\).*; prices up to 3 hours would suffice"
    ):
        only_point(replace(PLAIN, tariff=Series([1, 1])), 99)


@pytest.mark.parametrize("deadline", [0.25, 1, 2])
@pytest.mark.parametrize(
    ("instance", "algo"), [(COOLING, "hybrid"), *((PLAIN, algo) for algo in ALGORITHMS)]
)
def test_too_early_a_deadline_is_impossible_and_the_one_named_suffices(instance, algo, deadline):
    with pytest.raises(NoScheduleError, match=r"\(the deadline\)") as refusal:
        only_point(instance, deadline, algo)
    assert refusal.value.proven
    enough = float(re.search(r"a deadline of (\d+) hours would suffice$", str(refusal.value))[1])
    assert only_point(instance, enough, algo, effort=0.01).makespan <= enough


@pytest.mark.parametrize("deadline", [0, -1, math.nan, math.inf, 1e-9, 1e30, "soon", True])
def test_a_bad_one_is_refused_by_name(deadline):
    with pytest.raises(InputError, match="deadline"):
        solve(PLAIN, deadline=deadline)


def test_one_too_many_slots_away_is_refused():
    with pytest.raises(InputError, match="the deadline takes 10,000,000 slots"):
        solve(replace(PLAIN, tariff=Periods([(1e6, 1), (1e6, 2)])), deadline=1e7)


def test_any_number_of_threads_gives_the_same_plan():
    one, three = (only_point(LARGE, LARGE.horizon - 2, effort=0.01, threads=n) for n in (1, 3))
    assert not one.proven, "else the chains may not have run"
    assert (one, one.schedule()) == (three, three.schedule())


def test_an_endless_search_ends_at_its_time_limit_with_a_valid_plan():
    point = only_point(LARGE, LARGE.horizon, effort=1e6, time_limit=0.2)
    verdict = check(LARGE, point.schedule())
    assert (verdict.violations, verdict.cost) == ((), about(point.cost))


@pytest.mark.parametrize("seed", range(3))
def test_where_any_batch_may_run_anywhere_it_is_proven_on_any_threads(seed):
    draw = random.Random(seed)
    jobs = [Job(str(n), draw.randint(1, 4)) for n in range(100)]
    ovens = [Machine(1, draw.randint(1, 6), name=f"m{n}") for n in range(8)]
    instance = Instance(jobs, ovens, Series([draw.randint(1, 8) for _ in range(60)]))
    one, two = (only_point(instance, 50, effort=0.1, threads=count) for count in (1, 2))
    assert one.schedule() == two.schedule()
    assert one.makespan <= 50
    assert check(instance, one.schedule()).violations == ()
    assert one.cost == one.cost_bound
