"""The Lagrangian relaxation, with no other bound to cover for it."""

import math
import random
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from touaco import DemandCharge, Instance, Job, Load, Machine, Phase, Series, Setup, Site, Step
from touaco._bounds import batch_types, dual, kernels, network, rows
from touaco._bounds.counting import least_batches
from touaco._bounds.dual import Branch, Dual
from touaco._problem.plans import Candidate
from touaco._problem.problem import Problem
from touaco._runtime.control import controlled
from touaco._runtime.stop import Stop
from touaco._solvers.prepare import prepare

from support.brute_force import assert_bounds, least_costs
from support.random_instances import (
    OVEN_RULES,
    RULES,
    awkward_instance,
    route_instance,
    site_instance,
    tiny_instance,
)
from support.random_sites import on_a_site

ALL = RULES + OVEN_RULES


def dual_of(problem, cost=1):
    marginal, cheapest = np.zeros(problem.slots + 1), Candidate(problem.slots, cost, None)
    return Dual.of(problem, least_batches(problem), marginal, cheapest, 1e9)


def bound_and_truth(instance, work=3e7):
    """It aims well above the truth, so that nothing but being true holds it back."""
    problem, least = prepare(instance), least_costs(instance)
    aims = np.where(np.isfinite(least), least + np.abs(least) + 5, 1e4)
    goals = {at: Candidate(at, aims[at], None) for at in range(problem.slots, 0, -5)}
    bound = dual_of(problem, least[-1] if least[-1] < math.inf else 1)
    with controlled(1) as control:
        return bound.tighten(goals, np.full(len(least), -np.inf), work, control), least


def share_met(instances):
    met = []
    for instance in instances:
        bound, least = bound_and_truth(instance)
        assert_bounds(bound, least)
        if least[-1] < math.inf:
            met.append(bound[-1] >= least[-1] - 0.01 * abs(least[-1]))
    return np.mean(met)


@pytest.mark.parametrize("rules", [(), RULES, ALL], ids=["paper", "shop", "ovens"])
def test_it_is_true_and_mostly_meets_the_optimum(rules):
    jobs = 4 if rules == ALL else 6
    assert share_met(awkward_instance(at, max_jobs=jobs, rules=rules) for at in range(40)) > 0.6


@pytest.mark.parametrize("rules", [(), ALL], ids=["alone", "with all rules"])
def test_so_it_is_at_a_site(rules):
    assert share_met(site_instance(seed, max_jobs=4, rules=rules) for seed in range(25)) > 0.3


@pytest.mark.parametrize("site", [False, True], ids=["alone", "at a site"])
def test_so_it_is_for_routes(site):
    seeds = range(8 if site else 24)
    drawn = (route_instance(at, max_steps=4, site=site, off_grid=at % 3 == 0) for at in seeds)
    assert share_met(drawn) > (0.1 if site else 0.5)


def test_it_stays_true_with_the_shortcuts_of_large_inputs(monkeypatch):
    monkeypatch.setattr(batch_types, "_MAX_UNITS", 3)
    monkeypatch.setattr(batch_types, "_FINE_SLOTS", 0)
    monkeypatch.setattr(network, "_MAX_LAYERS", 1)
    monkeypatch.setattr(network, "_MAX_LEVELS", 2)
    monkeypatch.setattr(rows, "_MAX_MARKS", 4)
    monkeypatch.setattr(kernels, "GRAINS", 2)
    draws = [awkward_instance, awkward_instance, site_instance]
    assert share_met(draws[at % 3](at, max_jobs=4, rules=ALL) for at in range(50, 80)) > 0.1
    assert share_met(route_instance(at, max_steps=4, off_grid=at % 2) for at in range(50, 62)) > 0.1


def test_it_is_true_without_branching_on_the_peaks(monkeypatch):
    monkeypatch.setattr(rows, "_MAX_LEVEL_ROWS", 0)
    monkeypatch.setattr(batch_types, "_FINE_SLOTS", 0)
    drawn = (site_instance(at, max_jobs=3, rules=ALL, off_grid=at % 2) for at in range(30, 50))
    assert share_met(drawn) > 0.1


