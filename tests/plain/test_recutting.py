import numpy as np

from touaco import check, solve
from touaco._bounds.cost_bound import CostBound
from touaco._bounds.counting import least_batches
from touaco._problem.plans import Candidate
from touaco._runtime.control import controlled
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
