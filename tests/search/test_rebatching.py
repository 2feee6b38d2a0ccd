"""Rebatching: a repair makes its plans valid, and on a shop they are good ones."""

import tracemalloc

import numpy as np

from touaco import Instance, Job, Machine, NoScheduleError, Series
from touaco._runtime.stop import Stop
from touaco._search import rebatching as module
from touaco._search.engine import Rebatcher
from touaco._search.params import Params
from touaco._search.places import Places
from touaco._search.rebatching import Rebatching
from touaco._search.visits import improve
from touaco._solvers.prepare import prepare
from touaco._study.shop import ShopClass

from support.random_instances import OVEN_RULES, RULES, awkward_instance
from support.searching import begun, violations

SHOP = ShopClass(80).draw(0).instance


def rebatched(problem, work, stop=None):
    """After a repair; None if the plan is left alone."""
    with begun(problem) as search:
        first, visitor = search.known.plan_by(problem.slots), search.visitor()
        fresh = Rebatching(problem, Params()).run(
            first, problem.slots, None, work, 0, stop or Stop()
        )
        if fresh is None:
            return None
        assert visitor.engine.load(fresh, problem.slots)
        assert visitor.repair(10**6)
    return visitor.engine.plan()


def test_its_plans_keep_every_rule():
    made = 0
    for seed in range(70):
        try:
            problem = prepare(awkward_instance(seed, max_jobs=8, rules=RULES + OVEN_RULES))
            plan = rebatched(problem, 100_000) if Rebatching(problem, Params()).odds else None
        except NoScheduleError:
            continue
        if plan is not None:
            assert violations(problem, plan) == ()
            made += 1
    assert made > 15


def test_a_job_keeps_to_its_oven_among_very_many_equal_places():
    ovens = [Machine(2, 1 + at / 1e9, name=f"m{at}") for at in range(40)]
    jobs = [Job(f"j{at}", 1, machines=[f"m{39 - at}"]) for at in range(4)]
    problem = prepare(Instance(jobs, ovens, Series([1, 1.001] * 200)))
    assert violations(problem, rebatched(problem, 3 * 10**7)) == ()


def test_it_leaves_a_plan_alone_if_the_work_does_not_pay_for_the_time_line():
    assert rebatched(prepare(SHOP), 1000) is None


def test_nor_does_it_spread_more_batches_over_it_than_the_work_pays_for():
    jobs = [Job(f"j{at}", 1) for at in range(2000)]
    problem = prepare(Instance(jobs, [Machine(2)], Series([1, 2] * 600), horizon=1200))
    assert Places.of(problem, problem.slots, 50_000, None, Stop()) is not None
    assert rebatched(problem, 4 * 10**6) is None


def test_a_stop_ends_the_longest_annealing_and_leaves_the_plan_alone(monkeypatch):
    problem, stop = prepare(SHOP), Stop()
    monkeypatch.setattr(module, "Rebatcher", lambda *given: stop.set() or Rebatcher(*given))
    assert rebatched(problem, 10**17, stop) is None
    assert Places.of(problem, problem.slots, 10**9, None, stop) is None


def test_places_take_memory_by_the_cell_and_not_by_the_slot():
    jobs = [Job(f"j{at}", 500 + at) for at in range(50)]
    problem = prepare(Instance(jobs, [Machine(2)], Series([1, 2] * 15_000), horizon=30_000))
    tracemalloc.start()
    Places.of(problem, problem.slots, 10**9, None, Stop())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * problem.steps * problem.slots / 2


def test_a_changeover_past_the_deadline_takes_no_multipliers():
    oven, jobs = Machine(2, changeover=9000), [Job("a", 1), Job("b", 1)]
    problem = prepare(Instance(jobs, [oven], Series([1, 2] * 5000), horizon=10_000))
    assert Places.of(problem, 10, 10**9, None, Stop()).slots < 30


def test_on_a_shop_it_beats_small_moves_with_the_same_work():
    problem = prepare(SHOP)

    def mean_cost(odds):
        with begun(problem, rebatch_odds=odds) as search:
            visitors = [search.visitor() for _ in range(3)]
            for visitor in visitors:
                improve(visitor, problem.slots, 4 * 10**6, -np.inf)
        return np.mean([each.known.cost[-1] for each in visitors])

    assert mean_cost(1) < mean_cost(0)