def three_ovens(draw, seed):
    """At a site with a demand charge. Two are alike, and the third may rest."""
    rules = ("power steps", "changeover", "idle_power", "starts_warm", "release", "late_fee")
    instance = tiny_instance(seed, max_jobs=3, rules=rules, ovens=3, max_slots=10)
    first, second, third = instance.machines
    twin = Machine(max(each.capacity for each in instance.machines), first.power)
    machines = [replace(twin, name=first.name), replace(twin, name=second.name), third]
    instance = on_a_site(draw, replace(instance, machines=machines))
    charges = [*instance.site.demand_charges[:1], DemandCharge(5, peak_so_far=0)]
    return replace(instance, site=replace(instance.site, demand_charges=charges))


def test_it_is_true_for_three_ovens_wherever_it_branches(monkeypatch):
    draw = random.Random(0)

    def rises(problem, _):
        return np.where(problem.site.limit_only() > 0, draw.choice((0.5, 1, 2, 3.5, 7)), 0)

    monkeypatch.setattr(dual, "_rises", rises)
    assert share_met(three_ovens(draw, seed) for seed in range(15)) > 0.1


def test_it_is_true_for_three_ovens_under_a_sun_that_changes_within_slots():
    draw = random.Random(1)

    def sunny(seed):
        instance = three_ovens(draw, seed)
        sun = Load([draw.choice((0, 1, 2.5, 6)) for _ in range(400)], 0.5)
        export = (0, -1, 3, 12)[seed % 4]
        return replace(instance, slot=1, site=Site(generation=sun, export_price=export))

    assert share_met(map(sunny, range(20, 40))) > 0.1


def test_it_is_true_for_ovens_that_rest_beside_each_other():
    draw = random.Random(2)
    rules = (*OVEN_RULES, "release", "changeover")

    def resting(seed):
        instance = tiny_instance(seed, max_jobs=3, rules=rules, ovens=2, max_slots=10)
        sun = Load([draw.choice((0, 1, 2.5, 6)) for _ in range(400)], 0.5)
        charges = [DemandCharge(5, peak_so_far=draw.choice((0, 3)))]
        site = Site(interval=(0.5, 1, 2)[seed % 3], generation=sun, demand_charges=charges)
        return replace(instance, slot=1, site=site)

    assert share_met(map(resting, range(24))) > 0.1


DRAWS = {
    "paper": lambda seed: awkward_instance(seed, max_jobs=5, rules=()),
    "ovens": lambda seed: awkward_instance(seed, max_jobs=4, rules=ALL),
    "site": lambda seed: three_ovens(random.Random(seed), seed),
    "site off the grid": lambda seed: site_instance(seed, max_jobs=3, rules=ALL, off_grid=True),
    "routes": lambda seed: route_instance(seed, max_steps=4, off_grid=seed % 2),
}


