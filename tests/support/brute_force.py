"""The true front of a tiny instance, from every batch at every start on every machine.

It works from the `Instance` alone, which must have a `Series` for its tariff. Times off the slot
(an hour if it states none) round to the safe side.
"""

import math
from dataclasses import replace
from datetime import UTC, timedelta
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from touaco import Instance, NoScheduleError, Series, check


def cheapest_by_deadline(instance, *, idle_power=0, true_times=False):
    """{deadline in hours: the least cost of a schedule that ends by then, or infinity}.

    An oven draws `idle_power` in the pause before each batch. With `true_times`, only the starts
    keep to the grid.
    """
    slot = instance.slot or 1
    slots = int((instance.horizon or len(instance.tariff.prices) * instance.tariff.step) / slot)
    tables = [
        _cheapest_on(instance, machine, slot, slots, idle_power, true_times)
        for machine in instance.machines
    ]
    together = tables[0]
    these, those = _disjoint_pairs(len(instance.jobs))
    for table in tables[1:]:
        shared = np.full_like(table, math.inf)
        for deadline in range(slots + 1):
            costs = together[deadline, these] + table[deadline, those]
            np.minimum.at(shared[deadline], these | those, costs)
        together = shared
    return {deadline * slot: float(cost) for deadline, cost in enumerate(together[:, -1])}


def least_costs(instance, **settings):
    """The same as an array by slot."""
    return np.array(list(cheapest_by_deadline(instance, **settings).values()))


def least_batch_time(instance):
    """The fewest slots that the batches take in all, whenever they run."""
    jobs = [replace(job, release=0, due=None) for job in instance.jobs]
    machines = [replace(machine, power=1, changeover=0, down=()) for machine in instance.machines]
    slots = sum(math.ceil(job.duration / instance.slot) for job in jobs)
    tariff = Series([1 / instance.slot] * slots, step=instance.slot)
    return least_costs(Instance(jobs, machines, tariff, slot=instance.slot))[-1]


def true_front(instance, **settings):
    """[(makespan, cost)], with the cost strictly falling. It is empty if no schedule exists."""
    front = []
    for deadline, cost in cheapest_by_deadline(instance, **settings).items():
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
    """It is called impossible only if rounding is not to blame, and always if nothing rounds."""
    assert not true_front(instance), error
    if error.proven:
        assert not true_front(instance, true_times=True), error
    else:
        assert "with times rounded" in error.reason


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


def _cheapest_on(instance, machine, slot, slots, idle_power, true_times):
    """[deadline, set of jobs as bits]: the least cost of running just those on this machine."""
    per_kw = [_price(instance.tariff, at * slot, slot) for at in range(slots)]
    sets = np.arange(2 ** len(instance.jobs))
    members = {
        batch: [job for bit, job in enumerate(instance.jobs) if batch >> bit & 1]
        for batch in sets[1:].tolist()
    }
    batches = {batch: jobs for batch, jobs in members.items() if _may_share(jobs, machine)}
    ended, ready = np.full((2, slots + 1, len(sets)), math.inf)
    ended[0, 0] = ready[0, 0] = 0
    for start in range(slots):
        for batch, jobs in batches.items() if _is_staffed(instance, start * slot) else ():
            length = max(job.duration for job in jobs)
            end = start + math.ceil(length / slot)
            length = length if true_times else (end - start) * slot
            if end <= slots and _may_run(jobs, machine, start * slot, length):
                others = sets[sets & batch == 0]
                cost = ready[start, others] + machine.power * math.fsum(per_kw[start:end])
                np.minimum.at(ended[end], others | batch, cost)
                if (free := start + math.ceil((length + machine.changeover) / slot)) < slots:
                    cost += idle_power * math.fsum(per_kw[end:free])
                    np.minimum.at(ready[free], others | batch, cost)
        ready[start + 1] = np.minimum(ready[start + 1], ready[start] + idle_power * per_kw[start])
    return np.minimum.accumulate(ended)


def _may_share(jobs, machine):
    return (
        sum(Fraction(str(job.size)) for job in jobs) <= Fraction(str(machine.capacity))
        and len({job.family for job in jobs}) == 1
        and all(not job.machines or machine.name in job.machines for job in jobs)
    )


def _may_run(jobs, machine, start, length):
    end = start + length
    return (
        all(job.release <= start and (job.due is None or end <= job.due) for job in jobs)
        and all(job.max_duration is None or length <= job.max_duration for job in jobs)
        and all(end <= down_from or down_to <= start for down_from, down_to in machine.down)
    )


def _is_staffed(instance, hours):
    if not instance.staffed:
        return True
    moment = (instance.start.astimezone(UTC) + timedelta(hours=hours)).astimezone(
        instance.start.tzinfo
    )
    clock = moment.hour + moment.minute / 60
    return any((clock - at.begin) % 24 < (at.end - at.begin) % 24 for at in instance.staffed)


def _price(tariff, start, hours):
    """What one kW costs in a slot, which is made of whole steps."""
    first, last = round(start / tariff.step), round((start + hours) / tariff.step)
    return math.fsum(tariff.prices[first:last]) * tariff.step


@cache
def _disjoint_pairs(jobs):
    sets = np.arange(2**jobs)
    return np.nonzero(sets[:, None] & sets == 0)
