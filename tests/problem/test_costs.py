"""Pauses get a price in the cost model alone, and the search, bounds and HiGHS all follow it."""

import math
from dataclasses import replace

import highspy
import numpy as np
import pytest

from touaco import NoScheduleError
from touaco._bounds import cost_bound
from touaco._milp.highs import Search
from touaco._milp.model import Question
from touaco._problem.costs import running_sums
from touaco._problem.plans import Candidate
from touaco._runtime.control import controlled
from touaco._solvers import hybrid
from touaco._solvers.prepare import prepare
from touaco._solvers.settings import Settings

from support.brute_force import about, assert_bounds, costs_by_deadline, least_costs
from support.random_instances import tiny_instance

IDLE_POWER = 0.7


def with_idling(seed):
    """The problem, whose new rule every shortcut must heed unaided, and its least costs."""
    problem = prepare(tiny_instance(seed, max_jobs=5))
    pause_power = np.full(problem.machines, IDLE_POWER)
    idling = replace(problem, pause_power=pause_power, rules=problem.rules | {"idle_power"})
    return idling, least_costs(problem.instance, idle_power=IDLE_POWER)


def test_the_search_the_timing_and_the_paths_pay_for_pauses(monkeypatch):
    monkeypatch.setattr(cost_bound, "_PATH_RULES", cost_bound._PATH_RULES | {"idle_power"})
    found, dearer = [], 0
    for seed in range(30):
        problem, least = with_idling(seed)
        with controlled(1) as control:
            try:
                outcome = hybrid.search(problem, Settings(effort=0.03), control)
            except NoScheduleError:
                assert least[-1] == math.inf
                continue
        for each in outcome.candidates:
            assert Candidate.of(problem, each.plan()).cost == about(each.cost)
        assert_bounds(outcome.bound, least)
        found.append(costs_by_deadline(outcome.candidates, range(len(least))) == about(least))
        dearer += (outcome.bound > least_costs(problem.instance) + 1e-6).any()
    assert sum(found) >= 0.9 * len(found) > 20
    assert dearer > 3, "the bound should rise above what free pauses would cost"


@pytest.mark.parametrize("seed", range(20))
def test_the_integer_model_pays_for_pauses(seed):
    highspy.Highs.resetGlobalScheduler(True)  # other tests may have left it with more threads
    problem, least = with_idling(seed)
    for deadline in (2 * problem.slots // 3, problem.slots):
        answer = Search(problem, Question(deadline), lambda _: None).run()
        assert answer.bound == about(least[deadline])
        assert answer.impossible or Candidate.of(problem, answer.plan).cost == about(answer.bound)


def test_running_sums_lose_nothing_behind_a_huge_term():
    terms = np.array([0.1, 1e15, *[0.1] * 1000])
    high, low = (running_sums(terms)[part] for part in ("high", "low"))
    assert (high[-1] - high[2]) + (low[-1] - low[2]) == pytest.approx(100, abs=1e-11)
