from dataclasses import replace

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Periods, check, generate, solve
from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import least_batches
from touaco._plain.kernels import Recutter
from touaco._problem.plans import Batches, Candidate, Plan
from touaco._runtime.control import controlled
from touaco._runtime.stop import Stop
from touaco._search import driver
from touaco._solvers.prepare import prepare

from support.random_instances import parallel_machines


def test_the_rewards_are_those_that_gave_the_bound():
    """The ascent leaves some multipliers negative, and only their magnitudes count."""
    problem = prepare(parallel_machines(30, 3, 50))
    with controlled(1) as control:
        bound = CostBound(problem, least_batches(problem), control)
        bound.tighten([Candidate(50, 1e4, None)], 1e7)
    rewards, paths = bound.worth_by_length(50), 0
    for machine in range(3):
        best = np.zeros(51)
        for end in range(1, 51):
            best[end] = best[end - 1]
            for length, reward in zip(problem.lengths.tolist(), rewards, strict=True):
                for cost in problem.runs(machine, length, max(end - length, 0), end)[1]:
                    best[end] = min(best[end], best[end - length] + cost - reward)
        paths += best[-1]
    assert paths + rewards[problem.duration - 1].sum() > 0.99 * bound.values[50]


def test_many_machines_come_close_to_their_bound():
    instance = parallel_machines(200, 8, 100)
    front = solve(instance, effort=0.02, points=10)
    assert max(point.gap for point in front.points) < 0.01
    assert not any(check(instance, point.schedule()).violations for point in front.points)


@pytest.mark.parametrize(("deadline", "starts"), [(4, [0, 2]), (3, None)])
def test_a_later_plan_is_cut_to_fit_the_deadline_if_it_can(deadline, starts):
    jobs = [Job("a", 2), Job("b", 2)]
    problem = prepare(Instance(jobs, [Machine(1)], Periods([(1, 1), (1, 2)]), horizon=8))
    later = Batches(problem, Plan(np.zeros(2, np.int32), np.array([1, 5], np.int32)))
    cutter = Recutter(problem.view, deadline, problem.lengths, later)
    found = cutter.anneal(np.array([3.0]), 10**5, 0.2, 1, -np.inf, 0, Stop())
    assert (found and np.flatnonzero(found[1][0] >= 0).tolist()) == starts


@pytest.mark.parametrize("changeover", [0, 1])
def test_no_end_is_sought_before_that_of_the_shortest_batching(monkeypatch, changeover):
    drawn = generate("J3P2L1", seed=7)
    oven = replace(drawn.machines[0], changeover=changeover)
    monkeypatch.setattr(driver, "hurry", lambda *_, **__: pytest.fail("it sought one"))
    front = solve(Instance(drawn.jobs, [oven], Periods([(1, 1)])), effort=0.001, threads=1)
    assert not front.points[0].proven


def test_rounds_dwindle_once_they_gain_nothing(monkeypatch):
    spent, run_round = [], driver.Search.run_round

    def gain_nothing(search, number, work, goal):
        spent.append(work)
        return number > 0 or run_round(search, number, work, goal)

    monkeypatch.setattr(driver.Search, "run_round", gain_nothing)
    solve(generate("J1P2L1"), threads=1)
    assert spent[-1] < max(spent) / 10
