"""The repair of a plan, and the visits that end sooner or lower the peaks with it."""

import random
from functools import partial

import numpy as np
import pytest

from touaco import Instance, Job, Machine, Series
from touaco._model.sampling import spread_by
from touaco._problem.plans import Batches, Candidate, Plan
from touaco._search.visits import _lower_a_peak
from touaco._solvers.prepare import prepare
from touaco._study.shop import ShopClass

from support.searching import begun, violations

SITE = prepare(ShopClass(40, site=True).draw(1).instance)
WORK = 100_000 * SITE.steps
# The kW by which the two peaks may rise; by hour 126 that leaves little room.
LOW = np.array([[0, 6.0, 0]])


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
    assert all((peaks(plan, 126) <= LOW + 1e-6).all() for plan in found)


def test_advancing_keeps_under_the_caps_that_it_is_given(search):
    late = repaired(visitor := search.visitor(), SITE.last_end, LOW)
    before = visitor.engine.best_end
    plan, end = visitor.advance(late, before, 135, LOW, WORK)
    assert end <= 135 < before
    assert (peaks(plan, end) <= LOW + 1e-6).all()


def test_pressing_lowers_the_peaks_of_a_deadline(search):
    high = repaired(visitor := search.visitor(), 132, None)
    low = visitor.press(high, 132, partial(_lower_a_peak, visitor), WORK, tries=4)
    charged = SITE.site.demand_cost
    assert charged(peaks(low, 132)) < charged(peaks(high, 132)) / 2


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
