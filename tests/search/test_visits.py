"""The repair of a plan, and the visits that end sooner or lower the peaks with it."""

import random

import numpy as np
import pytest

from touaco import DemandCharge, Instance, Job, Machine, Series, Site
from touaco._model.arrays import spread_by
from touaco._problem.plans import Batches, Candidate, Plan
from touaco._solvers.prepare import prepare
from touaco._study.shop import ShopClass

from support.searching import begun, violations

SITE = prepare(ShopClass(40, site=True).draw(1).instance)
WORK = 100_000 * SITE.steps
# The kW by which the two peaks may rise; by hour 126 that leaves little room.
LOW = np.array([[0, 6.0, 0]])
charged = SITE.site.demand_cost


@pytest.fixture(scope="module")
def search():
    with begun(SITE) as started:
        yield started


def repaired(visitor, deadline, rises):
    assert visitor.engine.load(visitor.known.plan_by(SITE.last_end), deadline, rises)
    return visitor.repair(WORK)


def peaks(plan, deadline):
    """Of a plan that must be valid."""
    assert violations(SITE, plan) == ()
    assert Candidate.of(SITE, plan).makespan <= deadline
    return SITE.site.rises(Batches(SITE, plan).site_load())


def test_it_mostly_finds_room_where_there_is_little(search):
    found = [plan for _ in range(6) if (plan := repaired(search.visitor(), 126, LOW))]
    assert len(found) >= 4
    assert all(charged(peaks(plan, 126)) <= charged(LOW) + 1e-6 for plan in found)


def test_advancing_brings_a_late_plan_forward(search):
    late = repaired(visitor := search.visitor(), SITE.last_end, LOW)
    before = visitor.engine.best_end
    plan, end = visitor.advance(late, before, 110, WORK)
    assert violations(SITE, plan) == ()
    assert Candidate.of(SITE, plan).makespan == end <= 110 < before


def test_pressing_lowers_the_peaks_of_a_deadline(search):
    high = repaired(visitor := search.visitor(), 132, None)
    low = visitor.press(high, 132, WORK)
    assert charged(peaks(low, 132)) < charged(peaks(high, 132)) / 2


def test_a_cap_that_no_plan_keeps_rises_at_the_cost_of_another():
    charges = [DemandCharge(10, peak_so_far=0), DemandCharge(5, peak_so_far=0)]
    problem = prepare(
        Instance(
            [Job("a", 2)], [Machine(1, 10)], Series([1, 2] * 4), site=Site(demand_charges=charges)
        )
    )
    with begun(problem) as started:
        visitor, plan = started.visitor(), started.known.plan_by(problem.last_end)
        for caps, is_enough in ([0, 0, 31.0], True), ([0, 0, 29.0], False):
            visitor.engine.load(plan, problem.last_end, np.array([caps]))
            assert (visitor.repair(200_000) is not None) == is_enough
        visitor.engine.load(plan, problem.last_end, np.zeros((1, 3)))
        assert visitor.repair(200_000, concession=0.5)


def test_a_few_steps_on_a_long_time_line_still_get_their_moves():
    """Pricing the site anew takes longer here than the moves between two such surveys would."""
    jobs = [Job(f"j{at}", 2 + at % 3, release=2000) for at in range(10)]
    ovens = [Machine(1, 10, name=f"m{at}") for at in range(3)]
    site = Site(max_power=15, demand_charges=[DemandCharge(1, peak_so_far=0)])
    instance = Instance(jobs, ovens, Series([1, 2] * 1100), site=site)
    with begun(problem := prepare(instance)) as started:
        visitor = started.visitor()
        crowded = Plan(np.arange(10, dtype=np.int32) % 3, np.arange(10, dtype=np.int32) // 3)
        assert visitor.engine.load(crowded, problem.last_end)
        assert visitor.engine.plan() is None
        assert violations(problem, visitor.repair(100_000)) == ()


def tight_windows(draw, ovens):
    """Around a hidden plan, so that a batch in the wrong order is late by more than its length."""
    jobs, free = [], [0] * ovens
    for at in range(4 * ovens):
        start, length = free[at % ovens] + draw.randint(0, 2), draw.randint(1, 6)
        free[at % ovens] = end = start + length
        release, due = max(start - draw.choice([0, 0, 9]), 0), end + draw.choice([0, 0, 9])
        jobs.append(Job(f"j{at}", length, release=release, due=due))
    machines = [Machine(1, name=f"m{at}") for at in range(ovens)]
    return prepare(Instance(jobs, machines, Series([1, 2] * 25)))


@pytest.mark.parametrize("ovens", [1, 2])
def test_any_order_is_repaired_to_a_valid_plan(ovens):
    for seed in range(40):
        problem = tight_windows(draw := random.Random(seed), ovens)
        order = np.array(draw.sample(range(problem.steps), problem.steps), np.int32)
        with begun(problem, seed) as started:
            visitor = started.visitor()
            assert visitor.engine.load(Plan(order % ovens, order), problem.slots)
            assert visitor.repair(200_000)
        assert violations(problem, visitor.engine.plan()) == ()


def test_places_are_drawn_by_their_weights():
    drawn = [spread_by(np.array([1.0, 0, 3, 6]), 2, turn) for turn in range(1, 51)]
    assert np.abs(np.bincount(np.concatenate(drawn)) - [10, 0, 30, 60]).max() <= 1
