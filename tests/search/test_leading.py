"""The bound's prices on jobs lead the moves to the batches that cost more than their jobs pay."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Series, check, solve
from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import least_batches
from touaco._problem.plans import Batches, Plan
from touaco._runtime.control import controlled
from touaco._runtime.stop import Stop
from touaco._search import annealers
from touaco._search.anneal import reduce_cost, reseed
from touaco._search.incumbents import Incumbents
from touaco._search.places import Places
from touaco._search.rebatch import Rebatcher
from touaco._search.rebatching import Rebatching, _cargo
from touaco._search.solution import Solution
from touaco._solvers.prepare import prepare
from touaco._study.shop import ShopClass

from support.random_instances import OVEN_RULES, RULES, tiny_instance
from support.searching import deadline_hits, first_timing, hits

JOBS = np.arange(400, dtype=np.int32)
PAIRS = prepare(
    Instance(
        [Job(f"j{at}", 1, family=f"f{at // 2}") for at in JOBS.tolist()],
        [Machine(2)],
        Series([1, 1.01] * 250),
        horizon=500,
    )
)


def moved(solution):
    reduce_cost(solution, PAIRS.slots, 20_000, 1e-3, 1e-4, -np.inf, Stop())
    return solution.plan().start


def rebatched(solution):
    batches = Batches(PAIRS, solution.plan())
    places = Places.of(PAIRS, PAIRS.slots, 10**9, None, Stop())
    cargo, partners = _cargo(PAIRS, places, batches, PAIRS.slots), Rebatching(PAIRS)._partners
    rebatcher = Rebatcher(solution, places, cargo, partners, batches.number)
    return rebatcher.anneal(np.array([0.01]), 0.01, 400, Stop())[0]


@pytest.mark.parametrize("anneal", [moved, rebatched])
@pytest.mark.parametrize("wasteful", [0, 1])
def test_a_short_search_joins_the_jobs_that_do_not_pay_for_a_batch(anneal, wasteful):
    joined = np.zeros(2)
    for seed in range(10):
        solution = Solution(PAIRS.view)
        solution.load(Plan(np.zeros_like(JOBS), JOBS))
        solution.prices = np.where(wasteful == JOBS // 200, 0.5, 1.0)
        reseed(solution, seed, 0)
        batch = anneal(solution)
        joined += (batch[::2] == batch[1::2]).reshape(2, -1).sum(axis=1)
    assert joined[wasteful] > 2 * joined[1 - wasteful] > 0


def test_a_job_pays_for_the_room_and_the_time_that_it_takes():
    problem = prepare(ShopClass(120).draw(0).instance)
    known = Incumbents(problem)
    known.offer(first_timing(problem), problem.slots)
    with controlled(1) as control:
        bound = CostBound(problem, least_batches(problem), control)
        assert bound.job_prices(problem.slots) is None
        bound.tighten(known.candidates(), 1e8)
    prices = bound.job_prices(problem.slots)
    assert np.corrcoef(prices, problem.size * problem.duration)[0, 1] > 0.6
    assert bound.job_prices(problem.slots // 10) is None


@pytest.fixture
def led(monkeypatch):
    """For each visit, whether it had prices."""
    seen, begin = [], annealers.Visit.begin

    def watched(visit, timing, *others):
        begin(visit, timing, *others)
        seen.append(timing.solution.prices is not None)

    monkeypatch.setattr(annealers.Visit, "begin", watched)
    return seen


@pytest.mark.parametrize("deadline", [None, 140])
def test_they_lead_a_large_shop_to_the_same_plans_on_any_threads(led, deadline):
    shop = ShopClass(110).draw(0).instance
    one, two = (solve(shop, effort=0.05, deadline=deadline, threads=count) for count in (1, 2))
    assert any(led)
    assert one.points == two.points
    assert check(shop, one.points[-1].schedule()).violations == ()


@pytest.mark.parametrize(("jobs", "is_flat"), [(100, False), (110, True)])
def test_they_lead_no_small_shop_and_none_where_nothing_waits(jobs, is_flat):
    shop = ShopClass(jobs, setups=True).draw(0).instance
    flat = replace(shop.tariff, prices=[1] * len(shop.tariff.prices))
    problem = prepare(replace(shop, tariff=flat) if is_flat else shop)
    bound = SimpleNamespace(job_prices=lambda _: np.ones(jobs))
    assert annealers.leading_prices(problem, bound, problem.slots) is None


def test_a_search_that_they_lead_nearly_always_finds_the_cheapest_plans(led, monkeypatch):
    monkeypatch.setattr(annealers, "_UNLED_JOBS", 0)
    drawn = {at: tiny_instance(at, max_jobs=5, rules=RULES + OVEN_RULES) for at in range(18)}
    found = hits(drawn.values(), 0.01) + deadline_hits(drawn)
    assert sum(led) > 20
    assert sum(found) >= 0.9 * len(found) > 15
