"""Replans of tiny shops, after new jobs, new prices, jobs that left and ovens that went down."""

import math
import random
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import cache
from itertools import combinations, product
from unittest.mock import patch

import pytest

from touaco import InputError, NoScheduleError, Placement, check, solve
from touaco._history.past import read_past
from touaco._model.marks import is_mark
from touaco._solvers import exact, proving
from touaco._verify.placements import placements_of

from support.brute_force import about, assert_bounds, costs_by_deadline
from support.plain_oven import ticks
from support.random_instances import OVEN_RULES, RULES, site_instance, tiny_instance
from support.replanning import FREELY, disturbed, least_costs_after
from support.searching import nearly, search_alone

pytestmark = pytest.mark.filterwarnings("error:.*fault in touaco")
ALL = RULES + OVEN_RULES
WARM = (*OVEN_RULES, "several machines", "changeover")


def shop(seed):
    return tiny_instance(seed, max_jobs=4, rules=(RULES, ALL, WARM, WARM)[seed % 4], max_slots=20)


def site(seed):
    return site_instance(seed, max_jobs=3, rules=(RULES, ALL, WARM)[seed % 3])


def cold_model():
    return patch.object(exact, "hybrid", lambda problem, *_: proving.nothing_known(problem))


def whole_runs(batches, now):
    """Those that have begun, with their pauses."""
    return {
        (at.machine, at.start, at.end, *sorted(at.jobs), at.rest, at.rest_start, at.warm_up_start)
        for at in batches
        if at.start < now and at.end > 0 and not is_mark(at.jobs[0])
    }


def assert_keeps(instance, kept, now, point):
    """Beside the `kept` batches, only those that a breakdown cut short may have begun."""
    new = point.schedule()
    runs, expected = whole_runs(new.batches, now), whole_runs(kept, now)
    downs = {
        (at.name, down[0])
        for at in instance.machines
        for down in at.down[-1:]
        if type(down) is tuple
    }
    assert expected <= runs
    assert all((run[0], run[2]) in downs for run in runs - expected)
    verdict = check(instance, new)
    assert (verdict.violations, verdict.makespan) == ((), point.makespan)
    assert verdict.cost == about(point.cost)
    return new


@cache  # the tests share their seeds
def old_plan(seed, instance):
    with search_alone(), suppress(NoScheduleError):
        return random.Random(seed).choice(solve(instance, effort=1e-4, threads=1).points).schedule()


def is_optimal(seed, draw, way=nullcontext, **settings):
    """None if there is nothing to replan, or rightly no plan. All but the optimum is asserted."""
    settings = {"effort": 0.005, "threads": 1} | FREELY | settings
    if (old := old_plan(seed, before := draw(seed))) is None:
        return None
    instance, now = disturbed(seed, before, old)
    least, kept = least_costs_after(instance, before.jobs, old, now)
    try:
        with way():
            front = solve(instance, keep=old, now=now, **settings)
    except NoScheduleError as error:
        if error.proven and least[-1] < math.inf:
            raise
        return None if least[-1] == math.inf else False
    for point in front.points:
        new = assert_keeps(instance, kept, now, point)
        best = least[round(point.makespan / instance.slot)]
        assert_bounds([point.cost_bound, best], [best, point.cost])
    # It serves as the next plan to keep, also where it has a mark.
    later = max(now, 0) + seed % 3 * instance.slot
    with search_alone():
        again = solve(instance, keep=new, now=later, effort=1e-4, points=2, threads=1).points
    assert_keeps(instance, new.batches, later, again[-1])
    assert_bounds(costs_by_deadline(again, [new.makespan]), [new.cost])
    assert all(is_mark(at.jobs[0]) or at.end > at.start for at in new.batches)
    return costs_by_deadline(front.points, ticks(instance)) == nearly(least.tolist())


def outcomes(seeds, *how, **settings):
    found = (is_optimal(seed, *how, **settings) for seed in seeds)
    return [each for each in found if each is not None]


def test_the_programme_finds_the_optimum_around_the_past():
    found = outcomes(range(40), shop)
    assert sum(found) == len(found) > 20


def test_the_search_mostly_finds_it():
    found = outcomes(range(20), shop, search_alone)
    assert sum(found) >= 0.9 * len(found) > 8


def test_the_search_at_a_site_mostly_finds_it():
    found = outcomes(range(9), site, search_alone)
    assert sum(found) >= 0.8 * len(found) > 3