@pytest.mark.parametrize("draw", DRAWS)
@pytest.mark.parametrize("seed", range(100, 108))
def test_any_multipliers_give_a_true_bound(seed, draw, monkeypatch):
    monkeypatch.setattr(batch_types, "_FINE_SLOTS", 0)
    problem, least = prepare(instance := DRAWS[draw](seed)), least_costs(instance)
    found, whole, last = dual_of(problem), Branch.root(problem), problem.slots
    ascent = kernels.Adam(kernels.Relaxation(problem, found.networks, found.rows), found.rows)
    for size, deadline in ((1, last), (1, last // 2), (1e9, last)):
        upper = found.rows.upper(deadline, with_peaks=True)
        point = (size * np.random.default_rng(seed).normal(size=len(upper))).clip(-upper, upper)
        ascent.tighten(whole, point, upper, deadline, last, 1e12, 200, 1, Stop())
    assert (whole.bound > -np.inf).all()
    assert_bounds(whole.bound, least)


PAIR, FLAT = [Job("a", 2), Job("b", 2)], Series([1] * 6)
TWO = [Machine(1, name="m"), Machine(1, name="n")]
KILN = Machine(2, idle_power=1, warm_up=Phase(1, 7))
HELD_WARM = Machine(1, 3, name="m", idle_power=3, warm_up=Phase(6, 9), starts_warm=True)


def peaks(jobs, machines, **more):
    site = Site(interval=1, demand_charges=[DemandCharge(10, peak_so_far=0)])
    return Instance(jobs, machines, FLAT, horizon=6, site=site, **more)


@pytest.mark.parametrize(
    "instance",
    [
        Instance([Job("a", 2, due=2), Job("b", 2, release=2)], [Machine(2)], FLAT),
        Instance([Job("a", 1, max_duration=1), Job("b", 2)], [Machine(2)], FLAT),
        Instance([replace(each, due=2, late_fee=5) for each in PAIR], [Machine(1)], FLAT),
        Instance(
            [Job("a", 1, family="x", due=1), Job("b", 1, family="y", due=3)],
            [Machine(2, setups=[Setup(1, 4)])],
            FLAT,
        ),
        Instance(
            [Job(name, 1, family=name[0]) for name in ("x1", "x2", "y1", "y2")],
            [Machine(1, setups=[Setup(0, 20)])],
            FLAT,
        ),
        Instance(
            [Job("a", 1, due=4), Job("b", 1, release=8)],
            [Machine(1, idle_power=9, warm_up=Phase(1, 9))],
            Series([1] * 12),
        ),
        peaks(PAIR, [Machine(1, 3, name="m"), Machine(1, 4, name="n")]),
        peaks(PAIR, [KILN]),
        peaks([Job(name, 3) for name in "abc"], [Machine(1, 2, name=name) for name in "mno"]),
        Instance(
            PAIR,
            [Machine(1, 3, name="m"), Machine(1, 4, name="n")],
            FLAT,
            horizon=2,
            site=Site(generation=5, export_price=0),
        ),
        Instance(
            PAIR,
            [Machine(1, 3, name="m"), Machine(1, 4, name="n")],
            Series([9, -1]),
            site=Site(generation=1, export_price=0),
        ),
        peaks(
            [Job("a", 1, release=3, machines=["m"]), Job("b", 2, due=2, machines=["n"])],
            [HELD_WARM, Machine(1, 4, name="n")],
        ),
        Instance(
            [Job("a", 1, release=5)], [HELD_WARM], FLAT, site=Site(generation=1, export_price=0)
        ),
        Instance(
            [Job("a", steps=[Step(1), Step(1, min_wait=2)])], TWO, Series([5, 5, 5, 1, 1, 5, 5, 5])
        ),
        Instance(
            [Job("a", steps=[Step(1), Step(1, max_wait=1)])], TWO[:1], Series([1, 5, 5, 5, 1])
        ),
        Instance(
            [Job("a", steps=[Step({"m": 1, "n": 4})])], [Machine(1, 3, name="m"), TWO[1]], FLAT
        ),
        peaks(
            [Job("a", 1.25), Job("b", 1.5)],
            [Machine(1, 3, name="m"), Machine(1, 4, name="n")],
            slot=1,
        ),
        Instance(
            [Job(f"j{at}", 1, family=f"f{at}") for at in range(6)],
            [Machine(1, family_power={f"f{at}": 2 + at for at in range(6)})],
            FLAT,
            site=Site(generation=Load([0, 7, 1, 5, 2, 3]), export_price=0),
        ),
    ],
    ids=[
        "windows",
        "max_duration",
        "late fees",
        "set-ups",
        "a set-up for each family",
        "a warm-up for each window",
        "a peak",
        "a warm-up",
        "two of three",
        "that ovens share the sun",
        "the sun beside a negative price",
        "that idling adds to a peak",
        "that idling may need more than the sun",
        "a min_wait",
        "a max_wait",
        "durations by machine",
        "a peak with times off the grid",
        "the sun beside many families' powers",
    ],
)
def test_it_knows(instance, monkeypatch):
    monkeypatch.setattr(Problem, "batches_are_interchangeable", False)
    bound, least = bound_and_truth(instance, 2e8)
    assert least[-1] * 0.9 < bound[-1] <= least[-1]


def test_it_knows_that_batches_are_whole_on_each_oven(monkeypatch):
    """Half a batch in the large oven and one and a half in the small would cost 6.5."""
    ovens = [Machine(4, 4, name="large"), Machine(2, 3, name="small")]
    instance = Instance([Job(name, 1) for name in "abcde"], ovens, FLAT)
    assert 6.95 < bound_and_truth(instance, 2e8)[0][-1] <= 7
    monkeypatch.setattr(batch_types, "_MAX_FAMILIES", 0)
    assert bound_and_truth(instance, 2e8)[0][-1] <= 6.5


def test_the_first_multipliers_follow_the_power_of_each_steps_ovens():
    """Steps that start far above their worth ride so often that a long climb never recovers."""
    ovens = [Machine(1, 1, name="washer"), Machine(1, 100, name="furnace")]
    job = Job("a", steps=[Step({"washer": 2}), Step({"furnace": 2})])
    found = dual_of(prepare(Instance([job], ovens, FLAT)), cost=202).rows
    assert (found.cold_start * found.scale)[:2] == pytest.approx([2, 200], rel=0.4)


def test_the_highest_effort_takes_no_more_memory():
    bound, least = bound_and_truth(
        Instance(PAIR, [Machine(1), Machine(1, 2, name="n")], FLAT), 1e18
    )
    assert_bounds(bound, least)


def test_an_oven_that_starts_warm_may_not_wait_above_the_limit():
    oven = Machine(2, idle_power=1, warm_up=Phase(1, 7), starts_warm=True)
    site = Site(max_power=10, interval=1, base_load=Load([0, 9.5, 0, 0, 0, 0]))
    instance = Instance([Job("a", 1, release=3, due=4)], [oven], FLAT, horizon=6, site=site)
    bound, least = bound_and_truth(instance)
    assert least[-1] * 0.9 < bound[-1] <= least[-1] == 8


def test_it_is_true_for_a_meter_that_began_before_the_only_slot():
    site = Site(interval=2, demand_charges=[DemandCharge(10, peak_so_far=0)])
    start = datetime(2024, 5, 1, 1, tzinfo=UTC)
    instance = Instance([Job("a", 1)], [Machine(1, 4)], FLAT, horizon=1, start=start, site=site)
    assert_bounds(*bound_and_truth(instance))


def test_a_branch_is_not_split_into_itself():
    branch = Branch(np.zeros((1, 2)), np.array([[0.0, 5]]), np.array([[0.0, 10]]), np.zeros(1))
    lower, upper = branch.halves(branch.high, cost=1e-20, gap=1)
    assert 0 < lower.high[0, 1] == upper.low[0, 1] < 5


def test_the_mixes_of_many_ovens_count_towards_the_work(monkeypatch):
    ovens = [
        Machine(1, [Phase(1, 60 + 4.7 * at), Phase(None, 20 + 2.3 * at)], name=f"m{at}")
        for at in range(12)
    ]
    jobs, prices = [Job(f"j{at}", 3) for at in range(60)], Series([1, 2, 5, 3] * 8)
    problem = prepare(Instance(jobs, ovens, prices, horizon=32, site=Site(max_power=360)))
    spent, climb = [], dual._Chain._climb
    monkeypatch.setattr(dual._Chain, "_climb", lambda *at: spent.append(climb(*at)) or spent[-1])
    goals, known = {32: Candidate(32, 1e5, None)}, np.full(33, -np.inf)
    with controlled(1) as control:
        dual_of(problem, 1e5).tighten(goals, known, work := 3e7, control)
    assert work / 4 < sum(spent) < 2 * work
