"""The true front of a tiny instance, from every batch at every start on every machine.

It works from the `Instance`, whose times must all fall on its slot (an hour if it states none),
and which must state a horizon or have prices that end.
"""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from touaco import NoScheduleError, check
from touaco._verify.facts import Facts


def cheapest_by_deadline(instance):
    """{deadline in hours: the least cost of a schedule that ends by then, or infinity}."""
    slot = instance.slot or 1
    horizon = instance.horizon or len(instance.tariff.prices) * instance.tariff.step
    slots = _whole(horizon / slot)
    tables = [_cheapest_on(instance, machine, slot, slots) for machine in instance.machines]
    together = tables[0]
    these, those = _disjoint_pairs(len(instance.jobs))
    for table in tables[1:]:
        shared = np.full_like(table, math.inf)
        for deadline in range(slots + 1):
            costs = together[deadline, these] + table[deadline, those]
            np.minimum.at(shared[deadline], these | those, costs)
        together = shared
    return {deadline * slot: float(cost) for deadline, cost in enumerate(together[:, -1])}


def true_front(instance):
    """[(makespan, cost)], with the cost strictly falling. It is empty if no schedule exists."""
    cheapest = cheapest_by_deadline(instance)
    noise = _noise(cheapest)
    front = []
    for deadline, cost in cheapest.items():
        if cost < (front[-1][1] - noise if front else math.inf):
            front.append((deadline, cost))
    return front


def assert_valid(instance, front):
    """Each schedule passes the verifier at its stated cost, and each bound is true."""
    cheapest = cheapest_by_deadline(instance)
    noise = _noise(cheapest)
    for point in front.points:
        verdict = check(instance, point.schedule())
        assert verdict.violations == ()
        assert verdict.makespan == point.makespan
        assert verdict.cost == pytest.approx(point.cost, abs=noise)
        least = cheapest[point.makespan]
        assert point.cost_bound - noise <= least <= point.cost + noise, (point, least)


def assert_solves(instance, solve):
    """`solve(instance)` gives the true front, which is returned, or proves that there is none."""
    expected = true_front(instance)
    if not expected:
        with pytest.raises(NoScheduleError) as refusal:
            solve(instance)
        assert refusal.value.proven, refusal.value
        return None
    front = solve(instance)
    assert_valid(instance, front)
    found = [(point.makespan, point.cost) for point in front.points]
    assert [makespan for makespan, _ in found] == [at for at, _ in expected], (found, expected)
    assert np.allclose(found, expected, rtol=0, atol=_noise(dict(expected))), (found, expected)
    return front


def _noise(cheapest):
    return 1e-9 * max((abs(cost) for cost in cheapest.values() if cost < math.inf), default=0)


def _cheapest_on(instance, machine, slot, slots):
    """[deadline, set of jobs as bits]: the least cost of running just those on this machine."""
    facts = Facts(instance)
    price = [_price(facts, machine, at * slot, slot) for at in range(slots)]
    sets = np.arange(2 ** len(instance.jobs))
    members = {
        batch: [job for bit, job in enumerate(instance.jobs) if batch >> bit & 1]
        for batch in sets[1:].tolist()
    }
    batches = {batch: jobs for batch, jobs in members.items() if _may_share(jobs, machine)}
    table = np.full((slots + 1, len(sets)), math.inf)
    table[:, 0] = 0
    for end in range(1, slots + 1):
        table[end] = table[end - 1]
        for batch, jobs in batches.items():
            start = end - _whole(max(job.duration for job in jobs) / slot)
            if start >= 0 and _may_run(facts, jobs, machine, start * slot, end * slot):
                others = sets[sets & batch == 0]
                before = table[max(start - _whole(machine.changeover / slot), 0), others]
                cost = before + math.fsum(price[start:end])
                table[end, others | batch] = np.minimum(table[end, others | batch], cost)
    return table


def _may_share(jobs, machine):
    length = max(job.duration for job in jobs)
    return (
        sum(Fraction(str(job.size)) for job in jobs) <= Fraction(str(machine.capacity))
        and len({job.family for job in jobs}) == 1
        and all(not job.machines or machine.name in job.machines for job in jobs)
        and all(job.max_duration is None or length <= job.max_duration for job in jobs)
    )


def _may_run(facts, jobs, machine, start, end):
    return (
        all(job.release <= start and (job.due is None or end <= job.due) for job in jobs)
        and all(end <= down_from or down_to <= start for down_from, down_to in machine.down)
        and facts.is_staffed(round(start * 3600))
    )


def _price(facts, machine, start, hours):
    return facts.cost([(machine.name, round(start * 3600), round((start + hours) * 3600))])[0]


def _whole(number):
    assert number == round(number), "brute force needs every time on the grid"
    return round(number)


@cache
def _disjoint_pairs(jobs):
    sets = np.arange(2**jobs)
    return np.nonzero(sets[:, None] & sets == 0)