@pytest.mark.parametrize("draw", [shop, site])
def test_the_model_finds_it_from_cold(draw):
    found = outcomes(range(3, 9), draw, cold_model, algo="exact")
    assert sum(found) == len(found) > 2


def is_left_alone(seed, draw):
    if (old := old_plan(seed, instance := draw(seed))) is None:
        return None
    for thirds in range(0, round(3 * old.makespan) + 2, 2):
        history = read_past(instance, old, thirds / 3)
        assert (history.changes, set(history.rows)) == ((), set(placements_of(old)))
    return True


def test_a_plan_that_holds_has_happened_as_it_stands_at_any_moment():
    assert sum(bool(is_left_alone(seed, shop)) for seed in range(40)) > 20


def survives_a_rough_past(seed, draw):
    """As a planner might have run it: off the grid, overlapping, and with little written down.

    Jobs take longer or come later, and ovens were down for a while. None if the replan asks.
    """
    if (old := old_plan(seed, before := draw(seed))) is None:
        return None
    (instance, now), chance, rows = disturbed(seed, before, old), random.Random(seed), []
    for at in old.batches:
        start = at.start + chance.choice((0, 0, 0, 0.1, -0.35, 1.2, -1))
        pause = (at.rest, at.rest_start, at.warm_up_start) if seed % 2 else ()
        end = start + at.end - at.start if seed % 5 else None
        rows += [Placement(job, start, at.machine, end, None, *pause) for job in at.jobs]
    instance = roughened(chance, replace(instance, slot=instance.slot if seed % 3 else None), now)
    settings = {"now": now, "effort": 1e-4, "points": 3, "threads": 1}
    try:
        with search_alone():
            points = solve(instance, keep=rows, **settings).points
    except (InputError, NoScheduleError) as error:
        reason, points = error, ()
    if not points:
        assert "fault in touaco" not in str(reason)
        assert isinstance(reason, NoScheduleError) or reason.field == ("keep",)
        return None
    for point in points:
        verdict = check(instance, new := point.schedule())
        assert (verdict.violations, verdict.cost) == ((), about(point.cost))
        assert_can_have_happened(instance, rows, new)
    with search_alone():
        again = solve(instance, keep=new, **settings).points[-1].schedule()
    assert whole_runs(again.batches, now) == whole_runs(new.batches, now)
    assert_bounds([again.cost], [new.cost])
    return True


def roughened(chance, instance, now):
    def rough(job):
        longer = job.duration + chance.choice((0.5, 3))
        changes = {"duration": longer, "max_duration": None}, {"release": now + 1}, {}, {}, {}, {}
        return replace(job, due=None, **chance.choice(changes))

    def broken(machine):
        begin = now + chance.choice((-4, -2.5, -1, -0.25, 0, 0.25, 1))
        down = [(begin, begin + chance.choice((0.5, 2, 5)))] * chance.randint(0, 1)
        hot = down * (chance.random() < 0.3 and machine.warm_up is not None)
        return replace(machine, down=[*machine.down, *down], stays_hot=[*machine.stays_hot, *hot])

    jobs, machines = map(rough, instance.jobs), map(broken, instance.machines)
    return replace(instance, jobs=list(jobs), machines=list(machines))


def assert_can_have_happened(instance, rows, new):
    """Each job runs once and whole, as it was planned or from now on, in a free oven."""
    planned = {row.job: (row.machine, about(row.start)) for row in rows}
    loads = [batch for batch in new.batches if not is_mark(batch.jobs[0])]
    for job in instance.jobs:
        (batch,) = [each for each in loads if job.id in each.jobs]
        assert batch.end - batch.start >= job.duration - 1e-9
        assert batch.start >= job.release or not job.release
        assert batch.start >= new.now - 1e-3 or (batch.machine, batch.start) == planned[job.id]
    for machine in instance.machines:
        runs = [(each.start, each.end) for each in loads if each.machine == machine.name]
        spans = [each for each in machine.down if isinstance(each, tuple)]
        for (begin, end), (first, last) in [*combinations(runs, 2), *product(runs, spans)]:
            assert min(end, last) <= max(begin, first) + 1e-3


@pytest.mark.parametrize("draw", [shop, site])
def test_no_past_makes_a_replan_fail(draw):
    assert sum(bool(survives_a_rough_past(seed, draw)) for seed in range(12)) > 3
