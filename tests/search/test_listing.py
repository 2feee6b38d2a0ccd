"""The list of steps: where it misses no limit of time, its plan keeps the routes."""

import pytest

from touaco import Instance, Job, Machine, Series, Step, solve
from touaco._problem.plans import Candidate
from touaco._runtime.stop import Stop
from touaco._search.engine import Listing
from touaco._solvers.prepare import prepare

from support.searching import dispatched, search, violations


def job_shop(count):
    """Orders of unlike worth pass an oven, a bench and the oven again."""
    machines = [Machine(2, name="oven"), Machine(1, name="bench")]
    jobs = []
    for at in range(count):
        bake = Step(duration=3, family="ab"[at % 2], machines=["oven"])
        steps = [bake, Step(duration=1 + at % 3, machines=["bench"], min_wait=1), bake]
        jobs.append(Job(f"j{at}", steps=steps, due=4, late_per_hour=1 + at * 7 % 5))
    return Instance(jobs, machines, Series([0] * 80), horizon=80)


@pytest.mark.parametrize("seed", range(4))
def test_it_ends_once_a_deadline_is_met(seed):
    problem = prepare(job_shop(6))
    first = dispatched(problem)
    deadline, listing = Candidate.of(problem, first).makespan - 1, Listing(problem, first, seed)
    plan, late = listing.anneal(deadline, 10**15, Stop())
    assert (late, violations(problem, plan)) == (0, ())
    assert Candidate.of(problem, plan).makespan <= deadline


def test_the_search_finds_what_the_model_proves():
    shop = job_shop(3)
    (best,) = solve(shop, "exact", deadline=30).points
    assert best.proven
    assert search(shop, deadline=30, effort=0.05).points[0].cost == best.cost
