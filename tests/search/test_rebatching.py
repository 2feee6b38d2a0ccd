"""Batching under tolls: whatever it returns is a valid plan, and on a shop it is a good one."""

import tracemalloc

import numpy as np
import pytest

from touaco import Instance, Job, Machine, NoScheduleError, Series, check, solve
from touaco._problem.plans import Batches
from touaco._runtime.stop import Stop
from touaco._search import rebatching as module
from touaco._search import rounds
from touaco._search.annealers import Annealer, Renewing, Visit
from touaco._search.places import Places
from touaco._search.rebatch import Rebatcher
from touaco._search.rebatching import Rebatching, Renewal
from touaco._solvers.prepare import prepare
from touaco._study.shop import ShopClass

from support.random_instances import OVEN_RULES, RULES, awkward_instance
from support.searching import first_timing, violations

SHOP = ShopClass(80).draw(0).instance


def test_its_plans_keep_every_rule():
    made = 0
    for seed in range(70):
        try:
            problem = prepare(awkward_instance(seed, max_jobs=8, rules=RULES + OVEN_RULES))
            timing = first_timing(problem, seed)
        except NoScheduleError:
            continue
        rebatching = Rebatching(problem)
        if not rebatching.applies:
            continue
        if rebatching.run(timing.solution, problem.slots, 200_000, Stop()) is Renewal.ON_TIME:
            assert violations(problem, timing.solution.plan()) == ()
            made += 1
    assert made > 15


def test_a_job_keeps_to_its_oven_among_very_many_equal_places():
    ovens = [Machine(2, 1 + at / 1e9, name=f"m{at}") for at in range(40)]
    jobs = [Job(f"j{at}", 1, machines=[f"m{39 - at}"]) for at in range(4)]
    problem = prepare(Instance(jobs, ovens, Series([1, 1.001] * 200)))
    timing = first_timing(problem)
    assert Rebatching(problem).run(timing.solution, problem.slots, 3 * 10**7, Stop())
    assert violations(problem, timing.solution.plan()) == ()


def test_it_leaves_a_plan_alone_if_the_work_does_not_pay_for_the_time_line():
    problem = prepare(SHOP)
    timing = first_timing(problem)
    before = timing.solution.plan()
    assert (
        Rebatching(problem).run(timing.solution, problem.slots, 1000, Stop()) is Renewal.LEFT_ALONE
    )
    assert (timing.solution.plan().start == before.start).all()


def test_nor_does_it_spread_more_batches_over_it_than_the_work_pays_for():
    jobs = [Job(f"j{at}", 1) for at in range(2000)]
    problem = prepare(Instance(jobs, [Machine(2)], Series([1, 2] * 600), horizon=1200))
    solution, work = first_timing(problem).solution, 10**7
    assert Places.of(problem, problem.slots, work / 200, None, Stop()) is not None
    assert Rebatching(problem).run(solution, problem.slots, work, Stop()) is Renewal.LEFT_ALONE


def test_a_stop_ends_the_longest_annealing_and_leaves_the_plan_alone(monkeypatch):
    problem, stop = prepare(SHOP), Stop()
    solution = first_timing(problem).solution
    before = solution.plan()
    monkeypatch.setattr(module, "Rebatcher", lambda *given: stop.set() or Rebatcher(*given))
    assert Rebatching(problem).run(solution, problem.slots, 10**17, stop) is Renewal.LEFT_ALONE
    assert (solution.plan().start == before.start).all()
    assert Places.of(problem, problem.slots, 10**9, None, stop) is None


def test_places_take_memory_by_the_cell_and_not_by_the_slot():
    jobs = [Job(f"j{at}", 500 + at) for at in range(50)]
    problem = prepare(Instance(jobs, [Machine(2)], Series([1, 2] * 15_000), horizon=30_000))
    tracemalloc.start()
    Places.of(problem, problem.slots, 10**9, None, Stop())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * problem.jobs * problem.slots / 2


def test_a_changeover_past_the_deadline_takes_no_tolls():
    oven, jobs = Machine(2, changeover=9000), [Job("a", 1), Job("b", 1)]
    problem = prepare(Instance(jobs, [oven], Series([1, 2] * 5000), horizon=10_000))
    assert Places.of(problem, 10, 10**9, None, Stop()).slots < 30


def test_on_a_shop_it_beats_moving_with_the_same_work():
    problem, work = prepare(SHOP), 10**7

    def mean_cost(annealer):
        costs = []
        for seed in range(3):
            timing, visit = (
                first_timing(problem, seed),
                Visit(problem.slots, work, annealer.heats[0], seed, 0),
            )
            assert annealer.anneal(timing, visit, -np.inf, Stop())
            assert violations(problem, timing.solution.plan()) == ()
            costs.append(Batches(problem, timing.solution.plan()).total_cost())
        return np.mean(costs)

    assert mean_cost(Renewing(problem)) < mean_cost(Annealer(problem, work, range(1)))


def test_the_few_batchings_of_a_large_shop_serve_its_whole_front(monkeypatch):
    monkeypatch.setattr(rounds, "_LARGE_SHOP", 0)
    shop = ShopClass(40).draw(0).instance
    one, two = (solve(shop, effort=0.05, threads=threads).points for threads in (1, 2))
    assert one == two
    for point in one:
        verdict = check(shop, point.schedule())
        assert verdict.violations == ()
        assert verdict.cost == pytest.approx(point.cost)
        assert 0 <= point.gap < 0.1
