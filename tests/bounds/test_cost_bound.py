from dataclasses import replace

import pytest

from touaco import Instance, Job, Machine, Series
from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import least_batches
from touaco._problem.plans import Candidate
from touaco._runtime.control import controlled
from touaco._solvers.prepare import prepare


def bounds(instance):
    """The cheap bound, and the tight one aimed at every deadline with no goal to stop it."""
    problem = prepare(instance)
    with controlled(1) as control:
        bound = CostBound(problem, least_batches(problem), control)
        cheap = bound.values.copy()
        bound.tighten([Candidate(at, 99, None) for at in range(1, problem.slots + 1)], 3e7)
    return cheap, bound.values


def test_the_tight_bound_knows_that_a_batch_is_not_interrupted():
    cheap, tight = bounds(Instance([Job("a", 3)], [Machine(1)], Series([1, 9, 1, 9, 1])))
    assert (cheap[-1], tight[-1]) == (3, 11)


def test_a_network_that_is_too_large_leaves_the_cheap_bound(monkeypatch):
    monkeypatch.setattr("touaco._bounds.dual._MAX_CELLS", 5)
    cheap, tight = bounds(Instance([Job("a", 3)], [Machine(1)], Series([1, 9, 1, 9, 1])))
    assert tight.tolist() == cheap.tolist()


ONE_HOUR = Job("a", 1)
FALLING = Series([9, 9, 1, 1])


@pytest.mark.parametrize(
    ("jobs", "machines", "cost"),
    [
        ([ONE_HOUR, Job("b", 1)], [Machine(2)], 1),
        ([ONE_HOUR, Job("b", 1, family="other")], [Machine(2)], 2),
        ([replace(ONE_HOUR, due=2), Job("b", 1)], [Machine(1)], 10),
        ([ONE_HOUR], [Machine(1, down=[(2, 4)])], 9),
        ([ONE_HOUR, Job("b", 1)], [Machine(1, changeover=1)], 10),
        ([ONE_HOUR, Job("b", 1, machines=["m2"])], [Machine(1), Machine(1, 3, name="m2")], 4),
    ],
    ids=["no rule", "family", "due", "down", "changeover", "machines and power"],
)
def test_the_tight_bound_uses_the_rules(jobs, machines, cost):
    assert bounds(Instance(jobs, machines, FALLING))[1][-1] == cost


def test_work_that_is_too_little_is_saved_for_later():
    problem = prepare(Instance([Job("a", 3)], [Machine(1)], Series([1, 9, 1, 9, 1] * 200)))
    with controlled(1) as control:
        bound = CostBound(problem, least_batches(problem), control)
        values = []
        for _ in range(100):
            bound.tighten([Candidate(1000, 99, None)], 1e5)
            values.append(bound.values[-1])
    assert (values[0], values[-1]) == (3, 11)
