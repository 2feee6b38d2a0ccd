import math
import random
from dataclasses import replace

import highspy
import numpy as np
import pytest

from touaco import Instance, Job, Machine, Series, check, solve
from touaco._bounds.detours import detours
from touaco._milp.highs import Search
from touaco._milp.model import Question
from touaco._problem.plans import Batches, Candidate
from touaco._solvers import hybrid
from touaco._solvers.prepare import prepare

from support.brute_force import about, least_costs
from support.random_instances import parallel_machines
from support.searching import dispatched, violations


def small(seed, capacity):
    draw = random.Random(seed)
    jobs = [Job(f"j{at}", draw.randint(1, 3)) for at in range(5)]
    oven = Machine(capacity, changeover=seed % 2, down=[(3, 4)] if seed % 3 else ())
    ovens = [replace(oven, name=f"m{at}", power=power) for at, power in enumerate((1, 1, 3))]
    return Instance(jobs, ovens, Series([draw.randint(-2, 9) for _ in range(11)]), horizon=11)


def every_path(lengths, pause, begin, deadline):
    """Each is a list of runs, as (end, place in `lengths`)."""
    yield []
    for kind, length in enumerate(lengths):
        for end in range(begin + length, deadline + 1):
            for rest in every_path(lengths, pause, end + pause, deadline):
                yield [(end, kind), *rest]


@pytest.mark.parametrize("seed", range(6))
def test_a_detour_is_the_shortest_path_through_a_run_less_the_shortest_of_all(seed):
    problem = prepare(small(seed, 1))
    rewards = 5.0 * problem.lengths
    for (machine, *_), own in zip(
        problem.alike_machines, detours(problem, rewards, 8), strict=True
    ):
        arcs = np.full(own.shape, math.inf)
        for column, length in enumerate(problem.lengths):
            starts, costs = problem.runs(machine, length, 0, 8)
            arcs[starts + length, column] = costs - rewards[column]
        through, shortest = np.full(own.shape, math.inf), 0
        for path in every_path(problem.lengths, seed % 2, 0, 8):
            shortest = min(shortest, total := sum(arcs[run] for run in path))
            for run in path:
                through[run] = min(through[run], total)
        assert own == pytest.approx(through - shortest)


def placed_anew(problem, known, starts):
    highspy.Highs.resetGlobalScheduler(True)  # other tests may have left it with more threads
    only = {
        (machines, length): starts
        for machines in problem.alike_machines
        for length in problem.lengths.tolist()
    }
    return Search(problem, Question(problem.slots, known, only=only), lambda _: None).run()


@pytest.mark.parametrize("seed", range(6))
def test_with_every_start_open_lone_jobs_get_the_cheapest_plan(seed):
    problem = prepare(instance := small(seed, 1))
    answer = placed_anew(problem, dispatched(problem), np.arange(11))
    assert violations(problem, answer.plan) == ()
    assert Candidate.of(problem, answer.plan).cost == about(least_costs(instance)[-1])


@pytest.mark.parametrize("seed", range(6))
def test_the_batches_stay_and_the_answer_claims_no_bound(seed):
    problem = prepare(small(seed, 2))
    before = Batches(problem, known := dispatched(problem))
    answer = placed_anew(problem, known, starts := np.union1d(before.start, [4, 7]))
    assert (violations(problem, answer.plan), answer.bound) == ((), -math.inf)
    assert np.isin(answer.plan.start, starts).all()
    assert (Batches(problem, answer.plan).leader == before.leader).all()
    assert Candidate.of(problem, answer.plan).cost < before.total_cost()


def test_it_proves_a_deadline_on_many_machines_that_annealing_leaves_open(monkeypatch):
    instance, settings = parallel_machines(200, 8, 140), {"deadline": 120, "effort": 0.008}
    front = solve(instance, **settings, threads=1)
    assert check(instance, front.points[0].schedule()).violations == ()
    assert front.points[0].proven
    assert solve(instance, **settings, threads=2).points == front.points
    monkeypatch.setattr(hybrid, "recombine", lambda *_: None)
    assert solve(instance, **settings).points[0].cost > front.points[0].cost
