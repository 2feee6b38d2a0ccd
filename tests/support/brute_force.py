"""The true front of a tiny instance, from every batch at every start on every machine.

It works from the `Instance` alone, which must have a `Series` for its tariff. Batches start on
its slots (of an hour if it states none), and all other times are true.
"""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
import pytest

from touaco import Instance, Machine, NoScheduleError, Series, check
from touaco._solvers.prepare import prepare

from support.plain_links import ovens_are_linked
from support.plain_oven import PlainOven, ticks
from support.site_brute_force import least_costs_on_site


@lru_cache(maxsize=8)  # the assertions ask about one instance several times
def cheapest_by_deadline(instance):
    """{deadline in hours: the least cost of a schedule that ends by then, or infinity}."""
    deadlines = ticks(instance)
    if instance.site is not None or ovens_are_linked(instance):
        return dict(zip(deadlines, least_costs_on_site(instance), strict=True))
    tables = [_cheapest_on(PlainOven(instance, each)) for each in instance.machines]
    together = tables[0]
    these, those = _disjoint_pairs(len(instance.steps))
    for table in tables[1:]:
        shared = np.full_like(table, math.inf)
        for deadline in range(len(deadlines)):
            costs = together[deadline, these] + table[deadline, those]
            np.minimum.at(shared[deadline], these | those, costs)
        together = shared
    return dict(zip(deadlines, together[:, -1].tolist(), strict=True))


def least_costs(instance):
    """The same as an array, by the slots in which the solvers count."""
    problem, cheapest = prepare(instance), cheapest_by_deadline(instance)
    deadlines = [problem.hours(slot) for slot in range(problem.slots + 1)]
    places = np.searchsorted(list(cheapest), deadlines, side="right") - 1
    return np.array(list(cheapest.values()))[places]


def least_batch_time(instance):
    """The fewest of those slots that the batches take in all, whenever they run."""
    jobs = [replace(job, release=0, due=None) for job in instance.jobs]
    machines = [Machine(m.capacity, name=m.name, min_load=m.min_load) for m in instance.machines]
    slots = sum(math.ceil(job.duration / instance.slot) for job in jobs)
    tariff = Series([1 / prepare(instance).hours(1)] * slots, step=instance.slot)
    return least_costs(Instance(jobs, machines, tariff, slot=instance.slot))[-1]


def true_front(instance):
    """[(makespan, cost)], with the cost strictly falling. It is empty if no schedule exists."""
    front = []
    for deadline, cost in cheapest_by_deadline(instance).items():
        if cost < math.inf and not (front and about(cost) == front[-1][1]):
            front.append((deadline, cost))
    return front


def about(cost):
    """Each cost is judged by its own size, so that a huge one hides no error in another."""
    return pytest.approx(cost, rel=1e-10, abs=1e-8)


def assert_bounds(bound, least):
    """Both are by deadline."""
    above = np.flatnonzero(np.greater(bound, least))
    assert np.take(bound, above) == about(np.take(least, above))


def costs_by_deadline(points, deadlines):
    return [
        min((each.cost for each in points if each.makespan <= deadline), default=math.inf)
        for deadline in deadlines
    ]


def assert_valid(instance, front):
    """Each schedule passes the verifier at its stated cost, and each bound is true."""
    cheapest = cheapest_by_deadline(instance)
    for point in front.points:
        verdict = check(instance, point.schedule())
        assert verdict.violations == ()
        assert (verdict.makespan, verdict.cost) == (point.makespan, about(point.cost))
        least = cheapest[point.makespan]
        assert_bounds([point.cost_bound, least], [least, point.cost])


def assert_true_refusal(instance, error):
    """It is called impossible, unless a finer grid or the site's limit may be what it lacks."""
    assert not true_front(instance), error
    if not (instance.site and instance.site.max_power):
        assert error.proven or "rounded to the" in error.reason


def assert_solves(instance, solve):
    """`solve(instance)` gives the true front, which is returned, or says truly that it has none."""
    try:
        front = solve(instance)
    except NoScheduleError as error:
        assert_true_refusal(instance, error)
        return None
    assert_valid(instance, front)
    cheapest = cheapest_by_deadline(instance)
    assert costs_by_deadline(front.points, cheapest) == about(list(cheapest.values()))
    return front


def _cheapest_on(oven):
    """[deadline, set of jobs as bits]: the least cost of running just those on this oven."""
    sets = np.arange(2 ** len(oven.instance.steps))
    batches = defaultdict(list)
    for batch in sets[1:].tolist():
        jobs = [job for bit, job in enumerate(oven.instance.steps) if batch >> bit & 1]
        if oven.may_hold(jobs):
            others = sets[sets & batch == 0]
            batches[jobs[0].family].append((jobs, oven.length(jobs), others, others | batch))
    # By the last batch's family and end, which is None before the first.
    done = defaultdict(lambda: np.full(len(sets), math.inf))
    done[oven.machine.last_family, None][0] = 0
    for start in filter(oven.may_start, oven.ticks):
        for family, choices in batches.items():
            pauses = [oven.between(before, end, family, start) for before, end in done]
            ready = (np.array(list(done.values())) + np.array(pauses)[:, None]).min(axis=0)
            for jobs, length, others, together in choices:
                if (cost := oven.run(jobs, start, start + length)) < math.inf:
                    np.minimum.at(done[family, start + length], together, ready[others] + cost)
    ended = np.full((len(oven.ticks), len(sets)), math.inf)
    for (_, end), costs in done.items():
        deadline = oven.at(end or 0)
        ended[deadline] = np.minimum(ended[deadline], costs + oven.after(end))
    return np.minimum.accumulate(ended)


@cache
def _disjoint_pairs(jobs):
    sets = np.arange(2**jobs)
    return np.nonzero(sets[:, None] & sets == 0)
