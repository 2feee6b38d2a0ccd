"""The search for room under ceilings, and the visits that lower a front's peaks with it."""

import numpy as np
import pytest

from touaco._problem.plans import Candidate
from touaco._runtime.stop import Stop
from touaco._site import visits
from touaco._site.limit import hurry
from touaco._site.records import Records
from touaco._site.visits import Visitor
from touaco._site.walker import Walker
from touaco._solvers.prepare import prepare
from touaco._study.shop import ShopClass

from support.searching import first_timing, violations

PROBLEM = prepare(ShopClass(40, site=True).draw(1).instance)
WORK = 100_000 * PROBLEM.jobs
# The kW by which the two peaks may rise; by hour 126 that leaves little room.
LOW = np.array([[0, 6.0, 0]])


def walked(rises, deadline, seed=0):
    walker = Walker(PROBLEM, seed, 0, Stop())
    assert walker.start(first_timing(PROBLEM).solution.plan(), deadline, WORK)
    walker.make_room(rises, WORK)
    return walker


def visitor_of(*plans):
    records = Records(PROBLEM)
    for found in plans:
        assert records.offer(found)
    return Visitor(PROBLEM, records, 0, 0, Stop())


def assert_sound(found, deadline):
    assert violations(PROBLEM, found.plan) == ()
    assert Candidate.of(PROBLEM, found.plan).cost == pytest.approx(found.cost)
    assert found.makespan <= deadline


def test_it_mostly_finds_room_where_there_is_little():
    found = [walker.found() for seed in range(6) if (walker := walked(LOW, 126, seed)).has_room]
    assert len(found) >= 4
    for each in found:
        assert_sound(each, 126)
        assert (each.rises <= LOW + 1e-6).all()


def test_hurrying_keeps_under_the_ceilings_that_it_is_given():
    walker = walked(LOW, PROBLEM.last_end)
    late = walker.found()
    earlier = [*hurry(walker, late, LOW, 0, WORK)]
    assert earlier
    for found in earlier:
        assert_sound(found, late.makespan - 1)
        assert (found.rises <= LOW + 1e-6).all()


def test_pressing_lowers_the_peaks_of_a_deadline(monkeypatch):
    monkeypatch.setattr(visits, "_PRESSING", 1)
    high = walked(PROBLEM.site.limit_only(), 132).found()
    visitor = visitor_of(high)
    assert visitor.seek_room(132, WORK)
    assert_sound(found := visitor.records.by(132), 132)
    assert PROBLEM.site.demand_cost(found.rises) < PROBLEM.site.demand_cost(high.rises) / 2


def test_advancing_brings_the_low_peaks_of_a_later_plan_to_a_deadline(monkeypatch):
    monkeypatch.setattr(visits, "_ADVANCING", 1)
    high, late = walked(PROBLEM.site.limit_only(), 100), walked(LOW, PROBLEM.last_end)
    visitor = visitor_of(high.found(), late.found())
    assert late.found().makespan > 135
    assert visitor.seek_room(135, WORK)
    assert_sound(found := visitor.records.by(135), 135)
    assert (found.rises <= LOW + 1e-6).all()
